"""Whole batches of games, and the arrays that learners read from them."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from kinrow.core.native import Array, check, ffi, interruptible, lib, pointer
from kinrow.core.rules import Rules
from kinrow.core.search import Strategy


@dataclass(frozen=True)
class Batch:
    """As kr_batch in kinrow.h."""

    seed: int
    first: int
    count: int
    min_opening: int = 0
    max_opening: int = 0
    paired: bool = True

    def struct(self) -> Any:
        return ffi.new("kr_batch *", vars(self))


class Records(NamedTuple):
    """As kr_records in kinrow.h. The last three are empty unless moves were asked for."""

    winners: Array
    plies: Array
    digests: Array
    moves: Array
    scores: Array
    from_search: Array

    @staticmethod
    def join(parts: "list[Records]") -> "Records":
        return Records(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def play_games(
    rules: Rules, players: tuple[Strategy, Strategy], batch: Batch, keep_moves: bool = False
) -> Records:
    room = batch.count * rules.max_plies if keep_moves else 0
    by_game = [np.empty(batch.count, dtype) for dtype in (np.int8, np.int32, np.uint64)]
    by_move = [np.empty(room, dtype) for dtype in (np.int32, np.int32, np.int8)]
    records = ffi.new("kr_records *", [pointer(a) for a in by_game + by_move[: 3 * keep_moves]])
    structs = ffi.new("kr_player[2]", [player.fields() for player in players])
    interruptible(
        lambda stop: lib.kr_play_games(rules.handle, structs, batch.struct(), stop, records)
    )
    played = int(by_game[1].sum())
    return Records(*by_game, *(array[:played].copy() for array in by_move))


def draw_opening(rules: Rules, batch: Batch, number: int) -> list[int]:
    moves = ffi.new("int32_t[]", rules.max_plies)
    return list(moves[0 : check(lib.kr_draw_opening(rules.handle, batch.struct(), number, moves))])


class Positions(NamedTuple):
    """As kr_positions in kinrow.h. The last three are empty without a survey."""

    boards: Array  # [moves, cells]
    to_move: Array
    phases: Array
    feature_counts: Array
    features: Array


def replay(rules: Rules, moves: Array, plies: Array, survey: bool = False) -> Positions:
    if plies.sum() != len(moves) or (plies < 0).any():
        raise ValueError("the games' lengths do not add up to their moves")
    surveyed = len(moves) * survey
    positions = Positions(
        np.empty((len(moves), rules.width * rules.height), np.int8),
        np.empty(len(moves), np.int8),
        np.empty(surveyed, np.int8),
        np.empty(surveyed, np.int32),
        np.empty(surveyed * lib.KR_MAX_FEATURES, np.int16),
    )
    struct = ffi.new("kr_positions *", [pointer(a) if a.size else ffi.NULL for a in positions])
    check(lib.kr_replay(rules.handle, pointer(moves), pointer(plies), len(plies), struct))
    return positions._replace(features=positions.features[: positions.feature_counts.sum()].copy())
