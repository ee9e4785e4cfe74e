"""The agent against a server that judges by the plain-Python rules."""

import random
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.reference.ants import Ants


def position(state):
    cells = [{0: 2, 1: 1, 2: 0, 3: 3}[content] for row in state.board() for content in row]
    return bytes([1, *cells, *state.points[::-1], 1 - state.to_move])


def on_the_wire(path):
    return bytes(n for x, y in path for n in (y, x)).ljust(12, b"\xff")


def referee(link, chance):
    """Four games on one connection. Gives the agent's name, and its lead in each."""
    replies, leads = link.makefile("rb"), []

    def send(message):
        while message:
            cut = chance.choice([1, chance.randint(1, len(message))])
            link.sendall(message[:cut])
            message = message[cut:]
            time.sleep(0.0002)

    send(b"\6")
    name = replies.read(replies.read(1)[0])
    for number in range(4):
        agent, state = number % 2, Ants.starting(f"{chance.getrandbits(8):08b}")
        send(bytes([3 - agent]) + position(state))
        while not state.over:
            paths = state.paths(state.to_move) | {"pass": []}
            moves = {on_the_wire(paths[move]): move for move in state.legal_moves()}
            if state.to_move == agent:
                send(b"\4")
                state = state.play(moves[replies.read(12)])
            else:
                state = state.play(moves[move := chance.choice(list(moves))])
                send(b"\5" + move if number > 1 else position(state))
        leads.append(state.score() * (1 - 2 * agent))
    send(b"\7")
    return name, leads


def serve(shell, script):
    def accept(listener):
        with listener.accept()[0] as link:
            link.settimeout(60)
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return script(link)

    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor(1) as other:
        listener.settimeout(60)
        server, address = other.submit(accept, listener), f"127.0.0.1:{listener.getsockname()[1]}"
        return shell("engine", "ants", "heuristic:depth=4", "--connect", address), server.result()


def test_several_games_with_messages_split_anywhere(shell):
    done, (name, leads) = serve(shell, lambda link: referee(link, random.Random(1)))
    assert (done.status, name) == (0, b"kinrow")
    assert sum(leads) > 8


@pytest.mark.parametrize(
    ("message", "problem"),
    [
        (b"\x09", "no message 9"),
        (b"\1\2\2", "within a message"),
        (b"\1" + b"\x07" * 99, "out of range"),
        (b"\1" + bytes(99), "cannot occur"),
        (b"\5" + bytes(12), "no ant could move"),
    ],
)
def test_a_broken_server_is_a_clear_failure(shell, message, problem):
    done, _ = serve(shell, lambda link: link.sendall(message))
    assert (done.status, problem in done.err) == (1, True)
