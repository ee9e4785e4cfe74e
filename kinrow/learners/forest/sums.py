"""The champion and children of a boosted forest whose value is the plain sum of its weights."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from kinrow.common.arrays import Array
from kinrow.learners.forest.children import Breeder, Champion, Child, Predictions
from kinrow.learners.forest.woods import Forest, Wood, WoodFactory
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.patterns import PatternModel
from kinrow.models.patterns.gradient import PatternBatch
from kinrow.models.patterns.shapes import Geometry
from kinrow.training.dataset import LabelledGames
from kinrow.training.fit_patterns import StepRule, fit_patterns, pattern_sums
from kinrow.training.growth import running_share
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.training.shards import RoundSize
from kinrow.workers.tasks import Task

# Most entries of a large shape should stay near zero, so a weight's first steps are small.
_STEPS = StepRule(sparse=False, min_scale=0.002, moment_decay=0.998, snapshot_steps=4)


def fit_tables(
    geometry: Geometry,
    tables: Array,
    batches: Sequence[PatternBatch],
    rate: float,
    frozen: Sequence[Array] | None = None,
) -> Array:
    """Fits woods' tables, as WoodFactory.weight_tables gives them, on top of any `frozen` sums."""
    if not batches:
        return tables
    fitted = fit_patterns(
        PatternModel(geometry, tables[2]), tables[1], batches, rate, _STEPS, frozen
    )
    return np.stack([fitted.weights, fitted.moments, fitted.latest])


def _fit_shard(
    factory: WoodFactory, forest: Forest, sample: LabelledGames, batch_size: int, rate: float
) -> Array:
    tables = factory.weight_tables(forest)
    return fit_tables(factory.geometry(forest), tables, sample.pattern_batches(batch_size), rate)


class SumBreeder(Breeder):
    def _parent_predictions(self, tests: list[PatternBatch]) -> Predictions:
        return Predictions(np.concatenate(self._sums(self.parent, tests)))

    def _trained(
        self,
        children: Iterable[Child],
        batches: list[PatternBatch],
        tests: list[PatternBatch],
        parent: Predictions,
    ) -> Iterator[tuple[Child, Predictions]]:
        parent_sums = self._sums(self.parent, batches)
        for mutant in children:
            child = self._corrected(mutant, batches, parent_sums)
            yield child, Predictions(parent.sums + np.concatenate(self._changes(child, tests)))

    def _corrected(
        self, child: Child, batches: list[PatternBatch], parent_sums: list[Array]
    ) -> Child:
        """Learns a correction to what the new wood inherits, which is less noisy than moving it."""
        geometry = self.factory.geometry(child.added)
        inherited = self.factory.weight_tables(child.added)
        frozen = list(map(np.add, parent_sums, self._changes(child, batches)))
        rate = self.settings.fit.learning_rate
        tables = fit_tables(geometry, np.zeros_like(inherited), batches, rate, frozen)
        tables[2] = tables[0] = tables[0] + inherited[0]
        return child._replace(added=(replace(child.added[0], table=tables),))

    def _changes(self, child: Child, batches: list[PatternBatch]) -> list[Array]:
        """Returns what the child adds to its parent's sums."""
        lost = [self.parent[place] for place in child.dropped]
        negated = (Wood(w.shape, -self.factory.weight_tables((w,))) for w in lost)
        if woods := (*negated, *(wood for wood in child.added if wood.table is not None)):
            return self._sums(woods, batches)
        return [np.zeros_like(batch.targets) for batch in batches]

    def _sums(self, woods: Forest, batches: list[PatternBatch]) -> list[Array]:
        return pattern_sums(self.factory.model(woods), batches)


class SumChampion(Champion):
    def memory(self, shards: int) -> int:
        entries: int = self.settings.boosting.max_woods * 3**self.factory.max_cells
        return entries * self.game.rules.phases * (100 + 24 * shards)

    def begin_round(self, this: Round, size: RoundSize) -> None:
        if not self.forest:
            self.forest = self.factory.varied_forest(self.settings.woods, this.random)

    def breeder(self) -> Breeder:
        return SumBreeder(self.factory, self.settings, self.forest)

    def fit(self, games: LabelledGames, this: Round, size: RoundSize) -> Steps[Metrics]:
        """Averages the shards' tables. The weights that play are a running mean over rounds too,
        which is far less noisy."""
        forest, fit = self.forest, self.settings.fit
        steps = (fit.batch_size, fit.rate_in(this.number))
        tables = yield [
            Task(_fit_shard, self.factory, forest, part, *steps)
            for part in games.shards(size.shards)
        ]
        merged, share = np.mean(tables, axis=0), running_share(this.number)
        merged[0] = share * merged[0] + (1 - share) * self.factory.weight_tables(forest)[0]
        self.forest = self.factory.split_tables([wood.shape for wood in forest], merged)
        return {}

    def become(self, child: Child) -> None:
        self.forest = child.forest(self.forest)

    def model(self) -> Model:
        return self.factory.model(self.forest)

    def state(self) -> Arrays:
        return {"optimiser": self.factory.weight_tables(self.forest)[1:]}

    def restore(self, model: Model, state: Arrays) -> None:
        shapes = [wood.shape for wood in self.factory.woods_of(model)]
        weights = model.arrays()["weights"]
        rows = checked(state, "optimiser", np.float32, (2, *weights.shape))
        self.forest = self.factory.split_tables(shapes, np.stack([weights, *rows]))

    def start_from(self, model: Model) -> None:
        self.forest = self.factory.woods_of(model)
