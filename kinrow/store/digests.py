"""Digests of the models, files and modules that a piece of work reads."""

import contextlib
import hashlib
from pathlib import Path

import numpy as np

from kinrow.common.user_code import module_digest
from kinrow.models.base import Model
from kinrow.players.player import Player
from kinrow.players.user import UserPlayer
from kinrow.store.manifest import Digests

MODULE = "module "  # begins the name of the digest of a user's module


def text_digest(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()


def model_digest(model: Model) -> str:
    """Hashes the weights alone, so a copy or a checkpoint of one model has the same digest."""
    digest = hashlib.sha256(model.kind.encode())
    for name, array in sorted(model.arrays().items()):
        digest.update(f"{name} {array.dtype.str} {array.shape}".encode())
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()


def file_digests(name: str) -> Digests:
    """Hashes a regular file. A pipe can be read only once, so it gets no digest."""
    path = Path(name).expanduser()
    with contextlib.suppress(OSError):  # the file's reader will give the reason
        if path.is_file():
            with path.open("rb") as file:
                return {name: hashlib.file_digest(file, "sha256").hexdigest()}
    return {}


def module_digests(users_class: type) -> Digests:
    """Hashes the file that defines the class, and not what that file imports."""
    digest = module_digest(users_class.__module__)
    return {MODULE + users_class.__module__: digest} if digest else {}


def player_digests(player: object) -> Digests:
    """Hashes a player's model, and the module of a user's player."""
    digests = module_digests(type(player.own)) if isinstance(player, UserPlayer) else {}
    if isinstance(player, Player) and player.model:
        digests[player.name] = model_digest(player.model)
    return digests
