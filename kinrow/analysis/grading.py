"""Grades a player by how often its move keeps the result that perfect play would get."""

import contextlib
import hashlib
import json
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from platformdirs import user_cache_path

from kinrow.analysis.solving import map_in_chunks, own_solver
from kinrow.common.disk import write_text
from kinrow.common.errors import InputError, KinrowError
from kinrow.formats.lists.entries import ListEntry
from kinrow.games.base import Game
from kinrow.native.rules import Position
from kinrow.native.solver import Solver
from kinrow.players.player import Player
from kinrow.players.user import ChoosingPlayer
from kinrow.stats.intervals import share_interval
from kinrow.workers.tasks import Pool


@dataclass(frozen=True)
class Grade:
    positions: int
    kept: int
    score: float
    interval: tuple[float, float]
    random_score: float  # the share that a uniformly random move would keep
    critical: int  # positions in which some move throws the result away
    critical_score: float | None
    seconds: float


def keeping_moves(solver: Solver, position: Position) -> list[int]:
    """Returns the moves that keep the mover's win or draw, or all moves if the position is lost."""
    result, mover, kept = solver.solve(position, -1, 1).score, position.view().to_move, []
    assert result is not None
    if result < 0:
        return position.moves()
    for move in position.moves():
        position.play(move)
        sign = 1 if position.view().to_move == mover else -1
        window = sorted([sign * (result - 1), sign * result])
        if solver.solve(position, window[0], window[1]).score == sign * result:
            kept.append(move)
        position.undo()
    return kept


def _label(lines: Sequence[ListEntry], game: Game) -> list[list[int]]:
    solver = own_solver(game)
    return [keeping_moves(solver, line.state().position) for line in lines]


def _choose(lines: Sequence[tuple[int, ListEntry]], player: Player) -> list[int]:
    if isinstance(player, ChoosingPlayer):
        return [player.game.read_move(player.choose(line.state())) for _, line in lines]
    positions = ((seed, line.state().position) for seed, line in lines)
    return [player.searcher.choose(position, seed).move for seed, position in positions]


class Grader:
    """Holds positions, and the moves that keep each one's result.

    Finding those moves can take minutes, so they are kept in the user's cache folder, where losing
    them does no harm.
    """

    def __init__(self, game: Game, lines: Sequence[ListEntry]) -> None:
        game.check_solvable()
        self.faults: list[str] = []
        self._game = game
        self._lines: list[ListEntry] = []
        self._move_counts: list[int] = []
        for line in lines:
            try:
                state = line.state()
                if state.over:
                    raise InputError("the game is over, so there is no move to grade")
                if not state.position.is_small():
                    raise InputError("the position is too large to solve")
            except InputError as error:
                self.faults.append(f"{line}: {error}")
                continue
            self._lines.append(line)
            self._move_counts.append(len(state.position.moves()))
        if not self._lines:
            raise InputError(self.faults[0])
        positions = [(line.diagram, line.moves) for line in self._lines]
        key = hashlib.sha256(repr((game.identity, positions)).encode()).hexdigest()[:32]
        self._cache = user_cache_path("kinrow") / f"moves-{key}.json"
        self._best_moves: list[list[int]] = []
        with contextlib.suppress(OSError, ValueError, TypeError):
            self._best_moves = [
                list(map(int, each)) for each in json.loads(self._cache.read_bytes())
            ]

    def _solve(self, pool: Pool) -> None:
        for found in map_in_chunks(pool, _label, self._lines[len(self._best_moves) :], self._game):
            self._best_moves += found
            with contextlib.suppress(OSError, KinrowError):
                self._cache.parent.mkdir(parents=True, exist_ok=True)
                write_text(self._cache, json.dumps(self._best_moves))

    def grade(self, player: Player, seed: int, pool: Pool) -> Grade:
        self._solve(pool)
        started = time.perf_counter()
        seeds = np.random.SeedSequence(seed).generate_state(len(self._lines), np.uint64).tolist()
        chunks = map_in_chunks(pool, _choose, list(zip(seeds, self._lines, strict=True)), player)
        moves = (move for chunk in chunks for move in chunk)
        kept = np.array([move in good for move, good in zip(moves, self._best_moves, strict=False)])
        chances = (
            np.array([len(good) for good in self._best_moves[: len(kept)]]) / self._move_counts
        )
        critical = kept[chances < 1]
        return Grade(
            positions=len(kept),
            kept=int(kept.sum()),
            score=float(kept.mean()),
            interval=share_interval(int(kept.sum()), len(kept)),
            random_score=float(chances.mean()),
            critical=len(critical),
            critical_score=float(critical.mean()) if len(critical) else None,
            seconds=time.perf_counter() - started,
        )
