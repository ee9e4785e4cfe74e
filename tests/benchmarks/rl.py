"""The Python API for users' own methods, against pgx and OpenSpiel. Times are CPU seconds."""

import random
import time

import numpy as np

import kinrow
from tests.benchmarks.results import Figure

COUNT, STEPS, REPEATS = 1024, 150, 7


def quickest(*functions):
    """They take turns. Each gives the amount of work that it did, and this gives the best rates."""
    rates = [0] * len(functions)
    for _ in range(REPEATS):
        for place, function in enumerate(functions):
            started = time.process_time()
            work = function()
            rates[place] = max(rates[place], work / (time.process_time() - started))
    return rates


def replayed(reset, step, legal_of):
    """A function that steps through random games. Their actions are drawn first, and not timed."""
    chance, now, actions = np.random.default_rng(0), reset(), []
    for _ in range(STEPS):
        legal = np.asarray(legal_of(now))
        actions.append((chance.random(legal.shape) + legal).argmax(axis=1).astype(np.int32))
        now = step(now, actions[-1])

    def run():
        now = reset()
        for each in actions:
            now = step(now, each)
        np.asarray(legal_of(now))  # waits for JAX
        return COUNT * STEPS

    return run


def pgx_steps(name):
    import jax
    import pgx
    from pgx.experimental import auto_reset

    env, keys = pgx.make(name), jax.random.split(jax.random.PRNGKey(0), COUNT)
    start = jax.jit(jax.vmap(env.init))(keys)
    step = jax.jit(jax.vmap(auto_reset(env.step, env.init)))
    return replayed(lambda: start, lambda s, a: step(s, a, keys), lambda s: s.legal_action_mask)


def our_steps(name):
    env = kinrow.env(name, COUNT)
    return replayed(lambda: env.reset(0), lambda _, a: env.step(a), lambda now: now.legal)


def environment():
    """env.step with 1,024 games against pgx's compiled step. It needs `pip install pgx`."""
    for name, theirs in (("connect4", "connect_four"), ("othello", "othello"), ("go:9", "go_9x9")):
        ours, peer = quickest(our_steps(name), pgx_steps(theirs))
        yield Figure(
            f"`env.step` of {COUNT:,} games of `{name}`",
            f"{ours / 1e6:.2f}M steps/s, {ours / peer:.0f}x pgx",
        )


def our_plies(name):
    game, chance, games = kinrow.game(name), random.Random(1), []
    while sum(map(len, games)) < 20_000:
        state = game.start()
        games.append([])
        while not state.over and len(games[-1]) < 2 * game.actions + 42:
            games[-1].append(int(chance.choice(np.flatnonzero(state.legal_mask()))))
            state.step(games[-1][-1])

    def run():
        for actions in games:
            state = game.start()
            for action in actions:
                state.legal_mask(), state.observation(), state.step(action)
        return sum(map(len, games))

    return run


def open_spiel_plies(name):
    import pyspiel

    game, chance, games = pyspiel.load_game(name), random.Random(1), []
    while sum(map(len, games)) < 20_000:
        state = game.new_initial_state()
        while not state.is_terminal():
            state.apply_action(chance.choice(state.legal_actions()))
        games.append(state.history())

    def run():
        for actions in games:
            state = game.new_initial_state()
            for action in actions:
                state.legal_actions_mask(), state.observation_tensor(), state.apply_action(action)
        return sum(map(len, games))

    return run


def single_states():
    """A mask, an observation and a step from Python, with each game's start, against OpenSpiel."""
    for name, theirs in [
        ("tictactoe", "tic_tac_toe"),
        ("connect4", "connect_four"),
        ("mnk:7,k=4", "mnk(m=7,n=7,k=4)"),
        ("gomoku", "gomoku"),
        ("othello", "othello"),
        ("go:9", "go(board_size=9)"),
        ("go", "go"),
    ]:
        ours, peer = quickest(our_plies(name), open_spiel_plies(theirs))
        yield Figure(
            f"A mask, an observation and a step of `{name}`",
            f"{1e6 / ours:.2f} µs, {ours / peer:.1f}x as fast as OpenSpiel",
        )


class Free:
    """An evaluator that costs nothing."""

    def __init__(self):
        self.logits, self.values = np.zeros((256, 7), np.float32), np.zeros(256, np.float32)
        self.leaves = 0

    def evaluate(self, observations, legal):
        self.leaves += len(legal)
        return self.logits[: len(legal)], self.values[: len(legal)]


def open_spiel_simulations():
    import pyspiel
    from open_spiel.python.algorithms import mcts

    class Uniform(mcts.Evaluator):
        def evaluate(self, state):
            return np.zeros(2)

        def prior(self, state):
            return [(action, 1 / 7) for action in state.legal_actions()]

    game, count = pyspiel.load_game("connect_four"), 0
    puct, chance = mcts.SearchNode.puct_value, np.random.RandomState(0)
    bot = mcts.MCTSBot(game, 1, 200, Uniform(), random_state=chance, child_selection_fn=puct)
    state = game.new_initial_state()
    while not state.is_terminal():
        root = bot.mcts_search(state)
        count += root.explore_count
        state.apply_action(root.best_child().action)
    return count


def callbacks():
    """kinrow.self_play of Connect Four with a free evaluator, against OpenSpiel's Python MCTS."""
    free = Free()
    player = kinrow.player(free, "connect4", options="sims=200,batch=256")

    def leaves():
        """Simulations that end in a finished game need no evaluation, and are not counted."""
        before = free.leaves
        kinrow.self_play("connect4", player, games=256)
        return free.leaves - before

    ours, peer = quickest(leaves, open_spiel_simulations)
    result = f"{ours:,.0f} leaves/s, {ours / peer:.0f}x OpenSpiel's Python MCTS"
    yield Figure("`self_play` of `connect4`, with a Python evaluator that costs nothing", result)


ROWS = [environment, single_states, callbacks]
