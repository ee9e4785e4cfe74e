"""Files with a position on each line: Pons's moves and score, an FFO diagram, or a move list."""

import re
from pathlib import Path
from typing import NamedTuple

from kinrow.core.errors import InputError
from kinrow.core.reading import read_text
from kinrow.games.base import Game, State

MAX_BYTES = 64 * 2**20
MAX_LINE = 20_000

_SCORE = re.compile(r"[+-]?\d{1,3}", re.ASCII)


class Line(NamedTuple):
    source: str
    number: int
    text: str

    def __str__(self) -> str:
        return f"{self.source}, line {self.number}"


def read_position(game: Game, line: str) -> tuple[State, int | None]:
    """The position, and its score if the line gives one."""
    if len(line) > MAX_LINE:
        raise InputError(f"it is longer than the limit of {MAX_LINE:,} characters")
    line = line.replace('"', " ").replace("\N{MINUS SIGN}", "-")
    if state := game.read_diagram(line):
        best = re.search(r":\s*([+-]?\d{1,3})\b", line, re.ASCII)
        return state, int(best[1]) if best else None
    fields = re.findall(r"[^\s,;]+", line)
    # Where moves are numbers too, only the second of two fields is taken for a score.
    scored = len(fields) > 1 and _SCORE.fullmatch(fields[-1])
    if scored and (len(fields) == 2 or not fields[0].isdigit() or fields[-1][0] in "+-0"):
        return game.after(" ".join(fields[:-1])), int(fields[-1])
    return game.after(" ".join(fields)), None


def _is_header(text: str) -> bool:
    return bool(re.search(r"[a-z]{3}", re.sub(r"pass|[xo]", "", text.lower()))) and not re.search(
        r"\d", text
    )


def position_lines(path: Path) -> list[Line]:
    """The lines that should hold positions: not a header, blank lines or comments."""
    texts = read_text(path, MAX_BYTES, "a file of positions").split("\n")
    stripped = (re.sub(r"(^|\s)[#%].*", "", text).strip(" \t,;") for text in texts)
    lines = [Line(str(path), number, text) for number, text in enumerate(stripped, 1) if text]
    if lines and _is_header(lines[0].text):
        del lines[0]
    if not lines:
        raise InputError(f"{path} holds no positions; write one on each line, as its moves")
    return lines
