"""Plays a match in short tasks, and scores its games in order as they end."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import NamedTuple

from kinrow.arena.games import run_games
from kinrow.arena.match import can_pickle
from kinrow.arena.recording import RecordsFile, played_games
from kinrow.arena.referee import check_openings, close_engines, engines_among
from kinrow.arena.seats import Chooser
from kinrow.arena.sprt import SequentialTest
from kinrow.arena.statistics import MatchResult, Scoreboard
from kinrow.common.watcher import Watcher
from kinrow.games.base import Game
from kinrow.native.play import Batch, Records
from kinrow.players.lockstep import games_at_once
from kinrow.players.player import Player
from kinrow.store.journal import Entry, Journal
from kinrow.workers.tasks import InlinePool, Pool, Task

_TASK_SECONDS = 0.25  # aimed at, so that a stop loses little
_GROWTH = 8  # the most by which a task is larger than the last one that was timed
_TASKS_PER_WORKER = 16  # at least, so that the workers end together
_MAX_TASK_GAMES = 1 << 15
_MAX_TASK_MOVES = 1 << 19  # where moves are kept

_Guard = Callable[[], AbstractContextManager[None]]


class _Setup(NamedTuple):
    """What all the tasks of a match share."""

    game: Game
    players: tuple[Chooser, Chooser]
    names: tuple[str, str]
    record_format: str | None
    returns_moves: bool
    keep_efforts: bool


class _Chunk(NamedTuple):
    """The result of one task."""

    batch: Batch
    records: Records
    encoded: bytes  # the games, as they go into the file of records
    seconds: float


def _encode(setup: _Setup, batch: Batch, records: Records) -> bytes:
    if not setup.record_format:
        return b""
    return played_games(setup.game, setup.names, batch, records).encode(setup.record_format)


def _play_chunk(setup: _Setup, batch: Batch) -> _Chunk:
    started = time.perf_counter()
    keep_moves = bool(setup.record_format) or setup.returns_moves
    records = run_games(setup.game, *setup.players, batch, keep_moves, setup.keep_efforts)
    encoded = _encode(setup, batch, records)
    if not setup.returns_moves:
        records = Records(*records[:3], efforts=records.efforts, endings=records.endings)
    return _Chunk(replace(batch, book=None), records, encoded, time.perf_counter() - started)


def _is_timed(players: tuple[Chooser, Chooser]) -> bool:
    """Random players ignore a clock, and the C core has a faster way for two that are not timed."""
    settings = [player.settings for player in players if isinstance(player, Player)]
    on_clock = any(each.seconds and each.method != "random" for each in settings)
    return on_clock or bool(engines_among(players))


class Match:
    """Whenever `play` ends, even by an exception, `result` is that of the first so many games.

    Each game's seed comes from its number, so the sizes of the tasks, which follow the measured
    speed, change no result.
    """

    def __init__(
        self,
        game: Game,
        players: tuple[Chooser, Chooser],
        batch: Batch,
        sprt: tuple[float, float] | None = None,
        records: RecordsFile | None = None,
        journal: Journal | None = None,
    ) -> None:
        check_openings(players, batch)
        self.players = players
        self.batch = batch
        self.scoreboard = Scoreboard(game, from_book=bool(batch.book))
        self.test = SequentialTest(*sprt, from_book=bool(batch.book)) if sprt else None
        self._records = records
        self._journal = journal
        a, b = (str(getattr(player, "name", "")) for player in players)
        record_format = records.format if records else None
        is_timed = bool(batch.time_control) or _is_timed(players)
        returns_moves = bool(journal or (sprt and records))
        self._setup = _Setup(game, players, (a, b), record_format, returns_moves, is_timed)
        self._task_games = 1
        self._seconds = 0.0

    @property
    def finished(self) -> bool:
        decided = self.test and self.test.state.accepted
        return bool(decided) or self.scoreboard.games == self.batch.count

    def result(self) -> MatchResult:
        times = self.scoreboard.move_seconds() if self._setup.keep_efforts else None
        result = self.scoreboard.result(self._seconds)
        sprt = self.test.state if self.test else None
        return replace(result, partial=not self.finished, move_seconds=times, sprt=sprt)

    def play(
        self,
        pool: Pool,
        on_progress: Callable[[], None] = lambda: None,
        uninterrupted: _Guard = nullcontext,
    ) -> None:
        """Games are scored and written inside `uninterrupted()`. The pool is then only fit to be
        closed."""
        if not can_pickle(self.players):
            pool = InlinePool(pool.watcher)
        if pool.size > 1:
            close_engines(*self.players)  # each worker starts its own
        try:
            self._restore(pool.watcher, uninterrupted)
            if not self.finished:
                self._play_rest(pool, on_progress, uninterrupted)
        finally:
            close_engines(*self.players)

    def _restore(self, watcher: Watcher, uninterrupted: _Guard) -> None:
        """Takes the journal's games as if they had just been played."""
        if not self._journal:
            return
        for entry in self._journal.entries():
            done, self._seconds = self.scoreboard.games, entry.seconds
            records = entry.records.first(self.batch.count - done)
            batch = replace(self.batch, first=done, count=len(records.winners))
            with uninterrupted():
                self._take(batch, records, _encode(self._setup, batch, records))
            if self.finished:
                return
        if self._journal.is_damaged:
            watcher.warn(
                f"{self._journal.path} is damaged after game {self.scoreboard.games:,}, so the "
                "match carries on from there"
            )

    def _play_rest(
        self, pool: Pool, on_progress: Callable[[], None], uninterrupted: _Guard
    ) -> None:
        started = time.perf_counter() - self._seconds
        try:
            for batch, records, encoded, seconds in pool.stream(self._tasks(pool.size)):
                growth = _TASK_SECONDS / max(seconds, _TASK_SECONDS / _GROWTH)
                self._task_games = max(int(batch.count * growth), 1)
                with uninterrupted():
                    if self._journal:
                        self._journal.append([Entry(records, time.perf_counter() - started)])
                    self._take(batch, records, encoded)
                on_progress()
                if self.scoreboard.games < self.batch.count and self.finished:
                    return  # with tasks still running, whose engines end with their workers
        finally:
            self._seconds = time.perf_counter() - started
        if engines_among(self.players):
            pool.run([Task(close_engines, *self.players)] * min(pool.size, self.batch.count))

    def _tasks(self, workers: int) -> Iterator[Task]:
        batch, most = self.batch, _MAX_TASK_GAMES
        if self._records or self._journal:
            most = min(most, _MAX_TASK_MOVES // self._setup.game.rules.max_plies)
        if engines_among(self.players):  # a forfeit can be quick, and the next game slow
            most = 1
        most = min(most, math.ceil(batch.count / (_TASKS_PER_WORKER * workers)))
        least = games_at_once(self.players)  # to fill the batches of a user's evaluator
        done = self.scoreboard.games
        while done < batch.count:
            count = min(max(min(self._task_games, most), least), batch.count - done)
            yield Task(_play_chunk, self._setup, replace(batch, first=done, count=count))
            done += count

    def _take(self, batch: Batch, records: Records, encoded: bytes) -> None:
        if self.test and (games := self.test.add(records)) < batch.count:
            # Games past the deciding pair are dropped, so that the workers make no difference.
            records = records.first(games)
            encoded = _encode(self._setup, replace(batch, book=self.batch.book), records)
        self.scoreboard.add(records)
        if self._records:
            self._records.write(encoded, len(records.winners))
