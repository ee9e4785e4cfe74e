"""The position of any game, as users hold it."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, quoted
from kinrow.games.drawing import board_svg
from kinrow.native.rules import Origin, Position, SteppedPosition

if TYPE_CHECKING:
    from kinrow.games.base import Game


class State(SteppedPosition):
    """A position, with the moves that led to it. Equal states are the same position, whatever
    those moves were."""

    def __init__(self, game: Game, position: Position, moves: Sequence[str] = ()) -> None:
        super().__init__(position)
        self.game = game
        # Later moves are kept as numbers in `_stepped`, and their text is made when asked for.
        self._moves = list(moves)
        self._given = len(self._moves)

    @property
    def moves(self) -> list[str]:
        known = len(self._moves)
        # Threads that read at once all write the same text to the same places.
        if unwritten := self._stepped[known - self._given :]:
            self._moves[known:] = [*map(self.game.write_move, unwritten)]
        return self._moves

    def play(self, move: str) -> None:
        """Plays a move. If it is illegal, raises ValueError and changes nothing."""
        number = self._read(move)
        if reason := self.position.play(number):
            raise InputError(f"{quoted(move)} is illegal: {reason}{_advice(self.legal_moves())}")
        self._stepped.append(number)

    def _refuse(self, action: Any) -> None:
        raise InputError(self.refusal(action))

    def undo(self) -> None:
        if not self.position.undo():
            raise InputError("there is no move to undo")
        if self._stepped:
            self._stepped.pop()
        else:
            self._given = max(self._given - 1, 0)
        del self._moves[self._given + len(self._stepped) :]

    def copy(self) -> State:
        clone = State(self.game, self.position.copy(), self._moves)
        clone._stepped.extend(self._stepped[clone._given - self._given :])
        return clone

    def __copy__(self) -> State:
        return self.copy()

    def __deepcopy__(self, memo: dict[int, Any]) -> State:
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        return _replayed, (self.game, self.position.origin, self.moves)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, State) and self._content() == other._content()

    def __hash__(self) -> int:
        return self.position.hash()

    def __repr__(self) -> str:
        return f"<{self.game} after {' '.join(self.moves) or 'no moves'}>"

    def _repr_svg_(self) -> str | None:
        """Gives a notebook the board, unless the game draws its own diagram."""
        return None if self.game.diagram(self) else board_svg(self)

    def _repr_pretty_(self, printer: Any, is_cycle: bool) -> None:
        printer.text("\n".join(filter(None, [repr(self), self.game.diagram(self)])))

    def _content(self) -> tuple[object, ...]:
        arrays = (self.observation().tobytes(), self.legal_mask().tobytes())
        return self.game, self.position.hash(), *arrays

    def legal_moves(self) -> list[str]:
        return [self.game.write_move(move) for move in self.position.moves()]

    def action(self, move: str) -> int:
        """Returns a move's action number."""
        return self.game.rules.action(self._read(move))

    def move(self, action: int) -> str:
        """Returns the move that an action number names in this position."""
        move = self.position.action_move(self._checked(action))
        if move is None:
            raise InputError(self.refusal(action))
        return self.game.write_move(move)

    def refusal(self, action: int) -> str:
        """Returns the message for a user who has given this illegal action."""
        action, name, reason = self._checked(action), "", None
        if (move := self.position.action_move(action)) is not None:
            name, reason = f" ({self.game.write_move(move)})", self.position.refusal(move)
        reason = reason or ("the game is over" if self.over else "it names no legal move")
        legal = [str(number) for number in sorted(self.position.actions())]
        return f"action {action}{name} is illegal: {reason}{_advice(legal, 'actions')}"

    def _read(self, move: str) -> int:
        return self.game.read_move(str(move).strip().lower())

    def _checked(self, action: int) -> int:
        try:
            if 0 <= (number := operator.index(action)) < self.game.actions:
                return number
        except TypeError:
            pass
        raise InputError(
            f"{quoted(action)} is not an action of {self.game}; "
            f"give a whole number from 0 to {self.game.actions - 1}"
        )

    @property
    def to_move(self) -> int:
        """Gives the side to move: 0 for the first player, and 1 for the second."""
        return self.position.view().to_move

    @property
    def over(self) -> bool:
        return self.position.view().over

    @property
    def winner(self) -> int | None:
        return self.position.view().winner

    def score(self) -> float:
        """Returns the first player's points less the second's. In a game without points, a win is
        1."""
        return self.position.view().score

    def board(self) -> Array:
        """Returns int8 [row, column], row 1 first: 0 is empty, and 1 and 2 the players. Higher
        numbers are further kinds of piece, odd for the first player; in Ants, 3 is food."""
        return self.position.board()


def _advice(legal: list[str], noun: str = "moves") -> str:
    listed = " ".join(legal[:12]) + (" ..." if len(legal) > 12 else "")
    return f"; legal {noun}: {listed}" if legal else ""


def _replayed(game: Game, origin: Origin, moves: list[str]) -> State:
    state = State(game, game.rules.restore(origin))
    for move in moves:
        state.play(move)
    return state
