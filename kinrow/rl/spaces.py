"""The spaces, rewards and rendering that the PettingZoo and Gymnasium adapters share."""

import numpy as np
from gymnasium.spaces import Box

from kinrow.common.errors import InputError, unknown
from kinrow.games.base import Game, State

RENDER_MODES = ["ansi", "human"]
_SHARED_PLANES = 3  # which hold only 0 and 1


def observation_box(game: Game) -> Box:
    low, high = (np.full(game.observation_shape, limit, np.int8) for limit in (-128, 127))
    low[:_SHARED_PLANES], high[:_SHARED_PLANES] = 0, 1
    return Box(low, high, dtype=np.int8)


def reward(state: State, player: int) -> float:
    return 0.0 if state.winner is None else 1.0 if state.winner == player else -1.0


def checked_render_mode(mode: str | None) -> str | None:
    if mode is not None and mode not in RENDER_MODES:
        raise InputError(unknown("render_mode", mode, RENDER_MODES))
    return mode


def rendered(state: State, mode: str | None) -> str | None:
    """Draws the board as text, which the mode `human` prints and `ansi` returns."""
    game = state.game
    rows = [
        f"{number:2} " + "".join(f"{game.piece_mark(cell):>3}" for cell in row)
        for number, row in enumerate(state.board(), 1)
    ]
    labels = "   " + "".join(f"{label:>3}" for label in game.column_labels())
    text = game.diagram(state) or "\n".join(
        [*(rows if game.first_row_on_top else rows[::-1]), labels]
    )
    if mode == "human":
        print(text)
    return text if mode == "ansi" else None
