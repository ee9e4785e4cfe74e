"""Games with a target for each position, and the batches of positions that a fit reads."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kinrow.core.native import Array
from kinrow.core.play import replay
from kinrow.core.shared import Shared
from kinrow.games.base import Game


class Lesson(NamedTuple):
    """The positions of a few games that have targets, by game, phase, side to move and ply."""

    games: Array  # which of the few each is from
    boards: Array  # [position, cell]: 1 is the side to move and 2 the other
    to_move: Array
    phases: Array
    targets: Array
    feature_counts: Array
    features: Array  # of one position after another


def _lesson(game: Game, plies: Array, moves: Array, targets: Array) -> Lesson:
    boards, to_move, phases, counts, features = replay(game.rules, moves, plies, survey=True)
    boards ^= (boards != 0) * (3 * to_move[:, None])
    games = np.repeat(np.arange(len(plies)), plies)
    order = np.lexsort((to_move, phases, games))
    order = order[~np.isnan(targets[order])]
    shifts = np.cumsum(counts)[order] - np.cumsum(counts[order])
    features = features[np.repeat(shifts, counts[order]) + np.arange(counts[order].sum())]
    by_position = (games, boards, to_move, phases, targets, counts)
    return Lesson._make([*(array[order] for array in by_position), features])


@dataclass(frozen=True)
class Course(Shared):
    """It travels as moves, and each worker unfolds it into positions once.

    `targets` has, for the position after each move, its value for the side to move from -1 to 1,
    or NaN where there is nothing to learn.
    """

    game: Game
    plies: Array
    moves: Array
    targets: Array
    games_a_lesson: int

    @cached_property
    def lessons(self) -> list[Lesson]:
        cuts = np.arange(self.games_a_lesson, len(self.plies), self.games_a_lesson)
        ends = np.cumsum(self.plies)[cuts - 1]
        parts = np.split(self.plies, cuts), np.split(self.moves, ends), np.split(self.targets, ends)
        lessons = (_lesson(self.game, *part) for part in zip(*parts, strict=True))
        return [lesson for lesson in lessons if len(lesson.games)]
