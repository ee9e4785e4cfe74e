"""Supports Leela Zero's analysis commands, which GUIs use to show an engine's thinking."""

import math
from collections.abc import Sequence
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
