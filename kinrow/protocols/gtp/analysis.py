"""Supports Leela Zero's analysis commands, which GUIs use to show an engine's thinking."""

import math
import threading
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from kinrow.common.errors import InputError
from kinrow.common.text import whole
from kinrow.players.player import Variation

COLOURS = {"b": 0, "black": 0, "w": 1, "white": 1}
_DEFAULT_TOP = 10


def vertex(move: str) -> str:
    return move if move == "pass" else move.upper()


class AnalysisRequest(NamedTuple):
    player: int | None = None  # None for whoever is to move
    interval: float = math.inf  # seconds between lines
    top: int = _DEFAULT_TOP

    @staticmethod
    def read(arguments: Sequence[str]) -> "AnalysisRequest":
        """Reads `[COLOUR] [[interval] CENTISECONDS] [minmoves N] [maxmoves N]`, in any order."""
        words, player = (word.lower() for word in arguments), None
        given = {"interval": 0, "minmoves": 0, "maxmoves": 0}
        for word in words:
            if word in COLOURS:
                player = COLOURS[word]
            elif word in given:
                given[word] = whole(next(words, ""), 0, 10**9)
            elif word.isdigit():
                given["interval"] = whole(word, 0, 10**9)
            else:
                raise InputError("it is not an argument of analysis")
        top = given["maxmoves"] or max(given["minmoves"], _DEFAULT_TOP)
        return AnalysisRequest(player, given["interval"] / 100 or math.inf, top)


def info_line(variations: Sequence[Variation]) -> str:
    """Returns one line of analysis.

    GUIs hide a move with few visits, so alpha-beta gives the search's nodes as each move's visits.
    """
    is_tree, infos = variations[0].visits > 0, []
    for order, each in enumerate(variations):
        found = each.analysis
        infos.append(
            f"info move {vertex(found.move)} visits {each.visits if is_tree else found.nodes} "
            f"winrate {round(5000 * (1 + found.value))} order {order} "
            f"pv {' '.join(map(vertex, found.line or [found.move]))}"
        )
    return " ".join(infos) + "\n"


class Lookahead(Iterator[str]):
    """Yields lines of input, and can wait for the next one in the background."""

    def __init__(self, lines: Iterable[str]) -> None:
        self._lines = iter(lines)
        self._ahead: list[str] = []

    def __next__(self) -> str:
        return self._ahead.pop() if self._ahead else next(self._lines)

    def await_line(self) -> threading.Event:
        """Returns an event that is set when a line has come or the input has ended.

        Wait for the event before reading on.
        """
        arrived = threading.Event()

        def read() -> None:
            try:
                self._ahead.extend(islice(self._lines, 1))
            finally:
                arrived.set()

        threading.Thread(target=read, daemon=True).start()
        return arrived
