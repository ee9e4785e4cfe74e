"""The champion and children of a boosted forest whose leaves feed a network."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.games.base import Game
from kinrow.learners.forest.children import Breeder, Champion, Child, Predictions
from kinrow.learners.forest.settings import ForestSettings
from kinrow.learners.forest.woods import WOOD_DRAWS, Wood
from kinrow.models.base import Arrays, Model
from kinrow.models.patterns.gradient import PatternBatch
from kinrow.models.shapenet import ShapeNetModel, ShapeSet
from kinrow.models.shapenet.gradient import ShapeNetPass
from kinrow.models.shapenet.model import ShapeNetWeights
from kinrow.models.shapenet.tables import CORES, shape_table
from kinrow.training.dataset import LabelledGames
from kinrow.training.fit_shapenet import ShapeNetTrainer, cooling, fit_shapenet, table_memory
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.training.shards import RoundSize

_COSTED_CHANNELS = 16  # a lookup takes time in proportion to the channels that it reads
# Training any wood once more lowers the error by about this share, so a change must do better.
_CHANGE_COST = 0.005
_CHILD_RATE = 0.1  # of the first round's: a new wood has only a correction to learn


def _changed_rows(
    shapes: ShapeSet, rows: Array, dropped: tuple[int, ...], added: list[Array]
) -> Array:
    """Drops some woods' rows, and adds others after the last wood's."""
    *woods, features = np.split(rows, shapes.bounds[1:])
    kept = [each for place, each in enumerate(woods) if place not in dropped]
    return np.concatenate([*kept, *added, features])


def _with_child(weights: ShapeNetWeights, child: Child) -> ShapeNetWeights:
    """Makes a child's change. Its new woods' tables have their weights, and then their moments."""
    forest = child.forest(tuple(map(Wood, weights.shapes.shapes)))
    shapes = replace(weights.shapes, shapes=tuple(wood.shape for wood in forest))
    added = [w.table[:, : weights.size.channels] for w in child.added if w.table is not None]
    table = _changed_rows(weights.shapes, weights.table, child.dropped, added)
    return replace(weights, shapes=shapes, table=table)


@dataclass(frozen=True)
class NetworkBreeder(Breeder):
    model: ShapeNetModel

    def _predictions(self, weights: ShapeNetWeights, tests: list[PatternBatch]) -> Predictions:
        policy_weight = self.settings.network.policy_weight
        passes = ShapeNetPass(weights, policy_weight)
        table = passes.table_with_cores()
        results = (passes.forward(table, weights.heads, batch) for batch in tests)
        sums, losses = map(np.concatenate, zip(*results, strict=True))
        return Predictions(sums, policy_weight * losses.sum(dtype=float) / max(len(losses), 1))

    def _mutant(self, random: np.random.Generator) -> Child:
        """Draws again if the new wood sees nothing that the parent does not."""
        for _ in range(WOOD_DRAWS):
            child = super()._mutant(random)
            others = Child(child.dropped).forest(self.parent)
            shapes = [wood.shape for wood in self.parent]
            is_unchanged = len(child.dropped) == 1 and child.added[0].shape in shapes
            if not (is_unchanged or self.factory.repeats(child.added[0].shape, others)):
                break
        return child

    def _cost(self, child: Child) -> float:
        lookups = super()._cost(child) * self.model.weights.size.channels / _COSTED_CHANNELS
        return lookups + _CHANGE_COST * len(child.added)

    def _parent_predictions(self, tests: list[PatternBatch]) -> Predictions:
        return self._predictions(self.model.weights, tests)

    def _inherited(self, child: Child) -> Array:
        """Returns a new wood's first rows, which take over what they can from the dropped woods."""
        parent = self.model.weights
        heir = shape_table(self.factory.game, child.added[0].shape, self.factory.fixed)
        tables, rows = parent.shapes.tables, np.split(parent.table, parent.shapes.bounds[1:])
        total = np.zeros((len(heir), parent.size.channels), np.float32)
        for place in child.dropped:
            total += heir.inherited(tables[place], rows[place]) * (
                tables[place].copies / heir.copies
            )
        return total

    def _trained(
        self,
        children: Iterable[Child],
        batches: list[PatternBatch],
        tests: list[PatternBatch],
        parent: Predictions,
    ) -> Iterator[tuple[Child, Predictions]]:
        rates = cooling(_CHILD_RATE * self.settings.fit.learning_rate, len(batches))
        for child in children:
            wood = replace(child.added[0], table=self._inherited(child))
            start = _with_child(self.model.weights, child._replace(added=(wood,)))
            rows = slice(*start.shapes.bounds[-2:])
            moments = np.zeros((len(start.table), 1 + CORES), np.float32)
            weight = self.settings.network.policy_weight
            fitted = fit_shapenet(start, moments, batches, rates, weight, only=rows)
            wood = replace(wood, table=np.hstack([fitted.table[rows], fitted.moments[rows]]))
            predictions = self._predictions(replace(start, table=fitted.table), tests)
            yield child._replace(added=(wood,)), predictions


class NetworkChampion(Champion):
    """The woods of `forest` are only shapes. Their weights are the trainer's."""

    def __init__(self, game: Game, settings: ForestSettings) -> None:
        super().__init__(game, settings)
        self._trainer = ShapeNetTrainer(settings.network, settings.fit)

    def memory(self, shards: int) -> int:
        # Walls about double a shape's rows, and its symmetry at least halves them.
        rows: int = self.settings.boosting.max_woods * 3**self.factory.max_cells
        return table_memory(rows + self.game.rules.features, self.settings.network, shards)

    def _take_shapes(self) -> None:
        shapes = self._trainer.mean.shapes.shapes + ((),) * self.factory.features
        self.forest = tuple(map(Wood, shapes))

    def begin_round(self, this: Round, size: RoundSize) -> None:
        if not self.forest:
            self.forest = self.factory.varied_forest(self.settings.woods, this.random)
            shapes = tuple(wood.shape for wood in self.forest if wood.shape)
            shape_set = ShapeSet(self.game, shapes, self.factory.fixed, self.factory.features)
            self._trainer.draw(shape_set, this.random)
        self._trainer.begin_round(this, size)

    def breeder(self) -> Breeder:
        return NetworkBreeder(
            self.factory, self.settings, self.forest, ShapeNetModel(self._trainer.latest)
        )

    def fit(self, games: LabelledGames, this: Round, size: RoundSize) -> Steps[Metrics]:
        return self._trainer.fit(games, this, size)

    def become(self, child: Child) -> None:
        if not child.added:
            return
        trainer = self._trainer
        moments = [w.table[:, -1 - CORES :] for w in child.added if w.table is not None]
        trainer.moments = _changed_rows(
            trainer.mean.shapes, trainer.moments, child.dropped, moments
        )
        trainer.mean, trainer.latest = (
            _with_child(w, child) for w in (trainer.mean, trainer.latest)
        )
        self._take_shapes()

    def model(self) -> ShapeNetModel:
        return self._trainer.model()

    def state(self) -> Arrays:
        return self._trainer.state()

    def restore(self, model: Model, state: Arrays) -> None:
        self._trainer.restore(model, state)
        self._take_shapes()

    def start_from(self, model: Model) -> None:
        self._trainer.start_from(model)
        if (features := self._trainer.mean.shapes.features) != self.factory.features:
            raise InputError(f"set learner.features to {features}, as it has")
        self._take_shapes()
