"""The position of any game, as users hold it."""

from __future__ import annotations

import operator
from typing import TYPE_CHECKING, Any

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, quoted
from kinrow.games.drawing import board_svg
from kinrow.native.rules import Origin
from kinrow.native.stepping import SteppedPosition

if TYPE_CHECKING:
    from kinrow.games.base import Game


class State(SteppedPosition):
    """A position, with the moves that led to it. Equal states are the same position, whatever
    those moves were."""

    def _read_and_play(self, move: str) -> None:
        number = self._read(move)
        if reason := self.position.play(number):
            raise InputError(f"{quoted(move)} is illegal: {reason}{_advice(self.legal_moves())}")
        self._played.append(number)

    def _refuse(self, action: Any) -> None:
        raise InputError(self.refusal(action))

    def undo(self) -> None:
        if not self.position.undo():
            raise InputError("there is no move to undo")
        del self._played[-1:]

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

    def checked_move(self, move: str) -> str:
        """Returns a move as the game writes it. If it is illegal, raises what `play` would."""
        after = self.copy()
        after.play(move)
        return self.game.move_name(after._played[-1])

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
        text, known = str(move).strip().lower(), self.game.rules.move_numbers
        if text not in known:
            known[text] = self.game.read_move(text)
        return known[text]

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

    def score(self) -> float:
        """Returns the first player's points less the second's. In a game without points, a win is
        1."""
        return self.position.view().score

    def board(self) -> Array:
        """Returns int8 [row, column], row 1 first: 0 is empty, and 1 and 2 the players. Higher
        numbers are further kinds of piece, odd for the first player; in Ants, 3 is food."""
        return self.position.board()


class CheckedState(State):
    """The state of a game in Python, whose rules may raise an exception at any call."""

    def step(self, action: int, /) -> None:
        super().step(action)
        move = self._played.pop()
        self.position.check_last_move()
        self._played.append(move)

    def play(self, move: str, /) -> None:
        self._read_and_play(move)

    def observation(self) -> Array:
        return self.position.observation()


def _advice(legal: list[str], noun: str = "moves") -> str:
    listed = " ".join(legal[:12]) + (" ..." if len(legal) > 12 else "")
    return f"; legal {noun}: {listed}" if legal else ""


def _replayed(game: Game, origin: Origin, moves: list[str]) -> State:
    state = game.state_at(game.rules.restore(origin))
    for move in moves:
        state.play(move)
    return state
