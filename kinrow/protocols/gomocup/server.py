"""Serves a player as a Gomocup engine, with the extensions that Yixin-Board needs."""

import math
import re
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice, takewhile

from kinrow.common.errors import InputError, quoted
from kinrow.games.base import State
from kinrow.games.mnk import RULES
from kinrow.games.names import find_game
from kinrow.native.search import Clock
from kinrow.players.swap2 import swap2_turn
from kinrow.players.thinking import Thinking, thinking_line
from kinrow.protocols.gomocup import UNLIMITED, rule_number
from kinrow.protocols.gomocup.board import position_of
from kinrow.protocols.serving import Lookahead, ServedPlayer
from kinrow.version import VERSION

# INFO's keys, and their fields in ManagerLimits.
_LIMITS = {"max_depth": "depth", "max_node": "nodes", "max_memory": "memory"}
# By `INFO rule`, a sum of bits. The exact rule's adds nothing to renju's.
_RULES = {number: name for name, number in RULES.items()} | {5: "renju"}
_YIXIN_RENJU = 2  # which to Gomocup is a continuous game
_SWAP2_SHARE = 0.1  # of the clock, for a turn of the opening


def _numbers(text: str, count: int) -> list[int]:
    fields = text.split(",")
    if len(fields) != count or not all(re.fullmatch(r"\s*\d{1,9}\s*", f, re.ASCII) for f in fields):
        raise InputError(f"{quoted(text.strip())} is not {count} number(s), with commas between")
    return list(map(int, fields))


class GomocupServer:
    def __init__(self, served: ServedPlayer) -> None:
        self._served = served
        game = self._game = served.player.game
        self._rule = rule_number(game)
        self._stones: dict[int, bool] = {}  # by cell, in the order played: whether it is ours
        self._turn_time = self._match_time = self._time_left = math.inf
        self._increment = 0.0
        self._input = Lookahead(())
        self._is_yixin = False  # whether the manager has used Yixin's extensions

    def serve(self, lines: Iterable[str]) -> Iterator[str]:
        rest = self._input = Lookahead(filter(None, map(str.strip, lines)))
        for line in rest:
            word, _, argument = line.replace("\t", " ").partition(" ")
            if word.upper() == "END":
                return
            try:
                if answer := self._run(word.upper(), argument, rest):
                    yield answer + "\r\n"
            except InputError as error:
                yield f"ERROR {str(error).partition('; legal moves')[0]}\r\n"

    def _run(self, command: str, argument: str, rest: Iterator[str]) -> str | None:
        self._is_yixin |= command.startswith("YX")
        match command:
            case "START" if len(sides := argument.split()) == 2:
                # Yixin-Board gives a point's row first, and sends the time left before each START.
                self._is_yixin, left = True, self._time_left
                answer = self._start(*_numbers(",".join(sides[::-1]), 2))
                self._time_left = left
                return answer
            case "START":
                return self._start(*_numbers(argument, 1) * 2)
            case "RECTSTART":
                return self._start(*_numbers(argument, 2))
            case "RESTART":
                return self._start(self._game.width, self._game.height)
            case "INFO":
                self._info(*[*argument.lower().split(), "", ""][:2])
                return None
            case "BEGIN":
                return self._move()
            case "TURN":
                x, y = _numbers(argument, 2)
                self._put(x, y, owner=2)
                return self._move()
            case "BOARD" | "YXBOARD":
                for stone in self._new_board(rest):
                    self._put(*_numbers(stone, 3))
                return self._move() if command == "BOARD" else None
            case "YXSHOWFORBID":
                return self._forbidden_points()
            case "YXSHOWINFO" | "YXSTOP" | "YXHASHCLEAR" | "YXBLOCKRESET" | "YXBLOCKPATHRESET":
                return None
            case "SWAP2BOARD":
                for number, stone in enumerate(stones := self._new_board(rest)):
                    x, y = _numbers(stone, 2)
                    self._put(x, y, owner=1 + (len(stones) - number) % 2)
                return self._swap2()
            case "TAKEBACK":
                if self._stones.pop(self._cell(*_numbers(argument, 2)), None) is None:
                    raise InputError("there is no stone there")
                return "OK"
            case "ABOUT":
                return f'name="kinrow", version="{VERSION}"'
        return f"UNKNOWN command {quoted(command)}"

    def _new_board(self, rest: Iterator[str]) -> list[str]:
        """Clears the board, and returns the lines up to DONE."""
        self._stones, listed = {}, takewhile(lambda line: line.upper() != "DONE", rest)
        return list(islice(listed, self._game.width * self._game.height + 1))

    def _select_game(self, width: int, height: int) -> None:
        rule = _RULES.get(self._rule, "freestyle")
        self._served.switch_to(find_game(f"gomoku:{width}x{height},rule={rule}"))
        self._game = self._served.player.game

    def _start(self, width: int, height: int) -> str:
        self._select_game(width, height)
        self._stones, self._time_left = {}, self._match_time
        return "OK"

    def _info(self, key: str, value: str) -> None:
        """Takes a setting. INFO is never answered, so an unknown rule is refused at the next
        move."""
        if not re.fullmatch(r"-?\d{1,20}", value, re.ASCII):
            return
        seconds = math.inf if int(value) >= UNLIMITED else max(int(value), 0) / 1000
        if key == "rule":
            is_renju = self._is_yixin and int(value) == _YIXIN_RENJU
            self._rule = RULES["renju"] if is_renju else int(value)
        elif key == "timeout_turn":
            self._turn_time = seconds
        elif key == "timeout_match":
            self._match_time = self._time_left = seconds or math.inf
        elif key == "time_left":
            self._time_left = seconds
        elif key == "time_increment":
            self._increment = seconds if seconds < math.inf else 0.0
        elif key in _LIMITS:
            limit = {_LIMITS[key]: max(int(value), 0)}
            self._served.limits = replace(self._served.limits, **limit)

    def _cell(self, x: int, y: int) -> int:
        if x >= self._game.width or y >= self._game.height:
            raise InputError(f"{x},{y} is off the board")
        return y * self._game.width + x

    def _put(self, x: int, y: int, owner: int) -> None:
        if self._cell(x, y) in self._stones or owner not in (1, 2):
            raise InputError(f"{x},{y} is occupied" if owner in (1, 2) else "an owner is 1 or 2")
        self._stones[self._cell(x, y)] = owner == 1

    def _point(self, move: str) -> str:
        y, x = divmod(self._game.read_move(move), self._game.width)
        return f"{x},{y}"

    def _position(self) -> State:
        if self._rule not in _RULES:
            known = ", ".join(f"{number} {name}" for name, number in RULES.items())
            raise InputError(f"rule {self._rule} is not supported; choose from: {known}")
        self._select_game(self._game.width, self._game.height)
        own, other = ([c for c, ours in self._stones.items() if ours == side] for side in (1, 0))
        return position_of(self._game, own, other)

    def _forbidden_points(self) -> str:
        """Lists the empty points that the side to move may not play, two digits to a coordinate."""
        game, cells = self._game, list(self._stones)
        sides = cells[len(cells) % 2 :: 2], cells[1 - len(cells) % 2 :: 2]
        self._select_game(game.width, game.height)
        legal = position_of(self._game, *sides).position.moves()
        forbidden = sorted(set(range(game.width * game.height)).difference(legal, cells))
        return f"FORBID {''.join(f'{c % game.width:02}{c // game.width:02}' for c in forbidden)}."

    def _move(self) -> str:
        started, state = time.monotonic(), self._position()
        spent, clock = time.monotonic() - started, None
        if self._time_left < math.inf:
            clock = Clock(self._time_left - spent, self._increment)
        thinking = Thinking(
            lambda moves: self._served.write(
                f"MESSAGE {thinking_line(moves[0].analysis, self._point)}\r\n"
            )
        )
        if self._is_yixin:
            thinking = replace(thinking, is_enough=self._input.await_command("yxstop"))
        move = self._served.choose(state, self._turn_time - spent, clock, thinking)
        self._stones[self._game.read_move(move)] = True
        self._time_left += self._increment - (time.monotonic() - started)
        return self._point(move)

    def _swap2(self) -> str:
        started, state = time.monotonic(), self._position()
        seconds = min(self._turn_time, _SWAP2_SHARE * self._time_left)
        player, seconds = self._served.allowance(seconds - (time.monotonic() - started))
        moves = swap2_turn(player, state, seconds)
        # Where the opponent is still to choose, a manager sends the board again. One that goes on
        # with TURN instead has left this side Black.
        cells, is_white = [*self._stones, *map(self._game.read_move, moves)], len(moves) == 1
        self._stones = {cell: number % 2 == is_white for number, cell in enumerate(cells)}
        self._time_left -= time.monotonic() - started
        return " ".join(map(self._point, moves)) or "SWAP"
