"""A player as a GTP engine."""

import math
import re
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from kinrow.common.errors import InputError
from kinrow.common.text import real, whole
from kinrow.games.names import find_game
from kinrow.games.session import GameSession
from kinrow.protocols.serving import ServedPlayer, time_share
from kinrow.version import VERSION

_COLOURS = {"b": 0, "black": 0, "w": 1, "white": 1}


class _Failure(Exception):
    """Its text is the protocol's error message."""


@dataclass
class _Clock:
    """Canadian byo-yomi: main time, and then periods in which to play so many stones."""

    left: float = math.inf
    period: float = 0
    period_stones: int = 0
    stones: int = 0  # left to play in this period; 0 during main time

    def spend(self, seconds: float) -> None:
        """For a controller that does not say how much time is left."""
        self.left -= seconds
        if self.stones:
            self.stones -= 1
            if not self.stones:
                self.left, self.stones = self.period, self.period_stones
        elif self.left <= 0 and self.period_stones:
            self.left, self.stones = self.period + self.left, self.period_stones


def _colour(word: str) -> int:
    if word.lower() not in _COLOURS:
        raise _Failure("syntax error")
    return _COLOURS[word.lower()]


class GtpServer:
    def __init__(self, served: ServedPlayer) -> None:
        self._served = served
        self._game = served.player.game
        self._timing: tuple[float, float, int] = (math.inf, 0, 0)
        self._clear_board()
        self._commands: dict[str, tuple[int, Callable[..., str | None]]] = {
            "protocol_version": (0, lambda: "2"),
            "name": (0, lambda: "kinrow"),
            "version": (0, lambda: VERSION),
            "known_command": (1, lambda name: str(name in self._commands).lower()),
            "list_commands": (0, lambda: "\n".join(self._commands)),
            "quit": (0, lambda: None),
            "boardsize": (1, self._boardsize),
            "clear_board": (0, self._clear_board),
            "komi": (1, self._komi),
            "play": (2, self._play),
            "genmove": (1, self._genmove),
            "undo": (0, self._undo),
            "time_settings": (3, self._time_settings),
            "time_left": (3, self._time_left),
            "final_score": (0, self._final_score),
            "showboard": (0, self._showboard),
        }

    def serve(self, lines: Iterable[str]) -> Iterator[str]:
        for line in lines:
            words = re.sub(r"[\x00-\x08\x0a-\x1f\x7f]", "", line).partition("#")[0].split()
            number = words.pop(0) if words and words[0].isascii() and words[0].isdigit() else ""
            if not (words or number):
                continue
            try:
                yield f"={number} {self._run(words) or ''}\n\n"
            except _Failure as failure:
                yield f"?{number} {failure}\n\n"
            if words[:1] == ["quit"]:
                return

    def _run(self, words: list[str]) -> str | None:
        if not words or words[0] not in self._commands:
            raise _Failure("unknown command")
        count, command = self._commands[words[0]]
        if len(words) <= count:
            raise _Failure("syntax error")
        try:
            return command(*words[1 : count + 1])
        except InputError:
            raise _Failure("syntax error") from None

    def _switch(self, side: int, komi: float | None, failure: str) -> None:
        name = f"{self._game.identity[0]}:{side}" + ("" if komi is None else f",komi={komi}")
        try:
            self._served.switch_to(find_game(name))
        except InputError:
            raise _Failure(failure) from None
        self._game = self._served.player.game

    def _boardsize(self, side: str) -> None:
        self._switch(whole(side), self._game.komi, "unacceptable size")
        self._clear_board()

    def _clear_board(self) -> None:
        self._session = GameSession(self._game)
        self._reset_clocks()

    def _reset_clocks(self) -> None:
        self._clocks = [_Clock(*self._timing), _Clock(*self._timing)]
        for clock in self._clocks:
            clock.spend(0)

    def _replay(self, moves: list[tuple[str, int]]) -> None:
        self._session = GameSession(self._game)
        for move, player in moves:
            self._session.play(move, player)

    def _komi(self, points: str) -> None:
        """Any komi must be taken. Between two whole numbers, all give the same winners."""
        komi = min(max(real(points, -1e9, 1e9), -500), 500)
        if self._game.komi is not None:
            komi = komi if komi == int(komi) else math.floor(komi) + 0.5
            self._switch(self._game.width, komi, "unacceptable komi")
            self._replay(self._session.played)

    def _play(self, colour: str, move: str) -> None:
        player = _colour(colour)
        if not re.fullmatch(r"pass|[a-z]\d{1,2}", move.lower()):
            raise _Failure("syntax error")
        try:
            self._session.play(move, player)
        except InputError:
            if move.lower() != "pass" or not self._session.state.over:
                raise _Failure("illegal move") from None

    def _genmove(self, colour: str) -> str:
        player, started = _colour(colour), time.monotonic()
        try:
            state = self._session.turn_of(player)
        except InputError as error:
            raise _Failure(error) from None
        if state.over:
            return "pass"
        clock = self._clocks[player]
        if clock.stones:
            seconds = clock.left / clock.stones
        else:
            seconds = time_share(clock.left, state) + clock.period / max(clock.period_stones, 1)
        try:
            move = self._served.choose(state, seconds)
        except InputError as error:
            raise _Failure(error) from None
        try:
            self._session.play(move, player)
        except InputError:  # it repeats a position from before a move out of turn
            self._session.play(move := "pass", player)
        clock.spend(time.monotonic() - started)
        return move if move == "pass" else move.upper()

    def _undo(self) -> None:
        if not self._session.played:
            raise _Failure("cannot undo")
        self._replay(self._session.played[:-1])

    def _time_settings(self, main: str, period: str, stones: str) -> None:
        seconds, each, count = real(main, 0, 1e12), real(period, 0, 1e12), whole(stones)
        unlimited = (each > 0 and not count) or not seconds + each
        self._timing = (math.inf, 0, 0) if unlimited else (seconds, each, count * (each > 0))
        self._reset_clocks()

    def _time_left(self, colour: str, seconds: str, stones: str) -> None:
        clock = self._clocks[_colour(colour)]
        clock.left, clock.stones = max(real(seconds, -1e12, 1e12), 0), whole(stones)

    def _final_score(self) -> str:
        score = self._session.state.score()
        return f"{'BW'[score < 0]}+{abs(score):g}" if score else "0"

    def _showboard(self) -> str:
        board = self._session.state.board()
        rows = board if self._game.first_row_on_top else board[::-1]
        return "".join("\n" + " ".join(".XO"[content] for content in row) for row in rows)
