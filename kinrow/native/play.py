"""Plays batches of whole games in the C core, and replays them into arrays."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.shared import Shared
from kinrow.common.time_control import TimeControl
from kinrow.native.library import check, ffi, lib, pointer, pointers
from kinrow.native.rules import Rules
from kinrow.native.search import Strategy

# The types of the arrays of a kr_records that have an item for each game, and for each move.
_BY_GAME = {"winners": np.int8, "plies": np.int32, "digests": np.uint64, "seeds": np.uint64}
_BY_MOVE = {"moves": np.int32, "scores": np.int32, "from_search": np.int8}


class Book(Shared):
    """A list of openings, as an array with a row of moves for each."""

    def __init__(self, openings: Sequence[Sequence[int]]) -> None:
        self.moves = np.full((len(openings), max(map(len, openings))), lib.KR_NO_MOVE, np.int32)
        for row, opening in zip(self.moves, openings, strict=True):
            row[: len(opening)] = opening

    def shuffled(self, seed: int) -> Self:
        """Returns a copy in a random order. Each array of a book has a row for each opening."""
        order, book = np.random.default_rng(seed).permutation(len(self.moves)), copy.copy(self)
        vars(book).update({name: rows[order] for name, rows in vars(self).items()})
        return book


@dataclass(frozen=True)
class Batch:
    """A range of numbered games, and how they start. kr_batch describes the fields."""

    seed: int
    first: int
    count: int
    min_opening: int = 0
    max_opening: int = 0
    paired: bool = True
    book: Book | None = None
    time_control: TimeControl | None = None
    swap2: bool = False  # only Python can referee such games

    def struct(self) -> Any:
        """Returns a kr_batch, which points into the book and must not outlive it."""
        plain = ("seed", "first", "count", "min_opening", "max_opening", "paired")
        fields = {name: getattr(self, name) for name in plain}
        if self.time_control:
            fields["clock"], fields["increment"] = self.time_control
        if self.book:
            count, plies = self.book.moves.shape
            fields |= {"book_count": count, "book_plies": plies, "book": pointer(self.book.moves)}
        return ffi.new("kr_batch *", fields)


class Transcripts(NamedTuple):
    """Holds the moves of many games, one game after another."""

    plies: Array  # int32
    seeds: Array  # uint64
    moves: Array  # int32

    def each(self) -> list[tuple[int, list[int]]]:
        """Returns each game's seed and moves."""
        games = np.split(self.moves, np.cumsum(self.plies)[:-1])
        return [(int(seed), moves.tolist()) for seed, moves in zip(self.seeds, games, strict=True)]


EFFORT = np.dtype(
    [("moves", "i8"), ("nodes", "i8"), ("depths", "i8"), ("seconds", "f8"), ("longest", "f8")]
)


class Ending(NamedTuple):
    """How a game ended, if not simply by the rules."""

    kind: str  # forfeit, time, resignation or dispute
    player: str
    reason: str
    stderr: str = ""  # after a forfeit, the end of the engine's standard error


class Records(NamedTuple):
    """The results of a batch, as kr_records describes them. Arrays not asked for are empty."""

    winners: Array
    plies: Array
    digests: Array
    moves: Array = np.empty(0, np.int32)
    scores: Array = np.empty(0, np.int32)
    from_search: Array = np.empty(0, np.int8)
    seeds: Array = np.empty(0, np.uint64)
    efforts: Array = np.empty((0, 2), EFFORT)  # [batch, player]
    endings: Array = np.empty(0, object)  # where Python referees: an Ending or None for each game
    lost_on_time: Array = np.empty(0, np.int8)  # where the C core keeps the clocks
    swapped: Array = np.empty(0, np.int8)  # after swap2: whether seat 0 has the second colour
    margins: Array = np.empty(0)  # where dead stones are agreed: the first colour's lead

    @property
    def transcripts(self) -> Transcripts:
        return Transcripts(self.plies, self.seeds, self.moves)

    def first(self, games: int) -> "Records":
        moves = int(self.plies[:games].sum())
        ends = {"moves": moves, "scores": moves, "from_search": moves, "efforts": None}
        return Records._make(a[: ends.get(name, games)] for name, a in self._asdict().items())

    @staticmethod
    def join(parts: "list[Records]") -> "Records":
        return Records(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def record_arrays(rules: Rules, games: int, keep_moves: bool = True) -> dict[str, Array]:
    """Returns uninitialised arrays for a kr_records, with room for the longest games."""
    by_game = {name: np.empty(games, dtype) for name, dtype in _BY_GAME.items()}
    if not keep_moves:
        del by_game["seeds"]
        return by_game
    return by_game | {n: np.empty(games * rules.max_plies, dtype) for n, dtype in _BY_MOVE.items()}


def as_played(arrays: dict[str, Array]) -> dict[str, Array]:
    """Cuts the arrays that have a row for each move down to the moves that were played."""
    played = arrays["plies"].sum()
    return {name: a if name in _BY_GAME else a[:played].copy() for name, a in arrays.items()}


def play_games(
    rules: Rules,
    players: tuple[Strategy, Strategy],
    batch: Batch,
    keep_moves: bool = False,
    keep_efforts: bool = False,
) -> Records:
    arrays = record_arrays(rules, batch.count, keep_moves)
    records = ffi.new("kr_records *", pointers(arrays))
    efforts = np.zeros((int(keep_efforts), 2), EFFORT)
    if keep_efforts:
        records.efforts = ffi.from_buffer("kr_effort[]", efforts)
    lost_on_time = np.zeros(batch.count if batch.time_control else 0, np.int8)
    if batch.time_control:
        records.lost_on_time = pointer(lost_on_time)
    structs = ffi.new("kr_player[2]", [player.fields() for player in players])
    rules.interruptible(
        lambda stop: lib.kr_play_games(rules.handle, structs, batch.struct(), stop, records)
    )
    return Records(**as_played(arrays), efforts=efforts, lost_on_time=lost_on_time)


def draw_opening(rules: Rules, batch: Batch, number: int) -> tuple[int, list[int]]:
    """Returns the seed that a game of the batch starts with, and its opening moves."""
    moves, seed = ffi.new("int32_t[]", rules.max_plies), ffi.new("uint64_t *")
    plies = check(lib.kr_draw_opening(rules.handle, batch.struct(), number, moves, seed))
    return seed[0], list(moves[0:plies])


class Positions(NamedTuple):
    """Replayed positions, as kr_positions describes them. Arrays not asked for are empty."""

    to_move: Array
    margins: Array
    boards: Array  # [positions, cells]
    phases: Array
    feature_counts: Array
    features: Array


def replay(
    rules: Rules,
    games: Transcripts,
    wanted: Array | None = None,
    *,
    before: bool = False,
    boards: bool = False,
    features: bool = False,
    phase_parts: int = 1,
) -> Positions:
    """Returns the position after each wanted move, or with `before` the one before it. `features`
    also gives the phases, each split into `phase_parts`."""
    marks = np.ones(len(games.moves), bool) if wanted is None else wanted.astype(bool)
    count = int(np.count_nonzero(marks))
    positions = Positions(
        np.empty(count, np.int8),
        np.empty(len(games.plies)),
        np.empty((count * boards, rules.width * rules.height), np.int8),
        np.empty(count * features, np.int8),
        np.empty(count * features, np.int32),
        np.empty(count * features * lib.KR_MAX_FEATURES, np.int16),
    )
    _replay_into(positions._asdict(), rules, games, marks, before, phase_parts)
    return positions._replace(features=positions.features[: positions.feature_counts.sum()].copy())


def observe(rules: Rules, games: Transcripts) -> tuple[Array, Array, Array]:
    """Returns the observation and the legal actions before each move, and the game's outcome for
    that move's player: 1, 0 or -1."""
    count = len(games.moves)
    arrays = {
        "observations": np.empty((count, *rules.observation_shape), np.int8),
        "legal": np.empty((count, rules.actions), np.int8),
        "to_move": np.empty(count, np.int8),
        "margins": np.empty(len(games.plies)),
    }
    _replay_into(arrays, rules, games, np.ones(count, bool), before=True)
    results = np.repeat(np.sign(arrays["margins"]).astype(np.int8), games.plies)
    outcomes = (results * (1 - 2 * arrays["to_move"])).astype(np.float32)
    return arrays["observations"], arrays["legal"].view(bool), outcomes


def _replay_into(
    arrays: dict[str, Any],
    rules: Rules,
    games: Transcripts,
    marks: Array,
    before: bool,
    phase_parts: int = 1,
) -> None:
    """Fills `arrays`, which are named as the fields of kr_positions."""
    plies, seeds, moves = games
    if not plies.sum() == len(moves) == len(marks) or (plies < 0).any() or len(seeds) != len(plies):
        raise ValueError("the games' lengths do not add up to their moves")
    given = map(pointer, (*games, marks.view(np.int8)))
    source = ffi.new("kr_transcripts *", (len(plies), *given, before, phase_parts))
    out = ffi.new("kr_positions *", {name: pointer(a) for name, a in arrays.items() if a.size})
    check(lib.kr_replay(rules.handle, source, out))
