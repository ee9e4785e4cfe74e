"""Answers lines of JSON through the public API alone, so that any release can run it."""

import json
import sys
import time
from functools import cache

import numpy as np
import psutil

import kinrow


@cache
def kept_player(name, game):
    return kinrow.player(name, game, seed=1)


def choose(game, name, seed, moves):
    """By a player that lives on from move to move, as in a match."""
    state = kinrow.game(game).start(seed)
    for move in moves:
        state.play(move)
    return kept_player(name, game).choose(state)


def search(game, name, openings):
    """The seconds and nodes of a search after each opening."""
    player, found = kinrow.player(name, game, seed=1), []
    for moves in openings:
        state = kinrow.game(game).start()
        for move in moves:
            state.play(move)
        found.append(player.analyze(state))
    return sum(each.seconds for each in found), sum(each.nodes for each in found)


def play(game, name, games):
    """The seconds and wins of a match against itself."""
    started = time.perf_counter()
    wins = kinrow.match(game, name, name, games=games, workers=1).wins
    return time.perf_counter() - started, wins


def gymnasium_step(game):
    """Microseconds. The episodes are played once to find legal actions."""
    env, episodes = kinrow.gymnasium(game, "random"), []
    for seed in range(200):
        (_, info), done = env.reset(seed=seed), False
        episodes.append([])
        while not done:
            legal = np.flatnonzero(info["action_mask"])
            episodes[-1].append(legal[(seed + 7 * len(episodes[-1])) % len(legal)])
            _, _, done, _, info = env.step(episodes[-1][-1])
    spent = 0
    for seed, actions in enumerate(episodes):
        env.reset(seed=seed)
        started = time.thread_time()
        for action in actions:
            env.step(action)
        spent += time.thread_time() - started
    return 1e6 * spent / sum(map(len, episodes))


class Quick:
    """Takes almost no time of its own."""

    def __init__(self):
        self.moves = 0

    def choose(self, state):
        self.moves += 1
        legal = state.legal_moves()
        return legal[self.moves * 7 % len(legal)]


def python_move(game):
    """Microseconds, with each game's opening and result."""
    player, started = Quick(), time.process_time()
    kinrow.match(game, player, player, games=200, workers=1)
    return 1e6 * (time.process_time() - started) / player.moves


def env_step(game, count, steps=400, threads=1):
    """Microseconds for each game, in random play."""
    env = kinrow.env(game, count, **({"threads": threads} if threads > 1 else {}))
    now, chance, spent = env.reset(0), np.random.default_rng(0), 0
    for _ in range(steps):
        actions = (chance.random(now.legal.shape, np.float32) + now.legal).argmax(axis=1)
        started = time.perf_counter()
        now = env.step(actions)
        spent += time.perf_counter() - started
    return 1e6 * spent / (steps * count)


def env_bytes(game, count=500_000):
    """For each game, with the arrays of a step."""
    before, env = psutil.Process().memory_info().rss, kinrow.env(game, count)
    now = env.reset(0)
    now = env.step(now.legal.argmax(axis=1))
    return (psutil.Process().memory_info().rss - before) / count


def on_cpu(function, *arguments):
    """As one of the above, but in CPU seconds."""
    started = time.process_time()
    work = globals()[function](*arguments)[1]
    return time.process_time() - started, work


if __name__ == "__main__":
    for line in sys.stdin:
        function, *arguments = json.loads(line)
        print(json.dumps(globals()[function](*arguments)), flush=True)
