"""Plays Ants over TCP, as a client of the Technical University of Crete's course server."""

import socket
from typing import BinaryIO

import numpy as np

from kinrow.common.errors import InputError, KinrowError
from kinrow.games.ants import PASS, move_along, path_of
from kinrow.protocols.serving import ServedPlayer

POSITION, AS_WHITE, AS_BLACK, MOVE, THEIR_MOVE, NAME, QUIT = range(1, 8)
_CONTENTS = np.array([2, 1, 0, 3], np.int8)  # ours, for the server's White, Black, empty and food
_NAME = b"kinrow"


class AntsAgent:
    def __init__(self, served: ServedPlayer) -> None:
        self._served = served
        self._game = served.player.game
        self._side: int | None = None
        self._state = self._game.start()

    def play(self, address: tuple[str, int]) -> None:
        """Plays until the server says to quit, or closes the connection between two messages."""
        try:
            with (
                socket.create_connection(address, timeout=30) as link,
                link.makefile("rb") as stream,
            ):
                link.settimeout(None)
                link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                while (kind := stream.read(1)) and kind[0] != QUIT:
                    link.sendall(self._answer(kind[0], stream))
        except (OSError, UnicodeError) as error:
            raise KinrowError(
                f"the connection to {address[0]}:{address[1]} failed: {error}"
            ) from None
        except InputError as error:
            raise KinrowError(f"the server broke the protocol: {error}") from None

    def _answer(self, kind: int, stream: BinaryIO) -> bytes:
        def read(count: int) -> bytes:
            if len(data := stream.read(count)) < count:
                raise InputError("it closed the connection within a message")
            return data

        if kind == POSITION:
            self._take_position(read(99))
        elif kind in (AS_WHITE, AS_BLACK):
            self._side = AS_BLACK - kind
        elif kind == THEIR_MOVE:
            self._take_move(np.frombuffer(read(12), np.int8).reshape(6, 2).tolist())
        elif kind == MOVE:
            return self._move()
        elif kind == NAME:
            return bytes([len(_NAME)]) + _NAME
        else:
            raise InputError(f"there is no message {kind}")
        return b""

    def _take_position(self, data: bytes) -> None:
        white, black, mover = data[96:]
        if max(data[:96]) > 3 or mover > 1:
            raise InputError("a position has a cell or a side to move that is out of range")
        position = self._game.rules.arrange(_CONTENTS[list(data[:96])], 1 - mover, black - white)
        self._state = self._game.state_at(position)

    def _take_move(self, pairs: list[list[int]]) -> None:
        rows = [row for row, _ in pairs] + [-1]
        path = [(column, row) for row, column in pairs[: rows.index(-1)]]
        if (move := move_along(path) if path else PASS) is None:
            raise InputError(f"no ant could move along {path}")
        if not (move == PASS and self._state.over):
            self._state.play(self._game.write_move(move))

    def _move(self) -> bytes:
        state, pairs = self._state, np.full((6, 2), -1, np.int8)
        if self._side not in (None, state.to_move):
            position = self._game.rules.arrange(
                state.board(), 1 - state.to_move, int(state.score())
            )
            state = self._state = self._game.state_at(position)
        if not state.over:
            state.play(self._served.choose(state))
            if (move := self._game.read_move(state.moves[-1])) != PASS:
                path = path_of(move)
                pairs[: len(path)] = [(row, column) for column, row in path]
        return pairs.tobytes()
