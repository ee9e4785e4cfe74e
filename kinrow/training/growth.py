"""Recipes that grow with their rounds, so that a longer run keeps gaining.

Growth follows a round's age, which is its number unless the job's `cores` make the rounds larger.
It never follows the budget. So a run whose budget is raised ends with the same model as one that
had that budget from the start.
"""

import math
from dataclasses import replace
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from kinrow.common.arrays import Array
from kinrow.common.fields import Probability, Settings, number
from kinrow.games.base import Game
from kinrow.native.rules import MAX_DEPTH
from kinrow.native.search import SearchSettings
from kinrow.training.checks import unused_with
from kinrow.training.inputs import DEFAULT_CORES
from kinrow.training.replay_buffer import G
from kinrow.training.rounds import Rounds
from kinrow.training.shards import RoundSize

_RECENCY = 6  # in a running mean, a round weighs as its number to this power
_RAMP_STEPS, _LEAST_NODES = 3, 50

BufferGrowth = Annotated[
    Probability | None,
    Field(
        description="round n learns from the games of the last 2 x n^buffer_growth rounds, since "
        "early games soon go stale; null learns from the whole buffer"
    ),
]


def growth_steps(after: int, age: int) -> int:
    """Counts one step after `after` rounds, and another each time that the rounds double. There
    are no steps if `after` is 0."""
    return ((age - 1) // after).bit_length() if after else 0


def split_phases(game: Game, by_phase: Array, parts: int) -> Array:
    """Gives each of the game's phases more parts. Each starts as the mean of the rows of `by_phase`
    that it overlaps."""
    phases, most = game.rules.phases, game.rules.max_phase_parts
    slices = np.arange(phases * most)
    was, now = (slices * count // most for count in (len(by_phase) // phases, parts))
    return np.stack([by_phase[was[now == row]].mean(0) for row in range(phases * parts)])


def running_share(round_number: int) -> float:
    """Returns a round's share of a running mean in which later rounds count for much more."""
    return (_RECENCY + 1) / (_RECENCY + round_number)


def shortened_trace(trace_decay: float, after: int, age: int) -> float:
    """Lowers TD's lambda by a fifth at each step. A model's own values grow more exact, while the
    results of its games stay as noisy."""
    return trace_decay * 0.8 ** growth_steps(after, age)


def ramped(search: SearchSettings, after: int, age: int) -> SearchSettings:
    """Gives a search a part of its nodes, which doubles at each step until it is whole."""
    halvings = max(_RAMP_STEPS - growth_steps(after, age), 0) if after else 0
    return replace(search, nodes=max(search.nodes >> halvings, min(search.nodes, _LEAST_NODES)))


def recent_games(games: G, round_games: int, size: RoundSize, growth: float | None) -> G:
    """Returns the newest games, in a window that starts small because early games soon go stale.

    The window is that of a two-core run of the same age, but at least two rounds of `round_games`.
    """
    if growth is None:
        return games
    rounds = 2 * max(DEFAULT_CORES / size.cores * math.pow(size.age, growth), 1)
    return games.newest(math.ceil(round_games * rounds))


class Deepening(Settings):
    after: Rounds = 0
    """rounds until the search goes a ply deeper, or gets twice its nodes, simulations or time. It
    does so again each time that the rounds double; 0 is never. Set it if a long run flattens"""
    games: Annotated[float, number(0.1, 1)] = 1
    """multiplies a round's games at each of those steps, down to a tenth in all, so that rounds do
    not grow much slower"""

    unused_settings: ClassVar = [unused_with("after", "0", "games")]

    def games_in(self, age: int, games: int) -> int:
        return max(1, round(games * max(self.games ** growth_steps(self.after, age), 0.1)))

    def search_in(self, age: int, search: SearchSettings) -> SearchSettings:
        steps = growth_steps(self.after, age)
        if search.nodes or search.seconds:
            return replace(search, nodes=search.nodes << steps, seconds=search.seconds * 2**steps)
        return replace(search, depth=min(search.depth + steps, MAX_DEPTH))
