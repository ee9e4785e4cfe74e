"""Reads the options after a player's name into the settings of a search."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from kinrow.common import text
from kinrow.common.errors import InputError
from kinrow.common.machine import available_memory
from kinrow.common.plugins import discover
from kinrow.games.base import Game, SearchOption
from kinrow.native.rules import MAX_DEPTH
from kinrow.native.search import MAX_PLY, MAX_THREADS, QUIESCENCE_OFF, QUIESCENCE_ON, SearchSettings

DEFAULT_DEPTH = 2
DEFAULT_SIMULATIONS = 1000
_ALPHA_BETA_KEYS = {"depth", "quiescence", "extend", "reductions", "hash", "solve"}
_LIMITS = {"depth", "time", "nodes", "sims"}
_GAME_OPTIONS: dict[str, SearchOption] = discover("kinrow.games", "SEARCH_OPTIONS")


def _quiescence(value: str) -> int:
    if value[:1].isdigit():
        return text.whole(value, 0, MAX_PLY - 1)
    try:
        return QUIESCENCE_ON if text.switch(value) else QUIESCENCE_OFF
    except InputError as error:
        raise InputError(f"{error}, nor the deepest ply to reach") from None


def _table_size(value: str) -> int:
    from kinrow.common.sizes import size_in_bytes

    if (size := size_in_bytes(value)) < 1024:
        raise InputError(f"{value} is not a size of 1kB or more")
    if size > (limit := available_memory()):
        raise InputError(f"{value} does not fit; the limit of memory here is {limit >> 20:,}MB")
    return size


EPSILON = {
    "epsilon": text.Option(
        partial(text.real, low=0, high=1), "the probability of a random move (default 0)"
    )
}
_TIME = {"time": text.Option(text.duration, "the time to search for each move, as in 100ms")}
_SIMS = {
    "sims": text.Option(
        partial(text.whole, low=1, high=10**9),
        f"simulations of a tree search (default {DEFAULT_SIMULATIONS}, or no limit with time)",
    )
}
_THREADS = {
    "threads": text.Option(
        partial(text.whole, low=1, high=MAX_THREADS),
        "threads in one search (default 1); with more, the move may vary from run to run",
    )
}
MCTS_OPTIONS = {
    **_SIMS,
    **_TIME,
    "playouts": text.Option(
        partial(text.one_of, choices=("light", "random")),
        "light (default) adds cheap knowledge of the game to playouts; random plays uniformly",
    ),
    **_THREADS,
    **EPSILON,
}
SEARCH_OPTIONS = {
    "depth": text.Option(
        partial(text.whole, low=1, high=MAX_DEPTH),
        f"plies searched (default {DEFAULT_DEPTH}, or no limit with time or nodes)",
    ),
    **_TIME,
    "nodes": text.Option(
        partial(text.whole, low=1, high=10**15), "search ever deeper, up to this many nodes a move"
    ),
    "search": text.Option(
        partial(text.one_of, choices=("minimax", "alphabeta", "ordered", "full", "mcts")),
        "the algorithm: minimax, alphabeta, ordered, full (default) or mcts",
    ),
    **_SIMS,
    "quiescence": text.Option(
        _quiescence,
        "follow forcing moves past the depth: on (default with full), off, or the deepest ply",
    ),
    "reductions": text.Option(
        text.switch, "with search=full, search unlikely moves less deeply (default on with time)"
    ),
    "extend": text.Option(
        partial(text.whole, low=0, high=1000),
        "search two plies deeper where there are fewer legal moves than this (default 0)",
    ),
    "hash": text.Option(
        _table_size,
        "with search=full, the transposition table's size, as in 64MB (default: by the limits)",
    ),
    "solve": text.Option(
        partial(text.whole, low=0, high=MAX_DEPTH),
        "with search=full, solve positions with at most this many empty cells, whatever the depth",
    ),
    **{key: owned.option for key, owned in _GAME_OPTIONS.items()},
    **_THREADS,
    **EPSILON,
}


def _refuse_inapplicable(game: Game, given: Mapping[str, Any], method: str, owner: str) -> None:
    fits = {
        "sims": (method == "mcts", "search=mcts"),
        "solve": (
            method == "full" and game.rules.shares_solver,
            "search=full with an endgame solver",
        ),
    }
    fits |= dict.fromkeys(("reductions", "hash"), (method == "full", "search=full"))
    fits |= dict.fromkeys(("depth", "quiescence", "extend"), (method != "mcts", "other searches"))
    for key, owned in (_GAME_OPTIONS | dict(game.search_options)).items():
        suits = key in game.search_options and method in (owned.methods or [method])
        fits[key] = (suits, owned.purpose.format(game=game))
    for key, (suits, purpose) in fits.items():
        if key in given and not suits:
            raise InputError(f"{owner}: {key} is for {purpose}; leave it out")


def _game_options(game: Game, method: str, given: Mapping[str, Any]) -> tuple[int, ...]:
    chosen = {**game.search_defaults(method), **given}
    return tuple(int(chosen.get(key, 0)) for key in game.search_options)


def _simulations(given: Mapping[str, Any]) -> int:
    default = 0 if "time" in given else DEFAULT_SIMULATIONS
    return int(given.get("sims", given.get("nodes", default)))


def _method(given: Mapping[str, Any], default: str) -> str:
    if "sims" in given:
        default = "mcts"
    elif default == "mcts" and given.keys() & _ALPHA_BETA_KEYS:
        default = "full"
    return str(given.get("search", default))


def search_settings(
    game: Game, options: str, owner: str, default: str = "", depth: int = DEFAULT_DEPTH
) -> SearchSettings:
    """Reads the options of a player that searches. `default` has the player's own options, which
    hold unless `options` asks for another search."""
    known = SEARCH_OPTIONS | {key: owned.option for key, owned in game.search_options.items()}
    given, own = (text.read_options(each, known, owner) for each in (options, default))
    if limits := own.keys() & _LIMITS:
        raise InputError(
            f"{owner}: {min(limits)} is a limit, which a model cannot carry; leave it out"
        )
    own_method = _method(own, "full")
    method = _method(given, own_method)
    if method == own_method:
        given = own | given
    _refuse_inapplicable(game, given, method, owner)
    full, tree = method == "full", method == "mcts"
    budgeted = "time" in given or "nodes" in given
    return SearchSettings(
        method=method,
        depth=given.get("depth", MAX_DEPTH if budgeted else depth),
        nodes=_simulations(given) if tree else given.get("nodes", 0),
        seconds=given.get("time", 0.0),
        quiescence=given.get("quiescence", QUIESCENCE_ON if full else QUIESCENCE_OFF),
        epsilon=given.get("epsilon", 0.0),
        extend=given.get("extend", 0),
        reductions=given.get("reductions", full and "time" in given),
        hash=given.get("hash", 0),
        solve=given.get("solve", 0),
        game_options=_game_options(game, method, given),
        threads=given.get("threads", 1),
        open_ended=not given.keys() & _LIMITS,
    )


def mcts_settings(game: Game, options: str, owner: str) -> SearchSettings:
    given = text.read_options(options, MCTS_OPTIONS, owner)
    style = given.get("playouts", "light")
    return SearchSettings(
        method="playouts",
        nodes=_simulations(given),
        seconds=given.get("time", 0.0),
        game_options=_game_options(game, "playouts", {}) if style == "light" else (),
        epsilon=given.get("epsilon", 0.0),
        threads=given.get("threads", 1),
        style=style,
        open_ended=not given.keys() & _LIMITS,
    )


def lookup_settings(game: Game, options: str, owner: str) -> SearchSettings:
    """Reads the options of a model that has moves and no values, and so cannot search."""
    given = text.read_options(options, SEARCH_OPTIONS, owner)
    epsilon = given.pop("epsilon", 0.0)
    if not given.items() <= {"depth": 1, "quiescence": QUIESCENCE_OFF}.items():
        raise InputError(f"{owner}: a table looks its move up and cannot search; give only epsilon")
    return SearchSettings("lookup", epsilon=epsilon)
