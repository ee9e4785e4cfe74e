"""Plays the games of self-play that keep the value and the policy of each move's search."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.native.library import ffi, interruptible, lib, pointer
from kinrow.native.model import Evaluator
from kinrow.native.play import Batch, Transcripts
from kinrow.native.rules import Rules
from kinrow.native.search import Strategy


class Searches(NamedTuple):
    """Some games and their searches. Each array has a row for each move."""

    games: Transcripts
    values: Array  # the search's value for the mover
    policies: Array  # float32 [move, action]
    followed: Array  # bool: whether the move played was the search's choice
    examples: Array  # bool: whether the search is one to learn from


class _Buffers:
    """The arrays of a kr_records, with room for the longest games."""

    def __init__(self, rules: Rules, count: int) -> None:
        self.room = room = count * rules.max_plies
        self.arrays: dict[str, Array] = {
            "winners": np.zeros(count, np.int8),
            "plies": np.zeros(count, np.int32),
            "digests": np.zeros(count, np.uint64),
            "seeds": np.zeros(count, np.uint64),
            "moves": np.zeros(room, np.int32),
            "scores": np.zeros(room, np.int32),
            "from_search": np.zeros(room, np.int8),
            "policies": np.zeros((room, rules.actions), np.float32),
        }
        self.struct = ffi.new("kr_records *", {n: pointer(a) for n, a in self.arrays.items()})

    def played(self, by_move: Array) -> Array:
        return by_move[: self.arrays["plies"].sum()].copy()

    def searches(self, values: Array, examples: Array) -> Searches:
        by_move = (self.played(self.arrays[name]) for name in ("moves", "policies", "from_search"))
        moves, policies, followed = by_move
        games = Transcripts(self.arrays["plies"], self.arrays["seeds"], moves)
        return Searches(games, values, policies, followed.view(bool), examples)


def search_every_position(
    rules: Rules,
    player: Strategy,
    batch: Batch,
    epsilon: float,
    randomness: Sequence[tuple[int, np.random.Generator]],
    to_values: Callable[[Array], Array],
) -> Searches:
    """Plays a batch as kr_exploration describes. `randomness` has each game's seed of searches and
    its generator of random moves, and `to_values` turns the searches' scores into values."""
    seeds = np.array([seed for seed, _ in randomness], np.uint64)
    addresses = [g.bit_generator.ctypes.bit_generator.value for _, g in randomness if epsilon]
    generators = ffi.new("kr_generator *[]", [ffi.cast("void *", each) for each in addresses])
    exploration = ffi.new("kr_exploration *", (epsilon, pointer(seeds), generators))
    games, out = batch.struct(), _Buffers(rules, len(seeds))
    games.count, games.exploration = len(seeds), exploration
    players = ffi.new("kr_player[2]", [player.fields()] * 2)
    interruptible(lambda stop: lib.kr_play_games(rules.handle, players, games, stop, out.struct))
    values = to_values(out.played(out.arrays["scores"]))
    return out.searches(values, np.ones(len(values), bool))


def network_self_play(
    rules: Rules, network: Evaluator, settings: dict[str, Any], batch: Batch
) -> tuple[Searches, Array]:
    """Plays a residual network against itself. `settings` are the fields of kr_self_play.

    Also returns how many leaves needed an evaluation, and how many of those missed the cache.
    """
    out, counts = _Buffers(rules, batch.count), np.zeros(2, np.int64)
    values, examples = np.zeros(out.room, np.float32), np.zeros(out.room, np.int8)
    arrays = pointer(values), pointer(examples), pointer(counts)
    records = ffi.new("kr_self_play_records *", (out.struct, *arrays))
    given = rules.handle, network.handle, ffi.new("kr_self_play *", settings), batch.struct()
    interruptible(lambda stop: lib.kr_alphazero_of(rules.handle).self_play(*given, stop, records))
    return out.searches(out.played(values), out.played(examples).view(bool)), counts
