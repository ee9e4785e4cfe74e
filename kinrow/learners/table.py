"""The `table` learner: Jakobsen and Browa's weight for each move of each position met.

Every game changes the table that the next one reads. So without shards the games run in the parent,
in slices between which the run may be stopped. They run in C. `update_tables` states the update in
NumPy, and a test holds the C to it.
"""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, ClassVar, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, blaming
from kinrow.common.fields import Probability, Settings, choice, count
from kinrow.games.base import Game
from kinrow.learners.base import Learner
from kinrow.learners.table_shards import Entries, merged, train_shard
from kinrow.models.base import Arrays, Model
from kinrow.models.table import TableModel, keying
from kinrow.native.table import MAX_WEIGHT, Table, TableRule, train_tables
from kinrow.training.checks import Unused
from kinrow.training.inputs import Inputs
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.training.shards import MergeSettings
from kinrow.workers.tasks import Task

_SLICE_GAMES = 1 << 15
_MIN_LOAD = 0.7  # the share of a table's slots that are in use, just after it has grown
_Reward = Annotated[int, count(-MAX_WEIGHT, MAX_WEIGHT)]


class TableSettings(Settings):
    games: Annotated[int, count(1, 10**12)] = 100_000
    """games a round"""
    tables: Annotated[int, count(1, 2)] = 1
    """1: the table plays itself; 2: two tables play each other, and the first is the model"""
    update: Annotated[str, choice("add", "back-up")] = "back-up"
    """add: the reward is added to each move's weight, as published; back-up: a move's weight
    becomes the best of the position that it led to, which converges to perfect play"""
    win: _Reward = 10
    """the reward for a win"""
    draw: _Reward = 0
    """the reward for a draw"""
    loss: _Reward = -10
    """the reward for a loss"""
    tolerance: Annotated[int, count(0, 65535)] = 0
    """training plays at random among the moves whose weights are within this of the best"""
    epsilon: Probability = 0.2
    """the chance of playing any legal move instead, to explore"""
    memory: Annotated[int, count(1, 1_000_000)] = 512
    """the most MB for the tables, which then leave new positions out; saving takes as much again"""
    parallel: MergeSettings = MergeSettings(widening_rounds=4, merge_games=500_000)

    unused_settings: ClassVar = [
        Unused(
            ["loss"],
            lambda section, _: section.update == "back-up" and section.loss != -section.win,
            "with update: back-up, where a loss is worth minus a win",
            "update",
        )
    ]


class TableDecision(NamedTuple):
    """A move of a game. Moves are numbered under the symmetry that gives the position's key."""

    player: int
    key: int
    move: int
    legal: Array  # bool [move]


def update_tables(
    seats: Sequence[dict[int, Array]],
    decisions: Sequence[TableDecision],
    winner: int | None,
    rule: TableRule,
) -> None:
    """Learns from one game, in place, from its last move back. `seats` has each player's table."""
    best, best_player = None, None  # of the position that the move led to
    for player, key, move, legal in reversed(decisions):
        weights = seats[player].setdefault(key, np.zeros(len(legal), int))
        reward = rule.draw if winner is None else rule.win if winner == player else rule.loss
        if not rule.backs_up:
            weights[move] = np.clip(weights[move] + reward, -MAX_WEIGHT, MAX_WEIGHT)
            continue
        weights[move] = reward if best is None else best if player == best_player else -best
        best, best_player = weights[legal].max(), player


class TableLearner(Learner[TableSettings]):
    summary = "solving tiny games: a table of positions, with a weight for each move"
    main_settings = ("games", "epsilon", "memory")
    settings_type = TableSettings
    searches = False

    def __init__(self, game: Game, settings: TableSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        self.parallel = settings.parallel
        with blaming("kind"):
            keys = keying(game)
        self._entry_bytes = (8 + 2 * game.rules.max_moves) / _MIN_LOAD
        self._max_entries = int(settings.memory * 2**20 / settings.tables / self._entry_bytes)
        self._sharded = settings.parallel.is_sharded(inputs.cores)
        self._tables = [Table(game.rules, keys, self._max_entries) for _ in range(settings.tables)]
        self._model: TableModel | None = None

    def memory(self) -> int:
        """Counts the tables and the shards' new entries. A shard holds each position of its games,
        and returns them all if rewards are added, but otherwise about two a game."""
        settings, plies = self.settings, self.game.rules.max_plies
        if not self._sharded:
            return 2 * settings.memory * 2**20
        shards = self.full_size().shards
        games = min(self.full_size().scaled(settings.games) / shards, settings.parallel.merge_games)
        returned = shards * (plies if settings.update == "add" else 2)
        new_entries = games * max(plies, 2 * returned)
        return int(3 * settings.memory * 2**20 + new_entries * self._entry_bytes)

    def _is_full(self) -> bool:
        return any(table.count == self._max_entries for table in self._tables)

    def _train(self, rule: TableRule, seed: int, games: int) -> Steps[Array]:
        results = np.zeros(3)
        for first in range(0, games, _SLICE_GAMES):
            numbers = range(first, min(first + _SLICE_GAMES, games))
            results += train_tables((self._tables[0], self._tables[-1]), rule, seed, numbers)
            yield []
        return results

    def _train_shards(self, rule: TableRule, seed: int, games: int, shards: int) -> Steps[Array]:
        results, tables = np.zeros(3), [Entries(*table.export()) for table in self._tables]
        merge = partial(merged, backs_up=rule.backs_up, limit=self._max_entries)
        for chunk in self.settings.parallel.chunks(games, shards):
            starts = [TableModel(self.game, *table) for table in tables]
            parts = yield [Task(train_shard, starts, rule, seed, numbers) for numbers in chunk]
            results += sum(each for _, each in parts)
            tables = [
                merge(old, [new[seat] for new, _ in parts]) for seat, old in enumerate(tables)
            ]
        self._tables = [self._filled(TableModel(self.game, *table)) for table in tables]
        return results

    def play_round(self, this: Round) -> Steps[Metrics]:
        if self._model:
            del self._model.evaluator  # the table is about to change; the model can build its own
        settings, seed, self._model = self.settings, this.seed(), None
        rewards = (settings.win, settings.draw, settings.loss)
        rule = TableRule(*rewards, settings.tolerance, settings.epsilon, settings.update != "add")
        size, was_full = self.round_size(this), self._is_full()
        games = this.take_games(size.scaled(settings.games))
        if self._sharded:
            results = yield from self._train_shards(rule, seed, games, size.shards)
        else:
            results = yield from self._train(rule, seed, games)
        entries = sum(table.count for table in self._tables)
        if self._is_full() and not was_full:
            this.warning = (
                f"the table has reached its limit of {settings.memory:,} MB with {entries:,} "
                "entries, and leaves positions out; learner.memory sets the limit"
            )
        return {
            "entries": entries,
            "bytes_an_entry": sum(table.bytes for table in self._tables) / max(entries, 1),
            "first_player_score": float(results @ [1, 0, 0.5]) / games,
            "full": self._is_full(),
        }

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
