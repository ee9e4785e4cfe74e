"""Games in Python, as users would write them."""

from dataclasses import dataclass, replace

import numpy as np


class ConnectFour:
    """A position is the columns, each with its stones from the bottom."""

    symmetries = ["left-right"]

    def __init__(self, width=7, height=6, k=4):
        self.width, self.height, self.k, self.actions = width, height, k, width

    def start(self):
        return ((),) * self.width

    def to_move(self, position):
        return sum(map(len, position)) % 2

    def legal_actions(self, position):
        return [x for x in range(self.width) if len(position[x]) < self.height]

    def play(self, position, action):
        column = (*position[action], 1 + self.to_move(position))
        return (*position[:action], column, *position[action + 1 :])

    def result(self, position):
        board = self.board(position)
        for y in range(self.height):
            for x in range(self.width):
                if board[y][x] and self.begins_a_line(board, x, y):
                    return 1 if board[y][x] == 1 else -1
        return None if self.legal_actions(position) else 0

    def begins_a_line(self, board, x, y):
        for dx, dy in ((1, 0), (0, 1), (1, 1), (-1, 1)):
            for step in range(1, self.k):
                u, v = x + step * dx, y + step * dy
                if not (0 <= u < self.width and v < self.height and board[v][u] == board[y][x]):
                    break
            else:
                return True
        return False

    def board(self, position):
        rows = range(self.height)
        return [[column[y] if y < len(column) else 0 for column in position] for y in rows]


@dataclass(frozen=True)
class Heap:
    stones: int
    player: int = 0


class Subtraction:
    """The players take one to three stones, and the last stone wins. The board shows nothing."""

    actions = 3

    def __init__(self, stones=13):
        self.stones = stones

    def start(self):
        return Heap(self.stones)

    def to_move(self, position):
        return position.player

    def legal_actions(self, position):
        return set(range(min(position.stones, 3)))

    def play(self, position, action):
        return replace(position, stones=position.stones - 1 - action, player=1 - position.player)

    def result(self, position):
        return None if position.stones else 2 * position.player - 1

    def board(self, position):
        return [[0]]

    def observation(self, position):
        return np.eye(self.stones + 1)[position.stones] / 2

    def move_name(self, action):
        return f"Take {action + 1}"


class Stacks:
    """A player puts a piece on an empty cell, or crowns one of their own and moves again. Once the
    board is full, a crowned corner or a plain piece elsewhere scores. Actions are all the placings,
    and then all the crownings, so they do not go cell by cell."""

    def __init__(self, spare_actions=0):
        self.actions = 12 + spare_actions

    def start(self):
        return bytes(6), 0

    def to_move(self, position):
        return position[1]

    def legal_actions(self, position):
        cells, player = position
        placings = [cell for cell in range(6) if not cells[cell]]
        return placings + [self.actions - 6 + c for c in range(6) if cells[c] == 1 + player]

    def play(self, position, action):
        cells, player = bytearray(position[0]), position[1]
        if action < 6:
            cells[action] = 1 + player
            return bytes(cells), 1 - player
        cells[action - self.actions] += 2
        return bytes(cells), player

    def result(self, position):
        if not all(cells := position[0]):
            return None
        scoring = [piece for cell, piece in enumerate(cells) if (piece > 2) == (cell % 3 != 1)]
        return int(np.sign(sum(piece % 2 * 2 - 1 for piece in scoring)))

    def board(self, position):
        return np.frombuffer(position[0], np.uint8).reshape(2, 3)
