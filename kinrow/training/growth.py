"""A recipe that grows with its rounds, so that a longer run keeps gaining.

Growth follows a round's age, which is its number unless the job's `cores` make the rounds larger.
It never follows the budget. So a run whose budget is raised ends with the same model as one that
had that budget from the start.
"""

import math
from dataclasses import replace
from typing import Annotated

from kinrow.common.fields import Settings, number
from kinrow.native.rules import MAX_DEPTH
from kinrow.native.search import SearchSettings
from kinrow.training.inputs import DEFAULT_CORES
from kinrow.training.rounds import Rounds


def growth_steps(after: int, age: int) -> int:
    """One after so many rounds, and one more each time that they double. None if `after` is 0."""
    return ((age - 1) // after).bit_length() if after else 0


def shortened_trace(trace_decay: float, after: int, age: int) -> float:
    """TD's lambda falls by a fifth at each step. A model's own values grow more exact, while the
    results of its games stay as noisy."""
    return trace_decay * 0.8 ** growth_steps(after, age)


def buffer_window(round_games: int, cores: float, age: int, growth: float) -> int:
    """How many of the newest games to learn from. It starts small, as early games soon go stale.

    It is that of a two-core run of the same age, but at least two of these rounds.
    """
    return math.ceil(2 * round_games * max(DEFAULT_CORES / cores * math.pow(age, growth), 1))


class Deepening(Settings):
    after: Rounds = 0
    """rounds until the search goes a ply deeper, or gets twice its nodes, simulations or time; it
    does so again each time that the rounds double; 0 is never"""
    games: Annotated[float, number(0.1, 1)] = 1
    """the share of a round's games that is kept at each of those steps, down to a tenth in all"""

    def games_in(self, age: int, games: int) -> int:
        return max(1, round(games * max(self.games ** growth_steps(self.after, age), 0.1)))

    def search_in(self, age: int, search: SearchSettings) -> SearchSettings:
        steps = growth_steps(self.after, age)
        if search.nodes or search.seconds:
            return replace(search, nodes=search.nodes << steps, seconds=search.seconds * 2**steps)
        return replace(search, depth=min(search.depth + steps, MAX_DEPTH))
