"""Estimates who will own each point of a game with komi, and so who leads by how much."""

from collections.abc import Sequence
from itertools import takewhile

from kinrow.common.arrays import Array
from kinrow.games.base import State
from kinrow.models.resnet import ResnetModel
from kinrow.players.player import Player
from kinrow.players.pretrained import pretrained_model

_PLIES = 3  # further along a line, the moves have too few visits to trust


class Territory:
    """Asks a residual network, whose training includes each point's owner at the end."""

    def __init__(self, network: ResnetModel, is_players_own: bool) -> None:
        self._network = network
        self._is_players_own = is_players_own

    @staticmethod
    def of(player: Player) -> "Territory | None":
        """Takes the player's own network, or else `pretrained`. Other games have no territory."""
        if player.game.komi is None:
            return None
        is_own = isinstance(player.model, ResnetModel)
        model = player.model if is_own else pretrained_model(player.game)
        return Territory(model, is_own) if isinstance(model, ResnetModel) else None

    def ownership(self, state: State) -> Array:
        """Returns [row, column], from 1 for the first player to -1 for the second."""
        return self._network.ownership(
            state.game.arrange(state.board(), 0) if state.over else state
        )

    def lead(self, state: State, line: Sequence[str], at_least: int = 0) -> float:
        """Returns the points by which the side to move will win, by area and with the komi.

        A search's line settles the fights that it has read, so the count is taken a little way
        along it. That is before any pass, since a game that a search ends has its dead stones
        counted as alive. Another player may blunder, so only `at_least` of its moves are followed.
        """
        last, trusted = state.copy(), line[: _PLIES if self._is_players_own else at_least]
        for move in takewhile(lambda move: move != "pass", trusted):
            last.play(move)
        lead = float(self.ownership(last).sum()) - (state.game.komi or 0)
        return round(-lead if state.to_move else lead, 1) + 0.0
