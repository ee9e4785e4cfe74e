"""What the replay buffer keeps of self-play: games as their moves, and the examples' targets."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from kinrow.common.arrays import Array, group_members
from kinrow.common.errors import InputError
from kinrow.games.base import Game
from kinrow.models.base import Arrays, checked
from kinrow.native.play import Transcripts
from kinrow.training.dataset import checked_games


class Columns(NamedTuple):
    # By game.
    plies: Array
    seeds: Array
    example_counts: Array
    leads: Array  # as lead_input gives it
    margins: Array  # the first player's at the end
    # By move.
    moves: Array
    # By example: the position before some move.
    example_plies: Array
    values: Array  # for the side to move
    policies: Array  # as `stored_policies` gives them, or zeros for no policy


_TYPES = ("i4", "u8", "i4", "f4", "f4", "i4", "i4", "f4", "u1")
_BY_GAME = 5  # of the columns
_EXAMPLES_A_GAME = 8  # in a sample; with fewer, the games' moves would be most of its size
_MOST_DENSE, _KEPT_ACTIONS = 1024, 128


def policy_bytes(game: Game) -> int:
    return game.actions if game.actions <= _MOST_DENSE else 3 * _KEPT_ACTIONS


def stored_policies(game: Game, policies: Array) -> Array:
    """Returns 255 times the root of each probability, as uint8 [example, action]. In a game of
    thousands of actions, a row has only the likeliest, and then their numbers in two bytes each."""
    roots: Array = (255 * np.sqrt(policies) + 0.5).astype(np.uint8)
    if game.actions <= _MOST_DENSE:
        return roots
    kept = np.argsort(roots, kind="stable")[:, -_KEPT_ACTIONS:].astype("<u2")
    return np.hstack([np.take_along_axis(roots, kept, 1), kept.view(np.uint8)])


def _starts(counts: Array) -> Array:
    starts: Array = np.cumsum(counts) - counts
    return starts


@dataclass(frozen=True)
class Experience:
    """Games with the targets of their examples. A network's inputs take far more room than moves,
    so the fit computes them again by replaying the games."""

    game: Game
    columns: Columns

    @classmethod
    def of(cls, game: Game, *columns: Array) -> Self:
        return cls(game, Columns(*map(np.asarray, columns, _TYPES)))

    @classmethod
    def empty(cls, game: Game) -> Self:
        return cls.of(game, *[np.empty(0)] * (len(_TYPES) - 1), np.empty((0, policy_bytes(game))))

    def __len__(self) -> int:
        return len(self.columns.plies)

    @property
    def example_count(self) -> int:
        return len(self.columns.values)

    @property
    def transcripts(self) -> Transcripts:
        return Transcripts(self.columns.plies, self.columns.seeds, self.columns.moves)

    def policy_roots(self, rows: Array) -> Array:
        """Returns these examples' stored policies, with a byte for every action."""
        stored: Array = self.columns.policies[rows]
        if self.game.actions <= _MOST_DENSE:
            return stored
        roots = np.zeros((len(rows), self.game.actions), np.uint8)
        actions = stored[:, _KEPT_ACTIONS:].copy().view("<u2") % self.game.actions
        np.put_along_axis(roots, actions, stored[:, :_KEPT_ACTIONS], 1)
        return roots

    def wanted(self) -> Array:
        """Marks with 1 each move whose preceding position is an example."""
        own, marks = self.columns, np.zeros(len(self.columns.moves), np.int8)
        marks[np.repeat(_starts(own.plies), own.example_counts) + own.example_plies] = 1
        return marks

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        columns = zip(*(part.columns for part in parts), strict=True)
        return replace(parts[0], columns=Columns(*map(np.concatenate, columns)))

    def newest(self, count: int) -> Self:
        own, games = self.columns, max(len(self) - count, 0)
        moves, examples = own.plies[:games].sum(), own.example_counts[:games].sum()
        firsts = [games] * _BY_GAME + [moves] + [examples] * 3
        return replace(self, columns=Columns(*(a[n:] for a, n in zip(own, firsts, strict=True))))

    def take(self, rows: Array) -> Self:
        """Returns these examples, whose numbers must ascend, with only their games."""
        own = self.columns
        games = np.searchsorted(np.cumsum(own.example_counts), rows, side="right")
        games, counts = np.unique(games, return_counts=True)
        moves = group_members(own.plies, games)
        picks = [games] * _BY_GAME + [moves] + [rows] * 3
        part = Columns(*(array[pick] for array, pick in zip(own, picks, strict=True)))
        return replace(self, columns=part._replace(example_counts=counts.astype(np.int32)))

    def arrays(self) -> Arrays:
        return self.columns._asdict()

    def restored(self, arrays: Arrays) -> Self:
        """Reads and checks the experience of this game that a file holds."""
        games, moves, examples = (np.size(arrays.get(n, 0)) for n in ("plies", "moves", "values"))
        shapes = [(games,)] * _BY_GAME + [(moves,), (examples,), (examples,)]
        described = zip(
            Columns._fields, _TYPES, [*shapes, (examples, policy_bytes(self.game))], strict=True
        )
        own = Columns(*(checked(arrays, *each) for each in described))
        stored = replace(self, columns=own)
        checked_games(self.game, arrays)
        counts, plies = own.example_counts, own.example_plies
        if (
            counts.min(initial=0) < 0
            or counts.sum() != examples
            or not np.all((plies >= 0) & (plies < np.repeat(own.plies, counts)))
            or stored.wanted().sum() != examples
        ):
            raise InputError("its replay buffer's examples do not match its games")
        return stored


@dataclass(frozen=True)
class History:
    """The replay buffer's games, in at least one part. They may fill gigabytes, so adding a round's
    games copies none of the others."""

    parts: tuple[Experience, ...]

    def __len__(self) -> int:
        return sum(map(len, self.parts))

    @property
    def example_count(self) -> int:
        return sum(part.example_count for part in self.parts)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(tuple(part for each in parts for part in each.parts))

    def newest(self, count: int) -> Self:
        first, extra = 0, len(self) - count
        while first < len(self.parts) - 1 and extra >= len(self.parts[first]):
            first, extra = first + 1, extra - len(self.parts[first])
        oldest, *others = self.parts[first:]
        return type(self)((oldest.newest(len(oldest) - extra), *others))

    def samples(self, shards: int, size: int, random: np.random.Generator) -> list[Experience]:
        """Draws about `size` different examples for each shard, or fewer if there are no more."""
        counts = np.concatenate([part.columns.example_counts for part in self.parts])
        games = np.flatnonzero(counts)
        wanted = math.ceil(shards * size / min(_EXAMPLES_A_GAME, counts[games].mean() / 2))
        rows = group_members(counts, random.permutation(games)[:wanted])
        rows = np.sort(random.permutation(rows)[: shards * size])
        firsts = _starts(np.array([part.example_count for part in self.parts]))
        by_part = zip(
            self.parts, np.split(rows, np.searchsorted(rows, firsts[1:])), firsts, strict=True
        )
        whole = Experience.join([part.take(own - first) for part, own, first in by_part])
        dealt = np.arange(len(rows)) // _EXAMPLES_A_GAME % shards
        return [whole.take(np.flatnonzero(dealt == shard)) for shard in range(dealt.max() + 1)]

    def arrays(self) -> Arrays:
        return Experience.join(self.parts).arrays()

    def restored(self, arrays: Arrays) -> Self:
        return type(self)((self.parts[0].restored(arrays),))
