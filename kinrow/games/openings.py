"""Chooses where each game of a batch starts: a line of a book, and then random moves."""

import random
from collections.abc import Sequence

import numpy as np

from kinrow.common.errors import InputError
from kinrow.games.base import Game, State
from kinrow.native.play import Batch, Book, draw_opening

_TRIES = 1000  # to find random plies that leave a game unfinished


class DiagramBook(Book):
    """A book whose openings start from set-up boards. The C core starts a game only from a list of
    moves, so Python must referee these games."""

    def __init__(self, starts: Sequence[State], openings: Sequence[Sequence[int]]) -> None:
        super().__init__(openings)
        self.boards = np.array([state.board() for state in starts])
        self.to_move = np.array([state.to_move for state in starts])

    def row(self, batch: Batch, number: int) -> int:
        return (number // 2 if batch.paired else number) % len(self.boards)

    def start(self, game: Game, row: int) -> State:
        return game.arrange(self.boards[row], int(self.to_move[row]))


def opening_length(game: Game, plies: int | None) -> int:
    """Returns the number of random plies that start a game, by default as suits the game."""
    if plies is None:
        return game.opening_plies
    if plies >= game.rules.max_plies:
        raise InputError(
            f"an opening of {plies} plies leaves nothing to play in {game}; "
            f"use fewer than {game.rules.max_plies}"
        )
    return plies


def needs_referee(batch: Batch) -> bool:
    return isinstance(batch.book, DiagramBook)


def opening_state(game: Game, batch: Batch, number: int) -> tuple[State, int]:
    """Returns the position after the opening of a batch's game, and that game's seed."""
    book = batch.book
    if not isinstance(book, DiagramBook):
        seed, moves = draw_opening(game.rules, batch, number)
        state = game.start(seed)
        for move in moves:
            state.play(game.move_name(move))
        return state, seed
    row = book.row(batch, number)
    generator = random.Random(f"{batch.seed} {number // 2 if batch.paired else number}")
    for _ in range(_TRIES):
        state = book.start(game, row)
        for move in book.moves[row][book.moves[row] >= 0].tolist():
            state.play(game.write_move(move))
        for _ in range(generator.randint(batch.min_opening, batch.max_opening)):
            if not state.over:
                state.play(generator.choice(state.legal_moves()))
        if not state.over:
            return state, 0
    raise InputError(f"random plies after opening {row + 1} always end the game; ask for fewer")
