"""Renju's rules against other judges, and what the newer rules cost freestyle."""

import random
import re
import shlex
import subprocess
from collections import Counter
from itertools import islice, product

import numpy as np

import kinrow
from kinrow.formats.records import read_records
from tests.benchmarks.peers import outside
from tests.benchmarks.release import opening, time_ratio
from tests.benchmarks.results import Figure
from tests.reference.mnk_renju import DIRECTIONS, is_forbidden
from tests.support import reference_files

SIDE = 15
CELLS = frozenset(product(range(SIDE), repeat=2))
POSITIONS = 100_000
FOR_PYPI = 1000  # of them; it takes a millisecond a point
# The rows and columns of [distance, way, direction, row, column], on a board with a border of 4.
STEPS = np.multiply.outer(np.outer([1, 2, 3, 4], [1, -1]), DIRECTIONS)[..., None, None, :]
RAYS = tuple(4 + np.indices((SIDE, SIDE))[axis] + STEPS[..., axis] for axis in (0, 1))


def crowded_positions(seed):
    """With Black to move. Its stones gather in a square, and a third of White's."""
    game, chance = kinrow.game("renju"), random.Random(seed)
    while True:
        side, state = chance.randint(6, 10), game.start()
        left, low = (chance.randint(0, SIDE - side) for _ in range(2))
        square = [(low + y) * SIDE + left + x for x, y in product(range(side), repeat=2)]
        stones = 0
        for _ in range(3 * side * side // 2):
            anywhere = stones % 2 and chance.random() > 1 / 3
            cell = chance.randrange(SIDE * SIDE) if anywhere else chance.choice(square)
            if state.position.refusal(cell):
                continue
            state.step(cell)
            if state.over:
                state.undo()
            elif (stones := stones + 1) % 4 == 0 and stones > side * side // 3:
                yield state


def points_with_black_in_line(board):
    """The slow judges are asked only about these: an empty point that sees two black stones within
    four cells on each of two lines, or four on one. No other can be forbidden."""
    cells = np.pad(board, 4, constant_values=2)[RAYS]
    seen = (np.logical_and.accumulate(cells != 2) & (cells == 1)).sum((0, 1))
    rows, columns = np.nonzero((board == 0) & ((seen // 2).sum(0) > 1))
    return list(zip(columns.tolist(), rows.tolist(), strict=True))


def by_engine(engine, stones):
    """By Yixin's extension of Gomocup's protocol."""
    lines = [f"{x},{y},{1 + player}" for (x, y), player in stones.items()]
    print("YXBOARD", *lines, "DONE", "YXSHOWFORBID", sep="\n", file=engine.stdin, flush=True)
    answer = next(line for line in engine.stdout if line.startswith("FORBID"))
    return {(int(x), int(y)) for x, y in re.findall(r"(\d\d)(\d\d)", answer)}


def forbidden_points():
    """Against the reference, PyPI's renju, and Rapfi, whose player is in KINROW_RAPFI."""
    from renju.check_forbid import get_foul_type

    fouls, asked, differing = Counter(), Counter(), Counter()
    words, pipe = shlex.split(outside("RAPFI").partition(":")[2]), subprocess.PIPE
    with subprocess.Popen(words, stdin=pipe, stdout=pipe, text=True) as engine:
        print(f"START {SIDE}\nINFO rule 4", file=engine.stdin)
        for number, state in enumerate(islice(crowded_positions(2012), POSITIONS)):
            game, board, cells = state.game, state.board(), state.game.forbidden_cells(state)
            fouls.update(state.position.refusal(cell).partition(", as ")[2] for cell in cells)
            played = map(game.read_move, state.moves)
            stones = {(cell % SIDE, cell // SIDE): ply % 2 for ply, cell in enumerate(played)}
            points, ours = points_with_black_in_line(board), {(c % SIDE, c // SIDE) for c in cells}
            found = {
                "Rapfi": by_engine(engine, stones),
                "the reference": {each for each in points if is_forbidden(stones, CELLS, each)},
            }
            if number < FOR_PYPI or any(theirs != ours for theirs in found.values()):
                columns = board.T.tolist()
                found["PyPI's renju"] = {each for each in points if get_foul_type(columns, *each)}
            asked.update(found.keys())
            for judge, theirs in found.items():
                differing[judge] += theirs != ours
                if theirs != ours and differing[judge] <= 5:
                    yield f"{judge} differs at {theirs ^ ours} after {' '.join(state.moves)}"
    yield f"{POSITIONS:,} positions, with these forbidden points: {dict(fouls)}"
    for judge, count in asked.items():
        what = f"Crowded positions in which {judge} finds other forbidden points"
        yield Figure(what, f"{differing[judge]} of {count:,}")


def renju_records():
    """Gomocup's games in KINROW_REFERENCE_DATA. The last digit of a file's name is its winner."""
    files, agreeing = reference_files("gomoku/renju_15x15/*.psq"), 0
    for path in files:
        (record,) = read_records(path)
        agreeing += record.game.rule == "renju" and record.board_winner == int(path.stem[-1]) - 1
    yield Figure(
        "Recorded games of renju that replay to their results", f"{agreeing} of {len(files)}"
    )


def freestyle_speed():
    """Our CPU time over that of the release in KINROW_RELEASE, for the same nodes and games."""
    openings = [opening("gomoku", seed, 8).moves for seed in range(8)]
    for player in ("heuristic:depth=3,search=ordered", "mcts:sims=2000"):
        yield time_ratio(
            f"Freestyle Gomoku: `{player}`", "on_cpu", "search", "gomoku", player, openings
        )
    yield time_ratio("Freestyle Gomoku: random games", "on_cpu", "play", "gomoku", "random", 40_000)


ROWS = [forbidden_points, renju_records, freestyle_speed]
