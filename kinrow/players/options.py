"""The options after a player's name, and the search that they ask for."""

from functools import partial

from kinrow.core import text
from kinrow.core.errors import InputError
from kinrow.core.rules import MAX_DEPTH
from kinrow.core.search import MAX_PLY, QUIESCENCE_OFF, QUIESCENCE_ON, SearchSettings
from kinrow.games.base import Game

DEFAULT_DEPTH = 2


def _quiescence(value: str) -> int:
    if value[:1].isdigit():
        return text.whole(value, 0, MAX_PLY - 1)
    try:
        return QUIESCENCE_ON if text.switch(value) else QUIESCENCE_OFF
    except InputError as error:
        raise InputError(f"{error}, nor the deepest ply to reach") from None


def _radius(value: str) -> int:
    return 0 if value.lower() == "off" else text.whole(value, 1, 26)


EPSILON = {
    "epsilon": text.Option(
        partial(text.real, low=0, high=1), "the probability of a random move (default 0)"
    )
}
SEARCH_OPTIONS = {
    "depth": text.Option(
        partial(text.whole, low=1, high=MAX_DEPTH),
        f"plies searched (default {DEFAULT_DEPTH}, or no limit with time or nodes)",
    ),
    "time": text.Option(text.duration, "deepen for this long a move, as in 100ms"),
    "nodes": text.Option(partial(text.whole, low=1, high=10**15), "deepen within this many nodes"),
    "search": text.Option(
        partial(text.one_of, choices=("minimax", "alphabeta", "ordered", "full")),
        "minimax, alphabeta, ordered or full (default)",
    ),
    "quiescence": text.Option(
        _quiescence, "on (default with full), off, or the deepest ply that it may reach"
    ),
    "radius": text.Option(
        _radius,
        "k-in-a-row: only moves this near a stone, or off "
        "(default 2 with full on boards over 6x6 without gravity)",
    ),
    **EPSILON,
}


def search_settings(game: Game, options: str, owner: str) -> SearchSettings:
    given = text.read_options(options, SEARCH_OPTIONS, owner)
    if "radius" in given and game.radius is None:
        raise InputError(f"{owner}: radius is for k-in-a-row games, not {game}; leave it out")
    method = given.get("search", "full")
    full, budgeted = method == "full", "time" in given or "nodes" in given
    return SearchSettings(
        method=method,
        depth=given.get("depth", MAX_DEPTH if budgeted else DEFAULT_DEPTH),
        nodes=given.get("nodes", 0),
        seconds=given.get("time", 0.0),
        quiescence=given.get("quiescence", QUIESCENCE_ON if full else QUIESCENCE_OFF),
        radius=given.get("radius", (game.radius or 0) if full else 0),
        epsilon=given.get("epsilon", 0.0),
    )
