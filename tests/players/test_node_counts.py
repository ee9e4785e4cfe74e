"""Pins the size of some searches, so that a change to a search or an evaluator is deliberate."""

import pytest

import kinrow
from kinrow.models.files import load_model
from kinrow.players.names import model_player
from tests.strategies import opened
from tests.support import FIXTURES

HEURISTIC_NODES = {
    ("gomoku:10", "depth=5"): 132698,
    ("gomoku:10", "depth=6,reductions=on"): 1845,
    ("connect4", "depth=10"): 29905,
    ("connect6:9", "depth=4"): 16288,
    ("othello", "depth=7"): 13121,
    ("othello", "depth=8,reductions=on"): 2640,
    ("go:7", "depth=4"): 6980,
    ("ants", "depth=11"): 335612,
    ("ants", "depth=7,search=ordered,quiescence=16"): 30811,
}

# A stored run, the plies before the search, and its options: the move and the nodes.
MODEL_NODES = {
    ("patterns", 2, "depth=9"): ("4", 11088),
    ("tuples", 2, "depth=9"): ("1", 17104),
    ("fitted-forest", 2, "depth=5"): ("d4", 6977),
    ("fitted-forest", 2, "depth=6,reductions=on"): ("b3", 678),
    ("id3-forest", 2, "depth=5"): ("b3", 5234),
    ("othello-patterns", 6, "depth=6"): ("e3", 2048),
    ("ants-patterns", 6, "depth=7"): ("d9-e8", 19382),
    ("valuenet", 2, "depth=5"): ("c2", 4994),
    ("supervised", 2, "depth=9"): ("2", 11612),
    ("qnet", 6, "depth=6"): ("e3", 1812),
    ("neuroevolution", 2, "depth=8"): ("5", 2788),
    ("linenet", 0, "depth=4,quiescence=off"): ("a4", 1247),
    ("linenet", 0, "depth=5"): ("b2", 1640),
    ("table", 2, "depth=1"): ("b1", 1),
}


@pytest.mark.parametrize(("name", "options"), HEURISTIC_NODES)
def test_the_heuristic(name, options):
    state = opened(name, 6)
    found = kinrow.player(f"heuristic:{options}", state.game).analyze(state)
    assert found.nodes == HEURISTIC_NODES[name, options]


@pytest.mark.parametrize(("run", "plies", "options"), MODEL_NODES)
def test_every_kind_of_model(run, plies, options):
    model = load_model(FIXTURES / "format1" / run)
    found = model_player(model, options).analyze(opened(model.game.name, plies))
    assert (found.move, found.nodes) == MODEL_NODES[run, plies, options]


# The move, the nodes and the value, after five plies. Replacing a player changes its row.
PRETRAINED_NODES = {
    ("othello", "depth=8,reductions=on"): ("e2", 1755, 0.0264),
    ("connect6:11", "depth=5,reductions=on"): ("g5", 1073, 0.776),
    ("go:7", "sims=60"): ("e5", 60, 0.7503),
}


@pytest.mark.parametrize(("name", "options"), PRETRAINED_NODES)
def test_shape_networks_and_a_residual_one(name, options):
    found = kinrow.player(f"pretrained:{options}", name).analyze(opened(name, 5))
    assert (found.move, found.nodes, round(found.value, 4)) == PRETRAINED_NODES[name, options]
