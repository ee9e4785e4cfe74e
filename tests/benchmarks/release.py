"""This checkout against a release, whose Python interpreter KINROW_RELEASE names."""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from statistics import fmean, median, stdev

import kinrow
from tests.benchmarks.results import Figure
from tests.support import FIXTURES, arrays

REPEATS = 11
SHORT_RUNS = {
    "gomoku10": 4,
    "gomoku15": 8,
    "othello-qnet": 12,
    "go9-strong": 6,
    "othello-patterns": 12,
}  # rounds


def pythons():
    """The release's, and then this checkout's."""
    if "KINROW_RELEASE" not in os.environ:
        raise SystemExit("set KINROW_RELEASE to the python of an environment that has a release")
    return os.environ["KINROW_RELEASE"], sys.executable


@contextmanager
def api(python):
    words = [python, "-I", Path(__file__).with_name("public_api.py")]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:

        def call(*request):
            print(json.dumps(request), file=child.stdin, flush=True)
            return json.loads(child.stdout.readline())

        yield call


def run(python, job, out, *more):
    words = [python, "-I", "-m", "kinrow", "run", job, "--out", out, "--quiet", *more]
    subprocess.run(words, check=True, stdout=subprocess.DEVNULL)


def player_named(name):
    """The model of a short run by the release, or of a fixture, or else a built-in player."""
    if name in SHORT_RUNS:
        sizes = ["--set", f"budget.rounds={SHORT_RUNS[name]}", "--set", "evaluate.games=2"]
        run(pythons()[0], name, f"runs/short/{name}", *sizes)
        return f"runs/short/{name}/latest.npz"
    return str(stored) if (stored := FIXTURES / "format1" / name).exists() else name


def opening(game, seed, plies):
    """Random moves that leave the game unfinished."""
    chance, state = random.Random(seed), kinrow.game(game).start(seed)
    while len(state.moves) < plies:
        state.play(chance.choice(state.legal_moves()))
        if state.over:
            state.undo()
    return state


def time_ratio(label, *request):
    """The two take turns, and the median of the turns' ratios counts."""
    with api(pythons()[0]) as theirs, api(pythons()[1]) as ours:
        turns = [(theirs(*request), ours(*request)) for _ in range(REPEATS)]
    ratio = median(after / before for (before, _), (after, _) in turns)
    (seconds, work), (_, our_work) = turns[0]
    return Figure(
        label, f"{ratio:.2f} of its {seconds:.2f} s" + ", for other work" * (work != our_work)
    )


SEARCHES = [
    ("gomoku", "heuristic", "depth=5"),
    ("connect4", "heuristic", "depth=12"),
    ("othello", "heuristic", "depth=10"),
    ("go:9", "heuristic", "depth=4"),
    ("ants", "heuristic", "depth=10"),
    ("ants", "heuristic", "depth=10,search=ordered"),
    ("gomoku:10", "gomoku10", "depth=5"),
    ("othello", "othello-patterns", "depth=10"),
    ("ants", "ants-patterns", "depth=9"),
    ("connect4:5x4", "tuples", "depth=14"),
    ("mnk:5,k=4", "id3-forest", "depth=8"),
    ("gomoku", "gomoku15", "depth=5"),
    ("go:9", "go9-strong", "depth=4"),
    ("othello", "othello-qnet", "depth=10"),
]
GAMES = [
    ("gomoku", "random", 200_000),
    ("connect4", "random", 1_000_000),
    ("othello", "random", 200_000),
    ("go:9", "random", 30_000),
    ("ants", "random", 100_000),
    ("tictactoe", "table", 200_000),
    ("othello", "othello-qnet:depth=1", 3000),
]


def release_speed():
    """Fixed-depth searches with each evaluator, and whole games: our time over the release's."""
    for game, name, options in SEARCHES:
        openings = [opening(game, seed, 4).moves for seed in range(8)]
        label = f"`{name}:{options}` in `{game}`"
        yield time_ratio(label, "search", game, f"{player_named(name)}:{options}", openings)
    for game, player, games in GAMES:
        name, colon, options = player.partition(":")
        label = f"Games of `{player}` in `{game}`"
        yield time_ratio(label, "play", game, player_named(name) + colon + options, games)


def pair_scores(game, name, seeds):
    """Our mean score in each pair of games from one opening."""
    scores = []
    with api(pythons()[0]) as theirs, api(pythons()[1]) as ours:
        for seed in seeds:
            scores.append(0)
            for sides in ((ours, theirs), (theirs, ours)):
                state = opening(game, seed, 4)
                while not state.over:
                    state.play(sides[state.to_move]("choose", game, name, seed, state.moves))
                scores[-1] += 0.25 if state.winner is None else (sides[state.winner] is ours) / 2
    return scores


def duel_figure(game, name, options, pairs):
    player, lanes = f"{player_named(name)}:{options}", 1 if "threads" in options else 2
    with ThreadPoolExecutor(lanes) as pool:
        shares = [range(2012 + lane, 2012 + pairs, lanes) for lane in range(lanes)]
        parts = list(pool.map(lambda seeds: pair_scores(game, player, seeds), shares))
    scores = [score for part in parts for score in part]
    margin = 1.96 * stdev(scores) / len(scores) ** 0.5
    result = f"{fmean(scores):.1%} ± {100 * margin:.1f} in {2 * pairs:,} games"
    return Figure(f"`{name}:{options}` in `{game}`", result)


TREES = [
    ("connect4", "mcts", "time=5ms", 300),
    ("gomoku:10", "mcts", "time=5ms", 300),
    ("go:7", "mcts", "time=5ms", 500),
    ("othello", "heuristic", "search=mcts,time=5ms", 100),
    ("othello", "othello-qnet", "search=mcts,time=5ms", 100),
    ("gomoku", "gomoku15", "search=mcts,time=5ms", 100),
    ("go:9", "go9-strong", "search=mcts,playouts=guided,time=10ms", 75),
    ("connect4", "mcts", "time=5ms,threads=2", 150),
    ("othello", "heuristic", "search=mcts,time=5ms,threads=2", 50),
]


def release_trees():
    """Tree searches against the release's at equal time: our score."""
    for row in TREES:
        yield duel_figure(*row)


FULL_SEARCHES = [
    ("gomoku", "gomoku15", "time=5ms", 100),
    ("gomoku:10", "gomoku10", "time=3ms", 150),
    ("othello", "othello-patterns", "time=5ms", 200),
    ("connect4", "heuristic", "time=2ms", 300),
    ("connect6", "heuristic", "time=2ms", 100),
    ("go:9", "go9-strong", "time=2ms", 100),
    ("ants", "ants-patterns", "time=1ms", 150),
]


def release_search():
    """The full search against the release's at equal time, with the release's models: our score."""
    for row in FULL_SEARCHES:
        yield duel_figure(*row)


def release_job():
    """The release's main job, by the release and then by this checkout."""
    seconds, models = [], []
    with tempfile.TemporaryDirectory() as folder:
        jobs = ["gomoku10", f"{folder}/theirs/job.yaml"]
        for python, job, name in zip(pythons(), jobs, ["theirs", "ours"], strict=True):
            started = time.perf_counter()
            run(python, job, f"{folder}/{name}")
            seconds.append(time.perf_counter() - started)
            models.append([arrays(f"{folder}/{name}/{file}.npz") for file in ("best", "latest")])
    ratio, same = seconds[1] / seconds[0], models[0] == models[1]
    yield Figure(
        "Its own `gomoku10` job",
        f"{ratio:.2f} of its {seconds[0]:.0f} s, for {'the same' if same else 'other'} models",
    )


ROWS = [release_speed, release_trees, release_search, release_job]
