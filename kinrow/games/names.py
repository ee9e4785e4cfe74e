"""Turns a name into a game: `NAME[:SIZE][,key=value...]`, or the name of a user's code."""

import os
import re
from functools import cache
from pathlib import Path

from kinrow.common.errors import InputError, quoted, unknown
from kinrow.common.plugins import discover
from kinrow.common.text import read_options
from kinrow.common.user_code import (
    GAME_GROUP,
    PREFIX,
    find_users_file,
    load_named,
    registered,
    registered_target,
)
from kinrow.games import openspiel
from kinrow.games.base import Game, GameKind
from kinrow.games.compiled import compiled_game
from kinrow.games.python import METHODS, named_python_game, object_game
from kinrow.games.user import NAMED, UnloadedGame, UserGame, remembered

GAME_HELP = "as in gomoku:10, mnk:6x5,k=4, python:my_game.MyGame or my_game.c; see `kinrow list`"
OTHER_FORMS = f"PATH.c, {PREFIX}MODULE.NAME or {openspiel.PREFIX}NAME"

_C_FILE = re.compile(r"(.*?\.c)\s*(?::(.*))?", re.DOTALL)


@cache
def game_kinds() -> dict[str, GameKind]:
    return discover("kinrow.games", "GAMES")


def _split(name: str) -> tuple[str, str]:
    """Returns a name's first word, and what follows its first colon or comma."""
    word, _, rest = (*re.split(r"([:,])", name, maxsplit=1), "", "")[:3]
    return word.strip(), rest


def names_code(name: object) -> bool:
    """Tells whether a game's name is that of a user's module or C file."""
    written = str(name).strip()
    return written.lower().startswith(PREFIX) or bool(_C_FILE.fullmatch(written))


def _with_options(name: str, options: str) -> str:
    given = [re.sub(r"\s*=\s*", "=", item.strip()) for item in options.split(",") if item.strip()]
    return f"{name}:{','.join(given)}" if given else name


def _code_name(name: str) -> tuple[str, str, str]:
    """Returns the usual spelling of a name of code, its MODULE.NAME or PATH.c, and its options."""
    if name.lower().startswith(PREFIX):
        target, options = _split(name[len(PREFIX) :])
        return _with_options(PREFIX + target, options), target, options
    found = _C_FILE.fullmatch(name)
    assert found
    path, options = str(Path(found[1])), found[2] or ""
    return _with_options(path, options), path, options


def _built_in(name: str, kind: GameKind, rest: str) -> Game:
    owner = f"game {quoted(name)}"
    first, _, others = rest.partition(",")
    size = None
    if first.strip() and "=" not in first and first.strip().lower() not in kind.options:
        sides = re.fullmatch(r"\s*(\d{1,9})\s*(?:[xX]\s*(\d{1,9})\s*)?", first, re.ASCII)
        if not sides:
            raise InputError(f"{owner}: {quoted(first)} is not a size; write N or WIDTHxHEIGHT")
        size, rest = (int(sides[1]), int(sides[2] or sides[1])), others
    options = read_options(rest, kind.options, owner)
    try:
        return kind.make(size, options)
    except InputError as error:
        raise InputError(f"{owner}: {error}") from None


def _users_game(written: str) -> UserGame:
    if names_code(written):
        name, target, options = _code_name(written)
        if not name.startswith(PREFIX):
            return compiled_game(name, find_users_file(target), options)
        if "@" not in target:
            return named_python_game(name, target, options)
        if name not in NAMED:
            raise InputError(f"{name} was an object in another program; give its class's name")
        return NAMED[name]
    if written.lower().startswith(openspiel.PREFIX):
        return openspiel.openspiel_game(written[len(openspiel.PREFIX) :])
    word, options = _split(written)
    if word.lower() not in (installed := registered(GAME_GROUP)):
        problem = unknown("game", word, [*game_kinds(), *installed])
        raise InputError(f"{problem}; or give {OTHER_FORMS}")
    name = _with_options(word.lower(), options)
    target = registered_target(GAME_GROUP, word.lower())
    if isinstance(found := load_named(target), os.PathLike):
        return compiled_game(name, Path(found), options)
    return named_python_game(name, target, options)


def is_rules(given: object) -> bool:
    """Tells whether an object or a class is meant as a game in Python."""
    return not isinstance(given, str) and sum(hasattr(given, each) for each in METHODS) > 3


def find_game(name: object) -> Game:
    """Returns the game that a job, a command line or the user's program gives. This may import or
    compile the user's code, so a name from any other file goes to `stored_game`."""
    if isinstance(name, Game):
        return name
    if is_rules(name):
        return remembered(object_game(name))
    word, rest = _split(written := str(name))
    if kind := game_kinds().get(word.lower()):
        return _built_in(written, kind, rest)
    return remembered(_users_game(written.strip()))


def stored_game(name: str) -> Game:
    """Returns the game that a model, a record or a stored run names. A user's code counts only if
    the user has named it too, and otherwise the game has no rules."""
    if not names_code(name):
        return find_game(name)
    name = _code_name(name.strip())[0]
    return NAMED.get(name) or UnloadedGame(name)
