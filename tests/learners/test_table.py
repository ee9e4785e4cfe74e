import numpy as np
import pytest

import kinrow
from tests.support import metrics, write_job


def job(game, settings, rounds=1):
    return write_job(
        f"{{game: '{game}', learner: {{kind: table, {settings}}}, budget: {{rounds: {rounds}}}, "
        "evaluate: {against: [random], games: 10}}"
    )


def test_it_learns_perfect_tictactoe():
    run = kinrow.run(job("tictactoe", "games: 300000"), workers=1)
    assert metrics(run.dir)[-1]["entries"] == 627  # the unfinished positions, up to symmetry
    for rival in ("perfect", "random"):
        assert kinrow.match("tictactoe", run.dir, rival, games=1000, workers=1).losses == 0


def test_a_mirrored_position_gets_the_mirrored_move():
    game = kinrow.game("connect4")
    run = kinrow.run(job("connect4", "games: 50000, update: add, epsilon: 0.5"), workers=1)
    player = kinrow.player(run.dir, game)
    for moves in ("1", "23", "4 2"):
        mirrored = moves.translate(str.maketrans("1234567", "7654321"))
        chosen = [{int(player.choose(game.after(m))) for _ in range(20)} for m in (moves, mirrored)]
        assert len(chosen[0]) == 1
        assert chosen[0] == {8 - move for move in chosen[1]}


def test_it_obeys_its_memory_limit_and_says_so_once(shell):
    done = shell("run", job("connect4", "games: 20000, memory: 1", rounds=2), "--quiet")
    assert (done.status, done.err.count("reached its limit of 1 MB")) == (0, 1)
    first, second = metrics("runs/job")
    assert first["entries"] == second["entries"]
    assert np.prod([first["entries"], first["bytes_an_entry"]]) <= 2**20


@pytest.mark.parametrize("game", ["gomoku", "othello"])
def test_a_game_with_no_key_is_refused(shell, game):
    assert "learner.kind" in shell.refusal("check", job(game, "games: 10"))
