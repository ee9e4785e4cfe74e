"""The Gomocup protocol, for Gomoku. Points are `x,y` from 0."""

import math
import re
import time
from collections.abc import Iterable, Iterator
from itertools import chain, islice, takewhile, zip_longest

import numpy as np

from kinrow.core.errors import InputError, quoted
from kinrow.games.base import Game, State
from kinrow.games.mnk import KInARow
from kinrow.games.names import find_game
from kinrow.serving.thinking import Thinker, share_of
from kinrow.version import VERSION

_UNLIMITED = 2**31 - 1  # milliseconds


def _numbers(text: str, count: int) -> list[int]:
    fields = text.split(",")
    if len(fields) != count or not all(re.fullmatch(r"\s*\d{1,9}\s*", f, re.ASCII) for f in fields):
        raise InputError(f"{quoted(text.strip())} is not {count} number(s), with commas between")
    return list(map(int, fields))


def _laid_out(game: Game, own: list[int], other: list[int]) -> State:
    """A position with these stones and the engine to move.

    A manager may give one side more stones than turns allow. The other then gets make-weights, as
    far from every stone as the board allows.
    """
    rows, columns = np.divmod(np.arange(game.width * game.height), game.width)
    while not 0 <= len(other) - len(own) <= 1:
        taken = np.array(own + other)[:, None]
        distances = np.maximum(abs(rows - rows[taken]), abs(columns - columns[taken]))
        (own if len(own) < len(other) else other).append(int(distances.min(axis=0).argmax()))
    sides = (other, own) if len(other) > len(own) else (own, other)
    cells = (cell for cell in chain(*zip_longest(*sides)) if cell is not None)
    return game.after(" ".join(map(game.write_move, cells)))


class GomocupServer:
    def __init__(self, thinker: Thinker) -> None:
        self._thinker = thinker
        game = self._game = thinker.player.game
        self._rule = int(isinstance(game, KInARow) and game.exact)
        self._stones: dict[int, bool] = {}  # by cell, in the order played: whether it is ours
        self._turn_time = self._match_time = self._time_left = math.inf

    def serve(self, lines: Iterable[str]) -> Iterator[str]:
        rest = filter(None, map(str.strip, lines))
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
        match command:
            case "START":
                return self._start(*_numbers(argument, 1) * 2)
            case "RECTSTART":
                return self._start(*_numbers(argument, 2))
            case "RESTART":
                return self._start(self._game.width, self._game.height)
            case "INFO":
                self._note(*[*argument.lower().split(), "", ""][:2])
                return None
            case "BEGIN":
                return self._move()
            case "TURN":
                x, y = _numbers(argument, 2)
                self._put(x, y, owner=2)
                return self._move()
            case "BOARD":
                listed = takewhile(lambda line: line.upper() != "DONE", rest)
                stones = list(islice(listed, self._game.width * self._game.height + 1))
                self._stones = {}
                for stone in stones:
                    self._put(*_numbers(stone, 3))
                return self._move()
            case "TAKEBACK":
                if self._stones.pop(self._cell(*_numbers(argument, 2)), None) is None:
                    raise InputError("there is no stone there")
                return "OK"
            case "ABOUT":
                return f'name="kinrow", version="{VERSION}"'
        return f"UNKNOWN command {quoted(command)}"

    def _fit(self, width: int, height: int) -> None:
        rule = ("freestyle", "exact")[self._rule & 1]
        self._thinker.switch_to(find_game(f"gomoku:{width}x{height},rule={rule}"))
        self._game = self._thinker.player.game

    def _start(self, width: int, height: int) -> str:
        self._fit(width, height)
        self._stones, self._time_left = {}, self._match_time
        return "OK"

    def _note(self, key: str, value: str) -> None:
        """INFO is never answered, so a rule that cannot be played is refused at the next move."""
        if not re.fullmatch(r"-?\d{1,18}", value, re.ASCII):
            return
        seconds = math.inf if int(value) >= _UNLIMITED else max(int(value), 0) / 1000
        if key == "rule":
            self._rule = int(value)
        elif key == "timeout_turn":
            self._turn_time = seconds
        elif key == "timeout_match":
            self._match_time = self._time_left = seconds or math.inf
        elif key == "time_left":
            self._time_left = seconds

    def _cell(self, x: int, y: int) -> int:
        if x >= self._game.width or y >= self._game.height:
            raise InputError(f"{x},{y} is off the board")
        return y * self._game.width + x

    def _put(self, x: int, y: int, owner: int) -> None:
        if self._cell(x, y) in self._stones or owner not in (1, 2):
            raise InputError(f"{x},{y} is occupied" if owner in (1, 2) else "an owner is 1 or 2")
        self._stones[self._cell(x, y)] = owner == 1

    def _move(self) -> str:
        started = time.monotonic()
        if self._rule not in (0, 1):
            raise InputError(f"rule {self._rule} is not supported; 0 is freestyle and 1 exact")
        self._fit(self._game.width, self._game.height)
        own, other = ([c for c, ours in self._stones.items() if ours == side] for side in (1, 0))
        state = _laid_out(self._game, own, other)
        seconds = min(self._turn_time, 3 * share_of(self._time_left, state))
        move = self._thinker.choose(state, seconds - (time.monotonic() - started))
        y, x = divmod(self._game.read_move(move), self._game.width)
        self._put(x, y, 1)
        self._time_left -= time.monotonic() - started
        return f"{x},{y}"
