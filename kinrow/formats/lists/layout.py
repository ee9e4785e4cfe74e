"""Settles, over a whole file, what a row without a header leaves open.

Where moves are numbers, `4453 2` is moves and a score, but the last number of `4 4 5 3 2` could be
either. Such a row is read as the rows around it show, and is refused if nothing does.
"""

import heapq
from collections import Counter
from collections.abc import Callable
from enum import Enum, auto

from kinrow.common.errors import InputError, quoted
from kinrow.formats.lists.words import NUMBER, Parts, Word
from kinrow.formats.results import read_result
from kinrow.games.base import Game

# Whether a number is the solver's score after some moves; None if that would take long to find.
ScoreCheck = Callable[[list[str], int], bool | None]

_SAMPLES = 5  # rows that are given to a ScoreCheck
_ADVICE = "name the columns in a header, such as moves,score"


class _Shape(Enum):
    """Of a row of numbers."""

    MOVES = auto()  # 4453, or 44 53 21
    SCORED = auto()  # 4453 2
    SPACED = auto()  # 4 4 5 3, whose last number may be a score
    SPACED_SCORED = auto()  # 4 4 5 -1, 4 4 5 0 or 4 4 5 11
    PAIR = auto()  # 4 4
    AMBIGUOUS = auto()  # 1 4453, or 4453 2 17


def _whole(word: Word) -> int | None:
    return int(float(word.text)) if NUMBER.fullmatch(word.text) else None


def _shape(game: Game, parts: Parts) -> _Shape:
    *lengths, last = [len(word.moves) for word in parts.middle]
    number = _whole(parts.middle[-1])
    fits = number is not None and number <= (game.width * game.height + 1) // 2
    spaced = set(lengths) == {1}
    if parts.after and NUMBER.fullmatch(parts.after[0]) and not (lengths == [] or max(lengths) > 1):
        return _Shape.SPACED_SCORED if last == 1 else _Shape.AMBIGUOUS
    if not lengths:
        return _Shape.MOVES
    if spaced and last == 1 and number != 0:
        return _Shape.SPACED if len(lengths) > 1 else _Shape.PAIR
    if fits and (spaced or len(lengths) == 1):
        return _Shape.SPACED_SCORED if len(lengths) > 1 else _Shape.SCORED
    in_groups = len(set(lengths)) == 1 and last <= lengths[0]
    return (
        _Shape.MOVES
        if in_groups and (len(lengths) > 1 or last == 2 == lengths[0])
        else _Shape.AMBIGUOUS
    )


def _is_label(words: list[str]) -> bool:
    """Whether they hold a name or a note, and not just numbers or a result."""
    text = [word for word in words if not NUMBER.fullmatch(word)]
    return bool(text) and not read_result(" ".join(text)).is_decided


class Layout:
    """Call `add` for every row, then `settle`, and then `read` for each."""

    def __init__(self, game: Game) -> None:
        self.moves: set[str] = set()  # those that surely are moves
        self._game = game
        self._rows = 0
        self._shapes: Counter[_Shape] = Counter()
        self._labels: Counter[str] = Counter()  # rows that have one before the moves, or after
        self._signs_wins = False  # whether a score is ever written with +
        self._zero_endings = 0  # rows of single numbers that end in 0
        self._has_pairs = False  # whether any row gives its moves two to a word, as 44 53 does
        self._longest: list[tuple[int, list[str]]] = []  # of the spaced rows
        self._single_after_run = 0  # rows such as `f5d6c3 d3`
        self._next_index: int | None = None  # while the rows' first numbers count up
        self._has_long_second = False
        self._ends_in_score = self._scores_expected = False

    def add(self, parts: Parts, is_named: bool) -> None:
        self._labels.update(side for side in ("before", "after") if _is_label(getattr(parts, side)))
        self._signs_wins |= any(word.startswith("+") for word in parts.after[:1])
        lengths = [len(word.moves) for word in parts.middle]
        if not self._game.stacks_stones or is_named:
            self.moves.update(parts.moves)
            is_run = len(lengths) == 2 and lengths[0] > 2 and lengths[1] == 1
            self._single_after_run += is_run and not is_named
        elif all(lengths):
            self._add_numbers(parts)
        self._rows += 1

    def _add_numbers(self, parts: Parts) -> None:
        shape, first, moves = _shape(self._game, parts), _whole(parts.middle[0]), parts.moves
        self._shapes[shape] += 1
        if shape is not _Shape.AMBIGUOUS and not parts.before:
            sure = parts.middle if shape is _Shape.MOVES else parts.middle[:-1]
            self.moves.update(*(word.moves for word in sure))
        self._has_pairs |= (
            shape is _Shape.MOVES and len(parts.middle) > 1 and len(parts.middle[0].moves) == 2
        )
        is_spaced = len(moves) == len(parts.middle) > 1
        self._zero_endings += is_spaced and moves[-1] == "0" and not parts.after
        if shape is _Shape.SPACED:
            self._longest = heapq.nlargest(_SAMPLES, [*self._longest, (len(moves), moves)])
        counts_on = first == self._next_index if self._rows else first in (0, 1)
        has_more = first is not None and len(parts.middle) > 1
        self._next_index = first + 1 if first is not None and counts_on and has_more else None
        self._has_long_second |= has_more and len(parts.middle[1].moves) > 2

    @property
    def has_index(self) -> bool:
        """Whether the first column counts the rows. If so, survey the file again without it."""
        many = self._rows > self._game.width
        return self._next_index is not None and self._rows > 1 and (self._has_long_second or many)

    def settle(self, check: ScoreCheck | None) -> str | None:
        """Gives a warning if it had to judge. There is a `check` where scores are expected."""
        self._scores_expected, shapes = check is not None, self._shapes
        if self._single_after_run == self._rows > 0:
            return f"the last word of each line is played as a move; if it is none, {_ADVICE}"
        if not (shapes[_Shape.SPACED] or shapes[_Shape.PAIR]) or self._signs_wins:
            return None
        verdicts = (
            {check(moves[:-1], int(moves[-1][:9])) for _, moves in self._longest} if check else ()
        )
        only_zeros = self._zero_endings == shapes[_Shape.SCORED] + shapes[_Shape.SPACED_SCORED] > 0
        if True in verdicts and False not in verdicts:
            reason = "it is the solver's score of the moves before it"
        elif only_zeros and str(self._game.width) not in self.moves:
            raise InputError(
                "it is ambiguous whether its lines end in scores, or its columns are counted from "
                f"0; count them from 1, or {_ADVICE}"
            )
        elif shapes[_Shape.SPACED] and shapes[_Shape.SPACED_SCORED]:
            reason = "some lines end in a number that is no move"
        else:
            return None
        self._ends_in_score = True
        return (
            f"the last number of each line is read as a score, since {reason}; "
            "to have it played, begin the file with the header 'moves'"
        )

    def _has_score(self, parts: Parts, is_named: bool) -> bool:
        """Whether the last word that looks like moves is a score."""
        shape, shapes = _shape(self._game, parts), self._shapes
        last = parts.middle[-1].text
        if shape is _Shape.AMBIGUOUS:
            fields = quoted(" ".join(word.text for word in parts.middle))
            raise InputError(f"it is ambiguous which of the fields {fields} are moves; {_ADVICE}")
        if shape is _Shape.SPACED_SCORED and parts.after and NUMBER.fullmatch(parts.after[0]):
            return False
        if shape is _Shape.SCORED and self._has_pairs and len(parts.middle[0].moves) == 2:
            return False
        if shape in (_Shape.SCORED, _Shape.SPACED_SCORED):
            return not is_named or shape is _Shape.SCORED
        if is_named or shape is _Shape.MOVES:
            return False
        if shape is _Shape.SPACED or shapes[_Shape.SPACED]:
            return self._ends_in_score
        if shapes[_Shape.SCORED] or shapes[_Shape.SPACED_SCORED]:
            return not self._signs_wins
        if self._scores_expected:
            raise InputError(
                f"it is ambiguous whether {quoted(last)} is a move or a score; write the moves "
                f"without a space, or {_ADVICE}"
            )
        return False

    def _accepts(self, side: str, parts: Parts) -> bool:
        """Names are taken only as a column, or after moves that are run together."""
        words = getattr(parts, side)
        if not _is_label(words):
            return not self._game.stacks_stones or side == "after" or not words
        if not any(len(word) > 2 and not NUMBER.fullmatch(word) for word in words):
            return False
        if side == "before":
            return 2 * self._labels[side] > self._rows
        return len(parts.middle[-1].moves) > 1 or 2 * self._labels[side] >= self._rows

    def read(self, parts: Parts, is_named: bool) -> tuple[list[str], list[str]]:
        """The moves, and the words that follow them. `is_named` is for a column of moves.

        Words that cannot be placed stay among the moves, for the rules to refuse.
        """
        if not parts.middle:
            return parts.after, []
        if not self._accepts("before", parts):
            if self._game.stacks_stones and all(map(NUMBER.fullmatch, parts.before)):
                raise InputError(f"it is ambiguous what {quoted(parts.before[0])} is; {_ADVICE}")
            return parts.before + parts.moves, []
        if not self._accepts("after", parts):
            return parts.moves + parts.after, []
        is_numbers = self._game.stacks_stones and all(word.moves for word in parts.middle)
        if is_numbers and self._has_score(parts, is_named):
            shorter = parts._replace(middle=parts.middle[:-1])
            return shorter.moves, [parts.middle[-1].text, *parts.after]
        return parts.moves, parts.after
