"""The vector environment against single states and the plain-Python rules, and its adapters."""

import os
import pickle
import subprocess
import sys
import warnings
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import kinrow
from tests.reference.ants import Ants
from tests.reference.mnk import Mnk
from tests.reference.othello import Othello
from tests.strategies import ants_games, follow, go_games, mnk_games, seeds

GAMES = ["tictactoe", "connect4", "connect6:7", "othello", "go:5", "ants"]


def random_actions(legal, chance):
    return (chance.random(legal.shape) + legal).argmax(axis=1)


def assert_row(now, row, state, reference):
    board, mover = np.array(reference.board()), reference.to_move
    assert now.to_move[row] == mover
    assert (now.observations[row] == state.observation()).all()
    assert (now.observations[row, :2] == [board == 1 + mover, board == 2 - mover]).all()
    assert (now.legal[row] == state.legal_mask()).all()
    moves = [state.move(action) for action in np.flatnonzero(now.legal[row])]
    assert sorted(moves) == sorted(reference.legal_moves())


@settings(max_examples=16)
@given(mnk_games(sides=(2, 6)) | go_games(4) | ants_games | st.just(Othello()), seeds)
@example(Mnk(7, 7, 6, 2, 1, False, False), 1)
@example(Ants.starting("11011011"), 2)
@example(Othello(), 3)
@example(Mnk(7, 2, 4, 1, 1, True, False), 4)
def test_it_equals_single_states_and_the_reference(start, seed):
    """Until each game has ended, and started again."""
    env, chance = kinrow.env(start.name, count=2, seed=seed), np.random.default_rng(seed)
    now, ended = env.reset(), np.zeros(2, bool)
    games = [(env.game.start(int(own)), start) for own in env.seeds]
    while not ended.all():
        actions = random_actions(now.legal, chance)
        now = env.step(actions)
        for row, (state, reference) in enumerate(games):
            move = state.move(actions[row])
            state.step(actions[row])
            reference = follow(reference, move, state)
            assert now.done[row] == reference.over
            expected = {0: [1, -1], 1: [-1, 1], None: [0, 0]}[reference.winner]
            assert now.rewards[row].tolist() == expected
            games[row] = state, reference
            if reference.over:
                games[row] = env.game.start(int(env.seeds[row])), start
            assert_row(now, row, *games[row])
        ended |= now.done


@pytest.mark.parametrize("name", GAMES)
def test_threads_change_no_step_and_name_the_first_illegal_action(name):
    envs = [kinrow.env(name, 9, seed=1, threads=threads) for threads in (1, 4)]
    steps, chance = [env.reset() for env in envs], np.random.default_rng(0)
    for _ in range(80):
        actions = random_actions(steps[0].legal, chance)
        with pytest.raises(ValueError, match="game 3: "):
            envs[1].step(np.where(np.arange(9) % 4 == 3, -1, actions))
        steps = [env.step(actions) for env in envs]
        assert all(map(np.array_equal, *steps))


def test_the_seed_decides_the_chance_of_every_game():
    def food(env, **seed):
        now, chance, seen = env.reset(**seed), np.random.default_rng(0), []
        for _ in range(300):
            seen += [row.tobytes() for row in now.observations[now.done, 3]]
            now = env.step(random_actions(now.legal, chance))
        return seen

    env = kinrow.env("ants", 8, seed=1)
    first = food(env)
    assert first == food(kinrow.env("ants", 8, seed=1)) != food(env)
    assert first == food(env, seed=1)
    assert len(set(first)) > len(first) / 2 > 4


@pytest.mark.parametrize(
    ("actions", "message"),
    [
        ([0, 1, 4], r"game 2: action 4 \(b2\) is illegal: that cell is occupied"),
        ([0, 9, 1], "game 1: .* from 0 to 8"),
        ([-1, 0, 0], "game 0: .* from 0 to 8"),
        ([0, 2**32 + 1, 0], "game 1: .* from 0 to 8"),
        ([0, 1], r"shape \(3,\)"),
        ([0.0, 1.0, 2.0], "whole numbers"),
    ],
)
def test_an_illegal_action_names_its_game_and_changes_none(actions, message):
    env = kinrow.env("tictactoe", 3)
    env.reset()
    env.step(np.array([4, 4, 4], np.uint8))
    with pytest.raises(kinrow.InputError, match=message):
        env.step(actions)
    expected = env.game.after("b2 c3").observation()
    assert (env.step([8, 8, 8]).observations == expected).all()


def test_misuse_is_named(monkeypatch):
    with pytest.raises(ValueError, match="reset"):
        kinrow.env("connect4", 1).step([0])
    with pytest.raises(ValueError, match="count"):
        kinrow.env("connect4", 10**7)
    with pytest.raises(TypeError, match="one in each process"):
        pickle.dumps(kinrow.env("connect4", 1))
    monkeypatch.setattr("kinrow.rl.vector.available_memory", lambda: 10**9)
    with pytest.raises(ValueError, match="give a smaller count"):
        kinrow.env("go", 100_000)


def test_the_address_space_that_is_in_use_counts_against_the_limit():
    script = """
import resource, kinrow, psutil
from kinrow.native.env import bytes_needed
each = bytes_needed(kinrow.env("go", 1).game.rules, 1000) / 1000
limit = psutil.Process().memory_info().vms + 10**8
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
kinrow.env("go", 100).reset()
kinrow.env("go", int(0.99 * limit / each)).reset()
"""
    plain = os.environ | {"LD_PRELOAD": ""}  # a sanitizer reserves terabytes of address space
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=plain)
    assert done.stderr.endswith("give a smaller count\n")


@pytest.mark.parametrize("name", GAMES)
def test_pettingzoos_own_checks(name):
    from pettingzoo.test import api_test, seed_test

    with warnings.catch_warnings(action="ignore"):  # it advises against dictionaries of arrays
        api_test(kinrow.pettingzoo(name), num_cycles=150)
        seed_test(lambda: kinrow.pettingzoo(name), num_cycles=50)


def test_pettingzoos_agents_see_their_own_side_and_get_their_rewards():
    env, rewards = kinrow.pettingzoo("tictactoe", render_mode="ansi"), {}
    env.reset()
    actions = iter([0, 3, 1, 4, 2])
    for agent in env.agent_iter():
        _, rewards[agent], over, _, _ = env.last()
        env.step(None if over else next(actions))
    assert rewards == {"player_0": 1, "player_1": -1}
    assert env.observe("player_0")["observation"][0, 0].tolist() == [1, 1, 1]
    assert env.observe("player_1")["observation"][0, 1].tolist() == [1, 1, 0]
    assert env.render().split()[-7:] == ["1", "X", "X", "X", "a", "b", "c"]


@pytest.mark.parametrize("name", GAMES)
def test_gymnasiums_own_check(name):
    from gymnasium.utils.env_checker import check_env

    with warnings.catch_warnings(action="ignore"):  # it has no registered spec
        check_env(kinrow.gymnasium(name, "heuristic:epsilon=0.5", render_mode="ansi"))


@pytest.mark.parametrize("side", [0, 1, None])
def test_a_gymnasium_agent_meets_its_opponent_on_its_side(side):
    env, rewards, sides = kinrow.gymnasium("connect4", "heuristic:depth=4", side=side), [], set()
    for seed in range(8):
        (planes, info), over = env.reset(seed=seed), False
        sides.add(info["side"])
        while not over:
            assert planes[2].all() == (info["side"] == 0)
            planes, reward, over, _, info = env.step(info["action_mask"].argmax())
        rewards.append(reward)
    assert (rewards, sides) == ([-1] * 8, {0, 1} if side is None else {side})


def test_an_illegal_action_loses_a_gymnasium_game():
    env = kinrow.gymnasium("tictactoe", "random", side=0)
    env.reset(seed=0)
    env.step(4)
    _, reward, over, _, info = env.step(4)
    assert (reward, over, "occupied" in info["illegal"]) == (-1, True, True)
    with pytest.raises(ValueError, match="reset"):
        env.step(0)


def test_a_gymnasium_opponent_of_the_user_s_is_held_to_the_same_rule_as_any_player():
    env = kinrow.gymnasium("connect4", SimpleNamespace(choose=lambda state: "4"), side=1)
    assert env.reset(seed=0)[0][1, 0].tolist() == [0, 0, 0, 1, 0, 0, 0]
    env = kinrow.gymnasium("connect4", SimpleNamespace(choose=lambda state: 3), side=1)
    with pytest.raises(ValueError, match="choose returned int"):
        env.reset(seed=0)


def test_an_environment_must_fit_the_limit_on_address_space(monkeypatch):
    monkeypatch.setattr("resource.getrlimit", lambda which: (10**8, 10**8))
    with pytest.raises(kinrow.InputError, match=r"there are 0\.1 GB; give a smaller count"):
        kinrow.env("go", count=50_000)
