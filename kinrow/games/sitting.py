"""A board at which others dictate the moves, as a record or a GTP controller does."""

from kinrow.core.errors import InputError, quoted
from kinrow.core.native import Array
from kinrow.games.base import Game, State
from kinrow.games.go import Go


class Sitting:
    """In Go, either colour may move at any time, play may go on after two passes, and stones may
    be set up. Each of those starts a new state from the board, so superko is checked here too."""

    def __init__(self, game: Game, seed: int = 0) -> None:
        self.game = game
        self.state = game.start(seed)
        self.played: list[tuple[str, int]] = []  # each move and its player
        self._boards = {self.state.board().tobytes()}
        self._restarted = False

    def _restart(self, board: Array, to_move: int) -> State:
        return State(self.game, self.game.rules.arrange(board, to_move))

    def set_up(self, stones: dict[int, int]) -> None:
        if not isinstance(self.game, Go):
            raise InputError(f"stones cannot be set up in {self.game}")
        board = self.state.board()
        board.flat[list(stones)] = list(stones.values())
        self.state = self._restart(board, self.state.to_move)
        self._boards, self._restarted = {board.tobytes()}, False

    def turn_of(self, player: int) -> State:
        """The position with that player to move, if the game allows it. Do not change it."""
        state = self.state
        if isinstance(self.game, Go) and (state.over or state.to_move != player):
            return self._restart(state.board(), player)
        if state.to_move != player and state.legal_moves() == ["pass"]:
            state = state.copy()
            state.play("pass")
        if state.to_move != player and not state.over:
            raise InputError(f"it is the {('first', 'second')[state.to_move]} player's turn")
        return state

    def play(self, move: str, player: int | None = None) -> None:
        """An illegal move changes nothing."""
        if player is None:
            skips = self.game.passes_unwritten and move.strip().lower() != "pass"
            player = self.state.to_move ^ (skips and self.state.legal_moves() == ["pass"])
        state = self.turn_of(player)
        state.play(move)
        if isinstance(self.game, Go):
            board = state.board().tobytes()
            restarted = self._restarted or state is not self.state
            if restarted and state.moves[-1] != "pass" and board in self._boards:
                state.undo()
                raise InputError(
                    f"{quoted(move)} is illegal: it is a repetition of an earlier position"
                )
            self._boards.add(board)
            self._restarted = restarted
        elif state is not self.state:
            self.played.append(("pass", 1 - player))
        self.played.append((state.moves[-1], player))
        self.state = state
