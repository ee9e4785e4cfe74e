"""Fills in the pages, which share a style and the script that draws a board."""

from functools import cache
from typing import Any

import numpy as np

from kinrow.games.base import Game, State
from kinrow.games.drawing import LOOKS


@cache
def _pages(package: str) -> Any:
    from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

    loader = ChoiceLoader([PackageLoader(each, "pages") for each in (package, "kinrow.report")])
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)


def render(page: str, package: str = "kinrow.report", /, **values: Any) -> str:
    """Fills in a page from a package's folder `pages`. The page may include the shared ones."""
    return str(_pages(package).get_template(page).render(**values))


def side_names(game: Game) -> list[str]:
    return ["Red", "Yellow"] if game.look == "slots" else ["Black", "White"]


def new_pieces(before: State, after: State) -> list[int]:
    """Returns the cells that have a piece now, and had none before."""
    had, has = (
        (board > 0) & (board <= 2 * after.game.rules.piece_kinds)
        for board in (before.board().ravel(), after.board().ravel())
    )
    return [int(cell) for cell in np.flatnonzero(has & ~had)]


def board_layout(game: Game) -> dict[str, Any]:
    return {
        "look": game.look,
        "colours": LOOKS[game.look]._asdict(),
        "width": game.width,
        "height": game.height,
        "firstRowOnTop": game.first_row_on_top,
        "hasMarkers": game.has_markers,
        "columns": game.column_labels(),
        "sides": side_names(game),
    }
