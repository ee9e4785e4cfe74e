"""Turns a name into any player of a match: built in, a model, or an outside engine."""

import os

from kinrow.common.errors import quoted
from kinrow.common.text import argument
from kinrow.common.time_control import TimeControl
from kinrow.games.base import Game
from kinrow.players.names import engine_protocol, find_player
from kinrow.players.player import Player
from kinrow.protocols.client import EngineClient
from kinrow.protocols.names import engine_client

Entrant = Player | EngineClient
Timing = float | TimeControl | None  # seconds for each move, or a clock for the whole game


def with_timing(entrant: Entrant, timing: Timing) -> Entrant:
    if isinstance(timing, TimeControl):
        return (
            entrant.externally_timed() if isinstance(entrant, Player) else entrant.on_clock(timing)
        )
    return entrant.within(timing) if timing else entrant


def find_entrant(
    name: "str | os.PathLike[str] | Player",
    game: Game,
    timing: Timing = None,
    keep_running: bool = False,
) -> Entrant:
    """An outside engine is started and greeted, to see that it can play."""
    found: Entrant
    if protocol := engine_protocol(name):
        found = argument(f"player {quoted(name)}", engine_client, protocol, str(name).strip(), game)
    else:
        found = find_player(name, game)
    found = with_timing(found, timing)
    if isinstance(found, EngineClient):
        found.start()
        if not keep_running:
            found.close()
    return found


def files_read_by(entrant: object) -> list[str]:
    """What may be the paths of its model or its program's files, which no output may replace."""
    if isinstance(entrant, EngineClient):
        return [part for word in entrant.command for part in (word, word.partition("=")[2]) if part]
    if not isinstance(entrant, Player):
        return []
    names = [entrant.name, entrant.name.rpartition(":")[0]] if entrant.model else []
    return [os.path.expanduser(name) for name in names if name]  # noqa: PTH111
