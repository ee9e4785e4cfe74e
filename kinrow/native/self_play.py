"""Plays the games of self-play that keep the value and the policy of each move's search."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.native.library import ffi, lib, pointer, pointers
from kinrow.native.model import Evaluator
from kinrow.native.play import Batch, Transcripts, as_played, record_arrays
from kinrow.native.rules import Rules
from kinrow.native.search import Strategy


class Searches(NamedTuple):
    """Some games and their searches. Each array has a row for each move."""

    games: Transcripts
    values: Array  # the search's value for the mover
    policies: Array  # float32 [move, action]
    followed: Array  # bool: whether the move played was the search's choice
    examples: Array  # bool: whether the search is one to learn from


def _arrays_with_policies(rules: Rules, games: int) -> dict[str, Array]:
    policies = np.zeros((games * rules.max_plies, rules.actions), np.float32)
    zeroed = {name: np.zeros_like(array) for name, array in record_arrays(rules, games).items()}
    return zeroed | {"policies": policies}


def _searches(played: dict[str, Array], values: Array, examples: Array) -> Searches:
    games = Transcripts(played["plies"], played["seeds"], played["moves"])
    return Searches(games, values, played["policies"], played["from_search"].view(bool), examples)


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
    games, arrays = batch.struct(), _arrays_with_policies(rules, len(seeds))
    games.count, games.exploration = len(seeds), exploration
    players = ffi.new("kr_player[2]", [player.fields()] * 2)
    records = ffi.new("kr_records *", pointers(arrays))
    rules.interruptible(lambda stop: lib.kr_play_games(rules.handle, players, games, stop, records))
    played = as_played(arrays)
    return _searches(played, to_values(played["scores"]), np.ones(len(played["moves"]), bool))


def network_self_play(
    rules: Rules, network: Evaluator, settings: dict[str, Any], batch: Batch
) -> tuple[Searches, Array]:
    """Plays a residual network against itself. `settings` are the fields of kr_self_play.

    Also returns how many leaves needed an evaluation, and how many of those missed the cache.
    """
    arrays, counts = _arrays_with_policies(rules, batch.count), np.zeros(2, np.int64)
    games, room = ffi.new("kr_records *", pointers(arrays)), len(arrays["moves"])
    values, examples = np.zeros(room, np.float32), np.zeros(room, np.int8)
    outputs = (games, pointer(values), pointer(examples), pointer(counts))
    records = ffi.new("kr_self_play_records *", outputs)
    given = rules.handle, network.handle, ffi.new("kr_self_play *", settings), batch.struct()
    rules.interruptible(
        lambda stop: lib.kr_alphazero_of(rules.handle).self_play(*given, stop, records)
    )
    played = as_played(arrays | {"values": values, "examples": examples})
    return _searches(played, played["values"], played["examples"].view(bool)), counts
