"""One side of a refereed game: it asks its player for moves, and keeps its clock."""

import contextlib
import time
from collections.abc import Iterator

from kinrow.arena.entrants import Entrant
from kinrow.common.arrays import Array
from kinrow.common.time_control import TimeControl
from kinrow.games.base import State
from kinrow.native.play import Ending
from kinrow.native.search import Clock
from kinrow.players.lockstep import Playing, Request
from kinrow.players.player import Player, next_seed
from kinrow.players.swap2 import swap2_turn
from kinrow.players.user import ChoosingPlayer, EvaluatingPlayer
from kinrow.protocols.client import RESIGN, EngineClient
from kinrow.protocols.process import EngineFault

OUT_OF_TIME = "its clock ran out"
_SWAP2_SHARE = 0.1  # of its clock, for each of a built-in player's turns


class Loss(Exception):
    """A seat has lost before the end of the game."""

    def __init__(self, seat: "Seat", kind: str, reason: str, stderr: str = "") -> None:
        self.seat = seat
        name = seat.player.name
        self.ending = Ending(kind, name, reason, stderr)


class Seat:
    def __init__(
        self, player: Entrant, seed: int, effort: Array, control: TimeControl | None
    ) -> None:
        self.player = player
        self._seed = seed  # of its next turn
        self._effort = effort
        self._clock = Clock(*control) if control else None
        if control and isinstance(player, Player) and not isinstance(player, ChoosingPlayer):
            _ = player.searcher  # its tables are made before the clock runs

    @contextlib.contextmanager
    def _turn(self) -> Iterator[int]:
        """Yields the turn's seed, and charges its time. Raises Loss."""
        seed, self._seed = self._seed, next_seed(self._seed)
        started, fault = time.perf_counter(), None
        try:
            yield seed
        except EngineFault as error:
            fault = error
        seconds, effort = time.perf_counter() - started, self._effort
        if isinstance(self.player, EngineClient):
            seconds = self.player.thinking_seconds
        effort["moves"] += 1
        effort["seconds"] += seconds
        effort["longest"] = max(effort["longest"], seconds)
        if clock := self._clock:
            if seconds > clock.remaining:
                raise Loss(self, "time", OUT_OF_TIME, fault.stderr if fault else "")
            self._clock = clock._replace(remaining=clock.remaining - seconds + clock.increment)
        if fault:
            raise Loss(self, "forfeit", str(fault), fault.stderr)

    def move(self, state: State) -> Playing[str]:
        player, nodes, depth = self.player, 0, 0
        with self._turn() as seed:
            if isinstance(player, EvaluatingPlayer) and not self._clock:
                choice, _ = yield Request(player, state.position, seed)
                move, nodes, depth = state.game.write_move(choice.move), choice.nodes, choice.depth
            elif isinstance(player, Player):
                player.seed = seed
                found = player.think(state, clock=self._clock)[0].analysis
                move, nodes, depth = found.move, found.nodes, found.depth
            else:
                move = player.choose(state, self._clock)
        self._effort["nodes"] += nodes
        self._effort["depths"] += depth
        if isinstance(player, EngineClient) and move == RESIGN:
            raise Loss(self, "resignation", "it resigned")
        return move

    def swap2_turn(self, state: State) -> list[str]:
        player, clock = self.player, self._clock
        with self._turn() as seed:
            if isinstance(player, EngineClient):
                return player.swap2_turn(state, clock)
            player.seed = seed
            return swap2_turn(player, state, clock.remaining * _SWAP2_SHARE if clock else None)
