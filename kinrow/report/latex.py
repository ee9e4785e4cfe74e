"""Writes a comparison's tables in LaTeX, with no package, to fit the text of an `article`."""

import re
import unicodedata
from collections.abc import Sequence

from kinrow.comparison.contrasts import Comparison
from kinrow.comparison.groups import setting_text
from kinrow.comparison.head_to_head import GroupMatch
from kinrow.report.comparison import CONTRASTS_NOTE, SCORES_NOTE, Rows, contrast_rows, score_rows

# Widths are in em, at the size \small. The text of a 10pt article is 37.3 em wide.
_PAGE, _GAP, _SCORE = 37.0, 0.66, 6.2
_WIDTHS = dict.fromkeys("fijlrt.,:; ", 0.4) | dict.fromkeys("mw", 0.85) | dict.fromkeys("MW", 1.1)
_OPPONENTS_A_TABLE = 2
_FIRST_SCORE = 5  # the column
_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # In braces these join no ligature, and are not taken for an argument of the last row's end.
    **{character: f"{{{character}}}" for character in "-[]*`'\""},
}

# pdfLaTeX has these only as mathematics. Greek letters that look like Latin ones have no command.
_SYMBOLS = dict(zip("≤≥≈≠∞", ("leq", "geq", "approx", "neq", "infty"), strict=True))
for _letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ":
    _name = unicodedata.name(_letter).split()[-1].replace("LAMDA", "LAMBDA")
    _SYMBOLS[_letter] = _name.lower() if _letter.islower() else _name.title()
_LATEX |= {symbol: f"$\\{command}$" for symbol, command in _SYMBOLS.items()}


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


def _figures(text: str) -> str:
    """Typesets a cell that kinrow wrote, with minus signs, and a dash in a score's interval."""
    return re.sub(r"(\(\d+\.\d) to ", r"\1--", latex_text(text).replace("{-}", "$-$"))


def _width(text: str) -> float:
    """Estimates a text's width in Computer Modern, a little generously."""
    return sum(
        _WIDTHS.get(each, 0.53 if each.islower() or each.isdigit() else 0.85) for each in text
    )


def _pieces(text: str, width: float) -> list[str]:
    """Cuts a word that is wider than its column after each punctuation mark, or else anywhere."""
    if _width(text) <= width or len(text) == 1:
        return [text]
    parts = re.findall(r"[^\W_]*[\W_]|[^\W_]+", text)
    return [piece for part in (parts if parts[1:] else text) for piece in _pieces(part, width)]


def _breakable(text: str, width: float) -> str:
    """Escapes a user's text, so that it can be broken into lines of this width."""
    words = (map(latex_text, _pieces(word, width)) for word in text.split(" "))
    return " ".join(r"\allowbreak{}".join(word) for word in words)


def _box(latex: str, width: float, flush: str, line: str = "t") -> str:
    return rf"\parbox[{line}]{{{width:.1f}em}}{{\{flush}\strut {latex}\strut}}"


def _tabular(columns: str, rows: Rows) -> list[str]:
    heading, *body = (" & ".join(row) + r" \\" for row in rows)
    begin = (
        rf"{{\small\setlength{{\tabcolsep}}{{3pt}}\noindent\begin{{tabular}}{{@{{}}{columns}@{{}}}}"
    )
    return [begin, r"\hline", heading, r"\hline", *body, r"\hline", r"\end{tabular}\par}"]


def _score_table(rows: Rows, totals: range, scores: range) -> list[str]:
    """Returns a table of the groups' letters and names, with those columns. The names get the width
    that is left, and each interval goes under its score."""
    widths = [max(_width(row[column]) for row in rows) for column in (0, *totals)]
    left = _PAGE - sum(widths) - _SCORE * len(scores) - _GAP * (len(widths) + len(scores))
    names = min(left, 0.1 + max(_width(row[1]) for row in rows))
    cells = []
    for number, row in enumerate(rows):
        cells.append([row[0], _box(_breakable(row[1], names), names, "raggedright")])
        cells[-1] += [row[column] for column in totals]
        for text in (row[column] for column in scores):
            latex = _figures(text) if number else _breakable(text, _SCORE)
            cells[-1].append(_box(latex, _SCORE, "raggedleft", "t" if number else "b"))
    return _tabular("ll" + "r" * (len(totals) + len(scores)), cells)


def _contrast_table(rows: Rows) -> list[str]:
    (pair, _, *others), *body = rows
    cells = [[pair, r"lead (95\%)", *others], *([*map(_figures, row)] for row in body)]
    cells = [[cell.replace("unknown: ", "") for cell in row] for row in cells]
    return _tabular("lrrlr"[: len(rows[0])], cells)


def latex_tables(comparison: Comparison, matches: Sequence[GroupMatch]) -> str:
    """Returns the tables, for \\input inside a table environment."""
    rows, lines = score_rows(comparison), [f"% {SCORES_NOTE}."]
    columns = range(_FIRST_SCORE, len(rows[0]))
    for first in range(0, len(columns), _OPPONENTS_A_TABLE):
        totals = range(0) if first else range(2, _FIRST_SCORE)
        lines += [r"\medskip"] * bool(first)
        lines += _score_table(rows, totals, columns[first : first + _OPPONENTS_A_TABLE])
    if len(comparison.groups) > 1:
        against = latex_text(setting_text(comparison.against))
        lines += [r"\medskip", f"% Leads in points, against {against}. {CONTRASTS_NOTE}."]
        lines += _contrast_table(contrast_rows(comparison, matches))
    return "\n".join(lines) + "\n"
