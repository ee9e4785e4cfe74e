"""Reads the result that a record states, in any of the ways that people and programs write one."""

import re
from typing import NamedTuple

from kinrow.common.text import one_line

_COLOURS = "[黒黑흑白백]"
_NOT_A_COLOUR = "[^黒黑흑白백]"
_SGF_WIN = re.compile(r"(b|w)(?:lack|hite)?\s*(?:\+|$)")
_WIN_IN_WORDS = re.compile(r"\b(black|white|b|w)\b[\s:,]*(?:has\s+)?(?:wins?|won|by)\b")
_LOSS_IN_WORDS = re.compile(r"\b(black|white|b|w)\b[\s:,]*(?:has\s+)?(?:resign|los[et]|forfeit)")
_ASIAN_RESULT = re.compile(f"({_COLOURS}){_NOT_A_COLOUR}*?(?:[勝胜승]|([負负패]))")
_DRAWS = ("0", "=", "draw", "drawn", "tie", "jigo", "1/2", "1/2-1/2", "½-½", "0.5-0.5")
_ASIAN_DRAW = re.compile("持碁|ジゴ|和棋|引き?分|무승부")
_REASONS = {
    "time": r"\+\s*t\b|time|時間|时间|超时|시간",
    "resignation": r"\+\s*r\b|resign|中押|中盘|中盤|불계",
    "forfeit": r"\+\s*f\b|forfeit|illegal|infraction|反則|반칙",
}
_SGF_REASONS = {"time": "Time", "resignation": "Resign", "forfeit": "Forfeit"}


class GameResult(NamedTuple):
    text: str = ""  # as it was written
    winner: int | None = None
    drawn: bool = False
    margin: float | None = None  # the winner's lead, in points
    reason: str = ""  # for an early end: time, resignation or forfeit

    @staticmethod
    def of_lead(lead: float) -> "GameResult":
        """Returns the result of a count in which the first player leads by so much."""
        return GameResult("", int(lead < 0), margin=abs(lead)) if lead else GameResult(drawn=True)

    @property
    def is_decided(self) -> bool:
        return self.winner is not None or self.drawn

    @property
    def is_given(self) -> bool:
        """Returns whether the record says anything, even "void" or what was not understood."""
        return self.is_decided or self.text not in ("", "?", "*")

    def as_sgf(self) -> str:
        if self.winner is None:
            return "0" if self.drawn else self.text
        margin = f"{self.margin:g}" if self.margin else ""
        return f"{'BW'[self.winner]}+{_SGF_REASONS.get(self.reason, margin)}"


def read_reason(text: str) -> str:
    return next(
        (name for name, pattern in _REASONS.items() if re.search(pattern, text.lower())), ""
    )


def _winner(text: str) -> int | None:
    if found := _SGF_WIN.match(text) or _WIN_IN_WORDS.search(text):
        return int(found[1][0] == "w")
    if found := _LOSS_IN_WORDS.search(text):
        return int(found[1][0] == "b")
    if found := _ASIAN_RESULT.search(text):
        return int((found[1] in "白백") != bool(found[2]))
    return None


def read_result(text: str) -> GameResult:
    """Reads B+3.5, W+Resign, 1-0, 34-30, "White wins on time" and the like. Black is first."""
    plain = one_line(text[:200]).lower()
    if plain in _DRAWS or plain.startswith("draw ") or _ASIAN_DRAW.search(plain):
        return GameResult(text, drawn=True)
    if points := re.fullmatch(r"([0-9]{1,3})\s*[-:\N{EN DASH}]\s*([0-9]{1,3})", plain):
        first, second = int(points[1]), int(points[2])
        if first == second:  # 0-0 is a game that neither player turned up for
            return GameResult(text, drawn=first > 0)
        margin = abs(first - second) if first + second > 1 else None
        return GameResult(text, int(second > first), margin=margin)
    if (winner := _winner(plain)) is None:
        return GameResult(text)
    lead = re.search(r"\+\s*([0-9]{1,3}([.,][0-9]*)?)$", plain)
    points_ahead = float(lead[1].replace(",", ".")) if lead else None
    return GameResult(text, winner, margin=points_ahead, reason=read_reason(plain))
