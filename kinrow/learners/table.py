"""The `table` learner: Jakobsen and Browa's weight for each move of each position met.

Every game changes the table that the next one reads, and the tables are too large to send to a
worker each round. So the games run in the parent, in slices between which the run may be stopped.
"""

from typing import Annotated

import numpy as np

from kinrow.core.errors import InputError
from kinrow.core.fields import Probability, SettingError, Settings, choice, count
from kinrow.core.table import Table, TableRule, train_tables
from kinrow.games.base import Game
from kinrow.learners.base import Learner, Report, Round, Steps
from kinrow.models.base import Arrays, Model
from kinrow.models.table import TableModel, keying

_SLICE = 1 << 15  # games
_LEAST_FULL = 0.7  # the share of a table's slots that are in use, just after it has grown
_Reward = Annotated[int, count(-32767, 32767)]


class TableSettings(Settings):
    games: Annotated[int, count(1, 10**12)] = 100_000
    """games a round"""
    tables: Annotated[int, count(1, 2)] = 1
    """one plays itself, or two play each other and the first is the model"""
    update: Annotated[str, choice("add", "back-up")] = "back-up"
    """add: the result is added to each move's weight; back-up: a move's weight becomes the best
    of the position that it led to"""
    win: _Reward = 10
    draw: _Reward = 0
    loss: _Reward = -10
    tolerance: Annotated[int, count(0, 65535)] = 0
    """play is at random among the moves whose weight is this near to the best"""
    epsilon: Probability = 0.2
    """the chance of any move instead"""
    memory: Annotated[int, count(1, 1_000_000)] = 512
    """MB for the tables, which then leave new positions out; saving them takes as much again"""


class TableLearner(Learner[TableSettings]):
    summary = "a table of positions with a weight for each move, for small k-in-a-row games"
    settings_type = TableSettings
    searches = False

    def __init__(self, game: Game, settings: TableSettings) -> None:
        super().__init__(game, settings)
        try:
            keys = keying(game)
        except InputError as error:
            raise SettingError("kind", error) from None
        entry_bytes = (8 + 2 * game.rules.max_moves) / _LEAST_FULL
        self._room = int(settings.memory * 2**20 / settings.tables / entry_bytes)
        self._tables = [Table(game.rules, keys, self._room) for _ in range(settings.tables)]
        self._model: TableModel | None = None

    def memory(self) -> int:
        return 2 * self.settings.memory * 2**20

    def _is_full(self) -> bool:
        return any(table.count == self._room for table in self._tables)

    def play_round(self, this: Round) -> Steps[Report]:
        settings, seed, self._model = self.settings, this.seed(), None
        rewards = (settings.win, settings.draw, settings.loss)
        rule = TableRule(*rewards, settings.tolerance, settings.epsilon, settings.update != "add")
        tally, was_full = np.zeros(3), self._is_full()
        for first in range(0, settings.games, _SLICE):
            games = range(first, min(first + _SLICE, settings.games))
            tally += train_tables((self._tables[0], self._tables[-1]), rule, seed, games)
            yield []
        entries = sum(table.count for table in self._tables)
        metrics = {
            "entries": entries,
            "bytes_an_entry": sum(table.bytes for table in self._tables) / entries,
            "first_player_score": float(tally @ [1, 0, 0.5]) / settings.games,
            "full": self._is_full(),
        }
        warning = None
        if self._is_full() and not was_full:
            warning = (
                f"the table has reached its limit of {settings.memory:,} MB with {entries:,} "
                "entries, and leaves new positions out; learner.memory sets the limit"
            )
        return Report(settings.games, metrics, warning)

    def model(self) -> Model:
        self._model = self._model or TableModel(self.game, *self._tables[0].export())
        return self._model

    def state(self) -> Arrays:
        rivals = self._tables[1:]
        return TableModel(self.game, *rivals[0].export()).arrays() if rivals else {}

    def restore(self, model: Model, state: Arrays) -> None:
        rivals = [TableModel.restore(self.game, {}, state) for _ in self._tables[1:]]
        self._tables = [self._filled(each) for each in (model, *rivals)]

    def start_from(self, model: Model) -> None:
        self._tables = [self._filled(model) for _ in self._tables]

    def _filled(self, model: Model) -> Table:
        if not isinstance(model, TableModel):
            raise InputError(f"it is a {model.kind} model, and this learner needs a table")
        if len(model.keys) > self._room:
            raise InputError(f"its {len(model.keys):,} entries do not fit; raise learner.memory")
        return model.table(self._room)


LEARNERS = {"table": TableLearner}
