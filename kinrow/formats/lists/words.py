"""Parts the moves in one row from the numbers, names and scores around them."""

import contextlib
import re
from functools import lru_cache
from typing import NamedTuple

from kinrow.common.errors import InputError
from kinrow.games.base import Game

NUMBER = re.compile(r"[+-]?[0-9]{1,20}([.,][0-9]+)?")

_SEPARATOR = re.compile(r"([\s,;|\"'“”()\[\]=]+)")
_STRENGTHS = {" ": 0, "\xa0": 0, ",": 1}  # any other separator is stronger than these
_MOVE_NUMBER = re.compile(r"\{[^}]*+\}?|(?<!\S)[0-9]{1,3}(\.+|[):])(?=\s+\S|[a-zA-Z])")
_CELL_OR_PASS = "[a-z][0-9]{1,2}(?![0-9])|pass|pa|ps|--"
_RUN = re.compile(f"(?:{_CELL_OR_PASS})+")
_DIGITS = re.compile(r"([0-9]+)(\.0+)?")


class Word(NamedTuple):
    text: str
    moves: tuple[str, ...]  # none if it does not look like moves; they need not be legal


class Parts(NamedTuple):
    before: list[str]
    middle: list[Word]  # from the first word of moves to the last
    after: list[str]

    @property
    def moves(self) -> list[str]:
        """A word that is no move stays among them, for the rules to refuse."""
        return [move for word in self.middle for move in word.moves or [word.text]]


@lru_cache(maxsize=4096)
def _word(game: Game, text: str) -> Word:
    lower = text.lower()
    if lower.count("-") > 1:  # with one dash it may be a result, such as 1-0
        with contextlib.suppress(InputError):
            return Word(text, tuple(game.write_move(game.read_move(m)) for m in lower.split("-")))
    if game.stacks_stones:
        digits = _DIGITS.fullmatch(text)
        return Word(text, tuple(game.split_moves(digits[1])) if digits else ())
    with contextlib.suppress(InputError):
        game.read_move(lower)
        return Word(text, (lower,))
    if _RUN.fullmatch(lower):
        moves = re.findall(_CELL_OR_PASS, lower)
        if game.passes_unwritten:
            moves = ["pass" if move in ("pa", "ps", "--") else move for move in moves]
        return Word(text, tuple(moves))
    return Word(text, tuple(game.split_moves(text)) if re.match("[a-z][0-9]", lower) else ())


def _joined(words: list[Word], separators: list[str]) -> list[Word]:
    """Where a row has two kinds of separator, as in `4 4 5,2`, the weaker one joins moves."""
    if len(set(separators)) < 2:
        return words
    strengths = [max(_STRENGTHS.get(mark, 2) for mark in each) for each in separators]
    weakest = min(strengths)
    if weakest == max(strengths):
        return words
    groups = [words[:1]]
    for previous, word, strength in zip(words, words[1:], strengths, strict=False):
        if strength == weakest and len(previous.moves) == len(word.moves) == 1:
            groups[-1].append(word)
        else:
            groups.append([word])
    return [
        Word(" ".join(word.text for word in group), tuple(m for word in group for m in word.moves))
        for group in groups
    ]


def split_row(game: Game, text: str) -> Parts:
    """Move numbers, quotes, brackets and {comments} are dropped."""
    pieces = _SEPARATOR.split(f" {_MOVE_NUMBER.sub(' ', text)} ")[2:-2]
    words = _joined([_word(game, piece) for piece in pieces[::2]], pieces[1::2])
    places = [place for place, word in enumerate(words) if word.moves]
    first, end = (places[0], places[-1] + 1) if places else (0, 0)
    texts = [word.text for word in words]
    return Parts(texts[:first], words[first:end], texts[end:])


def is_one_move(game: Game, text: str) -> bool:
    return len(_word(game, text).moves) == 1


def has_moves(game: Game, text: str, *, first: bool = False, wholly: bool = False) -> bool:
    """Whether any word of a text looks like moves; or its `first` word does; or all of them."""
    parts = split_row(game, text[:2000])
    return (
        bool(parts.middle)
        and not ((first or wholly) and parts.before)
        and not (wholly and parts.after)
    )
