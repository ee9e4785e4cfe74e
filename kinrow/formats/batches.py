"""Writes the games of a match as they end, a batch at a time."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import BinaryIO

import numpy as np

from kinrow.formats.record import Record
from kinrow.formats.records import FORMATS
from kinrow.formats.replay import SetUp, Turn
from kinrow.formats.results import GameResult
from kinrow.games.base import Game
from kinrow.games.openings import DiagramBook, needs_referee
from kinrow.native.play import Batch, Records, replay
from kinrow.native.rules import NOBODY


@dataclass(frozen=True)
class PlayedGames:
    """A batch of games that kinrow played or refereed, whose moves need no checking."""

    game: Game
    names: tuple[str, str]  # in the order in which they sit in the match's first game
    batch: Batch  # `records` may hold fewer games than this asked for
    records: Records  # with their moves
    # Games that a player lost before the end, by index: forfeit, resignation or time.
    early_losses: Mapping[int, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.records.winners)

    @property
    def _is_agreed(self) -> bool:
        """Tells whether the results come from agreed counts, which the moves do not give."""
        return len(self.records.margins) == len(self)

    def _is_swapped(self, index: int) -> bool:
        return self.batch.swap2 and bool(self.records.swapped[index])

    def as_records(self) -> Iterator[Record]:
        refereed = self.early_losses or len(self.records.endings) or needs_referee(self.batch)
        quick = self and not refereed and self.records.plies.all()
        for index, record in enumerate(self._played_out() if quick else self._replayed()):
            is_reversed = (self.batch.first + index) % 2 != self._is_swapped(index)
            record.names = self.names[::-1] if is_reversed else self.names
            yield record

    def _replayed(self) -> Iterator[Record]:
        game, book = self.game, self.batch.book
        for index, (seed, moves) in enumerate(self.records.transcripts.each() if self else ()):
            record = Record.of_moves(game, map(game.write_move, moves), seed)
            if isinstance(book, DiagramBook):
                row = book.row(self.batch, self.batch.first + index)
                record.set_ups = [SetUp.of_state(book.start(game, row))]
            winner = int(self.records.winners[index])
            if index in self.early_losses and winner != NOBODY:
                colour = winner ^ self._is_swapped(index)
                record.stated = GameResult(winner=colour, reason=self.early_losses[index])
            elif self._is_agreed:
                record.stated = GameResult.of_lead(float(self.records.margins[index]))
            yield record.replay()

    def _played_out(self) -> Iterator[Record]:
        """Yields records of games that the C core played to the end, replaying all at once."""
        game, games = self.game, self.records.transcripts
        ends = np.cumsum(games.plies)
        is_last = np.zeros(len(games.moves), bool)
        is_last[ends - 1] = True
        final = replay(game.rules, games, is_last, boards=True)
        movers = replay(game.rules, games, before=True).to_move
        codes, places = np.unique(2 * games.moves + movers, return_inverse=True)
        table = [Turn(game.write_move(code // 2), code % 2) for code in codes.tolist()]
        turns = [table[place] for place in places.tolist()]
        for index, end in enumerate(ends.tolist()):
            winner = int(self.records.winners[index])
            yield Record(
                game,
                turns[end - int(games.plies[index]) : end],
                seed=int(games.seeds[index]),
                finished=True,
                board_winner=None if winner == NOBODY else winner,
                score=float(final.margins[index]) if game.has_points else None,
                empty_cells=int((final.boards[index] == 0).sum()),
            )

    def encode(self, format_name: str) -> bytes:
        """Returns the games in a format, without the file's header, so that a worker can do it."""
        plain = not (self.early_losses or self._is_agreed or needs_referee(self.batch))
        if format_name == "moves" and self and plain and self.records.plies.all():
            return self._move_lists()
        return b"".join(map(FORMATS[format_name].write, self.as_records()))

    def _move_lists(self) -> bytes:
        """Writes lists of moves quickly, by indexing a table of words that NumPy pads with
        zeros."""
        game, moves = self.game, self.records.moves
        used = np.flatnonzero(np.bincount(moves))
        words = [game.write_move(move) for move in used.tolist()]
        table = np.array([word + end for word in words for end in " \n"], "S")
        rows = np.zeros(used[-1] + 1, np.intp)
        rows[used] = 2 * np.arange(len(used))
        index = rows[moves]
        index[np.cumsum(self.records.plies) - 1] += 1
        lines = table[index].tobytes().replace(b"\0", b"")
        heading = f"game: {game}\n".encode()
        if not game.has_chance:
            return heading + lines[:-1].replace(b"\n", b"\n" + heading) + b"\n"
        seeded = zip(self.records.seeds.tolist(), lines.splitlines(), strict=True)
        return b"".join(b"%sseed=%d %s\n" % (heading, seed, line) for seed, line in seeded)


class RecordWriter:
    """Appends encoded games to an open file, which is whole after each call to `write`.

    A header that counts the games is kept true where the file can seek. In a pipe it gives the
    number that was `planned`.
    """

    def __init__(self, file: BinaryIO, format_name: str, planned: int) -> None:
        self.games = 0
        self._file = file
        self._header: Callable[[int], bytes] = lambda n: FORMATS[format_name].header(n, None)
        self._recounts = bool(self._header(0)) and file.seekable()
        self._start = file.tell() if self._recounts else 0
        file.write(self._header(0 if self._recounts else planned))

    def write(self, encoded: bytes, games: int) -> None:
        self._file.write(encoded)
        self.games += games
        if self._recounts:
            end = self._file.tell()
            self._file.seek(self._start)
            self._file.write(self._header(self.games))
            self._file.seek(end)
        self._file.flush()
