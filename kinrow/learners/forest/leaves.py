"""The two ways in which a forest's woods learn: ID3 trees on a replay buffer, as published, or
weights fitted to self-play."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from kinrow.arena.games import batch_tasks
from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, blaming
from kinrow.common.shared import Shared
from kinrow.learners.forest.id3 import train_tree
from kinrow.learners.forest.settings import ForestSettings
from kinrow.learners.forest.woods import Forest, Wood, WoodFactory
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.patterns import DRAW, PatternModel, VoteModel
from kinrow.models.patterns.shapes import Shape
from kinrow.native.play import Batch, Records, replay
from kinrow.native.rules import NOBODY
from kinrow.training.dataset import Dataset
from kinrow.training.fit_patterns import Fitted, fit_patterns
from kinrow.training.inputs import Inputs
from kinrow.training.replay_buffer import ReplayBuffer
from kinrow.training.rounds import Round, Steps
from kinrow.workers.tasks import Task

_TREES_PER_TASK = 10


class Trained(NamedTuple):
    forests: list[Forest]
    errors: list[float | None]  # of each forest, on games that it had not learnt from
    games: int  # played to train them


class Leaves(ABC):
    table_type: type
    table_rows: tuple[int, ...]  # the axes of a wood's table before the last, which is its entries

    def __init__(self, factory: WoodFactory, settings: ForestSettings, inputs: Inputs) -> None:
        self.game = factory.game
        self.factory = factory
        self.settings = settings
        self.inputs = inputs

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

    def joined_tables(self, forest: Forest) -> Array:
        return self.factory.joined_tables(forest, self.table_rows, self.table_type)


def _fit_forest(
    factory: WoodFactory, forest: Forest, dataset: Dataset, batch_size: int, rate: float
) -> Fitted:
    weights, moments = factory.weight_tables(forest)
    model = PatternModel(factory.geometry(forest), weights)
    return fit_patterns(model, moments, dataset, batch_size, rate)


class FittedLeaves(Leaves):
    """The champion plays itself, and every forest is fitted to those same games. A wood's table is
    its weights and their moments."""

    table_type = np.float32

    def __init__(self, factory: WoodFactory, settings: ForestSettings, inputs: Inputs) -> None:
        super().__init__(factory, settings, inputs)
        self.table_rows = (2, self.game.rules.phases)
        with blaming("self_play"):
            self._opponent = settings.self_play.other_player(inputs)

    def train(self, forests: list[Forest], this: Round) -> Steps[Trained]:
        champion, fitting = self.model(forests[0]), self.settings.fit
        self_play, batch = self.settings.self_play.in_round(champion, self._opponent, this)
        dataset = yield from self_play.dataset(batch)
        steps = (fitting.batch_size, fitting.rate_in(this.number))
        fits = yield [Task(_fit_forest, self.factory, each, dataset, *steps) for each in forests]
        trained = [
            self.factory.split_tables(
                [w.shape for w in forest], np.stack([fitted.weights, fitted.moments])
            )
            for forest, fitted in zip(forests, fits, strict=True)
        ]
        return Trained(trained, [fitted.error for fitted in fits], len(dataset))

    def model(self, forest: Forest) -> Model:
        return self.factory.model(forest)

    def woods_of(self, model: Model) -> Forest:
        return self.factory.woods_of(model)


@dataclass(frozen=True)
class FinalWindows(Shared):
    """A row for each finished game: the window around its last move, and its result."""

    windows: Array  # [game, row, column]; off the board counts as empty
    results: Array

    def __len__(self) -> int:
        return len(self.results)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        windows = np.concatenate([part.windows for part in parts])
        return cls(windows, np.concatenate([part.results for part in parts]))

    def newest(self, count: int) -> Self:
        return type(self)(self.windows[-count:], self.results[-count:])

    def arrays(self) -> Arrays:
        return {"windows": self.windows, "results": self.results}

    def restored(self, arrays: Arrays) -> Self:
        games = np.size(arrays.get("results", ()))
        windows = checked(arrays, "windows", np.int8, (games, *self.windows.shape[1:]))
        return type(self)(windows, checked(arrays, "results", np.int8, (games,)))


def _grow_trees(
    games: FinalWindows, shapes: list[Shape], seed: int
) -> list[tuple[Array, float | None]]:
    random = np.random.default_rng(seed)
    trees = []
    for shape in shapes:
        columns, rows = zip(*shape, strict=True)
        trees.append(train_tree(games.windows[:, rows, columns], games.results, random))
    return trees


def _mean_error(errors: Iterable[float | None]) -> float | None:
    measured = [error for error in errors if error is not None]
    return float(np.mean(measured)) if measured else None


class TreeLeaves(Leaves):
    """Every wood is grown again each generation, on the same cells and the replay buffer. A wood's
    shape says where its cells lie in the window, and its table is its tree's predictions."""

    table_type = np.uint8
    table_rows = ()

    def __init__(self, factory: WoodFactory, settings: ForestSettings, inputs: Inputs) -> None:
        super().__init__(factory, settings, inputs)
        across, up = factory.window
        empty = FinalWindows(np.empty((0, up, across), np.int8), np.empty(0, np.int8))
        self._buffer = ReplayBuffer(empty, settings.trees.buffer_size)

    def prepare(self) -> None:
        if others := [*map(self._buffer_of, self.settings.trees.initial_buffers)]:
            # Interleaved by age, so that the oldest games of each run are the first to go.
            ages = np.concatenate([np.arange(-len(other), 0) for other in others])
            order, games = np.argsort(ages, kind="stable"), FinalWindows.join(others)
            self._buffer.add([FinalWindows(games.windows[order], games.results[order])])

    def _buffer_of(self, run: str) -> FinalWindows:
        model, state = self.inputs.checkpoint(run)
        with contextlib.suppress(InputError):
            if model.game == self.game:
                return self._buffer.read(state)
        raise InputError(f"{run} has no store of {self.game} with a window of this size")

    def _seed_buffer(self, this: Round) -> Steps[int]:
        """Games between random and heuristic players, in each pairing."""
        random, heuristic = (
            self.inputs.player(name) for name in ("random", "heuristic:depth=1,quiescence=off")
        )
        games, plies = this.within_budget(self.settings.trees.seed_games), self.game.opening_plies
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
        across, up = self.factory.window
        finals = after.reshape(-1, self.game.height, self.game.width)
        padded = np.pad(finals, [(0, 0), (up // 2, up), (across // 2, across)])
        views = np.lib.stride_tricks.sliding_window_view(padded, (up, across), axis=(1, 2))
        windows = views[np.arange(len(ends)), *np.divmod(last_cells, self.game.width)]
        results = np.where(records.winners == NOBODY, DRAW, records.winners).astype(np.int8)
        self._buffer.add([FinalWindows(windows, results)])

    def train(self, forests: list[Forest], this: Round) -> Steps[Trained]:
        games = 0 if self._buffer else (yield from self._seed_buffer(this))
        # A child shares its parents' trees, so each distinct wood is grown once.
        shapes = list(dict.fromkeys(wood.shape for forest in forests for wood in forest))
        parts = yield [
            Task(
                _grow_trees,
                self._buffer.games,
                shapes[first : first + _TREES_PER_TASK],
                this.seed(),
            )
            for first in range(0, len(shapes), _TREES_PER_TASK)
        ]
        trees = dict(zip(shapes, (tree for part in parts for tree in part), strict=True))
        trained = [tuple(Wood(w.shape, trees[w.shape][0]) for w in forest) for forest in forests]
        errors = [_mean_error(trees[wood.shape][1] for wood in forest) for forest in forests]
        return Trained(trained, errors, games)

    def model(self, forest: Forest) -> Model:
        values = self.settings.trees.votes
        votes = np.array([values.win, values.draw, values.loss])
        return VoteModel(self.factory.geometry(forest), self.joined_tables(forest), votes)

    def woods_of(self, model: Model) -> Forest:
        if not isinstance(model, VoteModel):
            raise InputError(f"it is a {model.kind} model, and id3 leaves need a forest of votes")
        across, up = self.factory.window
        if not all(0 <= x < across and 0 <= y < up for s in model.geometry.shapes for x, y in s):
            raise InputError(f"its woods do not fit a window of {across}x{up}")
        return self.factory.split_tables(model.geometry.shapes, model.predictions)

    def state(self) -> Arrays:
        return self._buffer.state()

    def restore(self, state: Arrays) -> None:
        self._buffer.restore(state)
