"""Reads and writes the model file: an .npz of plain arrays, one of which is a JSON header.

A checkpoint is a model file with more arrays, whose names begin with `state.`. The state's chunks
are files of their own, which the checkpoints of a folder share.
"""

import contextlib
import json
import os
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kinrow.common.disk import PARTIAL, WriteError, replacing
from kinrow.common.errors import InputError, quoted, unknown
from kinrow.common.plugins import discover
from kinrow.common.text import argument
from kinrow.games.base import Game
from kinrow.games.names import stored_game
from kinrow.games.user import NAMED, UnloadedGame
from kinrow.models.base import Arrays, Model
from kinrow.models.chunks import is_chunk_name, join_chunks, split_chunks

FORMAT = 1
MAX_BYTES = 16 * 2**30  # unpacked
CHUNK_FOLDER = "buffer"  # beside the checkpoints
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
    lost_chunks: Sequence[str] = ()  # of its replay buffer: the files that are missing or damaged


def _write_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    with replacing(path) as file:
        np.savez(file, **arrays)


def _chunks_in_use(folder: Path) -> set[str]:
    names: set[str] = set()
    for checkpoint in folder.glob("*.npz"):
        with contextlib.suppress(InputError, TypeError):
            names.update(read_header(checkpoint).get("chunks", ()))
    return names


def _save_chunks(checkpoint: Path, chunks: Mapping[str, Arrays]) -> None:
    """Writes the new chunks, and removes those that no checkpoint lists any longer.

    A file that no checkpoint lists is never trusted: it may be why the last of them was set aside.
    """
    folder, in_use = checkpoint.with_name(CHUNK_FOLDER), _chunks_in_use(checkpoint.parent)
    try:
        folder.mkdir(exist_ok=True)
        for path in folder.iterdir():
            if path.suffix == PARTIAL or (is_chunk_name(path.stem) and path.stem not in in_use):
                path.unlink()
    except OSError as error:
        raise WriteError(folder, error) from error
    for name, arrays in chunks.items():
        if not (path := folder / f"{name}.npz").exists():
            _write_arrays(path, arrays)


def _load_chunks(checkpoint: Path, names: object) -> tuple[dict[str, Arrays], list[str]]:
    """Returns the chunks that can be read, and the paths of the others."""
    if not isinstance(names, list) or not all(map(is_chunk_name, names)):
        raise DamagedFileError(checkpoint, "its header's list of chunks is wrong")
    chunks, lost = {}, []
    for name in names:
        path = checkpoint.with_name(CHUNK_FOLDER) / f"{name}.npz"
        try:
            chunks[name] = read_arrays(path)
        except InputError:
            if path.exists() and not os.access(path, os.R_OK):  # nothing is lost yet
                raise
            lost.append(str(path))
    return chunks, lost


def save(path: Path, model: Model, extra: Mapping[str, Any], state: Arrays | None = None) -> None:
    header = {"format": FORMAT, "game": model.game.name, "kind": model.kind}
    header |= {**model.header(), **extra}
    if model.game.fingerprint:
        header["fingerprint"] = model.game.fingerprint
    if model.default_search:
        header["search"] = model.default_search
    state, chunks = split_chunks(state or {})
    if chunks:
        _save_chunks(path, chunks)
        header["chunks"] = list(chunks)
    arrays: dict[str, Any] = {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)}
    arrays |= model.arrays() | {_STATE + name: array for name, array in state.items()}
    _write_arrays(path, arrays)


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


def _game_of(path: Path, header: Mapping[str, Any], given: Game | None) -> Game:
    """Returns a model's game. A user's is known by its fingerprint, under any name, and only among
    those that the user has named."""
    name, fingerprint = str(header["game"]), header.get("fingerprint")
    if fingerprint is None:
        try:
            game = stored_game(name)
        except InputError as error:
            raise DamagedFileError(path, error) from None
        if isinstance(game, UnloadedGame) or game.fingerprint:
            raise DamagedFileError(path, "its header has no fingerprint of its game")
        return game
    for known in [given] if given else [NAMED.get(name), *NAMED.values()]:
        if known and known.fingerprint == fingerprint:
            return known
    game = given or argument(str(path), stored_game, name)
    if isinstance(game, UnloadedGame):
        argument(str(path), game.refuse)
    if game.fingerprint == fingerprint:
        return game
    if game.name.partition("@")[0] != name.partition("@")[0]:
        raise OtherGameError(path, UnloadedGame(name), game)
    raise InputError(
        f"{path} is a model for {name}, whose rules have changed since: their fingerprint was "
        f"{quoted(fingerprint)}, and is {game.fingerprint!r}. Put them back, or train again"
    )


def load(path: Path, with_state: bool = False, game: Game | None = None) -> Saved:
    """Reads a model, and runs no user's code that only the file names. `game` is the one that the
    caller has in mind, if any."""
    arrays = read_arrays(path, with_state)
    try:
        header = json.loads(arrays.pop("header").tobytes())
        version, _, kind = int(header["format"]), header["game"], str(header["kind"])
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
        raise DamagedFileError(path, "it has no header with a format, game and kind") from None
    if version > FORMAT:
        raise InputError(
            f"{path} has format {version}, and this kinrow reads up to {FORMAT}; upgrade kinrow"
        )
    kinds, game = discover("kinrow.models", "MODELS"), _game_of(path, header, game)
    try:
        if kind not in kinds:
            raise InputError(unknown("kind", kind, kinds))
        model = kinds[kind].restore(game, header, arrays)
    except InputError as error:
        raise DamagedFileError(path, error) from None
    model.default_search = str(header.get("search", model.default_search))
    state = {name.removeprefix(_STATE): a for name, a in arrays.items() if name.startswith(_STATE)}
    chunks, lost = _load_chunks(path, header.get("chunks", [])) if with_state else ({}, [])
    return Saved(model, header, join_chunks(state, chunks), lost)


def read_header(path: Path) -> dict[str, Any]:
    """Reads a file's header without its arrays, which may be large."""
    try:
        with np.load(path, allow_pickle=False) as file:
            return dict(json.loads(file["header"].tobytes()))
    except Exception as error:  # as in read_arrays
        raise DamagedFileError(path, error) from None


def model_path(path: Path) -> Path:
    """Returns the path itself if it is a file, or else the best model of that run directory."""
    if not path.is_dir():
        return path
    for name in ("best.npz", "latest.npz"):
        if (path / name).exists():
            return path / name
    members = [file.parent for file in path.glob("[0-9]*/best.npz") if file.parent.name.isdecimal()]
    if members:
        first = min(members, key=lambda member: int(member.name))
        raise InputError(f"{path} holds a sweep; give one of its runs, such as {first}")
    raise InputError(f"{path} holds no model yet; give a run that has finished a round, or a file")


class OtherGameError(InputError):
    def __init__(self, path: Path, own: Game, wanted: Game) -> None:
        super().__init__(path, own, wanted)
        self.own = own

    def __str__(self) -> str:
        path, own, wanted = self.args
        return (
            f"{path} is a model for {own}, not {wanted}; "
            f"use it with {own}, or train one for {wanted}"
        )


def load_model(path: Path, game: Game | None = None, any_board: bool = False) -> Model:
    """Loads a model for a game. With `any_board`, every kind of model is adapted to the game's size
    and rule, if its weights allow."""
    model = load(model_path(path), game=game).model
    if game is None or model.game == game:
        return model
    if game.handicap and game.has_rules_of(model.game):
        return model.for_game(game).with_search(model.default_search)
    if any_board or model.fits_other_boards:
        with contextlib.suppress(InputError):
            return model.for_game(game).with_search(model.default_search)
    raise OtherGameError(path, model.game, game)
