"""The children of a boosted forest: how they are bred, trained and crossed.

A child has its parent's woods but for one or two. Only those are trained, on what the others leave
unexplained, as in Friedman's gradient boosting. So a child costs a small part of a whole fit.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.learners.forest.fitting import GameBatch, fit_tables, game_batches, pattern_sums
from kinrow.learners.forest.settings import ForestSettings
from kinrow.learners.forest.woods import CELL_MUTATIONS, Forest, Wood, WoodFactory
from kinrow.training.dataset import Dataset

# Of a cross to its parent, without the correction. On few games that can overshoot, and a wood that
# only cancels it would be ruinous alone.
_MAX_ERROR_RATIO = 1.1


class Child(NamedTuple):
    """How a forest differs from its parent."""

    dropped: tuple[int, ...] = ()  # places in the parent
    added: Forest = ()

    def forest(self, parent: Forest) -> Forest:
        kept = [wood for place, wood in enumerate(parent) if place not in self.dropped]
        return tuple(sorted((*kept, *self.added), key=lambda wood: not wood.shape))


class HeldOut(NamedTuple):
    """The positions that children are judged on.

    A parent lags behind its newest games, and any new wood would gain by making up for that. So the
    parent's own shapes are fitted to the children's games first, and that correction is added to
    every forest's sums. What a child then gains is due to its shape.
    """

    targets: Array
    correction: Array

    def error(self, sums: Array) -> float:
        """The squared error, relative to that of calling every position a draw."""
        errors = (self.targets - np.tanh(sums), self.targets)
        squares, scale = (np.square(each).sum(dtype=float) for each in errors)
        return float(squares / (scale or len(sums)))


class Judged(NamedTuple):
    """A forest on the test games, which it has not learnt from."""

    child: Child
    sums: Array
    fitness: float


class Brood(NamedTuple):
    held_out: HeldOut
    parent: Judged
    survivors: list[Judged]
    fitnesses: list[float]  # of all the children


@dataclass(frozen=True)
class Breeder:
    factory: WoodFactory
    settings: ForestSettings
    parent: Forest

    def brood(self, train: Dataset, test: Dataset, count: int, seed: int) -> Brood | None:
        """Breeds, trains and judges so many children. None if the test games have no targets."""
        settings, random = self.settings, np.random.default_rng(seed)
        if not (tests := game_batches(test, settings.fit.batch_size)):
            return None
        targets = np.concatenate([batch.targets for batch in tests])
        sums, children = np.concatenate(self._sums(self.parent, tests)), []
        held_out = HeldOut(targets, np.zeros_like(targets))
        mutates = random.random(count) < settings.child_mutation
        if mutates.any() and (batches := game_batches(train, settings.fit.batch_size)):
            frozen = self._sums(self.parent, batches)
            correction = self._correction(self.parent, batches, frozen)
            frozen = list(map(np.add, frozen, self._sums(correction, batches)))
            held_out = HeldOut(targets, np.concatenate(self._sums(correction, tests)))
            for _ in range(mutates.sum()):
                child = self._trained(self._mutant(random), batches, frozen)
                change = np.concatenate(self._changes(child, tests))
                children.append(self._judged(child, sums + change, held_out))
        parent = self._judged(Child(), sums, held_out)
        fitnesses = [child.fitness for child in children]
        return Brood(held_out, parent, self._selected(children, random), fitnesses)

    def crossed(self, broods: Sequence[Brood], random: np.random.Generator) -> Judged:
        """The parent with the mutation of each survivor in turn, where that makes it fitter still.

        A forest's sum is that of its woods, so a cross is judged with no further pass over games.
        """
        held_out, parent = broods[0].held_out, broods[0].parent
        best, most_error = parent, _MAX_ERROR_RATIO * held_out.error(parent.sums)
        for mate in self._selected([each for brood in broods for each in brood.survivors], random):
            ours, theirs = best.child, mate.child
            child = Child(ours.dropped + theirs.dropped, ours.added + theirs.added)
            if self._is_viable(child):
                cross = self._judged(child, best.sums + (mate.sums - parent.sums), held_out)
                is_sound = held_out.error(cross.sums) <= most_error
                if (
                    cross.fitness > best.fitness and is_sound
                ) or self.settings.selection == "random":
                    best = cross
        return best

    def _selected(self, children: list[Judged], random: np.random.Generator) -> list[Judged]:
        order = np.argsort([-child.fitness for child in children], kind="stable")
        if self.settings.selection == "random":
            order = random.permutation(len(children))
        return [children[place] for place in order[: self.settings.survivors]]

    def _is_viable(self, child: Child) -> bool:
        woods = len(child.forest(self.parent)) - self.factory.features
        is_distinct = len(set(child.dropped)) == len(child.dropped)
        return is_distinct and 1 <= woods <= self.settings.boosting.max_woods

    def _judged(self, child: Child, sums: Array, held_out: HeldOut) -> Judged:
        cost = self.settings.boosting.lookup_cost * self.factory.lookups(child.forest(self.parent))
        return Judged(child, sums, -held_out.error(sums + held_out.correction) * (1 + cost))

    def _mutant(self, random: np.random.Generator) -> Child:
        """A forest with no room for another wood, or with only one, replaces a wood instead."""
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

    def _trained(self, child: Child, batches: list[GameBatch], parent_sums: list[Array]) -> Child:
        """Learns a correction to what the new wood inherits, which is less noisy than moving it."""
        frozen = list(map(np.add, parent_sums, self._changes(child, batches)))
        tables = self.factory.weight_tables(self._correction(child.added, batches, frozen))
        tables[2] = tables[0] = tables[0] + self.factory.weight_tables(child.added)[0]
        return child._replace(added=(replace(child.added[0], table=tables),))

    def _correction(self, woods: Forest, batches: list[GameBatch], frozen: list[Array]) -> Forest:
        """Woods of the same shapes, fitted from zero to what the frozen sums leave unexplained."""
        geometry, zeros = self.factory.geometry(woods), 0 * self.factory.weight_tables(woods)
        tables = fit_tables(geometry, zeros, batches, self.settings.fit.learning_rate, frozen)
        return self.factory.split_tables([wood.shape for wood in woods], tables)

    def _changes(self, child: Child, batches: list[GameBatch]) -> list[Array]:
        """What the child adds to its parent's sums."""
        lost = [self.parent[place] for place in child.dropped]
        negated = (Wood(w.shape, -self.factory.weight_tables((w,))) for w in lost)
        if woods := (*negated, *(wood for wood in child.added if wood.table is not None)):
            return self._sums(woods, batches)
        return [np.zeros_like(batch.targets) for batch in batches]

    def _sums(self, woods: Forest, batches: list[GameBatch]) -> list[Array]:
        return pattern_sums(self.factory.model(woods), batches)
