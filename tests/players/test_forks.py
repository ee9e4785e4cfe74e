import multiprocessing
import threading

import numpy as np
import pytest

import kinrow


class Uniform:
    def __init__(self, pause):
        self._pause = pause

    def evaluate(self, observations, legal):
        self._pause()
        return np.zeros(legal.shape), np.zeros(len(legal))


@pytest.mark.parametrize("is_built_in", [True, False])
def test_a_child_can_use_a_player_that_another_thread_was_searching_with(is_built_in):
    game, searching, forked = kinrow.game("gomoku"), threading.Event(), threading.Event()
    state = game.after("h8 i9")

    def pause(*_):
        if threading.current_thread() is other:
            searching.set()
            return forked.wait()

    player = kinrow.player("heuristic:time=1h" if is_built_in else Uniform(pause), game)
    other = threading.Thread(target=player.think, args=(state,), kwargs={"watch": pause})
    other.start()
    searching.wait()
    child = multiprocessing.get_context("fork").Process(
        target=player.think, args=(state,), kwargs={"seconds": 0.01}
    )
    child.start()
    forked.set()
    child.join(60)
    child.kill()
    other.join()
    assert child.exitcode == 0
