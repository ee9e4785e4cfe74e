"""Python's collector frees the parts of a cycle, and what is left at exit, in any order."""

import os
import subprocess
import sys
from itertools import product

import pytest

import kinrow

SCRIPT = """
import gc, sys
import kinrow
from kinrow.native.solver import Solver
from kinrow.games.base import _rules

def use():
    game = kinrow.game("connect4:4x4")
    state, player = game.start(), kinrow.player(sys.argv[1], game)
    state.play(player.choose(state))
    held = [game.rules, state, player, Solver(game.rules)]
    held.append(held)
    return held

use()
_rules.cache_clear()
gc.collect()
kept = use()
print(len(kept[1].moves))
"""


@pytest.mark.parametrize("player", ["heuristic:depth=2", "mcts:sims=10", "perfect"])
def test_a_game_may_be_freed_before_its_players_and_solvers(player):
    scribbling = os.environ | {"MALLOC_PERTURB_": "165"}  # glibc then overwrites what is freed
    words = [sys.executable, "-c", SCRIPT, player]
    done = subprocess.run(words, env=scribbling, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (0, "1\n", "")


def test_a_player_fits_a_state_however_many_games_were_made_between_them():
    player = kinrow.player("heuristic", "gomoku:9")
    player.choose(player.game.start())
    for width, height in product(range(3, 21), repeat=2):
        kinrow.game(f"mnk:{width}x{height},k=3")
    assert player.choose(kinrow.game("gomoku:9").start())
