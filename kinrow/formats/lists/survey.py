"""Checks a list as a whole, before any of its lines is used.

A file in another program's convention is refused whole, since some of its lines would be legal by
chance. So is a file whose lines can be read in two ways.
"""

import json
import re
from collections import Counter

from kinrow.common.errors import InputError, quoted
from kinrow.formats.lists.moves import NUMBER, Form, SplitLine, highest_score
from kinrow.formats.results import read_result
from kinrow.games.base import Game

_HEADER_ADVICE = "name the columns in a header, such as moves,score"
_LAST_NUMBER_ADVICE = "begin the file with the header 'moves', or else 'moves score'"
# From this many moves on, most wins have a score so small that it could also be a column.
_LATE_POSITION = 16


def _has_name(words: list[str]) -> bool:
    """Returns whether the words hold a name or a note, and not just numbers or a result."""
    text = [word for word in words if not NUMBER.fullmatch(word)]
    return bool(text) and not read_result(" ".join(text)).is_decided


def line_of(game: Game, moves: list[str]) -> str:
    """Writes moves with spaces between them, unless the last could then be taken for a score."""
    if not game.stacks_stones or 2 < len(moves) <= _LATE_POSITION:
        return " ".join(moves)
    run = "".join(moves)
    return run if game.split_moves(run) == moves else json.dumps({"moves": moves})


class Survey:
    """Counts how the lines of one game are written. Add them all, `check`, and then `read` each."""

    def __init__(self, game: Game, expects_scores: bool) -> None:
        self._game = game
        self._expects_scores = expects_scores
        self._lines = self._names_before = self._names_after = 0
        self._forms: Counter[Form] = Counter()  # of the lines that no header explains
        self._late_with_small_ending = 0
        self._moves: set[str] = set()  # those that cannot be anything else
        self._offset_lines = self._nearer_from_corner = self._with_negatives = 0

    def add(self, line: SplitLine, has_header: bool) -> None:
        self._lines += 1
        self._names_before += _has_name(line.before)
        self._names_after += _has_name(line.after)
        self._forms[Form.PLAIN if has_header else line.form] += 1
        if line.form in (Form.PLAIN, Form.GROUPS):
            self._moves.update(line.moves)
        elif line.form is not Form.AMBIGUOUS:
            self._moves.update(*(word.moves for word in line.words[:-1] or line.words))
        if line.form is Form.SPACED and (plies := len(line.words) - 1) >= _LATE_POSITION:
            ending = int(line.moves[-1][:9])
            self._late_with_small_ending += ending <= highest_score(self._game, plies)

    def add_offsets(self, offsets: list[tuple[int, int]]) -> None:
        middle_x, middle_y = self._game.width // 2, self._game.height // 2
        from_corner = sum(abs(x - middle_x) + abs(y - middle_y) for x, y in offsets)
        self._offset_lines += 1
        self._nearer_from_corner += from_corner < sum(abs(x) + abs(y) for x, y in offsets)
        self._with_negatives += any(min(offset) < 0 for offset in offsets)

    def check(self) -> None:
        """Raises InputError if the file is in another convention, or is ambiguous throughout."""
        game, forms = self._game, self._forms
        self._check_numbering()
        if not self._with_negatives and 2 * self._nearer_from_corner > self._offset_lines:
            raise InputError(
                "its pairs seem to be absolute coordinates, from a corner; kinrow reads offsets "
                f"from the centre, so write 0,0 for {game.width // 2},{game.height // 2}, or write "
                "cells such as a1"
            )
        if forms[Form.RUN_AND_MOVE] == self._lines > 0:
            raise InputError(
                "it is ambiguous whether the last word of each line is one of its moves; write the "
                "moves alike, or name the columns in a header, such as moves,best"
            )
        if forms[Form.SPACED] and forms[Form.SPACED_AND_SCORE]:
            raise InputError(
                "some lines end in a number that is no move, so it is ambiguous whether all end in "
                f"scores; unless its columns are counted from 0, {_LAST_NUMBER_ADVICE}"
            )
        is_late = self._late_with_small_ending == forms[Form.SPACED] == self._lines > 0
        if is_late and self._expects_scores:
            raise InputError(
                "it is ambiguous whether the last number of each line is a move or a score; "
                f"{_LAST_NUMBER_ADVICE}"
            )

    def _check_numbering(self) -> None:
        """Refuses moves whose numbers or letters pass one end of the board and miss the other."""
        game = self._game
        if game.stacks_stones:
            if "0" in self._moves and str(game.width) not in self._moves:
                raise InputError(
                    f"its columns seem to be counted from 0; kinrow counts them from 1 to "
                    f"{game.width}, so add 1 to each"
                )
            return
        cells = [move for move in self._moves if re.fullmatch("[a-z][0-9]{1,2}", move)]
        letters, rows = {cell[0] for cell in cells}, {int(cell[1:]) for cell in cells}
        labels = game.column_labels()
        beyond = letters.difference(labels)
        if 0 in rows and game.height not in rows:
            raise InputError(
                f"its rows seem to be counted from 0; kinrow counts them from 1 to {game.height}"
            )
        if beyond == {"i"} and "j" in labels and labels[-1] not in letters:
            raise InputError(f"its columns seem to include the letter i, but {game} has none")
        if beyond == {chr(ord(labels[-1]) + 1)} and "i" in labels and "i" not in letters:
            raise InputError(f"its columns seem to skip the letter i, but {game} has a column i")

    def _ends_in_score(self, line: SplitLine, has_header: bool) -> bool:
        """Returns whether the last word that looks like moves is a score."""
        forms, texts = self._forms, [word.text for word in line.words]
        if line.form is Form.AMBIGUOUS:
            fields = quoted(" ".join(texts))
            raise InputError(
                f"it is ambiguous which of the fields {fields} are moves; {_HEADER_ADVICE}"
            )
        if line.after and NUMBER.fullmatch(line.after[0]):
            return False
        if line.form is Form.RUN_AND_SCORE:
            return not (forms[Form.GROUPS] and len(line.words[0].moves) == 2)
        if has_header or line.form is not Form.PAIR or forms[Form.SPACED]:
            return line.form is Form.SPACED_AND_SCORE and not has_header
        if forms[Form.RUN_AND_SCORE] or forms[Form.SPACED_AND_SCORE]:
            return True
        if self._expects_scores:
            raise InputError(
                f"it is ambiguous whether {quoted(texts[-1])} is a move or a score; write the "
                f"moves without a space, or {_LAST_NUMBER_ADVICE}"
            )
        return False

    def read(self, line: SplitLine, has_header: bool) -> tuple[list[str], list[str]]:
        """Returns a line's moves, and the words that follow them.

        A name may be a mistyped move, so it is taken for a name only if most lines have one, or if
        it follows moves that are run together. Otherwise it stays, for the rules to refuse.
        """
        if not line.words:
            return line.after, []
        if _has_name(line.before):
            if 2 * self._names_before <= self._lines or max(map(len, line.before)) < 3:
                return line.before + line.moves, []
        elif line.before and self._game.stacks_stones:
            raise InputError(f"it is ambiguous what {quoted(line.before[0])} is; {_HEADER_ADVICE}")
        if _has_name(line.after):
            is_set_apart = len(line.words[-1].moves) > 1 or 2 * self._names_after >= self._lines
            if not is_set_apart or max(map(len, line.after)) < 3:
                return line.moves + line.after, []
        if self._ends_in_score(line, has_header):
            line = line.without_last_word()
        return line.moves, line.after
