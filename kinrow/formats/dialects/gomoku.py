"""Reads Gomoku's rules, as records name them.

The cell a1 is PSQ's 1,1 and SGF's aa, as it is for GomocupJudge and c-gomoku-cli.
"""

import re
from dataclasses import replace

from kinrow.formats.dialects.base import Fields, PgnDialect
from kinrow.formats.record import Record
from kinrow.formats.replay import shared_turn
from kinrow.games.base import Game
from kinrow.games.mnk import KInARow
from kinrow.games.names import find_game

# The numbers are those of Gomocup's INFO rule.
_RULES = {
    "caro-overline": "caro-overline|^8$",
    "caro": "caro|^9$",
    "renju": "renju|^4$",
    "exact": "exact|standard|^1$",
    "freestyle": "free|fastgame|^0$",
}
_SIMPLE_RULES = ("freestyle", "exact")
_PLAYOK_NUMBER = "61"  # in the tag GameType, before the board's size
_SWAP_MARKS = ("black", "white", "--")
# c-gomoku-cli writes PGN for chess programs: 1-0 is White's win, and any moves are a chess opening.
_CLI_ENDING = re.compile(r"(black|white) win by |black play on forbidden|draw by (fullf|adjud)")
_CLI_MOVES = ("", "d4 nf6")


def rule_in(text: str) -> str:
    """Returns the rule that a tournament's name or a rules field gives, if any."""
    return next((rule for rule, pattern in _RULES.items() if re.search(pattern, text.lower())), "")


def rule_of(record: Record) -> str:
    """Returns a record's rule. One that it names is kept, even if it was replayed by a simpler
    one."""
    played = record.game.rule if isinstance(record.game, KInARow) else "freestyle"
    named = rule_in(record.info.get("rules", ""))
    return named if played in _SIMPLE_RULES and named not in ("", *_SIMPLE_RULES) else played


def _rule_to_write(record: Record) -> str:
    """Returns the rule to write, which is none if freestyle was only assumed."""
    rule = rule_of(record)
    is_assumed = record.source and rule == "freestyle" and not rule_in(record.info.get("rules", ""))
    return record.info.get("rules", "") if is_assumed else rule


def game_under(size: str, rule: str, given: Game | None = None) -> Game:
    """Returns Gomoku of a size under a rule, unless the user's `given` game sets another rule."""
    rule = given.rule if isinstance(given, KInARow) else rule or "freestyle"
    return find_game(f"gomoku:{size},rule={rule}")


def replay(record: Record, rule_is_fixed: bool = False) -> Record:
    """Replays a game. A freestyle game that goes on past an overline gets the exact rule."""
    game, found = record.game, replace(record, warnings=[*record.warnings]).replay()
    is_open = isinstance(game, KInARow) and game.rule == "freestyle" and not rule_is_fixed
    if game and is_open and "the game is over" in (found.error or ""):
        record.game = game_under(f"{game.width}x{game.height}", "exact")
        if len(record.replay().turns) > len(found.turns):
            if rule_in(record.info.get("rules", "")) == "freestyle":
                record.warnings.append("it says freestyle, but play goes on past an overline")
            return record
    return found


def _undo_swap(record: Record, words: list[str]) -> None:
    """Exchanges the names and the result if the players swapped colours.

    PlayOK names the players, and gives the result, by who began. Each choice of colour takes a turn
    in its list of moves, so the last stone shows who ended up with Black.
    """
    stones = [place for place, word in enumerate(words) if word not in _SWAP_MARKS]
    if stones and (stones[-1] - (len(stones) - 1)) % 2:
        record.names = record.names[::-1]
        if record.stated.winner is not None:
            winner = 1 - record.stated.winner
            record.stated = record.stated._replace(text=("1-0", "0-1")[winner], winner=winner)


class GomokuDialect(PgnDialect):
    name = "Gomoku"
    sgf_number = "4"

    def holds(self, game: Game) -> bool:
        return isinstance(game, KInARow) and game.is_gomoku

    def read_sgf_root(self, record: Record, root: Fields, size: str) -> Game:
        rule = rule_in(root.get("RU", ""))
        record.describe(rules=rule)
        return game_under(size or "15", rule)

    def sgf_root(self, record: Record, game: Game) -> dict[str, str]:
        return {"RU": _rule_to_write(record)}

    def recognises_sgf(self, root: Fields) -> bool:
        return bool(re.search("renju|gomoku|caro|freestyle", root.get("RU", "").lower()))

    def sgf_defaults(self, game: Game) -> dict[str, str]:
        return {"SZ": f"{game.width}x{game.height}", "RU": rule_of(Record(game))}

    def replay(self, record: Record) -> Record:
        return replay(record)

    def recognises_pgn(self, tags: Fields, moves: list[str]) -> bool:
        named = rule_in(tags.get("variant", "") + tags.get("rules", ""))
        if named or tags.get("gametype", "").partition(",")[0].strip() == _PLAYOK_NUMBER:
            return True
        stones = [move for move in moves if move not in _SWAP_MARKS]
        return bool(stones) and all(re.fullmatch("[a-z][0-9]{1,2}", move) for move in stones)

    def pgn_summary(self, tags: Fields, moves: list[str]) -> str:
        ending = " ".join(tags.get("termination", "").lower().split())
        if _CLI_ENDING.match(ending) and "plycount" in tags and " ".join(moves[:2]) in _CLI_MOVES:
            return "white wins" if "forbidden" in ending else ending
        return ""

    def read_pgn(self, record: Record, tags: Fields, moves: list[str], game: Game | None) -> None:
        size = tags.get("gametype", ",").partition(",")[2].partition(",")[0].strip()
        if not (size or game):
            record.warnings.append("it names no game or size, and is read as Gomoku on 15x15")
        rule = rule_in(tags.get("rules") or tags.get("variant", ""))
        record.describe(rules=rule)
        record.game = game_under(
            size or (f"{game.width}x{game.height}" if game else "15"), rule, game
        )
        record.turns = [shared_turn(move) for move in moves if move not in _SWAP_MARKS]
        _undo_swap(record, moves)

    def pgn_tags(self, record: Record, game: Game) -> dict[str, str]:
        record.checked_game("PGN")
        size = str(game.width) if game.width == game.height else f"{game.width}x{game.height}"
        outcome = record.outcome
        won = "*" if outcome.winner is None else ("1-0", "0-1")[outcome.winner]
        tags = {"Result": "1/2-1/2" if outcome.drawn else won}
        tags |= {"GameType": f"{_PLAYOK_NUMBER},{size}", "Rules": _rule_to_write(record)}
        return {tag: value for tag, value in tags.items() if value}
