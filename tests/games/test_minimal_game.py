"""A game that supplies only games/rules.h gets every default: the node, playouts and the rest."""

import ctypes
import os
import subprocess
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import kinrow
from kinrow.games.base import Game
from kinrow.models.patterns import PatternModel
from kinrow.models.patterns.shapes import Geometry
from kinrow.native import rules
from kinrow.native.library import ffi, lib
from kinrow.native.play import Batch, play_games
from kinrow.players.names import model_player

HERE = Path(__file__).parent
CSRC = HERE.parents[1] / "csrc"


class Domineering(Game):
    def __init__(self, width, height):
        super().__init__("domineering", "domineering", (width, height))

    def read_move(self, move):
        return int(move)

    def write_move(self, move):
        return str(move)


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """The whole core, compiled for this one game with its asserts on."""
    path = tmp_path_factory.mktemp("core") / "domineering.so"
    kinds = " ".join(f"X({file.parent.name})" for file in CSRC.glob("eval/*/evaluator.h"))
    flags = ["-shared", "-fPIC", "-fvisibility=protected", "-std=c11", "-D_DEFAULT_SOURCE"]
    flags += ["-Wall", "-Wextra", "-Werror", "-Wno-psabi", f"-I{CSRC}", f"-I{HERE}"]
    flags += ["-DKR_ASSERTS", "-DKR_PATH=portable", f"-DKR_EVALUATORS(X)={kinds}"]
    flags += ["-DKR_FAMILY=domineering", "-DKR_FAMILIES=FAMILY(domineering)"]
    flags += ['-DKR_GAME_HEADER="domineering.h"']
    sources = [
        file
        for file in CSRC.rglob("*.c")
        if not {"games", "python"} & {*file.relative_to(CSRC).parts}
    ]
    command = ["cc", *flags, *sources, "-o", path, "-lm", "-pthread"]
    subprocess.run(command, check=True, env={"PATH": os.environ["PATH"]})  # with no sanitizer
    return ctypes.CDLL(str(path))


@pytest.fixture(autouse=True)
def _games_come_from_the_library(library, monkeypatch):
    """A game's handle points to its family's code, so only the call that makes one must change."""
    address = ctypes.cast(library.kr_game_new, ctypes.c_void_p).value
    game_new = ffi.cast(ffi.typeof(lib.kr_game_new), address)
    monkeypatch.setattr(rules, "lib", SimpleNamespace(**vars(lib) | {"kr_game_new": game_new}))
    monkeypatch.setenv("KINROW_SIMD", "portable")


def dominoes(width, height, taken, mover):
    corners = [(x, y) for y in range(height - 1 + mover) for x in range(width - mover)]
    pairs = [{y * width + x, (y + 1 - mover) * width + x + mover} for x, y in corners]
    return [pair for pair in pairs if not pair & taken]


@cache
def mover_wins(width, height, taken=frozenset(), mover=0):
    moves = dominoes(width, height, taken, mover)
    return any(not mover_wins(width, height, taken | pair, 1 - mover) for pair in moves)


def test_random_games_follow_the_rules():
    game = Domineering(5, 4)
    players = (kinrow.player("random", game).strategy,) * 2
    records = play_games(game.rules, players, Batch(1, 0, 40), keep_moves=True)
    assert len(set(records.digests)) == 40
    for (_, moves), winner in zip(records.transcripts.each(), records.winners, strict=True):
        state, taken = game.start(), set()
        for ply, move in enumerate(moves):
            legal = {min(pair): pair for pair in dominoes(5, 4, taken, ply % 2)}
            assert np.flatnonzero(state.legal_mask()).tolist() == list(legal)
            state.step(move)
            taken |= legal[move]
        assert not dominoes(5, 4, taken, len(moves) % 2)
        assert state.winner == winner == 1 - len(moves) % 2


def test_an_illegal_move_is_refused_with_the_game_s_reason():
    with pytest.raises(ValueError, match="that cell is occupied"):
        Domineering(4, 4).after("0 4")


@pytest.mark.parametrize("size", [(4, 4), (4, 3), (3, 4), (5, 2)])
@pytest.mark.parametrize("search", ["alphabeta", "full"])
def test_a_search_to_the_end_finds_the_winner(size, search):
    game = Domineering(*size)
    found = kinrow.player(f"heuristic:depth=8,search={search}", game).analyze(game.start())
    assert found.value == (1 if mover_wins(*size) else -1)


def test_the_tree_search_beats_random_play():
    game = Domineering(5, 5)
    players = tuple(kinrow.player(name, game).strategy for name in ("mcts:sims=100", "random"))
    winners = play_games(game.rules, players, Batch(1, 0, 20)).winners
    assert np.sum(winners == np.arange(20) % 2) >= 16


def test_a_model_follows_the_cells_that_moves_change():
    """The search updates its sums move by move, and must agree with a fresh evaluation."""
    game = Domineering(4, 4)
    model = PatternModel.blank(Geometry(game, (((0, 0), (1, 0), (0, 1)),), fixed=False))
    model.weights[:] = np.random.default_rng(1).normal(0, 0.1, model.weights.shape)
    searcher = model_player(model, "depth=2").searcher

    def negamax(state, depth):
        if not depth:
            return searcher.evaluate(state.position)
        moves = " ".join(state.moves)
        return max(-negamax(game.after(f"{moves} {m}"), depth - 1) for m in state.legal_moves())

    assert searcher.choose(game.start().position, 0).score == negamax(game.start(), 2) != 0
