"""The two ways in which a forest's woods learn: ID3 trees on a store of games, as published, or
weights fitted to self-play."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kinrow.arena.games import batch_tasks
from kinrow.core.errors import InputError
from kinrow.core.native import Array
from kinrow.core.play import Batch, Records, replay
from kinrow.core.rules import NOBODY
from kinrow.core.shared import Shared
from kinrow.learners.base import Round, Steps
from kinrow.learners.fitting import Fitted, fit
from kinrow.learners.forest_settings import ForestSettings
from kinrow.learners.id3 import train_tree
from kinrow.learners.lessons import Course
from kinrow.learners.selfplay import self_play
from kinrow.learners.woods import Forest, Nursery, Wood
from kinrow.models import files
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.patterns import DRAW, PatternModel, VoteModel
from kinrow.models.shapes import Shape
from kinrow.players.names import find_player
from kinrow.workers.tasks import Task

_TREES_A_TASK = 10


class Trained(NamedTuple):
    forests: list[Forest]
    errors: list[float]  # of each forest, on games that it had not learnt from
    games: int  # played to train them


class Leaves(ABC):
    table_type: type
    table_rows: tuple[int, ...]  # the shape of a wood's table, less its entries

    def __init__(self, nursery: Nursery, settings: ForestSettings) -> None:
        self.game = nursery.game
        self.nursery = nursery
        self.settings = settings

    @abstractmethod
    def train(self, forests: list[Forest], this: Round) -> Steps[Trained]:
        """The first forest is the champion."""

    @abstractmethod
    def model(self, forest: Forest) -> Model: ...

    @abstractmethod
    def woods_of(self, model: Model) -> Forest: ...

    def learn_from(self, records: Records) -> None:  # noqa: B027 (fitted leaves have no use for it)
        """Takes the games of a tournament."""

    def prepare(self) -> None:  # noqa: B027
        """As Learner.prepare."""

    def state(self) -> Arrays:
        return {}

    def restore(self, state: Arrays) -> None:  # noqa: B027
        pass

    def joined(self, forest: Forest) -> Array:
        """The woods' tables end to end, with zeros for the untrained."""
        return np.concatenate(
            [
                np.zeros((*self.table_rows, self.nursery.entries(wood.shape)), self.table_type)
                if wood.table is None
                else wood.table
                for wood in forest
            ],
            axis=-1,
        )


def _fit_forest(leaves: "FittedLeaves", forest: Forest, course: Course, rate: float) -> Fitted:
    weights, moments = leaves.joined(forest)
    model = PatternModel(leaves.nursery.geometry(forest), weights)
    return fit(model, moments, course, rate)


class FittedLeaves(Leaves):
    """The champion plays itself, and every forest is fitted to those same games. A wood's table is
    its weights and their moments."""

    table_type = np.float32

    def __init__(self, nursery: Nursery, settings: ForestSettings) -> None:
        super().__init__(nursery, settings)
        self.table_rows = (2, self.game.rules.phases)

    def train(self, forests: list[Forest], this: Round) -> Steps[Trained]:
        champion, batch = self.model(forests[0]), self.settings.fit.batch
        course = yield from self_play(champion, self.settings.self_play, batch, this)
        rate = self.settings.fit.rate_in(this.number)
        fits = yield [Task(_fit_forest, self, each, course, rate) for each in forests]
        trained = [
            self.nursery.parted(
                [w.shape for w in forest], np.stack([fitted.weights, fitted.moments])
            )
            for forest, fitted in zip(forests, fits, strict=True)
        ]
        return Trained(trained, [fitted.error for fitted in fits], len(course))

    def model(self, forest: Forest) -> Model:
        return PatternModel(self.nursery.geometry(forest), self.joined(forest)[0])

    def woods_of(self, model: Model) -> Forest:
        if not isinstance(model, PatternModel):
            raise InputError(f"it is a {model.kind} model, and fitted leaves need fitted patterns")
        if model.geometry.playable:
            raise InputError("its patterns see playable cells, which a forest's woods do not")
        if model.geometry.features != self.nursery.features:
            raise InputError(f"set learner.features to {model.geometry.features}, as it has")
        shapes = model.geometry.shapes + ((),) * self.nursery.features
        return self.nursery.parted(shapes, np.stack([model.weights, np.zeros_like(model.weights)]))


@dataclass(frozen=True)
class Store(Shared):
    """A row for each finished game: the window around its last move, and its result."""

    windows: Array  # [game, row, column]; off the board counts as empty
    results: Array


def _grow_trees(store: Store, shapes: list[Shape], seed: int) -> list[tuple[Array, float]]:
    random = np.random.default_rng(seed)
    trees = []
    for shape in shapes:
        columns, rows = zip(*shape, strict=True)
        trees.append(train_tree(store.windows[:, rows, columns], store.results, random))
    return trees


class TreeLeaves(Leaves):
    """Every wood is grown again each generation, on the same cells and the newest store. A wood's
    shape says where its cells lie in the window, and its table is its tree's predictions."""

    table_type = np.uint8
    table_rows = ()

    def __init__(self, nursery: Nursery, settings: ForestSettings) -> None:
        super().__init__(nursery, settings)
        across, up = nursery.window
        self._store = Store(np.empty((0, up, across), np.int8), np.empty(0, np.int8))

    def prepare(self) -> None:
        stores = []
        for name in self.settings.trees.stores:
            path = Path(name).expanduser()
            saved = files.load(max(path.glob("checkpoints/[0-9]*.npz"), default=path), True)
            windows = saved.state.get("windows", np.empty(0))
            if saved.model.game != self.game or windows.shape[1:] != self._store.windows.shape[1:]:
                raise InputError(f"{name} has no store of {self.game} with a window of this size")
            self.restore(saved.state)
            stores.append(self._store)
        if stores:  # by age within each, so that the oldest of all are the first to go
            ages = np.concatenate([np.arange(-len(store.results), 0) for store in stores])
            kept = np.argsort(ages, kind="stable")[-self.settings.trees.store :]
            self._store = Store(
                np.concatenate([store.windows for store in stores])[kept],
                np.concatenate([store.results for store in stores])[kept],
            )

    def _seed_store(self, this: Round) -> Steps[int]:
        """Games between random and heuristic players, in each pairing."""
        random, heuristic = (
            find_player(name, self.game) for name in ("random", "heuristic:depth=1,quiescence=off")
        )
        games, plies = self.settings.trees.seed_games, self.game.opening_plies
        pairings = [(heuristic, random), (random, random), (heuristic, heuristic)]
        tasks = []
        for number, (a, b) in enumerate(pairings):
            if share := len(range(number, games, len(pairings))):
                tasks += batch_tasks(a, b, Batch(this.seed(), 0, share, plies, plies), 8, True)
        self.learn_from(Records.join((yield tasks)))
        return games

    def learn_from(self, records: Records) -> None:
        ends, last = np.cumsum(records.plies) - 1, np.zeros(len(records.moves), bool)
        last[ends] = True
        before, after = (
            replay(self.game.rules, records.transcripts, last, before=earlier, boards=True).boards
            for earlier in (True, False)
        )
        last_cells = ((before == 0) & (after != 0)).argmax(axis=1)
        across, up = self.nursery.window
        finals = after.reshape(-1, self.game.height, self.game.width)
        padded = np.pad(finals, [(0, 0), (up // 2, up), (across // 2, across)])
        views = np.lib.stride_tricks.sliding_window_view(padded, (up, across), axis=(1, 2))
        windows = views[np.arange(len(ends)), *np.divmod(last_cells, self.game.width)]
        results = np.where(records.winners == NOBODY, DRAW, records.winners).astype(np.int8)
        newest = slice(-self.settings.trees.store, None)
        self._store = Store(
            np.concatenate([self._store.windows, windows])[newest],
            np.concatenate([self._store.results, results])[newest],
        )

    def train(self, forests: list[Forest], this: Round) -> Steps[Trained]:
        games = 0 if len(self._store.results) else (yield from self._seed_store(this))
        # A child shares its parents' trees, so each distinct wood is grown once.
        shapes = list(dict.fromkeys(wood.shape for forest in forests for wood in forest))
        parts = yield [
            Task(_grow_trees, self._store, shapes[first : first + _TREES_A_TASK], this.seed())
            for first in range(0, len(shapes), _TREES_A_TASK)
        ]
        trees = dict(zip(shapes, (tree for part in parts for tree in part), strict=True))
        trained = [tuple(Wood(w.shape, trees[w.shape][0]) for w in forest) for forest in forests]
        errors = [float(np.mean([trees[w.shape][1] for w in forest])) for forest in forests]
        return Trained(trained, errors, games)

    def model(self, forest: Forest) -> Model:
        worth = self.settings.trees.votes
        votes = np.array([worth.win, worth.draw, worth.loss])
        return VoteModel(self.nursery.geometry(forest), self.joined(forest), votes)

    def woods_of(self, model: Model) -> Forest:
        if not isinstance(model, VoteModel):
            raise InputError(f"it is a {model.kind} model, and id3 leaves need a forest of votes")
        across, up = self.nursery.window
        if not all(0 <= x < across and 0 <= y < up for s in model.geometry.shapes for x, y in s):
            raise InputError(f"its woods do not fit a window of {across}x{up}")
        return self.nursery.parted(model.geometry.shapes, model.predictions)

    def state(self) -> Arrays:
        return {"windows": self._store.windows, "results": self._store.results}

    def restore(self, state: Arrays) -> None:
        games = len(state.get("results", ()))
        windows = checked(state, "windows", np.int8, (games, *self._store.windows.shape[1:]))
        self._store = Store(windows, checked(state, "results", np.int8, (games,)))
