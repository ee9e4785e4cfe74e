"""Makes the opening book of Connect Four's solver, in about 20 minutes and 2 GB of memory.

    python -m tests.make_connect4_book

It solves every position of up to four plies, and keeps all that this has proved of the positions
of up to eight. Make it again after a change to the solver's keys.
"""

from itertools import product

import numpy as np

import kinrow
from kinrow.games.mnk import CONNECT4_BOOK
from kinrow.native.solver import Solver

SOLVED_PLIES, KEPT_PLIES = 4, 8


def openings(game, plies):
    """Gives each position once. A mirror image is listed too, since its moves come in another
    order."""
    return dict.fromkeys(game.after("".join(moves)) for moves in product("4352617", repeat=plies))


def main():
    game = kinrow.game("connect4")
    solver = Solver(game.rules, kinrow.player("heuristic:hash=2GB", game).strategy)
    for plies in reversed(range(SOLVED_PLIES + 1)):
        for state in openings(game, plies):
            found = solver.solve(state.position)
            print(f"{state}: {found.score:+d} in {found.nodes:,} nodes", flush=True)
    keys, bounds = solver.book(KEPT_PLIES, 7**KEPT_PLIES).T
    np.savez_compressed(CONNECT4_BOOK, keys=keys, bounds=bounds)
    print(f"{CONNECT4_BOOK}: {len(keys):,} positions in {CONNECT4_BOOK.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
