from collections import defaultdict
from functools import partial

import pytest

import kinrow
from kinrow.native.play import Batch, replay
from kinrow.training.labels import held_out
from kinrow.training.self_play import SelfPlay
from kinrow.training.targets import lambda_targets
from tests.support import metrics, write_job


def test_a_position_kept_out_is_never_learnt_from_in_any_game_or_symmetry():
    game, sides = kinrow.game("tictactoe"), defaultdict(set)
    labeller = kinrow.player("perfect:epsilon=0.5", game)
    dataset = SelfPlay(labeller, None, partial(lambda_targets, decay=0)).play(Batch(1, 0, 500))
    boards, known = replay(game.rules, dataset.games, boards=True).boards, dataset.targets**2 >= 0
    for board, mark in zip(boards[known], held_out(dataset, 0.3)[known], strict=True):
        sides[min(map(tuple, board[game.cell_images]))].add(bool(mark))
    assert all(len(marks) == 1 for marks in sides.values())
    assert 0.15 < sum(map(any, sides.values())) / len(sides) < 0.45


@pytest.mark.parametrize("model", ["network", "patterns"])
def test_it_learns_from_records(shell, model):
    players = ["heuristic:depth=1,epsilon=0.3"] * 2
    shell.json("match", "othello", *players, "--games", 400, "--records", "games.pgn")
    job = f"""{{game: othello, budget: {{rounds: 3}}, evaluate: {{against: [random], games: 100}},
               learner: {{kind: supervised, model: {model}, records: games.pgn}}}}"""
    run = kinrow.run(write_job(job), workers=1)
    last = metrics(run.dir)[-1]
    assert max(last["error"], last["test_error"]) < 0.85  # a guess of 0 has 1
    assert run.scores["random"]["score"] > 0.6
