"""Follows a game whose moves come from outside, such as from a record or a GTP controller."""

from kinrow.common.errors import InputError, quoted
from kinrow.games.base import Game, State
from kinrow.games.scoring import regions


def repetition_error(move: str) -> InputError:
    return InputError(f"{quoted(move)} is illegal: it is a repetition of an earlier position")


def after_suicide(state: State, move: str) -> State | None:
    """Returns the position after a move that takes its own chain off the board, or None if the move
    is no suicide."""
    cell = state.game.read_move(move.strip().lower())
    if "suicide" not in (state.position.refusal(cell) or ""):
        return None
    board = state.board()
    board.flat[cell] = 1 + state.to_move
    board.flat[next(chain for chain, _ in regions(board) if cell in chain)] = 0
    return state.game.arrange(board, 1 - state.to_move)


class GameSession:
    """Adds to a State what records and controllers need: set-up stones, unwritten passes and, in
    a game with `free_turn_order`, moves out of turn or after the end, and suicide.

    A move out of turn or a suicide starts a new State from the board. That State has no history, so
    the session checks for repeated positions itself.
    """

    def __init__(self, game: Game, seed: int = 0, allows_suicide: bool = False) -> None:
        self.game = game
        self._allows_suicide = allows_suicide
        self.state = game.start(seed)
        self.played: list[tuple[str, int]] = []  # each move and its player
        self.prisoners = [0, 0]  # taken by each player, in a game with `free_turn_order`
        self._boards = {self.state.board().tobytes()}
        self._restarted = False

    def set_up(self, stones: dict[int, int]) -> None:
        if not self.game.can_set_up:
            raise InputError(f"stones cannot be set up in {self.game}")
        board = self.state.board()
        board.flat[list(stones)] = list(stones.values())
        self.state = self.game.arrange(board, self.state.to_move)
        self._boards, self._restarted = {board.tobytes()}, False

    def turn_of(self, player: int) -> State:
        """Returns the position with that player to move, if the game allows it. Do not change
        it."""
        state = self.state
        if self.game.free_turn_order and (state.over or state.to_move != player):
            return self.game.arrange(state.board(), player)
        if state.to_move != player and state.legal_moves() == ["pass"]:
            state = state.copy()
            state.play("pass")
        if state.to_move != player and not state.over:
            raise InputError(f"it is the {('first', 'second')[state.to_move]} player's turn")
        return state

    def play(self, move: str, player: int | None = None) -> None:
        """Plays a move, by default for the side to move. An illegal move changes nothing."""
        if player is None:
            skips = self.game.passes_unwritten and move.strip().lower() != "pass"
            player = self.state.to_move ^ (skips and self.state.legal_moves() == ["pass"])
        state = self.turn_of(player)
        if self._allows_suicide and (after := after_suicide(state, move)):
            self._play_suicide(move, player, after)
            return
        before = state.board().tobytes() if self.game.free_turn_order else b""
        state.play(move)
        if self.game.free_turn_order:
            board = state.board().tobytes()
            restarted = self._restarted or state is not self.state
            if restarted and state.moves[-1] != "pass" and board in self._boards:
                state.undo()
                raise repetition_error(move)
            self._boards.add(board)
            self.prisoners[player] += before.count(2 - player) - board.count(2 - player)
            self._restarted = restarted
        elif state is not self.state:
            self.played.append(("pass", 1 - player))
        self.played.append((state.moves[-1], player))
        self.state = state

    def _play_suicide(self, move: str, player: int, after: State) -> None:
        board = after.board().tobytes()
        if board in self._boards:
            raise repetition_error(move)
        self._boards.add(board)
        before = self.state.board().tobytes()
        self.prisoners[1 - player] += 1 + before.count(1 + player) - board.count(1 + player)
        self.played.append((move.strip().lower(), player))
        self.state, self._restarted = after, True
