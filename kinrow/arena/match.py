"""A match is pairs of games that share an opening, with the colours swapped. Every match in kinrow
is played by `play`: a user's own, a run's scoring, and each pairing of a tournament."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kinrow.arena.entrants import Entrant, can_pickle, close_engines, engines_among
from kinrow.arena.games import run_games
from kinrow.arena.recording import played_games
from kinrow.arena.referee import check_openings
from kinrow.arena.scoreboard import MatchResult, Scoreboard, half_points
from kinrow.common.text import counted, percent
from kinrow.formats.record import Record
from kinrow.native.play import Batch, Records
from kinrow.players.lockstep import games_at_once
from kinrow.players.player import Player
from kinrow.stats.intervals import elo
from kinrow.stats.sprt import SequentialTest
from kinrow.workers.tasks import InlinePool, Pool, Task

_TASK_SECONDS = 0.25  # that a short task aims at, so that a stop loses little
_GROWTH = 8  # the most by which a short task is larger than the last one that was timed
_MAX_TASK_GAMES = 1 << 15
_MAX_TASK_MOVES = 1 << 19  # where moves are kept


class Kept(NamedTuple):
    """Says what a match keeps of its games, beside the score."""

    record_format: str | None = None  # in which the workers encode the games
    moves: bool = False
    efforts: bool = False  # the players' nodes and times, which a match on a clock always keeps
    samples: int = 0  # first games, as records


class Chunk(NamedTuple):
    """Holds consecutive games of one match."""

    records: Records
    encoded: bytes = b""  # the games, as they go into a file of records
    seconds: float = 0.0


class _Setup(NamedTuple):
    """Holds what all the tasks of a match share."""

    a: Entrant
    b: Entrant
    kept: Kept

    def chunk(self, batch: Batch, records: Records) -> Chunk:
        if not (form := self.kept.record_format):
            return Chunk(records)
        return Chunk(records, played_games(self.a, self.b, batch, records).encode(form))


def _play_chunk(number: int, setup: _Setup, batch: Batch, keep_engines: bool) -> tuple[int, Chunk]:
    started, (a, b, kept) = time.perf_counter(), setup
    returns_moves = kept.moves or batch.first < kept.samples
    try:
        records = run_games(a, b, batch, returns_moves or bool(kept.record_format), kept.efforts)
    finally:
        if not keep_engines:
            close_engines(a, b)
    chunk = setup.chunk(batch, records)
    records = records if returns_moves else without_moves(records)
    return number, Chunk(records, chunk.encoded, time.perf_counter() - started)


def without_moves(records: Records) -> Records:
    return Records(*records[:3], efforts=records.efforts, endings=records.endings)


def _is_timed(players: Sequence[Entrant], batch: Batch) -> bool:
    """Tells whether moves must be timed. Random players ignore a clock, and are quicker untimed."""
    settings = [player.settings for player in players if isinstance(player, Player)]
    on_clock = any(each.seconds and each.method != "random" for each in settings)
    return on_clock or bool(batch.time_control or engines_among(players))


class Match:
    """Holds two players, the games that they are to play, and the score so far.

    Each game's seed comes from its number, so the cut into tasks changes no result.
    """

    def __init__(
        self,
        a: Entrant,
        b: Entrant,
        batch: Batch,
        sprt: tuple[float, float] | None = None,
        kept: Kept | None = None,
    ) -> None:
        check_openings((a, b), batch)
        self.players = a, b
        self.batch = batch
        self.scoreboard = Scoreboard(a.game, (a.name, b.name), from_book=bool(batch.book))
        self.test = SequentialTest(*sprt, from_book=bool(batch.book)) if sprt else None
        self.samples: list[Record] = []
        self.seconds = 0.0
        kept = kept or Kept()
        moves = kept.moves or bool(sprt and kept.record_format)  # the last chunk is encoded again
        efforts = kept.efforts or _is_timed(self.players, batch)
        self._setup = _Setup(a, b, kept._replace(moves=moves, efforts=efforts))
        self._short_task_games = 1

    @property
    def games_left(self) -> int:
        is_decided = self.test and self.test.state.accepted
        return 0 if is_decided else self.batch.count - self.scoreboard.games

    def result(self) -> MatchResult:
        """Returns the result of the games so far, which is `partial` if there are more to play."""
        efforts, result = self.scoreboard.efforts, self.scoreboard.result(self.seconds)
        if self._setup.kept.efforts:
            a, b = (efforts["seconds"] / np.maximum(efforts["moves"], 1)).tolist()
            result = replace(result, move_seconds=(a, b))
        sprt = self.test.state if self.test else None
        return replace(result, partial=bool(self.games_left), sprt=sprt)

    def progress(self) -> tuple[float, str]:
        """Returns the share of the match that is done, and its running score in words."""
        games, score = self.scoreboard.games, self.scoreboard.score
        share = games / self.batch.count
        line = f"{counted(games, 'game')}: {percent(score)}, Elo {elo(score, games):+.0f}"
        if not self.test:
            return share, line
        llr, bound = self.test.state.llr, self.test.state.bounds[1]
        return min(max(share, abs(llr) / bound), 1), f"{line}, LLR {llr:+.2f}"

    def add(self, chunk: Chunk) -> Chunk:
        """Scores the next games, and returns those that count. Any past the end of the match or the
        pair that decides its test are dropped, so that the workers make no difference."""
        done, records = self.scoreboard.games, chunk.records
        games = min(len(records.winners), self.games_left)
        if self.test:
            games = self.test.add(
                half_points(records.winners[:games], done), records.digests[:games]
            )
        batch = replace(self.batch, first=done, count=games)
        if games < len(records.winners) or (self._setup.kept.record_format and not chunk.encoded):
            chunk = self._setup.chunk(batch, records.first(games))
        if (wanted := min(self._setup.kept.samples - done, games)) > 0 and len(records.seeds):
            first = replace(batch, count=wanted), records.first(wanted)
            self.samples += played_games(*self.players, *first).as_records()
        self.scoreboard.add(chunk.records)
        return chunk

    def batches(self, games: int, most: int, short: bool) -> Iterator[Batch]:
        """Cuts the next games into batches of up to `most`. Short ones follow the game's speed."""
        kept, done = self._setup.kept, self.scoreboard.games
        end, most = done + games, min(most, _MAX_TASK_GAMES)
        if kept.moves or kept.record_format or kept.samples:
            most = min(most, _MAX_TASK_MOVES // self.players[0].game.rules.max_plies)
        if short and engines_among(self.players):  # a forfeit can be quick, and the next game slow
            most = 1
        least = games_at_once(self.players)  # to fill the batches of a user's evaluator
        while done < end:
            count = min(
                max(min(self._short_task_games, most) if short else most, least), end - done
            )
            yield replace(self.batch, first=done, count=count)
            done += count

    def task(self, number: int, batch: Batch, keep_engines: bool) -> Task:
        return Task(_play_chunk, number, self._setup, batch, keep_engines)

    def note_speed(self, chunk: Chunk) -> None:
        growth = _TASK_SECONDS / max(chunk.seconds, _TASK_SECONDS / _GROWTH)
        self._short_task_games = max(int(len(chunk.records.winners) * growth), 1)


def play(
    matches: Sequence[Match],
    pool: Pool,
    games: int | None = None,
    save: Callable[[Match, Chunk], None] | None = None,
    short_tasks: bool = False,
    pieces: int | None = None,
) -> None:
    """Plays the next `games` of each match, or all that are left, and scores them in order.

    `save` gets each chunk once it is scored. With `short_tasks`, little is lost to a stop and a
    test ends promptly. `pieces` is about how many tasks to make, if not as many as the pool wants.
    After a stop or a decided test, the pool is only fit to be closed.
    """
    players, watcher = [player for match in matches for player in match.players], pool.watcher
    pool = pool if can_pickle(players) else InlinePool(watcher)
    counts = [min(match.games_left, games or match.games_left) for match in matches]
    left, keep_engines = sum(counts), len(matches) == 1 and pool.is_local
    most = math.ceil(left / (pieces or pool.tasks_wanted))
    tasks = (
        match.task(number, batch, keep_engines)
        for number, (match, count) in enumerate(zip(matches, counts, strict=True))
        for batch in match.batches(count, most, short_tasks)
    )
    if not isinstance(pool, InlinePool):
        close_engines(*players)  # each worker starts its own
    started = time.perf_counter()
    try:
        for number, chunk in pool.stream(tasks):
            match, now = matches[number], time.perf_counter()
            match.note_speed(chunk)
            match.seconds, started = match.seconds + now - started, now
            left -= len(chunk.records.winners)
            with watcher.interruptible(False):
                counted_games = match.add(chunk)
                if save:
                    save(match, counted_games)
            watcher.show(*match.progress())
            if left and match.test and not match.games_left:
                return  # with tasks still running, whose engines end with their workers
    finally:
        close_engines(*players)
    if keep_engines and engines_among(players):
        pool.run([Task(close_engines, *players)] * min(pool.size, sum(counts)))


def play_whole(a: Entrant, b: Entrant, batch: Batch, pool: Pool) -> MatchResult:
    """Plays a match of which only the result is wanted."""
    play([match := Match(a, b, batch)], pool)
    return match.result()
