"""A user's game in one C file. With only games/rules.h it gets every default, such as the node."""

import os
import pickle
import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import kinrow
from kinrow.games import compiled
from kinrow.models.patterns import PatternModel
from kinrow.models.patterns.shapes import Geometry
from kinrow.native.compiler import core_sources
from kinrow.native.play import Batch, play_games
from kinrow.players.names import model_player
from tests.forking import fork
from tests.support import finish, manual_blocks

pytestmark = pytest.mark.usefixtures("quick_compiler")

DOMINEERING = manual_blocks("own-games.md", "c")[0]


def domineering(width, height):
    Path("domineering.c").write_text(DOMINEERING)
    return kinrow.game(f"domineering.c:{width}x{height}")


@pytest.fixture
def race():
    """Copies a game that has a header of its own, and a choice of faults."""
    for name in ("race.c", "race.h"):
        shutil.copy(Path(__file__).with_name(name), name)


def dominoes(width, height, taken, mover):
    corners = [(x, y) for y in range(height - 1 + mover) for x in range(width - mover)]
    pairs = [{y * width + x, (y + 1 - mover) * width + x + mover} for x, y in corners]
    return [pair for pair in pairs if not pair & taken]


@cache
def mover_wins(width, height, taken=frozenset(), mover=0):
    moves = dominoes(width, height, taken, mover)
    return any(not mover_wins(width, height, taken | pair, 1 - mover) for pair in moves)


def test_random_games_follow_the_rules():
    game = domineering(5, 4)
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
        domineering(4, 4).after("a1 a2")


@pytest.mark.parametrize("size", [(4, 4), (4, 3), (3, 4), (5, 2)])
@pytest.mark.parametrize("search", ["alphabeta", "full"])
def test_a_search_to_the_end_finds_the_winner(size, search):
    game = domineering(*size)
    found = kinrow.player(f"heuristic:depth=8,search={search}", game).analyze(game.start())
    assert found.value == (1 if mover_wins(*size) else -1)


def test_the_tree_search_beats_random_play():
    game = domineering(5, 5)
    players = tuple(kinrow.player(name, game).strategy for name in ("mcts:sims=100", "random"))
    winners = play_games(game.rules, players, Batch(1, 0, 20)).winners
    assert np.sum(winners == np.arange(20) % 2) >= 16


def test_a_model_follows_the_cells_that_moves_change():
    """The search updates its sums move by move, and must agree with a fresh evaluation."""
    game = domineering(4, 4)
    model = PatternModel.blank(Geometry(game, (((0, 0), (1, 0), (0, 1)),), fixed=False))
    model.weights[:] = np.random.default_rng(1).normal(0, 0.1, model.weights.shape)
    searcher = model_player(model, "depth=2").searcher

    def negamax(state, depth):
        if not depth:
            return searcher.evaluate(state.position)
        moves = " ".join(state.moves)
        return max(-negamax(game.after(f"{moves} {m}"), depth - 1) for m in state.legal_moves())

    assert searcher.choose(game.start().position, 0).score == negamax(game.start(), 2) != 0


def test_options_go_by_place_or_by_name():
    game = domineering(5, 4)
    assert kinrow.game("./domineering.c: height=4, width=5") == game != kinrow.game("domineering.c")
    assert kinrow.game("domineering.c:4").observation_shape == (3, 4, 4)
    for options, message in [
        ("9x9", "refuses to start with the options 9, 9"),
        ("5x4,3", "each of its options once"),
        ("hight=4", "did you mean 'height'"),
        ("wide", "not a whole number"),
    ]:
        with pytest.raises(kinrow.InputError, match=message):
            kinrow.game(f"domineering.c:{options}")


def test_a_pickled_game_needs_no_file():
    data = pickle.dumps(domineering(4, 4).after("a1"))
    Path("domineering.c").unlink()
    assert pickle.loads(data).legal_moves()[0] == "b1"


def test_jobs_that_start_together_compile_once_and_an_edit_compiles_again(shell, race, monkeypatch):
    Path("cc").write_text('#!/bin/sh\necho "$@" >> calls\nexec cc "$@"\n')
    Path("cc").chmod(0o755)
    monkeypatch.setenv("CC", str(Path("cc").absolute()))
    monkeypatch.setattr(compiled, "_FAMILIES", {})
    jobs = [fork(shell, lambda: print(kinrow.perft("race.c:0", 2).nodes)) for _ in range(3)]
    assert [finish(job).out for job in jobs] == ["4\n"] * 3
    assert Path("calls").read_text().count("-shared") == 1

    monkeypatch.setenv("CC", "no-such-compiler")
    Path("moved").mkdir()
    for name in ("race.c", "race.h"):
        shutil.copy(name, "moved")
    assert kinrow.game("moved/race.c:0").actions == 2
    Path("race.h").write_text(Path("race.h").read_text() + "\n")
    with pytest.raises(kinrow.KinrowError, match="no-such-compiler cannot be run"):
        kinrow.game("race.c:0")


def test_the_compilers_error_is_shown_with_the_users_file_and_line(shell, race):
    Path("race.h").write_text("#pragma once\n\nint broken = missing;\n")
    finished = shell("perft", "race.c", 1)
    assert finished.status == 2
    assert "race.h:3:14: error:" in finished.err
    assert "there is no file 'gone.c'" in shell.refusal("play", "gone.c")
    assert not [*Path(os.environ["XDG_CACHE_HOME"]).rglob("*.so")]


def test_its_kinds_of_piece_have_planes_and_its_names_do_not_clash(race):
    state = kinrow.game("race.c:0").after("1 1 1")
    assert state.board().tolist() == [[0, 0, 0, 0, 3, 0], [0, 0, 2, 0, 0, 0]]
    marked = [np.flatnonzero(plane).tolist() for plane in state.observation()]
    assert marked == [[8], [4], [], [], [4]]
    assert kinrow.analyze(state.game, "heuristic:depth=6").value == 1


@pytest.mark.parametrize(
    ("number", "message"),
    [
        (1, "does not end within its max_plies of 10"),
        (2, "has no legal move"),
        (3, "action 7 is out of range"),
        (4, "does not restore the position"),
        (5, "is not listed as legal, and is not refused"),
        (6, r"crashed \(Aborted\)"),
    ],
)
def test_check_finds_each_fault_and_its_moves(race, number, message):
    kinrow.game("race.c:0")  # so that the checks' processes need not compile it
    with pytest.raises(kinrow.RulesError, match=rf"{message}.* after the actions [01]"):
        kinrow.check_game(f"race.c:{number}")


def test_a_built_in_game_comes_in_by_the_same_door():
    shutil.copy(core_sources() / "games/breakthrough/breakthrough.h", "copy.c")
    results = [
        kinrow.match(name, "heuristic", "mcts:sims=20", 6, opening_plies=2, workers=1)
        for name in ("copy.c:4x5", "breakthrough:4x5")
    ]
    assert (results[0].plies, results[0].wins) == (results[1].plies, results[1].wins)
    state = kinrow.game("copy.c:4x5").start()
    assert state.game.after(" ".join(kinrow.analyze(state, "heuristic:depth=3").line)).to_move == 1
