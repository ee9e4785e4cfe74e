"""Games with a target for each position, and the batches of positions that a fit reads."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, KinrowError
from kinrow.common.shared import Shared
from kinrow.games.base import Game
from kinrow.models.base import Arrays, checked
from kinrow.native.play import Transcripts, replay

_NO_TARGET = 2  # stands for NaN in a file, where every number must be finite


class Minibatch(NamedTuple):
    """The positions of a few games that have targets, by game, phase, side to move and ply."""

    games: Array  # the number of each one's game, within the minibatch
    boards: Array  # [position, cell]: 1 is the side to move and 2 the other
    to_move: Array
    phases: Array
    targets: Array
    feature_counts: Array
    features: Array  # of one position after another


def _minibatch(game: Game, games: Transcripts, targets: Array, phase_parts: int) -> Minibatch:
    wanted = ~np.isnan(targets)
    to_move, _, boards, phases, counts, features = replay(
        game.rules, games, wanted, boards=True, features=True, phase_parts=phase_parts
    )
    boards ^= (boards != 0) * (3 * to_move[:, None])
    numbers = np.repeat(np.arange(len(games.plies)), games.plies)[wanted]
    order = np.lexsort((to_move, phases, numbers))
    shifts = np.cumsum(counts)[order] - np.cumsum(counts[order])
    features = features[np.repeat(shifts, counts[order]) + np.arange(counts[order].sum())]
    by_position = (numbers, boards, to_move, phases, targets[wanted], counts)
    return Minibatch._make([*(array[order] for array in by_position), features])


@dataclass(frozen=True)
class Dataset(Shared):
    """Games as their moves, which are cheap to send. A worker replays them into positions once.

    `targets` has, for the position after each move, its value for the side to move from -1 to 1,
    or NaN where there is nothing to learn.
    """

    game: Game
    games: Transcripts
    targets: Array

    @classmethod
    def empty(cls, game: Game) -> Self:
        games = Transcripts(*(np.empty(0, dtype) for dtype in (np.int32, np.uint64, np.int32)))
        return cls(game, games, np.empty(0, np.float32))

    def __len__(self) -> int:
        return len(self.games.plies)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        games = Transcripts(*map(np.concatenate, zip(*(p.games for p in parts), strict=True)))
        return replace(parts[0], games=games, targets=np.concatenate([p.targets for p in parts]))

    def part(self, numbers: Array) -> Self:
        """Returns the games with these numbers, in this order."""
        plies, seeds, moves = self.games
        shifts = np.cumsum(plies)[numbers] - np.cumsum(plies[numbers])
        places = np.repeat(shifts, plies[numbers]) + np.arange(plies[numbers].sum())
        games = Transcripts(plies[numbers], seeds[numbers], moves[places])
        return replace(self, games=games, targets=self.targets[places])

    def newest(self, count: int) -> Self:
        plies, seeds, moves = self.games
        first = max(len(plies) - count, 0)
        skipped = int(plies[:first].sum())
        games = Transcripts(plies[first:], seeds[first:], moves[skipped:])
        return replace(self, games=games, targets=self.targets[skipped:])

    def shards(self, count: int) -> list[Self]:
        """Splits the games into `count` nearly equal parts, or fewer if games run out."""
        if count == 1 or len(self) <= 1:
            return [self]
        cuts = np.unique(np.arange(1, count) * len(self) // count)
        return [replace(self, games=g, targets=t) for g, t in self._split(cuts[cuts > 0])]

    def masked(self, kept: Array) -> Self:
        """Returns the same games, with targets only for the `kept` moves."""
        return replace(self, targets=np.where(kept, self.targets, np.float32("nan")))

    @property
    def target_count(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.targets)))

    def arrays(self) -> Arrays:
        return self.games._asdict() | {"targets": np.nan_to_num(self.targets, nan=_NO_TARGET)}

    def restored(self, arrays: Arrays) -> Self:
        """The dataset of this game that a file holds. Older files lack seeds, or hold NaN."""
        plies = checked(arrays, "plies", np.int32, (np.size(arrays.get("plies", 0)),))
        moves = checked(arrays, "moves", np.int32, (int(plies.sum()),))
        arrays = {"seeds": np.zeros(len(plies), np.uint64)} | arrays
        if "targets" in arrays:
            arrays["targets"] = np.nan_to_num(arrays["targets"], nan=_NO_TARGET)
        games = Transcripts(plies, checked(arrays, "seeds", np.uint64, plies.shape), moves)
        targets = checked(arrays, "targets", np.float32, moves.shape)
        if plies.min(initial=1) < 1:
            raise InputError("its replay buffer holds a game with no moves")
        try:
            replay(self.game.rules, games)
        except KinrowError:
            raise InputError("its replay buffer holds an illegal move") from None
        return replace(self, games=games, targets=np.where(targets == _NO_TARGET, np.nan, targets))

    def batches(self, size: int) -> Iterator[tuple[Transcripts, Array]]:
        """Yields `size` games at a time, with their targets."""
        return self._split(np.arange(size, len(self), size))

    def _split(self, cuts: Array) -> Iterator[tuple[Transcripts, Array]]:
        plies, seeds, moves = self.games
        ends = np.cumsum(plies)[cuts - 1]
        parts = np.split(plies, cuts), np.split(seeds, cuts), np.split(moves, ends)
        return zip(map(Transcripts, *parts), np.split(self.targets, ends), strict=True)

    @cached_property
    def _minibatches(self) -> dict[tuple[int, int], list[Minibatch]]:
        return {}

    def minibatches(self, size: int, phase_parts: int = 1) -> list[Minibatch]:
        """Of so many games each. They are kept, for other fits to the same games."""
        if (key := (size, phase_parts)) not in self._minibatches:
            every = (_minibatch(self.game, *piece, phase_parts) for piece in self.batches(size))
            self._minibatches[key] = [minibatch for minibatch in every if len(minibatch.games)]
        return self._minibatches[key]
