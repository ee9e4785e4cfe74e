"""Digests of the models, files and modules that a piece of work reads."""

import contextlib
import copy
import hashlib
import os
import pickle
import secrets
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

import numpy as np

from kinrow.common.user_code import module_digest
from kinrow.games.base import Game
from kinrow.models.base import Model
from kinrow.players.player import Player
from kinrow.players.pretrained import PretrainedPlayer, replaced_models
from kinrow.players.user import UserPlayer
from kinrow.protocols.client import EngineClient
from kinrow.store.manifest import Digests

P = TypeVar("P")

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
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (never raises)
    with contextlib.suppress(OSError, ValueError):  # the file's reader will give the reason
        if path.is_file():
            with path.open("rb") as file:
                return {name: hashlib.file_digest(file, "sha256").hexdigest()}
    return {}


def module_digests(users_class: type) -> Digests:
    """Hashes the file that defines the class, and not what that file imports."""
    digest = module_digest(users_class.__module__)
    return {MODULE + users_class.__module__: digest} if digest else {}


def game_digests(game: Game) -> Digests:
    """Hashes a user's game: its rules, which may not change, and its code, which may be mended."""
    found = {f"the rules of {game}": game.fingerprint, f"{MODULE}of {game}": game.code_digest}
    return {name: digest for name, digest in found.items() if digest}


def _engine_digests(engine: EngineClient) -> Digests:
    """Hashes the program, and each file or run's model that its command names, other than a log."""
    digests = file_digests(engine.command[0])
    for before, word in pairwise(engine.command):
        flag, _, value = word.partition("=") if word.startswith("-") else (before, "", word)
        if not (flag.startswith("-") and "log" in flag.lower()) and not value.endswith(".log"):
            for name in {value, value.rpartition(":")[0]} - {""}:  # it may have a player's options
                found = file_digests(name) | file_digests(f"{name}/best.npz")
                digests |= {f"the file {path}": digest for path, digest in found.items()}
    return digests


def object_digest(player: UserPlayer) -> str:
    """Hashes all that a user's object holds. One that cannot be pickled never matches again."""
    try:
        return text_digest(pickle.dumps(player.own, protocol=5))
    except Exception:  # pickle raises several kinds
        return secrets.token_hex(32)


def player_digests(player: object) -> Digests:
    """Hashes a player's model, the module of a user's player, or an outside engine's files."""
    if isinstance(player, EngineClient):
        return _engine_digests(player)
    digests = module_digests(type(player.own)) if isinstance(player, UserPlayer) else {}
    if isinstance(player, Player) and player.model:
        digests[player.name] = model_digest(player.model)
    return digests


def as_begun(player: P, begun: Digests) -> P:
    """Gives `pretrained` the model that it had when some work began, if a release has replaced
    that. Any other player is returned as it is."""
    if not (isinstance(player, PretrainedPlayer) and (digest := begun.get(player.name))):
        return player
    if player.model and model_digest(player.model) == digest:
        return player
    clone = copy.copy(player)
    earlier = (model for model in replaced_models(player.game) if model_digest(model) == digest)
    clone.model = next(earlier, player.model)
    return clone
