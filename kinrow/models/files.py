"""The model file: an .npz of plain arrays, one of which is a JSON header.

A checkpoint is a model file with more arrays, whose names begin with `state.`.
"""

import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kinrow.core.disk import replacing
from kinrow.core.errors import InputError, unknown
from kinrow.core.plugins import offered
from kinrow.games.base import Game
from kinrow.games.names import find_game
from kinrow.models.base import Arrays, Model

FORMAT = 1
MAX_BYTES = 16 * 2**30  # unpacked
_STATE = "state."


class DamagedFileError(InputError):
    def __init__(self, path: Path, fault: object) -> None:
        super().__init__(
            f"{path} is damaged or not a kinrow model: {fault}. A model is an .npz that a run "
            "wrote, such as its best.npz, latest.npz or a file in its checkpoints folder"
        )
        self.fault = fault


class Saved(NamedTuple):
    model: Model
    header: dict[str, Any]
    state: Arrays


def save(path: Path, model: Model, extra: Mapping[str, Any], state: Arrays | None = None) -> None:
    header = {"format": FORMAT, "game": model.game.name, "kind": model.kind}
    header |= {**model.header(), **extra}
    arrays: dict[str, Any] = {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)}
    arrays |= model.arrays() | {_STATE + name: array for name, array in (state or {}).items()}
    with replacing(path) as file:
        np.savez(file, **arrays)


def read_arrays(path: Path, with_state: bool = False) -> Arrays:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(item.file_size for item in archive.infolist()) > MAX_BYTES:
                raise ValueError(f"it unpacks to more than the limit of {MAX_BYTES >> 30} GB")
            arrays = {}
            for name in archive.namelist():
                if with_state or not name.startswith(_STATE):
                    with archive.open(name) as member:
                        array = np.lib.format.read_array(member, allow_pickle=False)
                        if member.read(1):  # the checksum is only tested at the end
                            raise ValueError(f"{name} is longer than it says")
                    arrays[name.removesuffix(".npy")] = array
            return arrays
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except Exception as error:  # damage surfaces as almost any exception of zipfile or NumPy
        raise DamagedFileError(path, str(error) or type(error).__name__) from None


def load(path: Path, with_state: bool = False) -> Saved:
    arrays = read_arrays(path, with_state)
    try:
        header = json.loads(arrays.pop("header").tobytes())
        version, game, kind = int(header["format"]), str(header["game"]), str(header["kind"])
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
        raise DamagedFileError(path, "it has no header with a format, game and kind") from None
    if version > FORMAT:
        raise InputError(
            f"{path} has format {version}, and this kinrow reads up to {FORMAT}; upgrade kinrow"
        )
    kinds = offered("kinrow.models", "MODELS")
    try:
        if kind not in kinds:
            raise InputError(unknown("kind", kind, kinds))
        model = kinds[kind].restore(find_game(game), header, arrays)
    except InputError as error:
        raise DamagedFileError(path, error) from None
    state = {name.removeprefix(_STATE): a for name, a in arrays.items() if name.startswith(_STATE)}
    return Saved(model, header, state)


def read_header(path: Path) -> dict[str, Any]:
    """Without the arrays, which may be large."""
    try:
        with np.load(path, allow_pickle=False) as file:
            return dict(json.loads(file["header"].tobytes()))
    except Exception as error:  # as in read_arrays
        raise DamagedFileError(path, error) from None


def model_path(path: Path) -> Path:
    """A model file itself, or a run directory's best model."""
    if not path.is_dir():
        return path
    for name in ("best.npz", "latest.npz"):
        if (path / name).exists():
            return path / name
    raise InputError(f"{path} holds no model yet; give a run that has finished a round, or a file")


def load_model(path: Path, game: Game | None = None) -> Model:
    model = load(model_path(path)).model
    if game is not None and model.game != game:
        raise InputError(
            f"{path} is a model for {model.game}, not {game}; "
            f"use it with {model.game}, or train one for {game}"
        )
    return model
