"""The tree search's visits, reuse and threads, and the form of it that pauses for an evaluator."""

from dataclasses import replace

import numpy as np
import pytest

import kinrow
from kinrow.models.files import load_model
from kinrow.native.mcts import MctsBatch
from kinrow.native.search import MAX_SCORE, Searcher, SearchSettings, Strategy
from kinrow.players.names import model_player
from tests.strategies import opened
from tests.support import FIXTURES

GAMES = ["gomoku:9", "connect4", "connect6:8", "othello", "go:5", "ants"]


def searcher(player, **changes):
    settings, evaluator, _ = player.strategy
    return Searcher(player.game.rules, Strategy(replace(settings, **changes), evaluator))


def action_of(position, move):
    return position.actions()[position.moves().index(move)]


@pytest.mark.parametrize("name", GAMES)
@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("method", ["mcts:sims=400", "heuristic:sims=400"])
def test_one_tree_has_the_visits_of_all_threads(name, threads, method):
    state = opened(name, 2)
    search = searcher(kinrow.player(method, state.game), threads=threads)
    found, visits = search.choose(state.position, 1), search.visits()
    assert (found.nodes, found.helper_nodes) == (400, 400 - 400 // threads)
    # The root's own expansion is a simulation, and other threads may play out from it meanwhile.
    assert (399 if threads == 1 or "heuristic" in method else 100) <= visits.sum() <= 400
    assert set(np.flatnonzero(visits)) <= set(state.position.actions())
    assert visits[action_of(state.position, found.move)] == visits.max()


@pytest.mark.parametrize("name", GAMES)
@pytest.mark.parametrize("method", ["mcts:sims=3000", "heuristic:sims=300"])
def test_a_tree_is_reused_only_where_the_game_follows_it(name, method):
    state = opened(name, 2)
    player = kinrow.player(method, state.game)
    search, start = searcher(player, reuse=True), state.position.copy()
    for move in search.choose(state.position, 1).pv[:1]:
        state.position.play(move)
    found = search.choose(state.position, 2)
    assert search.visits().sum() > found.nodes
    assert search.choose(start, 3) == player.searcher.choose(start, 3)


def test_go_keeps_no_tree_from_another_history():
    """The same stones, but other positions came before them, so other moves may be forbidden."""
    game = kinrow.game("go:5")
    search = searcher(kinrow.player("heuristic:sims=200", game), reuse=True)
    move = search.choose(game.after("a1 b2 e5").position, 1).move
    other = game.after(f"e5 b2 a1 {game.write_move(move)}")
    assert search.choose(other.position, 1).nodes > search.visits().sum()


@pytest.mark.parametrize("name", [*GAMES, "go:3"])
@pytest.mark.parametrize("memory", [0, 1, 30_000])
def test_whole_games_with_reuse_are_legal_however_small_the_tree(name, memory):
    game = kinrow.game(name)
    guided = ",playouts=guided" * ("playouts" in game.search_options)
    names = ("mcts:sims=100", f"heuristic:sims=20{guided}")
    searches = [searcher(kinrow.player(n, game), reuse=True, memory=memory) for n in names]
    position = game.start().position
    while not (view := position.view()).over:
        assert position.play(searches[view.to_move].choose(position, view.plies).move) is None


def test_a_policy_head_gives_the_priors():
    """With one simulation a tree can only follow its priors, as a search of one node does."""
    model = load_model(FIXTURES / "format1" / "linenet")
    state = opened(model.game.name, 1)  # one ply later, the game's tactics would find a win
    tree, ordered = (model_player(model, options) for options in ("sims=1", "nodes=1"))
    moves = [{player.choose(state) for _ in range(30)} for player in (tree, ordered)]
    assert moves[0] == moves[1]
    assert len(moves[0]) < len(state.legal_moves()) / 4


def uniform(observations, masks):
    return np.zeros(masks.shape), np.zeros(len(masks))


def scrambled(observations, masks):
    """Arbitrary, and a function of each observation alone."""
    rows = observations.reshape(len(observations), -1).astype(np.int64)
    codes = rows @ np.arange(rows.shape[1]) ** 2
    return np.sin(codes[:, None] + np.arange(masks.shape[1])), np.sin(codes) / 2


def batch(game, simulations, trees, leaves=1, **more):
    settings = SearchSettings("batched", nodes=simulations, scale=1000, **more)
    return MctsBatch(game.rules, settings, trees, leaves)


@pytest.mark.parametrize("name", GAMES)
@pytest.mark.parametrize("leaves", [1, 8])
def test_a_paused_search_owes_nothing_to_the_others(name, leaves):
    states = [opened(name, plies) for plies in range(4)]
    game, positions, sizes = states[0].game, [state.position for state in states], []

    def counted(observations, masks):
        sizes.append(len(observations))
        return scrambled(observations, masks)

    together = batch(game, 60, 4, leaves).search(positions, range(4), counted)
    assert sizes[0] == 4 <= max(sizes) <= 4 * leaves
    assert leaves == 1 or max(sizes) > 4
    for seed, (choice, visits) in enumerate(together):
        alone = batch(game, 60, 1, leaves).search([positions[seed]], [seed], scrambled)[0]
        assert (choice, visits.tolist()) == (alone[0], alone[1].tolist())
        assert visits.sum() == choice.nodes - 1 == 59


@pytest.mark.parametrize("name", GAMES)
def test_leaves_are_observed_as_states_are(name):
    state = opened(name, 1)
    trees, expected = batch(state.game, 1000, 1, 255), {}
    trees.start(0, state.position, 0)
    observations, masks = trees.collect()
    assert (observations == [state.position.observation()]).all()
    assert np.flatnonzero(masks).tolist() == sorted(state.position.actions())
    trees.resume(*uniform(observations, masks))
    for move in state.position.moves():
        child = state.position.copy()
        child.play(move)
        expected[child.observation().tobytes()] = set(child.actions())
    for observation, mask in zip(*trees.collect(), strict=True):
        assert set(np.flatnonzero(mask)) == expected[observation.tobytes()]


@pytest.mark.parametrize("name", ["gomoku:7", "connect6:7", "go:5"])
@pytest.mark.parametrize("plies", [0, 1, 2])
def test_values_are_for_the_side_to_move(name, plies):
    def likes_the_last_cell(observations, masks):
        return np.zeros(masks.shape), 0.9 * (observations[:, 0] - observations[:, 1])[:, -1, -1]

    game = kinrow.game(name)
    position = game.after(" ".join(["a1", "b1"][:plies])).position
    ((choice, _),) = batch(game, 600, 1, 4).search([position], [0], likes_the_last_cell)
    assert game.width * game.height - 1 in choice.pv[: 2 if name == "connect6:7" else 1]
    assert choice.score > 0


def test_logits_are_by_action():
    state = opened("ants", 3)
    for move, action in zip(state.position.moves(), state.position.actions(), strict=True):

        def likes_it(observations, masks, action=action):
            logits = np.full(masks.shape, -np.inf)
            logits[:, action] = 0
            return logits, np.zeros(len(masks))

        assert batch(state.game, 5, 1).search([state.position], [0], likes_it)[0][0].move == move


def test_a_paused_search_proves_a_win_and_reuses_its_tree():
    game = kinrow.game("connect4")
    ((choice, _),) = batch(game, 3000, 1, 4).search([game.after("4 4 3 3").position], [0], uniform)
    assert (game.write_move(choice.move) in "25", choice.score > MAX_SCORE) == (True, True)
    trees, position = batch(game, 100, 1, reuse=True), game.start().position
    ((choice, before),) = trees.search([position], [0], scrambled)
    position.play(choice.move)
    assert trees.search([position], [0], scrambled)[0][1].sum() == before[choice.move] - 1 + 100


@pytest.mark.parametrize(
    ("logits", "values"),
    [
        (np.zeros((1, 7)), [np.nan]),
        (np.full((1, 7), np.nan), [0]),
        (np.zeros((2, 7)), [0, 0]),
        (np.zeros((1, 6)), [0]),
    ],
)
def test_a_bad_evaluation_is_refused_and_can_be_given_again(logits, values):
    game = kinrow.game("connect4")
    trees = batch(game, 1, 1)
    trees.start(0, game.start().position, 0)
    leaves = trees.collect()
    with pytest.raises(ValueError, match="each leaf needs"):
        trees.resume(logits, values)
    trees.resume(*uniform(*leaves))
    assert trees.result(0)[0].nodes == 1
