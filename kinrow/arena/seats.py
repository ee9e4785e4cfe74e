"""One side of a refereed game: it asks its player for moves, and keeps its clock."""

from collections.abc import Callable
from time import perf_counter
from typing import TypeVar

from kinrow.arena.entrants import Entrant
from kinrow.common.time_control import TimeControl
from kinrow.games.base import State
from kinrow.native.play import Ending
from kinrow.native.search import Choice, Clock, SearchRequest
from kinrow.players.lockstep import Playing, Request
from kinrow.players.player import Player, next_seed
from kinrow.players.swap2 import swap2_turn
from kinrow.players.user import ChoosingPlayer, EvaluatingPlayer
from kinrow.protocols.client import RESIGN, EngineClient
from kinrow.protocols.process import EngineFault

T = TypeVar("T")

OUT_OF_TIME = "its clock ran out"
_SWAP2_SHARE = 0.1  # of its clock, for each of a built-in player's turns


class Loss(Exception):
    """A seat has lost before the end of the game."""

    def __init__(self, seat: "Seat", kind: str, reason: str, stderr: str = "") -> None:
        self.seat = seat
        name = seat.player.name
        self.ending = Ending(kind, name, reason, stderr)


class Seat:
    def __init__(self, player: Entrant, seed: int, control: TimeControl | None) -> None:
        self.player = player
        self._seed = seed  # of its next turn
        self._moves = self._nodes = self._depths = 0
        self._seconds = self._longest = 0.0
        self._clock = Clock(*control) if control else None
        self._engine = player if isinstance(player, EngineClient) else None
        chooses = isinstance(player, ChoosingPlayer | EngineClient)
        self._ask: Callable[..., str] = player.choose if chooses else self._search
        # Whether its searches wait to be run in a batch with those of other games.
        self.waits = isinstance(player, EvaluatingPlayer) and not control
        if control and isinstance(player, Player) and not isinstance(player, ChoosingPlayer):
            _ = player.searcher  # its tables are made before the clock runs

    @property
    def effort(self) -> tuple[int, int, int, float, float]:
        """Gives the fields of a kr_effort."""
        return self._moves, self._nodes, self._depths, self._seconds, self._longest

    def _charge(self, started: float, fault: EngineFault | None = None) -> None:
        """Ends a turn that began then. Raises Loss."""
        seconds = self._engine.thinking_seconds if self._engine else perf_counter() - started
        self._seed = next_seed(self._seed)
        self._moves += 1
        self._seconds += seconds
        if seconds > self._longest:
            self._longest = seconds
        if clock := self._clock:
            if seconds > clock.remaining:
                raise Loss(self, "time", OUT_OF_TIME, fault.stderr if fault else "")
            self._clock = clock._replace(remaining=clock.remaining - seconds + clock.increment)
        if fault:
            raise Loss(self, "forfeit", str(fault), fault.stderr)

    def _turn(self, ask: Callable[[State, Clock | None], T], state: State) -> T:
        started = perf_counter()
        try:
            answer = ask(state, self._clock)
        except EngineFault as fault:
            self._charge(started, fault)
            raise
        self._charge(started)
        return answer

    def _played(self, choice: Choice, state: State) -> str:
        self._nodes += choice.nodes
        self._depths += choice.depth
        return state.game.move_name(choice.move)

    def _search(self, state: State, clock: Clock | None) -> str:
        assert isinstance(self.player, Player)
        searcher, position = self.player.searcher, self.player.own_state(state).position
        if clock:
            return self._played(
                searcher.best_moves(position, self._seed, SearchRequest(clock))[0], state
            )
        return self._played(searcher.choose(position, self._seed), state)

    def move(self, state: State) -> str:
        move = self._turn(self._ask, state)
        if self._engine and move == RESIGN:
            raise Loss(self, "resignation", "it resigned")
        return move

    def awaited_move(self, state: State) -> Playing[str]:
        """Stands for `move` in a seat that `waits`."""
        assert isinstance(self.player, EvaluatingPlayer)
        started = perf_counter()
        choice, _ = yield Request(self.player, state.position, self._seed)
        self._charge(started)
        return self._played(choice, state)

    def _choose_stones(self, state: State, clock: Clock | None) -> list[str]:
        if isinstance(self.player, EngineClient):
            return self.player.swap2_turn(state, clock)
        self.player.seed = self._seed
        return swap2_turn(self.player, state, clock.remaining * _SWAP2_SHARE if clock else None)

    def swap2_turn(self, state: State) -> list[str]:
        return self._turn(self._choose_stones, state)
