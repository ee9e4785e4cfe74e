"""Supports Leela Zero's and KataGo's analysis commands, by which GUIs show an engine's thinking."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from kinrow.common.errors import InputError
from kinrow.common.text import switch, whole
from kinrow.games.base import State
from kinrow.players.player import Analysis, Variation
from kinrow.players.territory import Territory

COLOURS = {"b": 0, "black": 0, "w": 1, "white": 1}
_DEFAULT_TOP = 10


def vertex(move: str) -> str:
    return move if move == "pass" else move.upper()


class AnalysisRequest(NamedTuple):
    player: int | None = None  # None for whoever is to move
    interval: float = math.inf  # seconds between lines
    top: int = _DEFAULT_TOP
    ownership: bool = False

    @staticmethod
    def read(arguments: Sequence[str]) -> "AnalysisRequest":
        """Reads `[COLOUR] [[interval] CENTISECONDS] [minmoves N] [maxmoves N]`, in any order,
        and KataGo's `[ownership true]`."""
        words, player = (word.lower() for word in arguments), None
        ownership = False
        given = {"interval": 0, "minmoves": 0, "maxmoves": 0}
        for word in words:
            if word in COLOURS:
                player = COLOURS[word]
            elif word in given:
                given[word] = whole(next(words, ""), 0, 10**9)
            elif word == "ownership":
                ownership = switch(next(words, ""))
            elif word.isdigit():
                given["interval"] = whole(word, 0, 10**9)
            else:
                raise InputError("it is not an argument of analysis")
        top = given["maxmoves"] or max(given["minmoves"], _DEFAULT_TOP)
        return AnalysisRequest(player, given["interval"] / 100 or math.inf, top, ownership)


def _infos(variations: Sequence[Variation], judged: Callable[[Analysis], str]) -> str:
    """GUIs hide a move with few visits, so alpha-beta gives the search's nodes as each move's."""
    is_tree, infos = variations[0].visits > 0, []
    for order, each in enumerate(variations):
        found = each.analysis
        infos.append(
            f"info move {vertex(found.move)} visits {each.visits if is_tree else found.nodes} "
            f"{judged(found)} order {order} pv {' '.join(map(vertex, found.line or [found.move]))}"
        )
    return " ".join(infos)


def leela_line(variations: Sequence[Variation]) -> str:
    return _infos(variations, lambda found: f"winrate {round(5000 * (1 + found.value))}") + "\n"


def katago_lines(
    territory: Territory, state: State, with_ownership: bool
) -> Callable[[Sequence[Variation]], str]:
    """Returns the writer of a position's lines, in which all is for the side to move. Sabaki reads
    the lead as scoreLead, and Lizzie as scoreMean. The owners go row by row from the top left."""
    owners = territory.ownership(state)[::-1].ravel() * (1 - 2 * state.to_move)
    ending = f" ownership {' '.join(f'{each:.3f}' for each in owners)}" * with_ownership
    lead_after = lru_cache(maxsize=256)(partial(territory.lead, state, at_least=1))

    def judged(found: Analysis) -> str:
        lead = lead_after(tuple(found.line or [found.move]))
        return f"winrate {(1 + found.value) / 2:.4f} scoreMean {lead} scoreLead {lead}"

    return lambda variations: f"{_infos(variations, judged)}{ending}\n"
