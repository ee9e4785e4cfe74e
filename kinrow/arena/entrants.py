"""The players of a match: built in, models, users' own, and outside engines."""

import os
from collections.abc import Iterable, Sequence

from kinrow.common.errors import quoted
from kinrow.common.text import argument
from kinrow.common.watcher import Watcher
from kinrow.games.base import Game
from kinrow.players.names import any_player, engine_protocol
from kinrow.players.player import Player
from kinrow.players.user import UserPlayer
from kinrow.protocols.client import EngineClient
from kinrow.protocols.names import engine_client
from kinrow.workers.local import local_pool
from kinrow.workers.tasks import Pool

Entrant = Player | EngineClient


def find_entrant(given: object, game: Game) -> Entrant:
    """Takes anything that `kinrow.player` does, or the name of an outside engine."""
    if protocol := engine_protocol(given):
        name = str(given).strip()
        return argument(f"player {quoted(given)}", engine_client, protocol, name, game)
    return any_player(given, game)


def engines_among(entrants: Iterable[Entrant]) -> list[EngineClient]:
    return [each for each in entrants if isinstance(each, EngineClient)]


def close_engines(*entrants: Entrant) -> None:
    for engine in engines_among(entrants):
        engine.close()


def files_read_by(*entrants: object) -> list[str]:
    """Returns what may be the paths of their models and programs, which no output may replace."""
    names = []
    for each in entrants:
        if isinstance(each, EngineClient):
            names += [part for word in each.command for part in (word, word.partition("=")[2])]
        elif isinstance(each, Player) and each.model:
            names += [each.name, each.name.rpartition(":")[0]]
    return [os.path.expanduser(name) for name in names if name]  # noqa: PTH111


def can_pickle(entrants: Iterable[Entrant]) -> bool:
    """Tells whether they can be sent to workers. An object that a user has passed cannot."""
    return all(each.can_pickle for each in entrants if isinstance(each, UserPlayer))


def pool_for(entrants: Sequence[Entrant], workers: int | None, watcher: Watcher | None) -> Pool:
    """Returns a pool on this machine that suits these players."""
    threads = max((p.settings.threads for p in entrants if isinstance(p, Player)), default=1)
    return local_pool(workers if can_pickle(entrants) else 1, watcher, threads)
