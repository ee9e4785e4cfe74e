"""Reads the players and files that a job names, and takes a digest of each."""

import contextlib
import hashlib
import os
import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from kinrow.common.errors import InputError
from kinrow.formats.record import Record
from kinrow.formats.records import read_records
from kinrow.games.base import Game
from kinrow.models import files
from kinrow.models.base import Arrays, Model
from kinrow.players.names import find_player
from kinrow.players.player import Player
from kinrow.players.user import UserPlayer
from kinrow.training.inputs import DEFAULT_CORES

MODULE = "module "  # begins the name of the digest of a user's module


def model_digest(model: Model) -> str:
    """Of the weights alone, so a copy or a checkpoint of one model has the same."""
    digest = hashlib.sha256(model.kind.encode())
    for name, array in sorted(model.arrays().items()):
        digest.update(f"{name} {array.dtype.str} {array.shape}".encode())
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()


class JobInputs:
    def __init__(self, game: Game) -> None:
        self._game = game
        self.cores = DEFAULT_CORES  # the job's
        self.digests: dict[str, str] = {}  # by the name that the job gives

    def note_player(self, player: object) -> None:
        if isinstance(player, Player) and player.model:
            self.digests[player.name] = model_digest(player.model)
        if isinstance(player, UserPlayer):
            self.note_code(type(player.own))

    def note_code(self, own_type: type) -> None:
        """Only the file that defines the class, and not what that imports."""
        if file := getattr(sys.modules.get(own_type.__module__), "__file__", None):
            with contextlib.suppress(OSError):
                digest = hashlib.sha256(Path(file).read_bytes()).hexdigest()
                self.digests[MODULE + own_type.__module__] = digest

    def note_file(self, name: str) -> Path:
        """A pipe can be read only once, so it gets no digest."""
        path = Path(name).expanduser()
        with contextlib.suppress(OSError):  # its reader will give the reason
            if path.is_file():
                with path.open("rb") as file:
                    self.digests[name] = hashlib.file_digest(file, "sha256").hexdigest()
        return path

    def note_players_found(self, names: Iterable[str]) -> None:
        """Passes over outside engines, and models that are gone."""
        for name in names:
            with contextlib.suppress(InputError):
                self.player(name)

    def player(self, name: str) -> Player:
        self.note_player(player := find_player(name, self._game))
        return player

    def model(self, name: str) -> Model:
        path = Path(os.path.expanduser(name))  # noqa: PTH111
        model = files.load_model(path, self._game, any_board=True)
        self.digests[f"start_from {name}"] = model_digest(model)
        return model.with_search("")  # training uses only the options that its job gives

    def records(self, name: str) -> Iterable[Record]:
        return read_records(self.note_file(name), self._game)

    def checkpoint(self, name: str) -> tuple[Model, Arrays]:
        path = Path(name).expanduser()
        saved = files.load(max(path.glob("checkpoints/[0-9]*.npz"), default=path), with_state=True)
        self.digests[f"checkpoint {name}"] = model_digest(saved.model)
        return saved.model, saved.state
