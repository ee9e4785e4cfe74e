"""Answers lines of JSON through the public API alone, so that any release can run it."""

import json
import sys
import time
from functools import cache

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


def on_cpu(function, *arguments):
    """As one of the above, but in CPU seconds."""
    started = time.process_time()
    work = globals()[function](*arguments)[1]
    return time.process_time() - started, work


if __name__ == "__main__":
    for line in sys.stdin:
        function, *arguments = json.loads(line)
        print(json.dumps(globals()[function](*arguments)), flush=True)
