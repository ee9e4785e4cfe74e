"""A match's games as records, and the file that they are written to as they end."""

import contextlib
import io
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Self, cast

from kinrow.arena.entrants import Entrant
from kinrow.common.disk import WriteError
from kinrow.common.errors import InputError
from kinrow.common.outputs import check_output, is_stream, open_in_place, sole_writer
from kinrow.formats.batches import PlayedGames, RecordWriter
from kinrow.formats.records import format_for_match
from kinrow.games.base import Game
from kinrow.native.play import Batch, Records


def played_games(a: Entrant, b: Entrant, batch: Batch, played: Records) -> PlayedGames:
    endings = enumerate(played.endings)
    losses = {index: each.kind for index, each in endings if each and each.kind != "dispute"}
    return PlayedGames(a.game, (a.name, b.name), batch, played, losses)


class RecordsFile:
    """Writes games as they end. A regular file is left with whole games only, and an old one stays
    until the first game has ended."""

    def __init__(
        self,
        path: Path,
        game: Game,
        planned: int,
        inputs: Iterable[str | Path] = (),
        make_folder: bool = False,
    ) -> None:
        """Raises InputError for a place or a format that will not do, before any game is spent."""
        if path.suffix.lower() in (".npz", ".yaml"):
            raise InputError("name a file for the records, not a model or a job")
        missing = [each for each in path.parents if make_folder and not os.path.lexists(each)]
        check_output(missing[-1] if missing else path, inputs)
        self.format = format_for_match(path, game)
        self._path = path
        self._planned = planned
        self._is_stream = is_stream(path)
        self._file: io.BufferedWriter | None = None
        self._writer: RecordWriter | None = None
        self._whole_bytes = 0
        self._held = contextlib.ExitStack()

    def __enter__(self) -> Self:
        if self._is_stream:  # a FIFO opens only once it has a reader
            self._file = self._open()
        else:
            self._held.enter_context(sole_writer(self._path))
        return self

    def __exit__(self, *exception: object) -> None:
        with self._held:
            if not self._file:
                return
            if not self._is_stream:
                with contextlib.suppress(OSError):
                    self._file.raw.truncate(self._whole_bytes)
                    os.fsync(self._file.fileno())
            self._file.raw.close()  # without a flush: only a failed write leaves anything buffered

    def _open(self) -> io.BufferedWriter:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        return cast(io.BufferedWriter, open_in_place(self._path))

    def write(self, encoded: bytes, games: int) -> None:
        try:
            self._file = self._file or self._open()
            self._writer = self._writer or RecordWriter(self._file, self.format, self._planned)
            self._writer.write(encoded, games)
        except OSError as error:
            raise WriteError(self._path, error) from error
        if not self._is_stream:
            self._whole_bytes = self._file.tell()
