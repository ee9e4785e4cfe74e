"""Draws a position as a still picture, for a notebook. A page's board takes the same colours."""

from collections.abc import Iterator
from html import escape
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from kinrow.games.base import Game
    from kinrow.games.state import State

_PIXELS = 26  # of a cell
_RISE = 3**0.5 / 2  # from one row of a rhombus to the next
_MARKER = "#59b449"


class Look(NamedTuple):
    ground: str
    ink: str
    stones: tuple[str, str] = ("#1d1f22", "#fbfbf8")


LOOKS = {
    "lines": Look("#e3b96f", "#5b4420"),
    "squares": Look("#1f7a4d", "#d8efe2"),
    "slots": Look("#2559b8", "#dce6fa", ("#dd3b35", "#f6cb2f")),
    "checks": Look("#ead9b8", "#5b4420"),
    "rhombus": Look("#c9a15c", "#3d2d12"),
}
# What lies under a piece, around the middle of its cell.
_CELLS = {
    "lines": '<path d="M-.5 0h1M0 -.5v1"/>',
    "squares": '<path d="M-.5 -.5h1v1h-1z"/>',
    "slots": '<circle r=".42" fill="#f6f4ef"/>',
    "checks": '<path d="M-.5 -.5h1v1h-1z"/>',
    "rhombus": '<path d="M0 -.577l.5 .289v.577l-.5 .289l-.5 -.289v-.577z" fill="#ecd29b"/>',
}


def _centre(game: "Game", column: int, row: int) -> tuple[float, float]:
    if game.look == "rhombus":
        return column + row / 2, row * _RISE
    return column, row if game.first_row_on_top else game.height - 1 - row


def _text(x: float, y: float, text: object, colour: str) -> str:
    return (
        f'<text x="{x:g}" y="{y + 0.15:g}" fill="{colour}" stroke="none">{escape(str(text))}</text>'
    )


def _cell(game: "Game", content: int) -> Iterator[str]:
    stones = LOOKS[game.look].stones
    yield _CELLS[game.look]
    if game.has_markers and content == 3:
        yield f'<circle r=".2" fill="{_MARKER}"/>'
    elif content:
        yield f'<circle class="stone" r=".43" fill="{stones[1 - content % 2]}" stroke="#0007"/>'
        yield _text(0, 0, (content + 1) // 2, stones[content % 2]) * (content > 2)


def board_svg(state: "State") -> str:
    game, look = state.game, LOOKS[state.game.look]
    board, shapes = state.board(), []
    for (row, column), content in np.ndenumerate(board):
        (x, y), cell = _centre(game, column, row), "".join(_cell(game, int(content)))
        shapes.append(f'<g transform="translate({x:g} {y:g})">{cell}</g>')
    for column, label in enumerate(game.column_labels()):
        shapes.append(_text(column, -0.9, label, look.ink))
    for row in range(game.height * (game.look != "slots")):
        shapes.append(_text(*_centre(game, -1, row), row + 1, look.ink))
    corners = [_centre(game, game.width - 1, row) for row in (0, game.height - 1)]
    width, height = np.max(corners, axis=0) + 2.2
    frame = f'width="{_PIXELS * width:.0f}" height="{_PIXELS * height:.0f}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {frame} viewBox="-1.5 -1.5 {width:g} {height:g}" '
        f'font-size=".42" font-family="sans-serif" text-anchor="middle">'
        f'<rect x="-1.5" y="-1.5" width="100%" height="100%" rx=".2" fill="{look.ground}"/>'
        f'<g fill="none" stroke="{look.ink}" stroke-width=".03">{"".join(shapes)}</g></svg>'
    )
