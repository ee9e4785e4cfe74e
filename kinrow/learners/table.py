"""The `table` learner: Jakobsen and Browa's weight for each move of each position met.

Every game changes the table that the next one reads, and the tables are too large to send to a
worker each round. So the games run in the parent, in slices between which the run may be stopped.
They run in C. `update_tables` states the update in NumPy, and a test holds the C to it.
"""

from collections.abc import Iterator, Sequence
from typing import Annotated, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.common.fields import Probability, SettingError, Settings, choice, count
from kinrow.games.base import Game
from kinrow.learners.base import Learner, Report
from kinrow.models.base import Arrays, Model
from kinrow.models.table import TableModel, keying
from kinrow.native.table import Table, TableRule, train_tables
from kinrow.training.checks import Unused
from kinrow.training.inputs import Inputs
from kinrow.training.rounds import Round, Steps

_SLICE_GAMES = 1 << 15
_MIN_LOAD = 0.7  # the share of a table's slots that are in use, just after it has grown
_MAX_WEIGHT = 32767
_Reward = Annotated[int, count(-_MAX_WEIGHT, _MAX_WEIGHT)]


class TableSettings(Settings):
    games: Annotated[int, count(1, 10**12)] = 100_000
    """games a round"""
    tables: Annotated[int, count(1, 2)] = 1
    """one plays itself, or two play each other and the first is the model"""
    update: Annotated[str, choice("add", "back-up")] = "back-up"
    """add: the result is added to each move's weight; back-up: a move's weight becomes the best
    of the position that it led to"""
    win: _Reward = 10
    """the reward for each result"""
    draw: _Reward = 0
    loss: _Reward = -10
    tolerance: Annotated[int, count(0, 65535)] = 0
    """it plays a random one of the moves whose weight is within this of the best"""
    epsilon: Probability = 0.2
    """the chance of a random move instead"""
    memory: Annotated[int, count(1, 1_000_000)] = 512
    """MB for the tables, which then leave new positions out; saving them takes as much again"""


class Decision(NamedTuple):
    """A move of a game. It and the legal moves are under the symmetry that gives the key."""

    player: int
    key: int
    move: int
    legal: Array  # bool [move]


def update_tables(
    seats: Sequence[dict[int, Array]],
    decisions: Sequence[Decision],
    winner: int | None,
    rule: TableRule,
) -> None:
    """Learns from one game, in place, from its last move back. `seats` has each player's table."""
    best, best_player = None, None  # of the position that the move led to
    for player, key, move, legal in reversed(decisions):
        weights = seats[player].setdefault(key, np.zeros(len(legal), int))
        reward = rule.draw if winner is None else rule.win if winner == player else rule.loss
        if not rule.backs_up:
            weights[move] = np.clip(weights[move] + reward, -_MAX_WEIGHT, _MAX_WEIGHT)
            continue
        weights[move] = reward if best is None else best if player == best_player else -best
        best, best_player = weights[legal].max(), player


class TableLearner(Learner[TableSettings]):
    summary = "a table of positions with a weight for each move, for games on small boards"
    settings_type = TableSettings
    searches = False

    def __init__(self, game: Game, settings: TableSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        try:
            keys = keying(game)
        except InputError as error:
            raise SettingError("kind", error) from None
        entry_bytes = (8 + 2 * game.rules.max_moves) / _MIN_LOAD
        self._max_entries = int(settings.memory * 2**20 / settings.tables / entry_bytes)
        self._tables = [Table(game.rules, keys, self._max_entries) for _ in range(settings.tables)]
        self._model: TableModel | None = None

    def unused_settings(self) -> Iterator[Unused]:
        if self.settings.update == "back-up" and self.settings.loss != -self.settings.win:
            yield Unused(
                "loss", "with update: back-up, where a loss is worth minus a win", "update"
            )

    def memory(self) -> int:
        return 2 * self.settings.memory * 2**20

    def _is_full(self) -> bool:
        return any(table.count == self._max_entries for table in self._tables)

    def play_round(self, this: Round) -> Steps[Report]:
        if self._model:
            del self._model.evaluator  # the table is about to change; the model can build its own
        settings, seed, self._model = self.settings, this.seed(), None
        rewards = (settings.win, settings.draw, settings.loss)
        rule = TableRule(*rewards, settings.tolerance, settings.epsilon, settings.update != "add")
        results, was_full = np.zeros(3), self._is_full()
        games = this.within_budget(settings.games)
        for first in range(0, games, _SLICE_GAMES):
            numbers = range(first, min(first + _SLICE_GAMES, games))
            results += train_tables((self._tables[0], self._tables[-1]), rule, seed, numbers)
            yield []
        entries = sum(table.count for table in self._tables)
        metrics = {
            "entries": entries,
            "bytes_an_entry": sum(table.bytes for table in self._tables) / entries,
            "first_player_score": float(results @ [1, 0, 0.5]) / games,
            "full": self._is_full(),
        }
        warning = None
        if self._is_full() and not was_full:
            warning = (
                f"the table has reached its limit of {settings.memory:,} MB with {entries:,} "
                "entries, and leaves new positions out; learner.memory sets the limit"
            )
        return Report(games, metrics, warning)

    def model(self) -> Model:
        if self._model is None:
            self._model = TableModel(self.game, *self._tables[0].export())
            self._model.evaluator = self._tables[0]  # saves building a copy of it for scoring
        return self._model

    def state(self) -> Arrays:
        others = self._tables[1:]
        return TableModel(self.game, *others[0].export()).arrays() if others else {}

    def restore(self, model: Model, state: Arrays) -> None:
        others = [TableModel.restore(self.game, {}, state) for _ in self._tables[1:]]
        self._tables = [self._filled(each) for each in (model, *others)]

    def start_from(self, model: Model) -> None:
        self._tables = [self._filled(model) for _ in self._tables]

    def _filled(self, model: Model) -> Table:
        if not isinstance(model, TableModel):
            raise InputError(f"it is a {model.kind} model, and this learner needs a table")
        if len(model.keys) > self._max_entries:
            raise InputError(f"its {len(model.keys):,} entries do not fit; raise learner.memory")
        return model.table(self._max_entries)


LEARNERS = {"table": TableLearner}
