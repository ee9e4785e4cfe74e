"""The children of a boosted forest: how they are bred, trained and crossed.

A child has its parent's woods but for one or two. Only those are trained, on what the others leave
unexplained, as in Friedman's gradient boosting. So a child costs a small part of a whole fit.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.learners.forest.settings import ForestSettings
from kinrow.learners.forest.woods import CELL_MUTATIONS, Forest, Wood, WoodFactory
from kinrow.models.patterns import PatternModel
from kinrow.models.patterns.gradient import PatternBatch
from kinrow.models.patterns.shapes import Geometry
from kinrow.training.dataset import LabelledGames
from kinrow.training.fit_patterns import StepRule, fit_patterns, pattern_sums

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


class Child(NamedTuple):
    """How a forest differs from its parent."""

    dropped: tuple[int, ...] = ()  # places in the parent
    added: Forest = ()

    def forest(self, parent: Forest) -> Forest:
        kept = [wood for place, wood in enumerate(parent) if place not in self.dropped]
        return tuple(sorted((*kept, *self.added), key=lambda wood: not wood.shape))


class ScoredChild(NamedTuple):
    """A child's results on the test games, which it has not learnt from."""

    child: Child
    sums: Array
    error: float
    fitness: float


class Children(NamedTuple):
    """What one task of breeding found."""

    targets: Array  # of the test games' positions
    parent: ScoredChild
    survivors: list[ScoredChild]
    fitnesses: list[float]  # of all the children


@dataclass(frozen=True)
class Breeder:
    factory: WoodFactory
    settings: ForestSettings
    parent: Forest

    def breed(
        self, train: LabelledGames, test: LabelledGames, count: int, seed: int
    ) -> Children | None:
        """Breeds, trains and scores `count` children, unless the test games have no targets."""
        settings, random = self.settings, np.random.default_rng(seed)
        if not (tests := test.pattern_batches(settings.fit.batch_size)):
            return None
        targets = np.concatenate([batch.targets for batch in tests])
        parent = self._scored(Child(), np.concatenate(self._sums(self.parent, tests)), targets)
        mutates = random.random(count) < settings.child_mutation
        children = []
        if mutates.any() and (batches := train.pattern_batches(settings.fit.batch_size)):
            parent_sums = self._sums(self.parent, batches)
            for _ in range(mutates.sum()):
                child = self._trained(self._mutant(random), batches, parent_sums)
                change = np.concatenate(self._changes(child, tests))
                children.append(self._scored(child, parent.sums + change, targets))
        fitnesses = [child.fitness for child in children]
        return Children(targets, parent, self._selected(children, random), fitnesses)

    def crossed(self, bred: Sequence[Children], random: np.random.Generator) -> ScoredChild:
        """Gives the parent each survivor's mutation in turn, where that makes it fitter still.

        A forest's sum is that of its woods, so a cross is scored with no further pass over games.
        """
        targets, parent = bred[0].targets, bred[0].parent
        best = parent
        for mate in self._selected(
            [each for children in bred for each in children.survivors], random
        ):
            ours, theirs = best.child, mate.child
            child = Child(ours.dropped + theirs.dropped, ours.added + theirs.added)
            if self._is_viable(child):
                cross = self._scored(child, best.sums + (mate.sums - parent.sums), targets)
                if cross.fitness > best.fitness or self.settings.selection == "random":
                    best = cross
        return best

    def _selected(
        self, children: list[ScoredChild], random: np.random.Generator
    ) -> list[ScoredChild]:
        order = np.argsort([-child.fitness for child in children], kind="stable")
        if self.settings.selection == "random":
            order = random.permutation(len(children))
        return [children[place] for place in order[: self.settings.survivors]]

    def _is_viable(self, child: Child) -> bool:
        woods = len(child.forest(self.parent)) - self.factory.features
        is_distinct = len(set(child.dropped)) == len(child.dropped)
        return is_distinct and 1 <= woods <= self.settings.boosting.max_woods

    def _scored(self, child: Child, sums: Array, targets: Array) -> ScoredChild:
        """Scores a child. Its error is relative to that of calling every position a draw."""
        squares, scale = (np.square(a).sum(dtype=float) for a in (targets - np.tanh(sums), targets))
        error = float(squares / (scale or len(targets)))
        cost = self.settings.boosting.lookup_cost * self.factory.lookups(child.forest(self.parent))
        return ScoredChild(child, sums, error, -error * (1 + cost))

    def _mutant(self, random: np.random.Generator) -> Child:
        """Draws a mutation. One that would leave too many woods, or none, replaces a wood."""
        factory, woods = self.factory, [wood for wood in self.parent if wood.shape]
        how, place = random.choice(self.settings.mutations), int(random.integers(len(woods)))
        wood, gone = woods[place], (place,) * (len(woods) >= self.settings.boosting.max_woods)
        if how == "add-wood":
            return Child(gone, (factory.symmetric_wood(random),))
        if how == "copy-wood":
            copy = factory.mutated(Wood(wood.shape), random.choice(CELL_MUTATIONS), random)
            return Child(gone, (copy,))
        if how != "drop-wood":
            return Child((place,), (factory.mutated(wood, how, random),))
        if len(woods) == 1:
            return Child((place,), (factory.symmetric_wood(random),))
        # The wood that is most like the dropped one is trained again, to take over its work.
        others = (other for other in range(len(woods)) if other != place)
        heir = max(others, key=lambda other: factory.overlap(wood.shape, woods[other].shape))
        return Child((place, heir), (woods[heir],))

    def _trained(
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
