"""The replay buffer: the newest games of a run, up to a fixed number."""

from collections.abc import Sequence
from typing import Generic, NamedTuple, Protocol, Self, TypeVar

from kinrow.models.base import Arrays
from kinrow.models.chunks import chunk_name, join_chunks, split_chunks

CHUNK_BYTES = 2**20  # at least


class Experience(Protocol):
    """What a learner keeps of some games, oldest first. It never changes."""

    def __len__(self) -> int: ...

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self: ...

    def newest(self, count: int) -> Self: ...

    def arrays(self) -> Arrays: ...

    def restored(self, arrays: Arrays) -> Self:
        """Another of the same form, from a file. Raises InputError for one that is wrong."""


E = TypeVar("E", bound=Experience)


class _Chunk(NamedTuple):
    games: int
    arrays: Arrays


class ReplayBuffer(Generic[E]):
    """Its state is append-only. New games go on a tail, which is sealed as a chunk once it is
    large, and a chunk is dropped when all its games are too old. So a checkpoint writes little
    more than the round's own games, however many the buffer holds."""

    def __init__(self, empty: E, capacity: int) -> None:
        self._empty = empty
        self._capacity = capacity
        self._chunks: dict[str, _Chunk] = {}  # by name, oldest first
        self._tail = empty
        self.games = empty

    def __len__(self) -> int:
        return len(self.games)

    def _extended(self, games: E, parts: Sequence[E]) -> E:
        return games.join([games, *parts]).newest(self._capacity)

    def add(self, parts: Sequence[E]) -> None:
        self.games, self._tail = (self._extended(old, parts) for old in (self.games, self._tail))
        arrays = self._tail.arrays()
        if sum(array.nbytes for array in arrays.values()) >= CHUNK_BYTES:
            name = chunk_name(arrays, previous=next(reversed(self._chunks), ""))
            self._chunks[name], self._tail = _Chunk(len(self._tail), arrays), self._empty
        newer = len(self._tail) + sum(chunk.games for chunk in self._chunks.values())
        for name, chunk in list(self._chunks.items()):
            if (newer := newer - chunk.games) < self._capacity:
                break
            del self._chunks[name]

    def state(self) -> Arrays:
        chunks = {name: chunk.arrays for name, chunk in self._chunks.items()}
        return join_chunks(self._tail.arrays(), chunks)

    def restore(self, state: Arrays) -> None:
        tail, chunks = split_chunks(state)
        sealed = {name: self._empty.restored(arrays) for name, arrays in chunks.items()}
        self._chunks = {name: _Chunk(len(sealed[name]), chunks[name]) for name in chunks}
        self._tail = self._empty.restored(tail)
        self.games = self._extended(self._empty, [*sealed.values(), self._tail])

    def read(self, state: Arrays) -> E:
        """The games that this buffer would hold in another's state."""
        other = ReplayBuffer(self._empty, self._capacity)
        other.restore(state)
        return other.games
