"""The replay buffer of a user's learner, which holds the rows of data sets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.formats.npz import Dataset
from kinrow.games.base import Game
from kinrow.models.base import Arrays, checked
from kinrow.training.replay_buffer import ReplayBuffer

_CAPACITY = "buffer_size"  # in a checkpoint


@dataclass(frozen=True, eq=False)
class _Rows:
    """The arrays of a data set, as StoredGames in which each position counts as one."""

    columns: Arrays

    @classmethod
    def empty(cls, game: Game) -> Self:
        def rows(dtype: type, *shape: int) -> Array:
            return np.empty((0, *shape), dtype)

        legal, policies = rows(bool, game.actions), rows(np.float32, game.actions)
        numbers, values = rows(np.int64), rows(np.float32)
        observations = rows(np.int8, *game.observation_shape)
        return cls(vars(Dataset(observations, legal, numbers, values, policies, values, numbers)))

    def __len__(self) -> int:
        return len(self.columns["actions"])

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(vars(Dataset.join([Dataset(**part.columns) for part in parts])))

    def newest(self, count: int) -> Self:
        return type(self)({name: column[-count:] for name, column in self.columns.items()})

    def arrays(self) -> Arrays:
        return self.columns

    def restored(self, arrays: Arrays) -> Self:
        count, columns = np.size(arrays.get("actions", ())), self.columns.items()
        return type(self)(
            {n: checked(arrays, n, c.dtype, (count, *c.shape[1:])) for n, c in columns}
        )


class PositionBuffer:
    def __init__(self, game: Game) -> None:
        self._empty = _Rows.empty(game)
        self._buffer = ReplayBuffer(self._empty, 0)  # with no room until it is first used

    def add(self, data: object, capacity: int) -> Dataset:
        """Adds a data set, and returns the newest rows, whose games are numbered through."""
        if not isinstance(data, Dataset):
            raise InputError(f"give a data set, as self_play returns, not a {type(data).__name__}")
        buffer, earlier = self._buffer, self._buffer.games.columns["games"]
        numbered = replace(data, games=data.games + (earlier[-1] + 1 if len(earlier) else 0))
        rows = self._empty.restored(vars(numbered))
        if capacity > buffer.capacity:  # its chunks may hold rows that it has already let go
            self._buffer, rows = ReplayBuffer(self._empty, 0), _Rows.join([buffer.games, rows])
        self._buffer.capacity = capacity
        self._buffer.add(rows)
        for column in (columns := self._buffer.games.columns).values():
            column.flags.writeable = False
        return Dataset(**columns)

    def state(self) -> Arrays:
        capacity = self._buffer.capacity
        return self._buffer.state() | {_CAPACITY: np.array(capacity, np.int64)} if capacity else {}

    def restore(self, state: Arrays) -> None:
        if _CAPACITY in state:
            self._buffer.capacity = max(int(checked(state, _CAPACITY, np.int64, ())), 1)
            self._buffer.restore(state)
