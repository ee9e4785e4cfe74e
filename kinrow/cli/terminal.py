"""Lets a person play against a player in the terminal."""

import numpy as np
from rich.console import Console
from rich.text import Text

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.formats.results import GameResult
from kinrow.games.base import State
from kinrow.games.scoring import Verdict, accepts_pass
from kinrow.players.player import Player

_STYLES = {".": "dim", "X": "bold red", "O": "bold blue", "*": "green"}
_HELP = "Type a move, or: moves, hint, undo, quit."


def draw_board(state: State, before: Array | None = None) -> Text:
    """Draws a board, on which the cells that differ from `before` stand out."""
    game, board = state.game, state.board()
    if diagram := game.diagram(state):
        return Text.from_ansi(diagram)
    changed = np.zeros(board.shape, bool) if before is None else board != before
    picture = Text("   " + "".join(f"{label:>3}" for label in game.column_labels()))
    rows = range(game.height)
    for row in rows if game.first_row_on_top else reversed(rows):
        picture.append(f"\n{row + 1:>3}" + " " * (3 * row // 2) * (game.look == "rhombus"))
        for content, is_new in zip(board[row], changed[row], strict=True):
            style = _STYLES[(mark := game.piece_mark(content))[0]]
            picture.append(" " * (3 - len(mark))).append(
                mark, f"{style} reverse" if is_new else style
            )
    return picture


class TerminalGame:
    def __init__(self, state: State, opponent: Player, person: int) -> None:
        self._state = state
        self._opponent = opponent
        self._person = person
        self._earlier: list[State] = []  # before each of the person's moves
        self._console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)

    def play(self) -> None:
        say = self._console.print
        say(f"{self._state.game}: you are {'XO'[self._person]}. {_HELP}")
        while True:
            before = self._state.board()
            while not self._state.over and self._state.to_move != self._person:
                move = "pass" if accepts_pass(self._state) else self._opponent.choose(self._state)
                self._state.play(move)
                say(f"{self._opponent.name} plays {move}")
            say(draw_board(self._state, before))
            if self._state.over:
                self._announce_result()
                return
            if not self._take_turn():
                return

    def _announce_result(self) -> None:
        game, winner = self._state.game, self._state.winner
        if game.scored_by_agreement:
            verdict = Verdict.of(self._state.board())
            lead = verdict.area_lead - (game.komi or 0)
            winner = GameResult.of_lead(lead).winner
            dead = " ".join(game.write_move(int(cell)) for cell in np.flatnonzero(verdict.dead))
            self._console.print(
                f"Dead stones: {dead or 'none'}. X's area less O's and komi: {lead:+g}"
            )
        endings = {None: "A draw.", self._person: "You win.", 1 - self._person: "You lose."}
        self._console.print(endings[winner])

    def _take_turn(self) -> bool:
        """Asks until the position has changed. Returns False if the person has left."""
        while True:
            try:
                typed = input("Your move: ").strip().lower()
            except EOFError:
                self._console.print()
                return False
            if typed in ("quit", "exit", "q", "resign"):
                return False
            if typed == "undo" and self._earlier:
                self._state = self._earlier.pop()
                return True
            if (answer := self._answer(typed)) is None:
                return True
            self._console.print(answer)

    def _answer(self, typed: str) -> str | None:
        """Returns the reply to a line, or None if it was a move, which has then been played."""
        if typed in ("", "help", "?"):
            return _HELP
        if typed == "undo":
            return "There is no move of yours to undo."
        if typed == "moves":
            return " ".join(self._state.legal_moves())
        if typed == "hint":
            return f"{self._opponent.name} would play {self._opponent.choose(self._state)}"
        before = self._state.copy()
        try:
            self._state.play(typed)
        except InputError as error:
            return str(error)
        self._earlier.append(before)
        return None
