"""Turns `NAME[:key=value,...]` into a player."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from kinrow.common.errors import InputError, quoted, unknown
from kinrow.common.plugins import discover
from kinrow.common.text import Option, argument, read_options
from kinrow.games.base import Game, Opponent
from kinrow.models.base import Model
from kinrow.models.files import load_model
from kinrow.models.user import UserModel
from kinrow.native.search import SearchSettings
from kinrow.players.options import (
    EPSILON,
    MCTS_OPTIONS,
    SEARCH_OPTIONS,
    lookup_settings,
    mcts_settings,
    search_settings,
)
from kinrow.players.player import Player
from kinrow.players.pretrained import PRETRAINED, PretrainedPlayer, has_pretrained, pretrained_model
from kinrow.players.user import is_user_name, named_user_player, user_player

ENGINE_PREFIXES = ("gtp", "gomocup", "nboard")  # the protocols that have a client
PLAYER_HELP = "as in heuristic:depth=4 or runs/gomoku10:time=100ms; see `kinrow list players`"
DEFAULT_PLAYER_SECONDS = 0.5  # for each move, where a command names no player and no limit


@dataclass(frozen=True)
class PlayerKind:
    summary: str
    options: Mapping[str, Option]
    settings: Callable[[Game, str, str], SearchSettings]  # from the game, options and owner


def _random(game: Game, options: str, owner: str) -> SearchSettings:
    return SearchSettings("random", **read_options(options, EPSILON, owner))


def _perfect(game: Game, options: str, owner: str) -> SearchSettings:
    argument(owner, game.check_solvable)
    return SearchSettings("perfect", **read_options(options, EPSILON, owner))


def _published(opponent: Opponent, game: Game, options: str, owner: str) -> SearchSettings:
    if game.identity[0] != opponent.family:
        raise InputError(f"{owner} plays only {opponent.family}, not {game}")
    if opponent.heuristic is None:
        return replace(_random(game, options, owner), style="careful")
    # Plain alpha-beta alone leaves every tie to chance, as the studies do.
    settings = search_settings(game, options, owner, "search=alphabeta", 1)
    return replace(settings, heuristic=opponent.heuristic, open_ended=False)


PLAYERS = {
    "random": PlayerKind("picks uniformly among the legal moves", EPSILON, _random),
    "heuristic": PlayerKind(
        "searches with the game's fixed evaluation", SEARCH_OPTIONS, search_settings
    ),
    "mcts": PlayerKind("Monte Carlo tree search with playouts", MCTS_OPTIONS, mcts_settings),
    "perfect": PlayerKind("uses the exact solver, in small enough positions", EPSILON, _perfect),
} | {
    name: PlayerKind(
        opponent.summary + (" (default depth=1,search=alphabeta)" if opponent.heuristic else ""),
        SEARCH_OPTIONS if opponent.heuristic else EPSILON,
        partial(_published, opponent),
    )
    for name, opponent in discover("kinrow.games", "OPPONENTS").items()
}


def _first_word(name: str) -> str:
    return name.partition(":")[0].strip().lower()


def canonical_name(name: str) -> str:
    """Writes a built-in player's name in lower case and without spaces. A path is left as it is."""
    return "".join(name.lower().split()) if _first_word(name) in PLAYERS else name


def add_options(name: str, options: str) -> str:
    """Adds options to any player's name. The player refuses those that it does not take."""
    _, colon, last = name.rpartition(":")
    return f"{name}{',' if colon and ('=' in last or not last.strip()) else ':'}{options}"


def with_search_options(name: str, options: str) -> str:
    """Adds search options to a player's name, unless it is one that takes none."""
    kind = PLAYERS.get(_first_word(name))
    is_foreign = engine_protocol(name) or is_user_name(name)
    if not options or is_foreign or (kind and kind.options is not SEARCH_OPTIONS):
        return name
    return add_options(name, options)


def model_player(model: Model, options: str, name: str = "model", learner: str = "") -> Player:
    """Makes a player of a model. `learner` is the running job's `learner.kind`, if the model is
    that job's."""
    full_name = f"{name}:{options}" if options else name
    if isinstance(model, UserModel):
        from kinrow.players.user_model import user_model_player  # late, since pydantic is slow

        return user_model_player(model, options, full_name, learner)
    searching = partial(search_settings, default=model.default_search)
    read = searching if model.searches else lookup_settings
    settings = read(model.game, options, f"player {quoted(full_name)}")
    return Player(full_name, model.game, settings, model)


def _exists(path: str) -> bool:
    return bool(path) and "\0" not in path and os.access(os.path.expanduser(path), os.F_OK)  # noqa: PTH111


def engine_protocol(name: object) -> str | None:
    """Returns the protocol of a name such as `gtp:COMMAND`, or None for any other player."""
    prefix = _first_word(name) if isinstance(name, str) else None
    return prefix if prefix in ENGINE_PREFIXES else None


def find_player(name: "str | os.PathLike[str] | Player", game: Game) -> Player:
    if isinstance(name, Player):
        if name.game != game:
            raise InputError(f"player {name.name} is for {name.game}, not {game}")
        return name
    written = str(name).strip()
    word, _, options = written.partition(":")
    if engine_protocol(name):
        raise InputError(
            f"{quoted(written)} is an outside engine, which plays only in a match, an evaluation "
            "or a tournament; give a built-in player or a model"
        )
    if is_user_name(name):
        return named_user_player(written, game)
    if isinstance(name, str) and word.strip().lower() == PRETRAINED and not _exists(word):
        player = model_player(pretrained_model(game), options, PRETRAINED)
        return PretrainedPlayer(player.name, game, player.settings, player.model)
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
    raise InputError(
        f"{unknown('player', word, [*PLAYERS, PRETRAINED])}, or give a model file or run directory"
    )


def find_model(name: str, game: Game | None, any_board: bool = False) -> Model:
    """Loads a model file, a run's best model, or `pretrained`."""
    if name.strip().lower() != PRETRAINED or _exists(name):
        return load_model(Path(os.path.expanduser(name)), game, any_board)  # noqa: PTH111
    if game is None:
        raise InputError("each game has its own pretrained model, so name the game too")
    return pretrained_model(game)


def default_opponent(game: Game) -> str:
    """Returns the player that needs no model, and knows the game best."""
    return "heuristic" if game.rules.has_heuristic else "mcts"


def default_player(game: Game) -> str:
    """Returns the player for a command that was given none."""
    return PRETRAINED if has_pretrained(game) else default_opponent(game)


def any_player(given: object, game: Game, options: str = "") -> Player:
    """Makes a player from a name, a path, a model, a player, or a user's own object."""
    if not isinstance(options, str):
        raise InputError(f"options: {quoted(options)} is not text, such as 'sims=200'")
    if isinstance(given, str | os.PathLike):
        return find_player(add_options(str(given), options) if options else given, game)
    if isinstance(given, Model):
        return find_player(model_player(given, options), game)
    if not isinstance(given, Player):
        return user_player(given, game, options)
    if options:
        raise InputError(f"player {given.name} has its options already")
    return find_player(given, game)
