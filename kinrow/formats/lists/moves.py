"""Separates the moves on one line from the names, numbers and scores around them."""

import contextlib
import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from kinrow.common.errors import InputError, quoted
from kinrow.games.base import Game

NUMBER = re.compile(r"[+-]?[0-9]{1,20}([.,][0-9]+)?")

_ENCLOSED = r"""\"[^"]*+"|'[^']*+'|\[[^][]*+\]|\([^()]*+\)"""
_FIELD_PATTERNS = [re.compile(f"(?:{_ENCLOSED}|[^{marks}])++") for marks in ("\t;|", ",", r"\s")]
_WORD = re.compile(r"[^\s,;|\"'“”()\[\]=]+")
_MOVE_NUMBER_OR_COMMENT = re.compile(r"\{[^}]*+\}?|(?<!\S)[0-9]{1,3}(\.+|[):])(?=\s+\S|[a-zA-Z])")
_CELL_OR_PASS = "[a-z][0-9]{1,2}(?![0-9])|pass|pa|ps|--"


class Word(NamedTuple):
    text: str
    moves: tuple[str, ...]  # empty if the word does not look like moves; they need not be legal


class Form(Enum):
    """How a line writes its moves, as far as that bears on what its last word is."""

    PLAIN = auto()  # f5 d6 c3, or 4453
    GROUPS = auto()  # 44 53 21
    RUN_AND_MOVE = auto()  # f5d6c3 d3, whose last word may be a best move
    RUN_AND_SCORE = auto()  # 4453 2
    SPACED = auto()  # 4 4 5 3, whose last number may be a score
    SPACED_AND_SCORE = auto()  # 4 4 5 -1, 4 4 5 0 or 4 4 5 11
    PAIR = auto()  # 4 4
    AMBIGUOUS = auto()  # 1 4453, or 4453 2 17


class SplitLine(NamedTuple):
    before: list[str]
    words: list[Word]  # from the first word that looks like moves to the last
    after: list[str]
    form: Form = Form.PLAIN

    @property
    def moves(self) -> list[str]:
        """Returns the moves. A word among them that is no move stays, for the rules to refuse."""
        return [move for word in self.words for move in word.moves or [word.text]]

    @property
    def only_moves(self) -> list[str]:
        """Returns the moves if the line holds nothing else, and otherwise none."""
        return [] if self.before or self.after else self.moves

    def without_last_word(self) -> "SplitLine":
        return self._replace(words=self.words[:-1], after=[self.words[-1].text, *self.after])


def _moves_in(game: Game, word: str) -> list[str]:
    if word.count("-") > 1:  # with one dash it may be a result, such as 1-0
        with contextlib.suppress(InputError):
            return [game.write_move(game.read_move(move)) for move in word.split("-")]
    if game.stacks_stones:
        digits = re.fullmatch(r"([0-9]+)(\.0+)?", word)  # pandas writes 4453 as 4453.0
        return game.split_moves(digits[1]) if digits else []
    with contextlib.suppress(InputError):
        game.read_move(word)
        return [word]
    if re.fullmatch(f"(?:{_CELL_OR_PASS})+", word):
        passes = ("pa", "ps", "--") if game.passes_unwritten else ()
        return ["pass" if move in passes else move for move in re.findall(_CELL_OR_PASS, word)]
    return game.split_moves(word) if re.match("[a-z][0-9]", word) else []


def _fields(text: str) -> list[str]:
    """Splits at the strongest separator that a line has, but not within quotes or brackets."""
    if " ".join(words := _WORD.findall(text)) == text:
        return words
    for pattern in _FIELD_PATTERNS:
        fields = [field.strip() for field in pattern.findall(text) if _WORD.search(field)]
        if len(fields) != 1:
            return fields
        text = fields[0][1:-1] if re.fullmatch(_ENCLOSED, fields[0]) else fields[0]
    return _WORD.findall(text)


@lru_cache(maxsize=4096)
def _words(game: Game, field: str) -> tuple[Word, ...]:
    """Returns a field's words. A field of single moves is one word, as `4 4 5` is in `4 4 5,2`."""
    words = tuple(Word(text, tuple(_moves_in(game, text.lower()))) for text in _WORD.findall(field))
    if len(words) > 1 and all(len(word.moves) == 1 for word in words):
        return (Word(field, tuple(word.moves[0] for word in words)),)
    return words


def _form_of_numbers(game: Game, line: SplitLine) -> Form:
    *earlier, last = lengths = [len(word.moves) for word in line.words]
    is_spaced = set(earlier) == {1}
    is_grouped = len(set(earlier)) == 1 and last <= earlier[0]
    if line.after and NUMBER.fullmatch(line.after[0]):  # only a score has a sign
        if max(lengths) == 1:
            return Form.SPACED_AND_SCORE if earlier else Form.RUN_AND_SCORE
        return Form.RUN_AND_SCORE if is_grouped or not earlier else Form.AMBIGUOUS
    ending = line.words[-1].text
    if not earlier:
        return Form.PLAIN
    if is_spaced and last == 1 and ending != "0":
        return Form.SPACED if len(earlier) > 1 else Form.PAIR
    if NUMBER.fullmatch(ending) and float(ending.replace(",", ".")) <= highest_score(game, 0):
        if len(earlier) == 1:
            return Form.RUN_AND_SCORE
        if is_spaced and ending.isdigit():
            return Form.SPACED_AND_SCORE
    return Form.GROUPS if is_grouped and (len(earlier) > 1 or lengths == [2, 2]) else Form.AMBIGUOUS


def highest_score(game: Game, plies: int) -> int:
    """Returns the most that Pons's score can be: the stones that the side to move has left."""
    return (game.width * game.height - plies + 1) // 2


def split_line(game: Game, text: str) -> SplitLine:
    """Splits a line, and drops its move numbers, quotes, brackets and {comments}."""
    fields = _fields(_MOVE_NUMBER_OR_COMMENT.sub(" ", text).strip())
    words = [word for field in fields for word in _words(game, field)]
    places = [place for place, word in enumerate(words) if word.moves]
    first, end = (places[0], places[-1] + 1) if places else (0, 0)
    before, after = ([word.text for word in side] for side in (words[:first], words[end:]))
    line = SplitLine(before, words[first:end], after)
    if game.stacks_stones and len(places) == end - first > 0:
        return line._replace(form=_form_of_numbers(game, line))
    if len(line.words) == 2 and len(words[first].moves) > 2 and len(words[end - 1].moves) == 1:
        return line._replace(form=Form.RUN_AND_MOVE)
    return line


def read_offsets(game: Game, text: str) -> list[tuple[int, int]]:
    """Returns Gomocup's x,y offsets from the centre, or nothing if the line has any letter."""
    if not game.centre_offsets or re.search("[a-zA-Z]", text):
        return []
    numbers = _WORD.findall(text)
    is_bracketed = re.search(r"\([0-9]+\)", text)  # as a spreadsheet may show a negative number
    are_whole = all(re.fullmatch(r"[+-]?[0-9]{1,9}", number) for number in numbers)
    if is_bracketed or len(numbers) % 2 or not are_whole:
        raise InputError(
            f"{quoted(text)} is not moves such as h8i9, nor x,y offsets such as 0,0, 1,1"
        )
    return list(zip(map(int, numbers[::2]), map(int, numbers[1::2]), strict=True))


def offset_moves(game: Game, offsets: list[tuple[int, int]]) -> list[str]:
    moves = []
    for number, (dx, dy) in enumerate(offsets, 1):
        x, y = dx + game.width // 2, dy + game.height // 2
        if not (0 <= x < game.width and 0 <= y < game.height):
            raise InputError(f"move {number}: the offset {dx},{dy} is off the board of {game}")
        moves.append(game.write_move(y * game.width + x))
    return moves
