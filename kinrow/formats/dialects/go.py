"""Reads Go's komi, handicap and rules, as servers and collections record them."""

import re

from kinrow.common.errors import InputError, quoted
from kinrow.common.text import one_line
from kinrow.formats.dialects.base import Dialect, Fields
from kinrow.formats.record import Record
from kinrow.formats.replay import SetUp
from kinrow.games.base import Game
from kinrow.games.go import Go, handicap_cells
from kinrow.games.names import find_game
from kinrow.games.rulesets import equivalent_komi, read_rules

_UNUSUAL_KOMI = 30


def handicap_stones(game: Game, count: int) -> SetUp:
    return SetUp(0, dict.fromkeys(handicap_cells(game.width, count), 1))


def game_with_komi(record: Record, size: str, komi: float) -> Game:
    rounded = equivalent_komi(komi)
    if rounded != komi:
        record.warnings.append(f"its komi of {komi:g} is counted as {rounded:g}")
    return find_game(f"go:{size},komi={rounded}")


def _written_komi(root: Fields) -> float:
    """Returns the number in KM, or in KO, where the Nihon Ki-in writes it as 6.5 or in words."""
    if not root.get("KM") and (found := re.search(r"[0-9]{1,2}(\.[0-9]+)?", root.get("KO", ""))):
        return float(found[0]) + 0.5 * ("半" in root["KO"])
    written = root.get("KM", "").replace(",", ".") or "0"
    if not re.fullmatch(r"[+-]?\d{1,3}(\.\d*)?|[+-]?\.\d+", written):
        raise InputError(f"its komi {quoted(written)} is not a number")
    return float(written)


def _komi(record: Record, root: Fields) -> float:
    """Returns the komi in points.

    Fox writes hundredths, and Chinese records count stones, which are worth two points each.
    """
    komi, program = _written_komi(root), root.get("AP", "").lower()
    if "kinrow" in program:
        return komi
    with_handicap = komi == 50 and "handicap" in record.info
    if komi % 25 == 0 and ("foxwq" in program or abs(komi) > 200 or with_handicap):
        komi /= 100
        return 2 * komi if 2 < abs(komi) <= 4 or komi % 0.5 else komi
    if abs(komi) > _UNUSUAL_KOMI:
        record.warnings.append(f"its komi of {komi:g} is unusual, and is taken as points")
    return 2 * komi if komi % 0.5 == 0.25 else komi


class GoDialect(Dialect):
    name = "Go"
    sgf_number = "1"
    sgf_passes = ("", "tt", "pass")

    def holds(self, game: Game) -> bool:
        return isinstance(game, Go)

    def read_sgf_root(self, record: Record, root: Fields, size: str) -> Game:
        handicap = one_line(root.get("HA") or root.get("HD", ""))
        if re.fullmatch("0*[1-9][0-9]{0,2}", handicap):
            record.describe(handicap=handicap.lstrip("0"))
        if "RD" in root:  # the Nihon Ki-in's names for the date and the event
            record.describe(date=root["RD"], event=record.verbatim.pop("TE", ""))
        if unknown := read_rules(one_line(root.get("RU", ""))).unknown:
            record.warnings.append(
                f"{quoted(unknown)} in its rules was not understood, and kinrow's own rules apply "
                "in its place"
            )
        return game_with_komi(record, size or "19", _komi(record, root))

    def sgf_root(self, record: Record, game: Game) -> dict[str, str]:
        """Returns Go's own properties.

        A game that comes from no record was played by kinrow's rules. Those are Chinese, except
        that White gets no points for a handicap.
        """
        handicap = record.info.get("handicap", str(len(game.handicap) or ""))
        own = "Tromp-Taylor" if handicap else "Chinese"
        rules = record.info.get("rules", "" if record.source else own)
        return {"KM": f"{game.komi:g}", "RU": rules, "HA": handicap}

    def sgf_row(self, game: Game, row: int) -> int:
        return game.height - 1 - row

    def replay(self, record: Record) -> Record:
        """Replays a game. If it has a handicap but no stones, and White begins, they go on the star
        points."""
        count = int(record.info.get("handicap", 0))
        placed = any(each.stones for each in record.set_ups if each.before == 0)
        black_begins = bool(record.turns) and record.turns[0].player == 0
        if record.game and count >= 2 and not (placed or black_begins or record.error):
            record.set_ups.insert(0, handicap_stones(record.game, count))
            if count == 3:
                record.warnings.append("its third handicap stone is taken to be at the upper left")
        return record.replay()
