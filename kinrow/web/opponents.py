"""Provides the opponents that the page offers, and the values that it shows."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from kinrow.analysis.review import first_players_value, gives_values, judge
from kinrow.common.errors import InputError
from kinrow.games.base import State
from kinrow.games.scoring import accepts_pass
from kinrow.players.names import default_player, find_player
from kinrow.players.player import Player
from kinrow.players.territory import Territory

DEFAULT_LEVEL = "as given"
_HINT_SECONDS = 2.0
_GRAPH_SECONDS = 0.05  # for a position
_FEW_MOVES, _BEST_FEW = 12, 5  # with over 12 legal moves, only the best 5 get a value


def _levels(player: Player) -> dict[str, Player]:
    settings, tree = player.settings, player.settings.method in ("mcts", "playouts")
    quick = replace(settings, depth=1, seconds=0, nodes=100 * tree)
    levels = {"careless": replace(quick, epsilon=0.3), "quick": quick, DEFAULT_LEVEL: settings}
    players = {name: player.with_settings(each) for name, each in levels.items()}
    unbounded = player.with_settings(replace(settings, seconds=0, epsilon=0, open_ended=True))
    return players | {f"{seconds} s a move": unbounded.within(seconds) for seconds in (1, 5)}


class Opponents:
    """The served player at each of the strengths that the page offers."""

    def __init__(self, player: Player) -> None:
        self._player = player
        self.levels = _levels(player)

    def at(self, level: str) -> Player:
        if level not in self.levels:
            raise InputError(f"the strengths are: {', '.join(self.levels)}")
        return self.levels[level]

    def reply(self, level: str, state: State, seed: int) -> str:
        player = self.at(level)
        player.seed = seed % 2**64
        return "pass" if accepts_pass(state) else player.choose(state)

    def move_values(self, level: str, state: State) -> dict[str, float]:
        """Returns the values of the best moves, for the side to move."""
        player, count = self.at(level), len(state.position.moves())
        if not gives_values(player):
            return {}
        steady = player.with_settings(replace(player.settings, epsilon=0, open_ended=False))
        ranked = steady.within(_HINT_SECONDS).think(
            state, count if count <= _FEW_MOVES else _BEST_FEW
        )
        return {each.analysis.move: each.analysis.value for each in ranked}

    @cached_property
    def _territory(self) -> Territory | None:
        return Territory.of(self._player)

    def estimate(self, state: State) -> dict[str, Any] | None:
        """Returns the first player's lead and each cell's likely owner, in a game with those."""
        if not self._territory:
            return None
        lead = self._territory.lead(state, self._graph_player.analyze(state).line)
        ownership = self._territory.ownership(state).astype(float).round(2).ravel().tolist()
        return {"lead": -lead if state.to_move else lead, "ownership": ownership}

    @cached_property
    def _graph_player(self) -> Player:
        player = self._player
        if (
            not gives_values(player) or player.settings.method == "perfect"
        ):  # which ignores time limits
            player = find_player(default_player(player.game), player.game)
        return judge(player, _GRAPH_SECONDS).within(_GRAPH_SECONDS)

    def graph_value(self, state: State) -> float:
        return first_players_value(self._graph_player, state)
