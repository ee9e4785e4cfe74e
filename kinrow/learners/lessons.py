"""Games with a target for each position, and the batches of positions that a fit reads."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from kinrow.core.native import Array
from kinrow.core.play import Transcripts, replay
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


def _lesson(game: Game, games: Transcripts, targets: Array) -> Lesson:
    wanted = ~np.isnan(targets)
    to_move, _, boards, phases, counts, features = replay(
        game.rules, games, wanted, boards=True, survey=True
    )
    boards ^= (boards != 0) * (3 * to_move[:, None])
    numbers = np.repeat(np.arange(len(games.plies)), games.plies)[wanted]
    order = np.lexsort((to_move, phases, numbers))
    shifts = np.cumsum(counts)[order] - np.cumsum(counts[order])
    features = features[np.repeat(shifts, counts[order]) + np.arange(counts[order].sum())]
    by_position = (numbers, boards, to_move, phases, targets[wanted], counts)
    return Lesson._make([*(array[order] for array in by_position), features])


@dataclass(frozen=True)
class Course(Shared):
    """It travels as moves, and each worker unfolds it into positions once.

    `targets` has, for the position after each move, its value for the side to move from -1 to 1,
    or NaN where there is nothing to learn.
    """

    game: Game
    games: Transcripts
    targets: Array
    games_a_lesson: int

    def __len__(self) -> int:
        return len(self.games.plies)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        games = Transcripts(*map(np.concatenate, zip(*(p.games for p in parts), strict=True)))
        return replace(parts[0], games=games, targets=np.concatenate([p.targets for p in parts]))

    def part(self, numbers: Array) -> Self:
        """These games, in this order."""
        plies, seeds, moves = self.games
        shifts = np.cumsum(plies)[numbers] - np.cumsum(plies[numbers])
        places = np.repeat(shifts, plies[numbers]) + np.arange(plies[numbers].sum())
        games = Transcripts(plies[numbers], seeds[numbers], moves[places])
        return replace(self, games=games, targets=self.targets[places])

    def pieces(self, size: int) -> Iterator[tuple[Transcripts, Array]]:
        """So many games at a time, with their targets."""
        plies, seeds, moves = self.games
        cuts = np.arange(size, len(plies), size)
        ends = np.cumsum(plies)[cuts - 1]
        parts = np.split(plies, cuts), np.split(seeds, cuts), np.split(moves, ends)
        return zip(map(Transcripts, *parts), np.split(self.targets, ends), strict=True)

    @cached_property
    def lessons(self) -> list[Lesson]:
        lessons = (_lesson(self.game, *piece) for piece in self.pieces(self.games_a_lesson))
        return [lesson for lesson in lessons if len(lesson.games)]
