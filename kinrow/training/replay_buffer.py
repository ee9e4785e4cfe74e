"""Where games wait to be learnt from: a replay buffer, or a holder of the last round's alone."""

from collections.abc import Sequence
from typing import Generic, NamedTuple, Protocol, Self, TypeVar

from kinrow.models.base import Arrays
from kinrow.models.chunks import chunk_name, join_chunks, split_chunks

CHUNK_BYTES = 2**20  # the least size of a chunk


class StoredGames(Protocol):
    """What a learner keeps of some games, oldest first. Objects are immutable."""

    def __len__(self) -> int: ...

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self: ...

    def newest(self, count: int) -> Self: ...

    def arrays(self) -> Arrays: ...

    def restored(self, arrays: Arrays) -> Self:
        """Reads games of the same form from a file's arrays, or raises InputError."""


G = TypeVar("G", bound=StoredGames)


class LastRound(Generic[G]):
    """Holds one round's games. They need to be `saved` only if the next round learns from them."""

    def __init__(self, games: G, saved: bool = False) -> None:
        self.games = games
        self._saved = saved

    def add(self, games: G) -> None:
        self.games = games

    def state(self) -> Arrays:
        return self.games.arrays() if self._saved else {}

    def restore(self, state: Arrays) -> None:
        if self._saved:
            self.games = self.games.restored(state)


class _SealedChunk(NamedTuple):
    games: int
    arrays: Arrays


class ReplayBuffer(Generic[G]):
    """Holds the newest games of a run, up to a fixed number.

    New games go on a tail, which is sealed as a chunk once it is large, and a chunk is dropped when
    all its games are too old. Chunks never change, so a checkpoint writes little more than the
    round's own games, however many the buffer holds.
    """

    def __init__(self, empty: G, capacity: int) -> None:
        self.capacity = capacity
        self.games = self._tail = self._empty = empty
        self._chunks: dict[str, _SealedChunk] = {}  # by name, oldest first

    def _joined(self, *parts: G) -> G:
        return self._empty.join(parts).newest(self.capacity)

    def add(self, games: G) -> None:
        self.games, self._tail = self._joined(self.games, games), self._joined(self._tail, games)
        arrays = self._tail.arrays()
        if sum(array.nbytes for array in arrays.values()) >= CHUNK_BYTES:
            name = chunk_name(arrays, previous=next(reversed(self._chunks), ""))
            self._chunks[name], self._tail = _SealedChunk(len(self._tail), arrays), self._empty
        newer = len(self._tail) + sum(chunk.games for chunk in self._chunks.values())
        for name, chunk in list(self._chunks.items()):
            if (newer := newer - chunk.games) < self.capacity:
                break
            del self._chunks[name]

    def state(self) -> Arrays:
        chunks = {name: chunk.arrays for name, chunk in self._chunks.items()}
        return join_chunks(self._tail.arrays(), chunks)

    def restore(self, state: Arrays) -> None:
        tail, chunks = split_chunks(state)
        sealed = {name: self._empty.restored(arrays) for name, arrays in chunks.items()}
        self._chunks = {name: _SealedChunk(len(sealed[name]), chunks[name]) for name in chunks}
        self._tail = self._empty.restored(tail)
        self.games = self._joined(self._empty, *sealed.values(), self._tail)

    def read(self, state: Arrays) -> G:
        """Returns the games in another run's state, as many as this buffer would hold."""
        other = ReplayBuffer(self._empty, self.capacity)
        other.restore(state)
        return other.games
