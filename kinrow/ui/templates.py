"""Fills in the pages, which share a style and the script that draws a board."""

from functools import cache
from typing import Any

from kinrow.games.base import Game


@cache
def _pages() -> Any:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    loader = PackageLoader("kinrow.ui", "pages")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)


def render(page: str, **values: Any) -> str:
    return str(_pages().get_template(page).render(**values))


def board_layout(game: Game) -> dict[str, Any]:
    return {
        "look": game.look,
        "width": game.width,
        "height": game.height,
        "firstRowOnTop": game.first_row_on_top,
        "columns": game.column_labels(),
        "sides": ["Red", "Yellow"] if game.look == "slots" else ["Black", "White"],
    }
