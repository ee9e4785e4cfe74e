"""Judges each move of a recorded game: exactly as far back as the solver reaches, and before that
by a player's search."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from kinrow.analysis.solving import own_solver
from kinrow.analysis.starts import MAX_COUNT, record_player
from kinrow.common.errors import InputError, SettingError
from kinrow.common.fields import Duration, Switch, count
from kinrow.common.results import Result, omitted_if_none
from kinrow.common.specs import CsvFile, Flag, OutputFile, PathText, Seed, Spec
from kinrow.common.watcher import Watcher
from kinrow.formats.playback import game_of, positions
from kinrow.formats.record import Record
from kinrow.games.base import State
from kinrow.games.scoring import Verdict
from kinrow.games.session import after_suicide
from kinrow.native.solver import Solver
from kinrow.players.names import PLAYER_HELP
from kinrow.players.player import Player
from kinrow.players.territory import Territory

_MARKS = {"blunder": 0.5, "mistake": 0.25}  # the least loss of each
_SOLVE_SECONDS, _PERFECT_SECONDS = 5.0, 60.0
_JUDGE_HELP = f"{PLAYER_HELP} (default: pretrained, or else heuristic)"


class ReviewSpec(Spec):
    file: Annotated[PathText, Flag("FILE", positional=True)]
    """in any format that `records` reads"""
    player: Annotated[Any, Flag("[PLAYER]", positional=True), Field(description=_JUDGE_HELP)] = None
    out: OutputFile = None
    """write an annotated .sgf, or an .html page"""
    number: Annotated[Annotated[int, count(1, MAX_COUNT)] | None, Flag("N")] = None
    """which game of the file (default 1)"""
    game: Annotated[Any, Flag("GAME")] = None
    """for a file that does not name its game"""
    move_time: Annotated[Duration, Flag("T")] = 0.1
    """the time for each search, if the player has no limit of its own (default 100ms)"""
    solve_time: Annotated[Duration | None, Flag("T")] = None
    """the most time that the solver gets for a position (default 5s, or 60s for perfect)"""
    no_solver: Switch = False
    """let the player judge the endgame too"""
    seed: Seed = 0
    """decides the player's choices among equal moves (default 0)"""
    csv: CsvFile = None


@dataclass(frozen=True)
class ReviewedMove(Result):
    ply: int  # from 1
    player: int
    move: str
    value: float  # of the move, for its player, from -1 to 1
    best: str  # the move itself, if none was found to be better
    loss: float  # how much more the best move is worth
    exact: bool  # whether the solver gave these
    mark: str | None = field(init=False)
    line: list[str] | None = omitted_if_none()  # that begins with the best move, after a mark
    lead: float | None = omitted_if_none()  # in points after the move, for its player
    points_lost: float | None = omitted_if_none()

    def __post_init__(self) -> None:
        mark = next((name for name, least in _MARKS.items() if self.loss >= least), None)
        object.__setattr__(self, "mark", mark)
        object.__setattr__(self, "line", (self.line or [self.best]) if mark else None)

    @property
    def first_players_value(self) -> float:
        return -self.value if self.player else self.value


def gives_values(player: Player) -> bool:
    return player.settings.method not in ("random", "lookup")


def judge(player: Player, seconds: float) -> Player:
    """Returns the player with no random moves, and with this time a position unless it has a
    limit."""
    deterministic = player.with_settings(replace(player.settings, epsilon=0))
    return deterministic.within(seconds) if deterministic.settings.open_ended else deterministic


def _without_last_pass(state: State) -> State:
    """Returns the position as if the last move had not been a pass.

    After a pass, the search could end the game with the dead stones counted as alive. People do
    not.
    """
    if state.game.scored_by_agreement and state.moves[-1:] == ["pass"]:
        return state.game.arrange(state.board(), state.to_move)
    return state


def first_players_value(player: Player, state: State) -> float:
    state = _without_last_pass(state)
    if state.over:
        return 0.0 if state.winner is None else 1.0 - 2 * state.winner
    return player.analyze(state).value * (1 - 2 * state.to_move)


def _after(state: State, move: str) -> State:
    if after := after_suicide(state, move):  # which the record's rules have allowed
        return after
    after = state.copy()
    after.play(move)
    return after


class _Outcome(NamedTuple):
    """What a move is worth to its player."""

    value: float
    line: list[str]
    lead: float | None


class _Judge:
    """Judges moves by searches. The position after a move is the one before the next, so the search
    that found the best move there also values the move that led there."""

    def __init__(self, player: Player) -> None:
        self._territory = Territory.of(player)
        self._analyze = lru_cache(maxsize=4)(player.analyze)

    def _outcome(self, state: State, move: str) -> _Outcome:
        after = _without_last_pass(_after(state, move))
        sign = 1 if after.to_move == state.to_move else -1
        if after.over:
            value = 0.0 if after.winner is None else 1.0 - 2 * (after.winner != state.to_move)
            return _Outcome(value, [move], None)
        found = self._analyze(after)
        lead = sign * self._territory.lead(after, found.line) + 0.0 if self._territory else None
        return _Outcome(sign * found.value + 0.0, [move, *found.line], lead)

    def review(self, state: State, move: str, ply: int) -> ReviewedMove:
        """The move and the player's own choice are each valued by a search of the position after
        them, so that the same side has the last word in both."""
        played = best = self._outcome(state, move)
        if len(legal := state.legal_moves()) > 1:
            choice = self._analyze(_without_last_pass(state)).move
            best = self._outcome(state, choice) if choice != move and choice in legal else played
        loss, points = max(best.value - played.value, 0.0), None
        if played.lead is not None and best.lead is not None:
            points = round(max(best.lead - played.lead, 0.0), 1)
        better = best.line[0] if loss or points else move
        return ReviewedMove(
            ply,
            state.to_move,
            move,
            played.value,
            better,
            loss,
            False,
            best.line,
            played.lead,
            points,
        )


def _solved(
    solver: Solver, seconds: float, state: State, move: str, ply: int
) -> ReviewedMove | None:
    """Judges a move exactly, or returns None if the position is beyond the solver."""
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
    """Returns the two passes that ended a game, the last first, valued by the agreed count."""
    if not (last.game.scored_by_agreement and last.over and last.moves[-2:] == ["pass"] * 2):
        return []
    result, plies = float(np.sign(record.lead(Verdict.of(last.board())))), len(record.turns)
    closing = ((plies, 1 - last.to_move), (plies - 1, last.to_move))
    return [
        ReviewedMove(ply, side, "pass", result * (1 - 2 * side) + 0.0, "pass", 0.0, False)
        for ply, side in closing
    ]


def _judge_moves(
    record: Record, player: Player, solve_seconds: float | None, on_move: Callable[[int, int], None]
) -> list[ReviewedMove]:
    """Works back from the end, with the solver until a position takes over `solve_seconds`."""
    if not gives_values(player):
        raise InputError(f"player {player.name} gives no values; name one that searches")
    game, states = game_of(record), list(positions(record))
    solver = own_solver(game) if game.rules.solvable and solve_seconds else None
    reviewed, searches = _closing_passes(record, states[-1]), _Judge(player)
    for ply in range(len(record.turns) - len(reviewed), 0, -1):
        state, move = states[ply - 1], record.turns[ply - 1].move
        found = _solved(solver, solve_seconds or 0, state, move, ply) if solver else None
        solver = solver if found else None
        reviewed.append(found or searches.review(state, move, ply))
        on_move(len(reviewed), len(record.turns))
    reviewed.reverse()
    if record.foul:
        best = player.analyze(states[-1])
        ply, side = len(reviewed) + 1, states[-1].to_move
        reviewed.append(
            ReviewedMove(ply, side, record.foul.move, -1.0, best.move, best.value + 1, False)
        )
    return reviewed


def review(record: Record, spec: ReviewSpec, watcher: Watcher) -> tuple[list[ReviewedMove], str]:
    """Returns the verdict on each move, and the name of the player that judged them."""
    if not record.written_turns:
        raise InputError(f"{spec.file}: the game has no moves to review")
    game = game_of(record)
    player = record_player(spec.player, game, watcher)
    is_perfect = player.settings.method == "perfect"
    if spec.no_solver and spec.solve_time:
        raise SettingError("no_solver", "it is not allowed with a time for the solver")
    if spec.no_solver and is_perfect:
        raise SettingError("no_solver", f"{player.name} is the solver; name another player")
    player = judge(record_player(None, game, watcher) if is_perfect else player, spec.move_time)
    player.seed = spec.seed
    seconds = spec.solve_time or (_PERFECT_SECONDS if is_perfect else _SOLVE_SECONDS)
    moves = _judge_moves(record, player, None if spec.no_solver else seconds, watcher.tick)
    if is_perfect and (unsolved := sum(not move.exact for move in moves)):
        watcher.warn(
            f"the moves up to {unsolved} are beyond the solver, so {player.name} judged them"
        )
    return moves, player.name
