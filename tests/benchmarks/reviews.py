"""Whether a review marks the moves that threw a result away."""

import tempfile
from pathlib import Path

import numpy as np

import kinrow
from kinrow.native.solver import Solver
from tests.benchmarks.commands import json_lines
from tests.benchmarks.results import Figure


def played_game(game, seed, name="heuristic:depth=4,epsilon=0.12"):
    """A whole game by a player that errs now and then."""
    state, player = game.start(), kinrow.player(name, game, seed=seed)
    while not state.over:
        state.play(player.choose(state))
    return state


def throws(final, plies):
    """Those of a game's last plies that changed its result, by each position's whole score."""
    state, solver, results = final.copy(), Solver(final.game.rules), {}
    for ply in range(len(final.moves), max(len(final.moves) - plies, 0) - 1, -1):
        results[ply] = np.sign(solver.solve(state.position).score) * (1 - 2 * state.to_move)
        if ply:
            state.undo()
    return {ply for ply in results if ply - 1 in results and results[ply - 1] != results[ply]}


def review_endgames(games=20):
    """Reviews with the default time to solve, against the solver in each game's last plies."""
    for name, first_ply in (("connect4", 12), ("othello", 44)):
        thrown = marked = wrongly = 0
        for seed in range(games):
            state = played_game(kinrow.game(name), 100 + seed)
            with tempfile.TemporaryDirectory() as folder:
                file = Path(folder, "game.txt")
                file.write_text(f"game: {name}\n{' '.join(state.moves)}\n")
                rows = json_lines("review", str(file), "heuristic:depth=2")[first_ply:]
            found, truth = {row["ply"] for row in rows if row["mark"]}, throws(state, len(rows))
            thrown, marked = thrown + len(truth), marked + len(truth & found)
            wrongly += len(found - truth)
        what = (
            f"Moves that threw the result away, in {games} games of `{name}` after ply {first_ply}"
        )
        yield Figure(what, f"`review` marks {marked} of {thrown}, and {wrongly} others")


ROWS = [review_endgames]
