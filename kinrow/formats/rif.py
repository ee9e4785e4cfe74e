"""Reads RIF, the XML of RenjuNet's database. Games refer by number to players, events and rules."""

from collections.abc import Iterator

from kinrow.common.errors import InputError
from kinrow.common.reading import decode_text, parse_xml
from kinrow.formats.dialects import gomoku
from kinrow.formats.record import Record
from kinrow.formats.results import GameResult
from kinrow.games.base import Game

# By the attribute bresult, which is Black's points.
_RESULTS = {
    "1": GameResult("1-0", 0),
    "0": GameResult("0-1", 1),
    "0.5": GameResult("1/2-1/2", drawn=True),
}


def read(data: bytes, game: Game | None) -> Iterator[Record]:
    root = parse_xml(decode_text(data).text)
    if root.tag not in ("database", "games", "game"):
        raise InputError("it is XML, but not a RenjuNet database (RIF)")
    players, events, rules = (
        {each.get("id"): each.attrib for each in root.iter(tag)}
        for tag in ("player", "tournament", "rule")
    )
    for element in root.iter("game"):
        event = events.get(element.get("tournament"), {})
        rule = rules.get(element.get("rule") or event.get("rule"), {}).get("name", "")
        rule = "exact" if "gomoku" in rule.lower() else "renju"
        moves = element.findtext("move", "").lower().split()
        record = Record.of_moves(gomoku.game_under("15", rule, game), moves)
        black, white = (
            f"{player.get('name', '')} {player.get('surname', '')}".strip()
            for player in (players.get(element.get(colour), {}) for colour in ("black", "white"))
        )
        points = element.get("bresult", "").strip()
        record.names, record.source = (black, white), "rif"
        record.stated = _RESULTS.get(points.removesuffix(".0"), GameResult(points))
        record.describe(rules=rule, event=event.get("name"), round=element.get("round"))
        record.describe(date=event.get("start") or event.get("year"))
        yield gomoku.replay(record, rule_is_fixed=game is not None)
