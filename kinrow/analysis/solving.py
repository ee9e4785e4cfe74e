"""Solves a position exactly, or each position of a file, spread over the workers."""

import math
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeVar

from pydantic import Field

from kinrow.analysis.starts import position_after
from kinrow.common.errors import InputError, SettingError
from kinrow.common.fields import Duration, Switch, count
from kinrow.common.results import Result, omitted_if_none
from kinrow.common.specs import Flag, InputFile, Spec, Workers
from kinrow.common.text import counted
from kinrow.common.watcher import Watcher
from kinrow.formats.lists.entries import ListEntry
from kinrow.formats.positions import read_positions
from kinrow.games.base import Game, State
from kinrow.games.names import GAME_HELP, find_game
from kinrow.native.solver import MAX_SOLVER_SCORE, Solver
from kinrow.players.names import default_player, find_player
from kinrow.workers.local import local_pool
from kinrow.workers.tasks import Pool, Task

T = TypeVar("T")

_MAX_TASK_SIZE = 50  # positions


class SolveSpec(Spec):
    game: Annotated[Any, Flag("GAME", positional=True), Field(description=GAME_HELP)]
    moves: Any = None
    """the moves so far, as in "e5 f6", or a diagram"""
    positions: InputFile = None
    """one on each line: moves, or an FFO diagram"""
    time: Annotated[Duration | None, Flag("T")] = None
    """give up on a position after this time, such as 10s"""
    max_time: Annotated[Duration | None, Flag("T")] = None
    """give up on all the positions that are left after this time"""
    wld: Switch = False
    """find only win, loss or draw, which is quicker than the score"""
    threads: Annotated[int, count(1, 256), Flag("N")] = 1
    """threads for each Othello position (default 1)"""
    workers: Workers = None


@dataclass(frozen=True, kw_only=True)
class SolvedPosition(Result):
    """A result, score and move for the side to move, which are None if the time ran out."""

    line: int | None = omitted_if_none()  # of the file
    result: str | None
    score: int | None
    move: str | None
    nodes: int
    seconds: float


class _SolveLimits(NamedTuple):
    each: float | None  # seconds for one position
    deadline: float | None  # for all, by time.time()
    result_only: bool  # win, draw or loss, with no score
    threads: int

    def seconds(self) -> float:
        """Returns the time for the next position, or 0 for no limit."""
        left = None if self.deadline is None else max(self.deadline - time.time(), 1e-9)
        return min(filter(None, (self.each, left)), default=0)


@lru_cache(maxsize=1)
def own_solver(game: Game, threads: int = 1) -> Solver:
    """Returns this process's solver, since clearing a table takes longer than an easy position.

    What is in the table changes how many nodes a solve takes, but never its score.
    """
    name = default_player(game) if game.rules.shares_solver else "heuristic"
    advisor = find_player(f"{name}:threads={threads}", game).strategy
    return Solver(game.rules, advisor._replace(book=game.solver_book))


def _result(score: int) -> str:
    return "win" if score > 0 else "loss" if score else "draw"


def _solve_state(state: State, limits: _SolveLimits) -> SolvedPosition:
    solver, started = own_solver(state.game, limits.threads), time.perf_counter()
    bound = 1 if limits.result_only else MAX_SOLVER_SCORE
    score, move, nodes = solver.solve(state.position, -bound, bound, limits.seconds())
    return SolvedPosition(
        result=None if score is None else _result(score),
        score=None if limits.result_only else score,
        move=None if move is None else state.game.write_move(move),
        nodes=nodes,
        seconds=time.perf_counter() - started,
    )


def _disagreement(line: ListEntry, state: State, found: SolvedPosition) -> str | None:
    """Returns how the score or the result that a line gives differs from the solver's."""
    score, result = found.score, found.result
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


def _solve_lines(
    lines: Sequence[ListEntry], limits: _SolveLimits
) -> list[tuple[SolvedPosition | None, str | None]]:
    """Returns each line's solution, or None if it is no position, with any warning about it."""
    results: list[tuple[SolvedPosition | None, str | None]] = []
    for line in lines:
        try:
            found = _solve_state(state := line.state(), limits)
            results.append((replace(found, line=line.line), _disagreement(line, state, found)))
        except InputError as error:
            results.append((None, str(error)))
    return results


def map_in_chunks(
    pool: Pool, function: Callable[..., list[T]], items: Sequence[Any], *arguments: Any
) -> Iterator[list[T]]:
    """Calls `function` on chunks of the items, and yields the results of a few chunks at a time."""
    size = min(math.ceil(len(items) / 40), _MAX_TASK_SIZE) or 1
    tasks = [Task(function, items[i : i + size], *arguments) for i in range(0, len(items), size)]
    group = 1 if pool.size == 1 else 8 * pool.size
    for first in range(0, len(tasks), group):
        yield [result for part in pool.run(tasks[first : first + group]) for result in part]


def solve(
    spec: SolveSpec, watcher: Watcher, strict: bool = False
) -> Generator[tuple[ListEntry | None, SolvedPosition], None, None]:
    """Yields each solution, with its entry if it is from a file.

    A wrong line gets a warning. With `strict`, it also raises InputError after the others are done.
    """
    game = spec.game.game if isinstance(spec.game, State) else find_game(spec.game)
    game.check_solvable()
    if spec.threads > 1 and not game.rules.shares_solver:
        raise SettingError("threads", f"the solver of {game} has one thread; give more workers")
    deadline = spec.max_time and time.time() + spec.max_time
    limits = _SolveLimits(spec.time, deadline, spec.wld, spec.threads)
    if not spec.positions:
        state = position_after(spec.game, spec.moves)
        if not (limits.seconds() or state.position.is_small()):
            watcher.warn("this position may never be solved; --max-time sets a limit")
        yield None, _solve_state(state, limits)
        return
    if spec.moves or isinstance(spec.game, State):
        raise SettingError("positions", "give a position or a file of them, not both")
    lines, faults = read_positions(Path(spec.positions).expanduser(), game, watcher.warn), 0
    with local_pool(spec.workers, threads=spec.threads) as pool:
        results = chain.from_iterable(map_in_chunks(pool, _solve_lines, lines, limits))
        for line, (found, warning) in zip(lines, results, strict=True):
            if warning:
                watcher.warn(f"{line}: {warning}")
            if found:
                yield line, found
            faults += not found
    if faults and strict:
        raise InputError(f"{spec.positions}: {counted(faults, 'line')} could not be solved")
