"""Holds what the servers share: reading commands, and moving within a manager's limits."""

import math
import re
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import BinaryIO

from kinrow.common.errors import InputError, quoted
from kinrow.games.base import Game, State
from kinrow.native.search import Clock
from kinrow.players.names import DEFAULT_PLAYER_SECONDS, default_player, find_player
from kinrow.players.player import Player
from kinrow.players.thinking import Thinking

DEFAULT_PORT = 6001  # of `--connect`
MAX_LINE = 65536  # bytes; the rest of a longer line is dropped
_OVERHEAD = 0.02  # seconds a move, for the pipes and the manager
_UNTIMED_SECONDS = 30.0  # for a limit that comes with no clock; managers send depths such as 100
_MAX_NODES = 10**9
MIN_SEARCH_MEMORY = 4 << 20  # bytes; the exact solver needs so much
_SPARE_MEMORY = 4 << 20  # for stacks, and what else a search needs besides its tables
TREE_SEARCHES = ("mcts", "playouts")  # which have no depth, and count simulations as nodes
_NO_SEARCH = ("random", "lookup", "perfect")


def read_address(text: str) -> tuple[str, int]:
    found = re.fullmatch(r"\[?(.+?)\]?(?::(\d{1,5}))?", text.strip(), re.ASCII)
    if not found or not 0 < int(found[2] or DEFAULT_PORT) < 65536:
        raise InputError(f"{quoted(text)} is not HOST:PORT")
    return found[1], int(found[2] or DEFAULT_PORT)


def command_lines(stream: BinaryIO) -> Iterator[str]:
    while line := stream.readline(MAX_LINE):
        rest = line
        while len(rest) == MAX_LINE and not rest.endswith(b"\n"):
            rest = stream.readline(MAX_LINE)
        yield line.decode(errors="replace").lstrip("\ufeff")


class Lookahead(Iterator[str]):
    """Yields lines of input, and can wait for the next one in the background."""

    def __init__(self, lines: Iterable[str]) -> None:
        self._lines = iter(lines)
        self._ahead: list[str] = []
        self._arrived: threading.Event | None = None

    def __next__(self) -> str:
        if self._arrived:
            self._arrived.wait()
            self._arrived = None
        return self._ahead.pop() if self._ahead else next(self._lines)

    def await_line(self) -> threading.Event:
        """Returns an event that is set when a line has come or the input has ended."""
        arrived = self._arrived = threading.Event()

        def read() -> None:
            try:
                self._ahead.extend(islice(self._lines, 1))
            finally:
                arrived.set()

        threading.Thread(target=read, daemon=True).start()
        return arrived

    def await_command(self, word: str) -> Callable[[], bool]:
        """Returns a function that tells whether the next line has come, and is this command."""
        self.await_line()
        return lambda: any(line.lower().split()[:1] == [word] for line in self._ahead)


def time_share(seconds_left: float, state: State) -> float:
    """Returns the seconds to spend on one move, out of those left for the rest of the game."""
    return seconds_left / max(int((state.board() == 0).sum()) / 2, 12)


@dataclass(frozen=True)
class ManagerLimits:
    """The limits that a manager sets on a search. 0 means no limit."""

    depth: int = 0
    nodes: int = 0
    memory: int = 0  # bytes, for the whole process


def _least(own: int, limit: int) -> int:
    return min(own or limit, limit or own)


def _search_memory(player: Player, limit: int) -> int:
    """Returns the bytes of the limit that the interpreter and the model leave for the search."""
    if not limit:
        return 0
    import psutil  # late, since most managers set no limit

    _ = player.strategy  # builds the model's evaluator, so that it is counted
    used = psutil.Process().memory_info().rss
    return min(max(limit - used - _SPARE_MEMORY, MIN_SEARCH_MEMORY), 1 << 62)


def _limited(player: Player, is_timed: bool, limits: ManagerLimits) -> Player:
    """Returns the player under a manager's limits.

    A player keeps its own limits, and one that has none searches up to the manager's.
    """
    method = player.settings.method
    depth = limits.depth if method not in (*TREE_SEARCHES, *_NO_SEARCH) else 0
    nodes = min(limits.nodes, _MAX_NODES) if method not in _NO_SEARCH else 0
    if is_timed:
        player = player.externally_timed()
    elif player.settings.open_ended and (depth or nodes):
        player = player.within(_UNTIMED_SECONDS)
    settings = player.settings
    depth, nodes = _least(settings.depth, depth), _least(settings.nodes, nodes)
    memory = _search_memory(player, limits.memory)
    return player.with_settings(replace(settings, depth=depth, nodes=nodes, memory=memory))


class ServedPlayer:
    """A player that a manager drives through a protocol.

    `write` sends text to the manager at once, ahead of the answer that is being worked on. `log`
    writes a line for which the protocol has no place. `is_default` says that the user named no
    player, so that each board gets its own default player. A search ends once `has_hung_up` says
    that the manager has gone.
    """

    def __init__(
        self,
        player: Player,
        move_time: float | None,
        write: Callable[[str], None] = lambda text: None,
        log: Callable[[str], None] = lambda line: None,
        may_resign: bool = True,
        is_default: bool = False,
        has_hung_up: Callable[[], bool] = lambda: False,
        name: str = "kinrow",
    ) -> None:
        self.name = name
        self._original = self.player = self._current = player
        self.write, self.log = write, log
        self._has_hung_up = has_hung_up
        self.limits = ManagerLimits()
        self._may_resign, self._is_default = may_resign, is_default
        self.value = 0.0  # of the last move chosen
        self._move_time = move_time or math.inf
        self._made_for: tuple[bool, ManagerLimits] | None = (
            None  # the arguments that made `_current`
        )
        _ = player.strategy  # builds the evaluator now, before any clock runs

    @property
    def may_resign(self) -> bool:
        return self._may_resign and bool(self.player.model and self.player.model.may_resign)

    def switch_to(self, game: Game) -> None:
        """Changes the game. Raises InputError, and changes nothing, if the player cannot play
        it."""
        if game == self.player.game:
            return
        if self._is_default:
            self.player = find_player(default_player(game), game)
            self.player.seed = self._original.seed
        else:
            self.player = self._original.for_game(game)
        self._current, self._made_for = self.player, None
        _ = self.player.strategy

    def _player(self, is_timed: bool) -> Player:
        if (is_timed, self.limits) != self._made_for:
            seed, self._made_for = self._current.seed, (is_timed, self.limits)
            self._current = self.player  # frees the last search's tables before more are made
            self._current = _limited(self.player, is_timed, self.limits)
            self._current.seed = seed
        return self._current

    def allowance(self, seconds: float, has_clock: bool = False) -> tuple[Player, float]:
        """Returns the player under the manager's limits, and its seconds (0 for no limit)."""
        allowed = min(self._move_time, max(0.9 * seconds - _OVERHEAD, 0.001))
        has_limit = allowed < math.inf or has_clock or self.limits.depth or self.limits.nodes
        is_unlimited_model = self.player.model and self.player.settings.open_ended
        if (self._is_default or is_unlimited_model) and not has_limit:
            allowed = DEFAULT_PLAYER_SECONDS
        is_limited = allowed < math.inf
        return self._player(is_timed=is_limited or has_clock), allowed if is_limited else 0.0

    def _attended(self, thinking: Thinking) -> Thinking:
        return replace(thinking, is_enough=lambda: thinking.is_enough() or self._has_hung_up())

    def choose(
        self,
        state: State,
        seconds: float = math.inf,
        clock: Clock | None = None,
        thinking: Thinking | None = None,
    ) -> str:
        """Returns a move. `seconds` is the most for this move, and `clock` is for the whole
        game."""
        player, allowed = self.allowance(seconds, clock is not None)
        if clock:
            clock = clock._replace(remaining=max(clock.remaining - _OVERHEAD, 0.001))
        if thinking:
            best = self._attended(thinking).follow(player, state, clock, allowed)[0].analysis
        else:
            best = player.think(state, 1, clock, allowed)[0].analysis
        self.value = best.value
        return best.move

    def ponder(self, state: State, thinking: Thinking) -> None:
        """Searches until `thinking` stops it, or the player's own limits are reached."""
        self._attended(thinking).follow(self._player(is_timed=True), state)
