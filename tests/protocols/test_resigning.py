"""A GTP engine with a residual network gives up hopeless games of Go."""

import numpy as np
import pytest

import kinrow
from kinrow.models.resnet import ResnetModel
from kinrow.players.names import model_player
from kinrow.players.resigning import Resigner
from kinrow.protocols.gtp.server import GtpServer
from kinrow.protocols.serving import ServedPlayer
from tests.learners.test_resnet import random_model


def test_one_hopeful_search_or_a_new_game_starts_the_count_again():
    resigner = Resigner()
    searches = [(-1, 2), (-1, 4), (-1, 6), (-0.5, 8), (-1, 10), (-1, 12), (-1, 14), (-1, 4)]
    found = [resigner.gives_up(value, ply, 9) for value, ply in searches]
    assert found == [False] * 6 + [True, False]


def pessimist():
    model = random_model("go:5")
    weights = np.zeros_like(model.weights)
    parts = model.layout.parts(weights)
    parts["stem"][4, 4, 0] = parts["head"][0, -1] = parts["hidden"][-1, 0] = 1  # Black is to move
    parts["outputs"][0, :2], parts["outputs_bias"][:3] = -8, [4, 4, -9]  # and will lose
    return model_player(ResnetModel(model.game, model.spec, weights), "sims=3")


@pytest.mark.parametrize(
    ("player", "may_resign", "resigns"),
    [
        (pessimist, True, True),
        (pessimist, False, False),
        (lambda: kinrow.player("heuristic", "go:5"), True, False),
    ],
)
def test_only_a_network_that_may_resign_does_and_the_board_stays(player, may_resign, resigns):
    server = GtpServer(ServedPlayer(player(), None, may_resign=may_resign))
    commands = ["komi 50", *["genmove b", "genmove w"] * 7, "showboard", "genmove b", "showboard"]
    *earlier, before, move, after = server.serve(commands)
    assert not any("resign" in answer for answer in earlier)
    assert ("resign" in move, before == after) == (resigns, resigns)
