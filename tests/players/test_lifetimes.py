"""Python's collector frees the parts of a cycle, and what is left at exit, in any order."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import gc, sys
import kinrow
from kinrow.core.solver import Solver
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
