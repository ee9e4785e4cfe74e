"""The search, in Ants and the other games."""

from statistics import fmean

import numpy as np

import kinrow
from tests.benchmarks.commands import job_figure, match, own_games
from tests.benchmarks.results import Figure


def ants_speed():
    """Whole games of Ants, with the study's sorted search and with the full one."""
    for options, games in (("depth=8,search=ordered", 4), ("depth=11,quiescence=16", 10)):
        moves = own_games("ants", f"heuristic:{options}", games, opening_plies=0)
        seconds = fmean(move.seconds for move in moves)
        rate = fmean(move.nodes for move in moves) / seconds
        yield Figure(
            f"Ants with `heuristic:{options}`",
            f"{1000 * seconds:.1f} ms a move, {rate / 1e6:.1f}M nodes/s",
        )


def threads():
    """Two threads against one: the time to a depth, over 20 positions of each game."""
    for name, depth, plies in (("ants", 16, 6), ("gomoku", 7, 6), ("othello", 12, 16)):
        game, seconds = kinrow.game(name), [0, 0]
        for seed in range(20):
            state, opener = (
                game.start(seed),
                kinrow.player("heuristic:epsilon=0.5", game, seed=seed),
            )
            for _ in range(plies):
                state.play(opener.choose(state))
            for count in (1, 2):
                player = kinrow.player(f"heuristic:depth={depth},threads={count}", game)
                seconds[count - 1] += player.analyze(state).seconds
        what = f"Two threads against one: `heuristic` in `{name}` to depth {depth}, 20 positions"
        yield Figure(what, f"{seconds[0] / seconds[1]:.2f}x; one takes {seconds[0]:.0f} s")


def equal_time(game, options):
    games = {"connect4": 1000, "gomoku": 300, "othello": 300}.get(game, 120)
    what = f"`{game}`, against `{options}`"
    return match(game, "heuristic:time=10ms", f"heuristic:time=10ms,{options}", games, what=what)


def full_search():
    """The full search against the sorted one with quiescence, at 10 ms a move."""
    for game in ("gomoku", "othello", "connect4", "ants"):
        yield equal_time(game, "search=ordered,quiescence=on" + ",radius=2" * (game == "gomoku"))


def reductions():
    """The full search with reductions against the same without, at 10 ms a move."""
    for game in ("gomoku", "connect6:13", "othello", "connect4", "ants", "go:7"):
        yield equal_time(game, "reductions=off")


def overrun():
    """By how much moves pass a budget of 10 ms."""
    players = [(game, "heuristic") for game in ("gomoku", "connect4", "othello", "go:9", "ants")]
    worst = 0
    for game, name in [*players, ("go:9", "mcts")]:
        moves = own_games(game, f"{name}:time=10ms", 6)
        late = 1000 * np.array([move.seconds for move in moves]) - 10
        worst = max(worst, np.quantile(late, 0.99))
    what = "Overrun of a 10 ms budget: the 99th percentile, in the worst of six searches"
    yield Figure(what, f"{worst:.2f} ms")


def ants_job():
    """The tuned Ants job against the published evaluation."""
    yield job_figure("ants")
    for depth, games in ((4, 4000), (7, 400)):
        yield match("ants", f"runs/ants:depth={depth}", f"heuristic:depth={depth}", games)


ROWS = [ants_speed, threads, full_search, reductions, overrun, ants_job]
