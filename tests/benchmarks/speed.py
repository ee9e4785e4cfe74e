"""Speed, as ratios measured in one run. The two sides take turns, and medians are compared."""

import os
import random
import tempfile
import time
from statistics import fmean, median
from unittest.mock import patch

from kinrow.native.library import code_paths
from tests.benchmarks.commands import command, own_games, trained, watched_run
from tests.benchmarks.results import Figure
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


def random_game_figure(ours, theirs, our_games, their_games):
    """Both play uniformly random games from the start. In Go, OpenSpiel stops at twice the area."""
    match = ["match", ours, "random", "random", "--opening-plies", 0, "--workers", 1]
    turns = [
        (command(*match, "--games", our_games), open_spiel_games_a_second(theirs, their_games))
        for _ in range(REPEATS)
    ]
    speed = median(result["plies"] / result["wall"] for result, _ in turns)
    plies = their_plies(theirs) if ours.startswith("go:") else None
    peer = median(rate * (plies or result["plies"] / result["games"]) for result, rate in turns)
    result = f"{speed / 1e6:.1f}M moves/s, {speed / peer:.0f}x OpenSpiel"
    return Figure(f"Random games of `{ours}`", result)


def random_games():
    """Random games through `kinrow match` against OpenSpiel's C++ rollouts."""
    yield random_game_figure("gomoku:15", "gomoku", 2_000_000, 3000)
    yield random_game_figure("connect4", "connect_four", 12_000_000, 100_000)


def depth_five():
    """The mean time of a depth-5 move of each 10x10 champion."""
    for job in ("gomoku10", "published/gomoku10"):
        moves = own_games("gomoku:10", f"{trained(job)}:depth=5", 6)
        seconds = fmean(move.seconds for move in moves)
        rate = fmean(move.nodes for move in moves) / seconds
        yield Figure(f"A move of `{job}` at depth 5", f"{seconds:.3f} s, {rate / 1e6:.1f}M nodes/s")


def code_path():
    """The vector paths against the portable one, on the pretrained players' searches."""
    for game, depth in (("gomoku", 4), ("othello", 7)):
        seconds, played = {}, set()
        for path in code_paths() * REPEATS:
            with patch.dict(os.environ, KINROW_SIMD=path):
                moves = own_games(game, f"pretrained:depth={depth}", 1)
            seconds.setdefault(path, []).append(sum(move.seconds for move in moves))
            played.add(tuple((move.move, move.nodes) for move in moves))
        assert len(played) == 1
        for path in code_paths()[:-1]:
            ratio = median(seconds["portable"]) / median(seconds[path])
            what = f"`{path}` against `portable`: `pretrained` in `{game}` at depth {depth}"
            yield Figure(what, f"{ratio:.2f}x, with the same moves")


def two_workers():
    """Two workers against one, on the whole main job."""
    runs, models = [], []
    for workers in (1, 2):
        with tempfile.TemporaryDirectory() as out:
            runs.append(watched_run("gomoku10", "--out", out, "--workers", workers))
            models.append(arrays(f"{out}/latest.npz"))
        wall, cpu, memory = runs[-1]["wall"], runs[-1]["cpu"], max(runs[-1]["memory"])
        yield Figure(
            f"`gomoku10 --workers {workers}`",
            f"{wall:.0f} s, {cpu:.0f} s of CPU time, {memory:.0f} MB",
        )
    ratio = runs[0]["wall"] / runs[1]["wall"]
    assert models[0] == models[1]
    yield Figure("Two workers against one", f"{ratio:.2f}x, and the same model")


ROWS = [random_games, depth_five, code_path, two_workers]
