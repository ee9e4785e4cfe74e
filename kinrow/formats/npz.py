"""Reads and writes data sets: .npz files of any size, with a row for each position of some
games."""

import contextlib
import shutil
import struct
import tempfile
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import BinaryIO, NamedTuple, Self

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.disk import WriteError
from kinrow.common.errors import InputError
from kinrow.common.outputs import is_stream
from kinrow.formats.record import Record
from kinrow.games.base import Game, State

_ZIP_HEADER = struct.Struct("<26xHH")  # of a member: it ends with the sizes of two more fields


@dataclass(frozen=True, eq=False)
class Dataset:
    """The positions of some games, in the order of play. Values are for the side to move."""

    observations: Array  # int8 [row, plane, height, width]
    legal: Array  # bool [row, action]
    actions: Array  # int64: the one that was played
    values: Array  # float32: the search's, or the outcome where there was no search
    policies: Array  # float32 [row, action]: a tree's shares of visits, or else 1 for its choice
    outcomes: Array  # float32: 1, 0 or -1
    games: Array  # int64: which game, from 0

    def __len__(self) -> int:
        return len(self.actions)

    @staticmethod
    def join(parts: "Sequence[Dataset]") -> "Dataset":
        return Dataset(*(np.concatenate([getattr(p, name) for p in parts]) for name in _NAMES))


_NAMES = [field.name for field in fields(Dataset)]


class _Row(NamedTuple):
    observation: Array
    legal: Array
    action: int
    value: float
    mover: int


class GameRows:
    """Collects one game's rows as it is played."""

    def __init__(self, state: State) -> None:
        self.state = state
        self._rows: list[_Row] = []
        self._policies: list[Array | int] = []

    def play(self, action: int, policy: Array | int, value: float = np.nan) -> None:
        """Adds a row and plays its action. `policy` is a weight for each action, or one action."""
        state = self.state
        self._rows.append(
            _Row(state.observation(), state.legal_mask(), action, value, state.to_move)
        )
        self._policies.append(policy)
        state.step(action)

    def dataset(self, winner: int | None, number: int) -> Dataset:
        observations, legal, actions, values, movers = map(np.array, zip(*self._rows, strict=True))
        outcomes = np.where(movers == winner, 1, 0 if winner is None else -1).astype(np.float32)
        policies = np.zeros(legal.shape, np.float32)
        for row, policy in zip(policies, self._policies, strict=True):
            if isinstance(policy, int):
                row[policy] = 1
            else:
                row[:] = policy / policy.sum()
        values = np.where(np.isnan(values), outcomes, values).astype(np.float32)
        numbers = np.full(len(actions), number, np.int64)
        return Dataset(observations, legal, actions, values, policies, outcomes, numbers)


def record_rows(record: Record, number: int) -> Dataset:
    """Returns the rows of a record that has been replayed."""
    game = record.game
    if game is None or any(set_up.before for set_up in record.set_ups):
        raise InputError("a data set cannot hold stones that are set up after the first move")
    state = game.start(record.seed)
    if start := record.start:
        board = np.array([start.stones[cell] for cell in range(game.width * game.height)])
        state = game.arrange(board, start.to_move or 0)
    rows = GameRows(state)
    for move, player in record.turns:
        if player is not None and (rows.state.over or player != rows.state.to_move):
            rows.state = game.arrange(rows.state.board(), player)
        action = rows.state.action(move)
        rows.play(action, action)
    return rows.dataset(record.winner, number)


class DatasetWriter:
    """Takes rows a part at a time, and keeps them in temporary files beside the output."""

    def __init__(self, game: Game, path: Path | None) -> None:
        self.game = game
        self._path = path or Path(tempfile.gettempdir())
        folder = path.resolve().parent if path and not is_stream(path) else None
        self._spools = {name: tempfile.TemporaryFile(dir=folder) for name in _NAMES}  # noqa: SIM115
        self._rows = 0
        self._latest: Dataset | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for spool in self._spools.values():
            with contextlib.suppress(OSError):  # what it could not flush is not wanted
                spool.close()

    def add(self, part: Dataset) -> None:
        try:
            for name, spool in self._spools.items():
                spool.write(getattr(part, name).data)
        except OSError as error:
            raise WriteError(self._path, error) from error
        self._rows, self._latest = self._rows + len(part), part

    def write_to(self, file: BinaryIO, compressed: bool = False) -> None:
        """Writes the archive. Without compression, its arrays can be mapped straight from it."""
        method = zipfile.ZIP_DEFLATED if compressed else zipfile.ZIP_STORED
        with zipfile.ZipFile(file, "w", method, compresslevel=1) as archive:
            with archive.open("game.npy", "w") as member:
                np.save(member, self.game.name)
            for name, spool in self._spools.items():
                array = getattr(self._latest, name)
                header = np.lib.format.header_data_from_array_1_0(array)
                header["shape"] = (self._rows, *array.shape[1:])
                spool.seek(0)
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array_header_1_0(member, header)
                    shutil.copyfileobj(spool, member, 1 << 20)
                spool.truncate(0)


def _map_array(file: BinaryIO, name: str) -> Array:
    """Maps the .npy that begins where the file stands. The map outlives the file."""
    if np.lib.format.read_magic(file) != (1, 0):
        raise ValueError(f"its array '{name}' has an unusual header")
    shape, by_column, dtype = np.lib.format.read_array_header_1_0(file)
    if dtype.kind not in "biuf":
        raise ValueError(f"its array '{name}' does not hold numbers")
    return np.memmap(file, dtype, "r", file.tell(), shape, "F" if by_column else "C")


def _mapped(path: Path, archive: zipfile.ZipFile, name: str) -> Array:
    """A compressed array is unpacked into a temporary file, since it may not fit in memory."""
    entry = archive.getinfo(f"{name}.npy")
    if entry.compress_type != zipfile.ZIP_STORED:
        folder = Path(tempfile.gettempdir())
        if entry.file_size > shutil.disk_usage(folder).free:
            size = f"{entry.file_size / 1e9:.1f} GB"
            raise InputError(
                f"{path}: its array '{name}' unpacks to {size}, which {folder} has no room for; "
                "set TMPDIR to a larger disk"
            )
        with archive.open(entry) as member, tempfile.TemporaryFile() as unpacked:
            shutil.copyfileobj(member, unpacked, 1 << 20)
            unpacked.seek(0)
            return _map_array(unpacked, name)
    with path.open("rb") as file:
        file.seek(entry.header_offset)
        file.seek(sum(_ZIP_HEADER.unpack(file.read(_ZIP_HEADER.size))), 1)
        return _map_array(file, name)


def open_dataset(path: Path) -> Dataset:
    """Opens a data set. Its arrays are mapped into memory, and so are read only as they are
    used."""
    try:
        with zipfile.ZipFile(path) as archive:
            if missing := [name for name in _NAMES if f"{name}.npy" not in archive.namelist()]:
                raise ValueError(f"it has no array '{missing[0]}'")
            arrays = [_mapped(path, archive, name) for name in _NAMES]
        if len({array.shape[:1] for array in arrays}) > 1:
            raise ValueError("its arrays differ in length")
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, zipfile.BadZipFile, struct.error, EOFError, zlib.error) as error:
        raise InputError(f"{path} is not a data set: {error}") from None
    return Dataset(*arrays)


def check_replaceable(path: Path) -> None:
    """Raises InputError if the path holds another kind of .npz file, such as a model."""
    if path.is_file() and not is_stream(path) and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if "observations.npy" not in archive.namelist():
                raise InputError(f"{path} holds something other than a data set; name another file")
