"""Games with a target for each position, which is what most learners are fitted to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from kinrow.common.arrays import Array, group_members
from kinrow.common.errors import InputError, KinrowError, RulesError
from kinrow.common.shared import Shared
from kinrow.games.base import Game
from kinrow.models.base import Arrays, checked
from kinrow.models.patterns.gradient import PatternBatch
from kinrow.native.play import Transcripts, replay

_NO_TARGET = 2  # stands for NaN in a file, where every number must be finite


def checked_games(game: Game, arrays: Arrays) -> Transcripts:
    """Reads the games that a file holds, and checks that they are legal."""
    plies = checked(arrays, "plies", np.int32, (np.size(arrays.get("plies", 0)),))
    moves = checked(arrays, "moves", np.int32, (int(plies.sum()),))
    games = Transcripts(plies, checked(arrays, "seeds", np.uint64, plies.shape), moves)
    if plies.min(initial=1) < 1:
        raise InputError("its replay buffer holds a game with no moves")
    try:
        replay(game.rules, games)
    except RulesError:
        raise
    except KinrowError:
        raise InputError("its replay buffer holds an illegal move") from None
    return games


@dataclass(frozen=True)
class LabelledGames(Shared):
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
        places = group_members(plies, numbers)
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
        """Reads and checks the games and targets that a file holds."""
        games = checked_games(self.game, arrays)
        targets = checked(arrays, "targets", np.float32, games.moves.shape)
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
    def _replayed(self) -> dict[object, list[PatternBatch]]:
        return {}

    def replayed(self, size: int, phase_parts: int) -> Iterator[PatternBatch]:
        """Replays `size` games at a time, and leaves out a batch that has no targets."""
        every = (
            PatternBatch.replayed(self.game, *each, phase_parts) for each in self.batches(size)
        )
        return (batch for batch in every if len(batch.targets))

    def pattern_batches(self, size: int, phase_parts: int = 1) -> list[PatternBatch]:
        """Returns the batches of `replayed`, and keeps them for other fits to these games."""
        if (key := (size, phase_parts)) not in self._replayed:
            self._replayed[key] = [*self.replayed(size, phase_parts)]
        return self._replayed[key]
