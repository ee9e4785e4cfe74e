"""Lays out tables and sentences as plain text. Nothing is cut off, so a log keeps every figure."""

import io
import textwrap
from collections.abc import Sequence

WIDTH = 120  # the columns of a terminal
_MAX_CELL = 60
_GAP = 2


def wrapped(sentence: str) -> list[str]:
    return textwrap.wrap(sentence, WIDTH, break_on_hyphens=False)


def table_lines(rows: Sequence[Sequence[str]], max_cell: int | None = None) -> list[str]:
    """Aligns the columns. A cell that is longer than `max_cell` goes on in further lines."""
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    columns = [Column(max_width=max_cell, overflow="fold") for _ in rows[0]] if rows else []
    table = Table.grid(*columns, padding=(0, _GAP))
    for row in rows:
        table.add_row(*map(Text, row))
    Console(file=(text := io.StringIO()), width=1 << 20, color_system=None).print(table)
    return [line.rstrip() for line in text.getvalue().splitlines()]


def fitted_lines(rows: Sequence[Sequence[str]]) -> list[str]:
    """Puts the columns that do not fit a terminal in a further table, which repeats the first."""
    first, *others = zip(*rows, strict=True)
    blocks, room = [[first]], WIDTH - max(map(len, first))
    for column in others:
        width = _GAP + min(max(map(len, column)), _MAX_CELL)
        if width > room:
            blocks.append([first])
            room = WIDTH - max(map(len, first))
        blocks[-1].append(column)
        room -= width
    tables = (table_lines(list(zip(*block, strict=True)), _MAX_CELL) for block in blocks)
    return [line for table in tables for line in ("", *table)][1:]
