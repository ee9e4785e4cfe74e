"""Tables and sentences that fit a terminal of 120 columns."""

import textwrap
from collections.abc import Sequence

from kinrow.report.words import table_lines

WIDTH = 120
_MAX_CELL = 60
_GAP = 2


def wrapped(sentence: str) -> list[str]:
    return textwrap.wrap(sentence, WIDTH, break_on_hyphens=False)


def _with_short_cells(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """A long cell goes on in further rows."""
    result = []
    for row in rows:
        cells = [textwrap.wrap(cell, _MAX_CELL, break_on_hyphens=False) for cell in row]
        for number in range(max(1, *map(len, cells))):
            result.append([cell[number] if number < len(cell) else "" for cell in cells])
    return result


def fitted_lines(rows: Sequence[Sequence[str]]) -> list[str]:
    """Columns that do not fit go in a further table, which repeats the first. Nothing is cut."""
    first, *others = zip(*rows, strict=True)
    blocks, room = [[first]], WIDTH - max(map(len, first))
    for column in others:
        width = _GAP + min(max(map(len, column)), _MAX_CELL)
        if width > room:
            blocks.append([first])
            room = WIDTH - max(map(len, first))
        blocks[-1].append(column)
        room -= width
    lines = []
    for block in blocks:
        lines += ["", *table_lines(_with_short_cells(list(zip(*block, strict=True))))]
    return lines[1:]
