"""Adapts an OpenSpiel game to the door for games in Python. A position is one of its states."""

import math
import random
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, quoted, unknown
from kinrow.common.plugins import require_extra
from kinrow.games.python import PythonGame
from kinrow.games.symmetries import found_symmetries
from kinrow.games.user import NAMED, UserGame
from kinrow.native.callback import MAX_PLIES
from kinrow.native.rules import MAX_CELLS

PREFIX = "openspiel:"
_SAMPLE = 600  # positions of random games, which show what the observation's planes are
_NAMED_MOVES = 100_000  # of random games, whose names are compared
_WIDEST = 480  # planes, into which an observation that is no board is folded
_LEVELS = 12  # of a count, such as the seeds in a pit, that get an input each


def _objection(kind: Any, players: range) -> str | None:
    """Returns why a game of this GameType cannot be played, or None."""
    objections = {
        "it is not for two players": 2 not in players,
        "its players do not take turns": kind.dynamics.name != "SEQUENTIAL",
        "it has chance": kind.chance_mode.name != "DETERMINISTIC",
        "it has hidden information": kind.information.name != "PERFECT_INFORMATION",
        "it is not zero-sum": kind.utility.name not in ("ZERO_SUM", "CONSTANT_SUM"),
    }
    found = [reason for reason, applies in objections.items() if applies]
    return " and ".join(found) or (None if kind.provides_observation_tensor else "it has no tensor")


def _load(written: str) -> Any:
    require_extra("openspiel", "pyspiel")
    import pyspiel

    kinds = {kind.short_name: kind for kind in pyspiel.registered_games()}
    spans = {name: range(k.min_num_players, k.max_num_players + 1) for name, k in kinds.items()}
    if (name := written.partition("(")[0].lower()) not in kinds:
        playable = [each for each in kinds if not _objection(kinds[each], spans[each])]
        raise InputError(unknown("OpenSpiel game", name, playable))
    parameters, game = written[len(name) :], None
    try:
        if parameters or not (objection := _objection(kinds[name], spans[name])):
            game = pyspiel.load_game(name + parameters)
            objection = _objection(game.get_type(), range(n := game.num_players(), n + 1))
    except (pyspiel.SpielError, ValueError, IndexError, RuntimeError) as error:
        raise InputError(f"OpenSpiel cannot load {quoted(written)}: {error}") from None
    if objection:
        raise InputError(f"kinrow cannot play OpenSpiel's {written}, since {objection}")
    return game


class OpenSpielRules:
    def __init__(self, written: str) -> None:
        self.game = game = _load(written)
        from open_spiel.python.observation import make_observation

        self.actions = game.num_distinct_actions()
        self.max_plies = min(game.max_game_length(), MAX_PLIES)
        self._first = game.new_initial_state().current_player()  # Black is 0 in its chess
        self._observer = make_observation(game)
        self._shape = self._planes_shape(game.observation_tensor_shape())
        self._is_padded = math.prod(self._shape) > self._observer.tensor.size
        games = list(self._random_games(_SAMPLE))
        seen = [
            np.array([self._tensor(state, self._first).copy() for state in each]) for each in games
        ]
        self._owners = self._plane_owners(games, seen)
        values = np.unique(np.concatenate(seen))
        is_counts = self._shape[1:] == (1, 1) and 2 < len(values) <= 256
        room = _WIDEST // self._shape[0] - 1
        self._levels = ((values[1:] + values[:-1]) / 2)[: min(_LEVELS, room) * is_counts, None]
        self._unit = 1 if (peak := np.abs(values).max()) <= 1 else 1 / (2 * peak)
        self._is_marks = {*values.tolist()} <= {0, 1}
        self.move_name = self._namer()
        self.symmetries = found_symmetries(self, games) if self._owners.any() else {}

    def _planes_shape(self, shape: list[int]) -> tuple[int, int, int]:
        size, side = math.prod(shape), math.isqrt(shape[-1])
        if len(shape) >= 3 and shape[-2] * shape[-1] <= MAX_CELLS:
            return size // (shape[-2] * shape[-1]), shape[-2], shape[-1]
        if len(shape) == 2 and side**2 == shape[-1] <= MAX_CELLS:
            return shape[0], side, side
        cells = math.ceil(size / _WIDEST)
        return math.ceil(size / cells), 1, cells

    def _random_games(self, positions: int) -> Iterator[list[Any]]:
        chance, left = random.Random(0), positions
        while left > 0:
            states = [self.start()]
            while not states[-1].is_terminal() and len(states) <= self.max_plies:
                legal = states[-1].legal_actions()
                states.append(states[-1].child(legal[int(chance.random() * len(legal))]))
            left -= len(states)
            yield states

    def _tensor(self, state: Any, viewer: int) -> Array:
        """Returns a view of the observer's array, which the next call overwrites."""
        self._observer.set_from(state, viewer)
        tensor: Array = self._observer.tensor
        return np.resize(tensor, self._shape) if self._is_padded else tensor.reshape(self._shape)

    def _plane_owners(self, games: list[list[Any]], seen: list[Array]) -> Array:
        """Returns 1 or 2 for each plane that shows a player's pieces, and 0 for the others. Such a
        plane gains cells by that player's moves, and never grows by the other's."""
        movers = np.array([self.to_move(state) for states in games for state in states[:-1]])
        before = np.concatenate([each[:-1] for each in seen])
        after = np.concatenate([each[1:] for each in seen])
        gains = (after > before).sum(axis=(2, 3)) > 0
        grows = after.sum(axis=(2, 3)) > before.sum(axis=(2, 3))
        owns = [gains[movers == n].any(0) & ~grows[movers != n].any(0) for n in (0, 1)]
        is_marks = np.isin(after, (0, 1)).all(axis=(0, 2, 3)) & np.ptp(after, (2, 3)).any(0)
        owners: Array = is_marks * (owns[0] != owns[1]) * (1 + owns[1])
        return owners.astype(np.float32)[:, None, None] * ({1, 2} <= {*owners})

    def _namer(self) -> Any:
        """Returns OpenSpiel's names of the actions, unless they depend on the position. Only a
        state in which an action is legal can safely name it, so a rare one keeps its number."""
        names: dict[int, str] = {}
        states = (state for states in self._random_games(10 * _SAMPLE) for state in states)
        moves = ((state, action) for state in states for action in state.legal_actions())
        for state, action in islice(moves, _NAMED_MOVES):
            name = state.action_to_string(action)
            if names.setdefault(action, name) != name:
                return None
        return lambda action: names.get(action, action)

    def start(self) -> Any:
        return self.game.new_initial_state()

    def to_move(self, state: Any) -> int:
        return int(state.current_player() != self._first)

    def legal_actions(self, state: Any) -> Any:
        return state.legal_actions()

    def play(self, state: Any, action: int) -> Any:
        return state.child(action)

    def last_action(self, state: Any) -> int:
        return int(state.history()[-1])

    def result(self, state: Any) -> int | None:
        if not state.is_terminal():
            return None
        returns = state.returns()
        return int(np.sign(returns[self._first] - returns[1 - self._first]))

    def board(self, state: Any) -> Array:
        owned = self._tensor(state, self._first) * self._owners
        board: Array = np.maximum.reduce(owned).astype(np.int8)
        return board

    def observation(self, state: Any) -> Array:
        planes = self._tensor(state, max(state.current_player(), 0))
        if self._is_marks:
            return planes.copy()
        scaled: Array = np.minimum(planes * self._unit, 1)
        if len(self._levels):
            return np.concatenate([scaled.ravel(), (planes.ravel() > self._levels).ravel()])
        return scaled

    def diagram(self, state: Any) -> str:
        return str(state)


def openspiel_game(written: str) -> UserGame:
    written = "".join(written.split())
    if known := NAMED.get(PREFIX + written):
        return known
    name = PREFIX + str(_load(written)).removesuffix("()")
    make = partial(OpenSpielRules, written)
    return NAMED.get(name) or PythonGame(name, make(), make)
