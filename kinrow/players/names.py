"""Turns `NAME[:key=value,...]` into a player."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from kinrow.core.errors import InputError, quoted, unknown
from kinrow.core.search import SearchSettings
from kinrow.core.text import Option, read_options
from kinrow.games.base import Game
from kinrow.models.base import Model
from kinrow.models.files import load_model
from kinrow.players.options import EPSILON, SEARCH_OPTIONS, search_settings
from kinrow.players.player import Player


@dataclass(frozen=True)
class PlayerKind:
    summary: str
    options: Mapping[str, Option]
    settings: Callable[[Game, str, str], SearchSettings]  # from the game, options and owner


def _random(game: Game, options: str, owner: str) -> SearchSettings:
    return SearchSettings("random", **read_options(options, EPSILON, owner))


PLAYERS = {
    "random": PlayerKind("uniformly among the legal moves", EPSILON, _random),
    "heuristic": PlayerKind("the game's fixed evaluation", SEARCH_OPTIONS, search_settings),
}


def usual_spelling(name: str) -> str:
    """A built-in player's name in lower case and without spaces. A path is left as it is."""
    return (
        "".join(name.lower().split()) if name.partition(":")[0].strip().lower() in PLAYERS else name
    )


def model_player(model: Model, options: str, name: str = "model") -> Player:
    full_name = f"{name}:{options}" if options else name
    settings = search_settings(model.game, options, f"player {quoted(full_name)}")
    return Player(full_name, model.game, settings, model)


def _exists(path: str) -> bool:
    return bool(path) and "\0" not in path and os.access(os.path.expanduser(path), os.F_OK)  # noqa: PTH111


def find_player(name: "str | os.PathLike[str] | Player", game: Game) -> Player:
    if isinstance(name, Player):
        if name.game != game:
            raise InputError(f"player {name.name} is for {name.game}, not {game}")
        return name
    written = str(name).strip()
    word, _, options = written.partition(":")
    if isinstance(name, str) and (kind := PLAYERS.get(word.strip().lower())):
        return Player(written, game, kind.settings(game, options, f"player {quoted(written)}"))

    path, options = written, ""
    if ":" in written and not _exists(written):  # a path may hold colons of its own
        path, _, options = written.rpartition(":")
    if _exists(path):
        return model_player(load_model(Path(path).expanduser(), game), options, path)
    if os.sep in path or path.lower().endswith(".npz"):
        raise InputError(f"there is no model file or run directory at {quoted(path)}")
    if "=" in word:
        raise InputError(
            f"{quoted(written)} is an option, not a player; write NAME:key=value,key=value "
            "and, in a YAML list, put quotes around it"
        )
    raise InputError(f"{unknown('player', word, PLAYERS)}, or give a model file or run directory")
