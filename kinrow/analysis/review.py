"""Judges each move of a recorded game: exactly as far back as the solver reaches, and before that
by a player's search."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from kinrow.common.errors import InputError
from kinrow.formats.playback import agreed_lead, game_of, positions
from kinrow.formats.record import Record
from kinrow.games.base import State
from kinrow.games.scoring import Verdict
from kinrow.native.solver import Solver
from kinrow.players.player import Player

_MARKS = {"blunder": 0.5, "mistake": 0.25}  # the least loss of each


@dataclass(frozen=True)
class ReviewedMove:
    ply: int  # from 1
    player: int
    move: str
    value: float  # of the move, for its player, from -1 to 1
    best: str  # the move itself, if none was found to be better
    loss: float  # how much more the best move is worth
    exact: bool  # whether the solver gave these

    @property
    def mark(self) -> str | None:
        return next((name for name, least in _MARKS.items() if self.loss >= least), None)

    @property
    def first_players_value(self) -> float:
        return -self.value if self.player else self.value


def gives_values(player: Player) -> bool:
    return player.settings.method not in ("random", "lookup")


def judge(player: Player, seconds: float) -> Player:
    """The player with no random moves, and with this time for a position unless it has a limit."""
    steady = player.with_settings(replace(player.settings, epsilon=0))
    return steady.within(seconds) if steady.settings.open_ended else steady


def _unended(state: State) -> State:
    """After a pass, the search could end the game with the dead stones counted as alive. People do
    not, so that pass is forgotten."""
    if state.game.scored_by_agreement and state.moves[-1:] == ["pass"]:
        return State(state.game, state.game.rules.arrange(state.board(), state.to_move))
    return state


def first_players_value(player: Player, state: State) -> float:
    state = _unended(state)
    if state.over:
        return 0.0 if state.winner is None else 1.0 - 2 * state.winner
    return player.analyze(state).value * (1 - 2 * state.to_move)


def _after(state: State, move: str) -> State:
    after = state.copy()
    after.play(move)
    return after


def _searched(player: Player, state: State, move: str, ply: int) -> ReviewedMove:
    """Both moves are valued by a search of the position after them, so that the same side has the
    last word in each."""

    def value_of(candidate: str) -> float:
        return first_players_value(player, _after(state, candidate)) * (1 - 2 * state.to_move) + 0.0

    unended, value = _unended(state), value_of(move)
    best = player.choose(unended) if len(state.position.moves()) > 1 else move
    is_other = best != move and best in state.legal_moves()
    loss = max(value_of(best) - value, 0.0) if is_other else 0.0
    return ReviewedMove(ply, state.to_move, move, value, best if loss else move, loss, False)


def _solved(
    solver: Solver, seconds: float, state: State, move: str, ply: int
) -> ReviewedMove | None:
    """None if it is beyond the solver."""
    if not state.position.is_small():
        return None
    after, best = _after(state, move), solver.solve(state.position, -1, 1, seconds)
    if best.score is None or best.move is None:
        return None
    if (reply := solver.solve(after.position, -1, 1, seconds).score) is None:
        return None
    value = reply if after.to_move == state.to_move else -reply
    loss = best.score - value
    better = state.game.write_move(best.move) if loss else move
    return ReviewedMove(ply, state.to_move, move, float(value), better, float(loss), True)


def _closing_passes(record: Record, last: State) -> list[ReviewedMove]:
    """Of a game that ended by agreement, the last first. They are worth what the count gives."""
    if not (last.game.scored_by_agreement and last.over and last.moves[-2:] == ["pass"] * 2):
        return []
    result, plies = float(np.sign(agreed_lead(record, Verdict.of(last.board())))), len(record.turns)
    closing = ((plies, 1 - last.to_move), (plies - 1, last.to_move))
    return [
        ReviewedMove(ply, side, "pass", result * (1 - 2 * side) + 0.0, "pass", 0.0, False)
        for ply, side in closing
    ]


def review(
    record: Record,
    player: Player,
    solve_seconds: float | None,
    on_move: Callable[[int, int], None] = lambda done, total: None,
) -> list[ReviewedMove]:
    """The solver works back from the end until a position takes it longer than `solve_seconds`."""
    if not gives_values(player):
        raise InputError(f"player {player.name} gives no values; name one that searches")
    game, states = game_of(record), list(positions(record))
    solver = Solver(game.rules) if game.rules.solvable and solve_seconds else None
    reviewed = _closing_passes(record, states[-1])
    for ply in range(len(record.turns) - len(reviewed), 0, -1):
        state, move = states[ply - 1], record.turns[ply - 1].move
        found = _solved(solver, solve_seconds or 0, state, move, ply) if solver else None
        solver = solver if found else None
        reviewed.append(found or _searched(player, state, move, ply))
        on_move(len(reviewed), len(record.turns))
    reviewed.reverse()
    if record.foul:
        best = player.analyze(states[-1])
        ply, side = len(reviewed) + 1, states[-1].to_move
        reviewed.append(
            ReviewedMove(ply, side, record.foul.move, -1.0, best.move, best.value + 1, False)
        )
    return reviewed
