"""The folder of `match --out`: what the match is, its games so far, and its last result."""

import contextlib
import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from kinrow.arena.seats import Chooser
from kinrow.arena.statistics import MatchResult
from kinrow.common.disk import write_text
from kinrow.common.errors import InputError
from kinrow.common.json_text import from_json, to_json
from kinrow.common.watcher import Watcher
from kinrow.config.inputs import JobInputs
from kinrow.games.base import Game
from kinrow.games.openings import DiagramBook
from kinrow.native.play import Batch
from kinrow.protocols.client import EngineClient
from kinrow.store.journal import Journal
from kinrow.store.lock import RunLock
from kinrow.store.manifest import replaced
from kinrow.store.run_folder import RunFolder

FORMAT = 1
_ADVICE = "Use --out for another folder"


def _digests(game: Game, players: Sequence[Chooser], batch: Batch) -> dict[str, str]:
    """Of the models, the engines' programs, users' modules and the openings."""
    inputs = JobInputs(game)
    for player in players:
        inputs.note_player(player)
        if isinstance(player, EngineClient):
            inputs.note_file(player.command[0])
    if book := batch.book:
        arrays = [book.moves, book.boards] if isinstance(book, DiagramBook) else [book.moves]
        data = b"".join(array.tobytes() for array in arrays)
        inputs.digests["the openings"] = hashlib.sha256(data).hexdigest()
    return inputs.digests


def describe_match(
    game: Game, players: Sequence[Chooser], batch: Batch, move_time: float | None
) -> dict[str, Any]:
    """All that decides its games. How many are played, and any test, may change between starts."""
    a, b = (getattr(player, "name", type(player).__name__) for player in players)
    settings = {"game": game.name, "a": a, "b": b, "seed": batch.seed}
    settings |= {"opening_plies": batch.max_opening, "openings": bool(batch.book)}
    settings |= {"move_time": move_time, "swap2": batch.swap2}
    settings |= {"tc": str(batch.time_control) if batch.time_control else None}
    return {"match_format": FORMAT, "settings": settings, "inputs": _digests(game, players, batch)}


class MatchFolder:
    def __init__(self, path: Path, description: dict[str, Any]) -> None:
        self._path = path
        self._description = description
        self._match_file = path / "match.json"
        self._result_file = path / "result.json"
        self._lock = RunLock(path, Watcher())
        self.journal = Journal(path / "games.journal", self._lock.confirm)

    @property
    def files(self) -> list[Path]:
        return [self._match_file, self._result_file, self.journal.path]

    @contextlib.contextmanager
    def opened(self) -> Iterator[None]:
        """Raises InputError if the folder holds another match, and BusyError if it is in use."""
        self._check()
        try:
            self._path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {self._path}: {error.strerror}") from None
        with self._lock:
            self._check()  # another process may have had it meanwhile
            write_text(self._match_file, to_json(self._description, indent=1) + "\n")
            self.journal.path.touch()
            yield

    def save_result(self, result: MatchResult) -> None:
        fields = {key: self._description["settings"][key] for key in ("game", "a", "b")}
        fields |= result.json_fields()
        self._lock.confirm()
        write_text(self._result_file, to_json(fields, indent=1) + "\n")

    def _check(self) -> None:
        if RunFolder(self._path).holds_run():
            raise InputError(f"{self._path} holds a job's run. {_ADVICE}")
        if not (found := [path for path in self.files if path.exists()]):
            return
        try:
            saved = from_json(self._match_file.read_bytes())
            is_newer = saved["match_format"] > FORMAT
            before, inputs = dict(saved["settings"]), dict(saved["inputs"])
        except (OSError, ValueError, KeyError, TypeError, RecursionError):
            raise InputError(
                f"{self._path} has {found[0].name}, but no match that kinrow can read. {_ADVICE}"
            ) from None
        if is_newer:
            raise InputError(f"{self._match_file} has a newer format; upgrade kinrow")
        changes = [
            f"{key} ({before.get(key)} there, {now} here)"
            for key, now in self._description["settings"].items()
            if before.get(key) != now
        ]
        changes += [f"{name} changed" for name in replaced(inputs, self._description["inputs"])]
        if changes and self.journal.path.exists() and self.journal.path.stat().st_size:
            raise InputError(f"{self._path} holds another match: {'; '.join(changes)}. {_ADVICE}")
