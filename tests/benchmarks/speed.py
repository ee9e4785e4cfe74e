"""Speed, as ratios measured in one run. The two sides take turns, and medians are compared."""

import os
import random
import tempfile
import time
from statistics import fmean, median
from unittest.mock import patch

from kinrow.native.library import code_paths
from tests.benchmarks.commands import command, job_line, own_games, trained, watched_run
from tests.support import arrays

REPEATS = 5


def open_spiel_games_a_second(name, games):
    """A search of one simulation is one call of its C++ rollout evaluator."""
    import pyspiel

    game = pyspiel.load_game(name)
    rollouts = pyspiel.RandomRolloutEvaluator(games, 1)
    bot = pyspiel.MCTSBot(game, rollouts, 2.0, 1, 1000, False, 1, False)
    started = time.perf_counter()
    root = bot.mcts_search(game.new_initial_state())
    seconds = time.perf_counter() - started
    assert root.explore_count == 1
    return games / seconds


def their_plies(name):
    """The mean length of OpenSpiel's random games."""
    import pyspiel

    game, chance, plies = pyspiel.load_game(name), random.Random(1), 0
    for _ in range(300):
        state = game.new_initial_state()
        while not state.is_terminal():
            state.apply_action(chance.choice(state.legal_actions()))
        plies += len(state.history())
    return plies / 300


def random_game_line(ours, theirs, our_games, their_games):
    """Both play uniformly random games from the start. In Go, OpenSpiel stops at twice the area."""
    match = ["match", ours, "random", "random", "--opening-plies", 0, "--workers", 1]
    turns = [
        (command(*match, "--games", our_games), open_spiel_games_a_second(theirs, their_games))
        for _ in range(REPEATS)
    ]
    speed = median(result["plies"] / result["wall"] for result, _ in turns)
    plies = their_plies(theirs) if ours.startswith("go:") else None
    peer = median(rate * (plies or result["plies"] / result["games"]) for result, rate in turns)
    return (
        f"random games, {ours}: {speed / 1e6:.1f}M moves/s with start-up, "
        f"OpenSpiel {peer / 1e6:.2f}M, ratio {speed / peer:.0f}"
    )


def random_games():
    """Random games through `kinrow match` against OpenSpiel's C++ rollouts."""
    yield random_game_line("gomoku:15", "gomoku", 2_000_000, 3000)
    yield random_game_line("connect4", "connect_four", 12_000_000, 100_000)


def depth_five():
    """The mean time of a depth-5 move of each 10x10 champion."""
    for job in ("gomoku10", "published/gomoku10"):
        moves = own_games("gomoku:10", f"{trained(job)}:depth=5", 6)
        seconds = fmean(move.seconds for move in moves)
        rate = fmean(move.nodes for move in moves) / seconds
        yield f"depth 5, {job}: {seconds:.3f} s a move over {len(moves)}, {rate:,.0f} nodes/s"


def code_path():
    """The vector path against the portable one, on each champion's search."""
    for job in ("gomoku10", "published/gomoku10"):
        name, seconds, played = f"{trained(job)}:depth=4", {}, set()
        for path in code_paths() * REPEATS:
            with patch.dict(os.environ, KINROW_SIMD=path):
                moves = own_games("gomoku:10", name, 2)
            seconds.setdefault(path, []).append(sum(move.seconds for move in moves))
            played.add(tuple((move.move, move.nodes) for move in moves))
        ratio = median(seconds["portable"]) / median(seconds[code_paths()[0]])
        yield f"vector against portable, {job}: {ratio:.2f}x, same moves: {len(played) == 1}"


def two_workers():
    """Two workers against one, on the whole main job."""
    runs, models = [], []
    for workers in (1, 2):
        with tempfile.TemporaryDirectory() as out:
            runs.append(watched_run("gomoku10", "--out", out, "--workers", workers))
            models.append(arrays(f"{out}/latest.npz"))
        wall, cpu, memory = runs[-1]["wall"], runs[-1]["cpu"], max(runs[-1]["memory"])
        yield f"--workers {workers}: {wall:.0f} s, {cpu:.0f} s of CPU, {memory:.0f} MB"
    ratio = runs[0]["wall"] / runs[1]["wall"]
    yield f"two workers against one: {ratio:.2f}x, same model: {models[0] == models[1]}"


def job_times():
    """The time and memory of both 10x10 jobs, from nothing. Earlier runs are set aside."""
    yield from map(job_line, ("gomoku10", "published/gomoku10"))


ROWS = [random_games, job_times, depth_five, code_path, two_workers]
