"""Solves lists of positions, spread over the workers."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from kinrow.common.errors import InputError
from kinrow.formats.lists.entries import ListEntry
from kinrow.games.base import Game, State
from kinrow.native.solver import MAX_SOLVER_SCORE, Solver
from kinrow.players.names import default_player, find_player
from kinrow.workers.tasks import Pool, Task

T = TypeVar("T")

_MAX_TASK_SIZE = 50  # positions


class Limits(NamedTuple):
    each: float | None = None  # seconds for one position
    deadline: float | None = None  # for all, by time.time()
    result_only: bool = False  # win, draw or loss, with no score
    threads: int = 1

    def seconds(self) -> float:
        """For the next position; 0 for no limit."""
        left = None if self.deadline is None else max(self.deadline - time.time(), 1e-9)
        return min(filter(None, (self.each, left)), default=0)


@lru_cache(maxsize=1)
def own_solver(game: Game, threads: int = 1) -> Solver:
    """One for each process: clearing a table takes longer than an easy position does. What is in
    the table changes how many nodes a solve takes, but never its score."""
    name = default_player(game) if game.rules.shares_solver else "heuristic"
    return Solver(game.rules, find_player(f"{name}:threads={threads}", game).strategy)


def _result(score: int) -> str:
    return "win" if score > 0 else "loss" if score else "draw"


def solve_state(solver: Solver, state: State, limits: Limits) -> dict[str, Any]:
    """The fields of `kinrow solve`. The first three are None if the time ran out."""
    started = time.perf_counter()
    bound = 1 if limits.result_only else MAX_SOLVER_SCORE
    score, move, nodes = solver.solve(state.position, -bound, bound, limits.seconds())
    return {
        "result": None if score is None else _result(score),
        "score": None if limits.result_only else score,
        "move": None if move is None else state.game.write_move(move),
        "nodes": nodes,
        "seconds": time.perf_counter() - started,
    }


def _dispute(line: ListEntry, state: State, found: dict[str, Any]) -> str | None:
    """How the score or the result that a line gives differs from the solver's."""
    score, result = found["score"], found["result"]
    if result is None:
        return None
    if line.score is not None and score not in (None, line.score):
        return f"it gives {line.score:+d}, but the score is {score:+d}"
    if line.score is not None and _result(line.score) != result:
        return f"it gives {line.score:+d}, but the result is a {result}"
    winner = None if result == "draw" else state.to_move ^ (result == "loss")
    if line.is_solved and line.result.winner != winner:
        return f"it gives a {line.result.text} for the first player, but the solver does not"
    return None


def solve_lines(lines: Sequence[ListEntry], game: Game, limits: Limits) -> list[dict[str, Any]]:
    """A line that is no position gets an `error`, and the others a `dispute`, which may be None."""
    solver, results = own_solver(game, limits.threads), []
    for line in lines:
        try:
            state = line.state()
            found = solve_state(solver, state, limits)
            results.append(found | {"dispute": _dispute(line, state, found)})
        except InputError as error:
            results.append({"error": str(error)})
    return results


def in_waves(
    pool: Pool, function: Callable[..., list[T]], items: Sequence[Any], *arguments: Any
) -> Iterator[list[T]]:
    """The results of `function` on runs of the items, a few tasks' worth at a time, in order."""
    size = min(math.ceil(len(items) / 40), _MAX_TASK_SIZE) or 1
    tasks = [Task(function, items[i : i + size], *arguments) for i in range(0, len(items), size)]
    wave = 1 if pool.size == 1 else 8 * pool.size
    for first in range(0, len(tasks), wave):
        yield [result for part in pool.run(tasks[first : first + wave]) for result in part]
