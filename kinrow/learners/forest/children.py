"""The children of a boosted forest: how they are bred, trained and crossed.

A child has its parent's woods but for one or two. Only those are trained, on what the others leave
unexplained, as in Friedman's gradient boosting. So a child costs a small part of a whole fit.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.games.base import Game
from kinrow.learners.forest.settings import ForestSettings
from kinrow.learners.forest.woods import CELL_MUTATIONS, Forest, Wood, WoodFactory
from kinrow.models.base import Model
from kinrow.models.patterns.gradient import PatternBatch
from kinrow.training.dataset import LabelledGames
from kinrow.training.trainers import Trainer


class Child(NamedTuple):
    """How a forest differs from its parent."""

    dropped: tuple[int, ...] = ()  # places in the parent
    added: Forest = ()

    def forest(self, parent: Forest) -> Forest:
        kept = [wood for place, wood in enumerate(parent) if place not in self.dropped]
        return tuple(sorted((*kept, *self.added), key=lambda wood: not wood.shape))


class Predictions(NamedTuple):
    """What a forest makes of the test games, which it has not learnt from."""

    sums: Array  # for each position; a value is the tanh of one
    policy_loss: float = 0  # the mean, times its weight


class ScoredChild(NamedTuple):
    child: Child
    predictions: Predictions
    error: float
    fitness: float


class Children(NamedTuple):
    """What one task of breeding found."""

    targets: Array  # of the test games' positions
    parent: ScoredChild
    survivors: list[ScoredChild]
    fitnesses: list[float]  # of all the children


@dataclass(frozen=True)
class Breeder(ABC):
    """A subclass says how a child's leaves are trained, and what they predict."""

    factory: WoodFactory
    settings: ForestSettings
    parent: Forest

    @abstractmethod
    def _parent_predictions(self, tests: list[PatternBatch]) -> Predictions: ...

    @abstractmethod
    def _trained(
        self,
        children: Iterable[Child],
        batches: list[PatternBatch],
        tests: list[PatternBatch],
        parent: Predictions,
    ) -> Iterator[tuple[Child, Predictions]]:
        """Trains each child's new wood on `batches`."""

    def breed(
        self, train: LabelledGames, test: LabelledGames, count: int, seed: int
    ) -> Children | None:
        """Breeds, trains and scores `count` children, unless the test games have no targets."""
        settings, random = self.settings, np.random.default_rng(seed)
        if not (tests := test.pattern_batches(settings.fit.batch_size)):
            return None
        targets = np.concatenate([batch.targets for batch in tests])
        parent = self._scored(Child(), self._parent_predictions(tests), targets)
        mutates = random.random(count) < settings.child_mutation
        children = []
        if mutates.any() and (batches := train.pattern_batches(settings.fit.batch_size)):
            mutants = [self._mutant(random) for _ in range(mutates.sum())]
            trained = self._trained(mutants, batches, tests, parent.predictions)
            children = [self._scored(*each, targets) for each in trained]
        fitnesses = [child.fitness for child in children]
        return Children(targets, parent, self._selected(children, random), fitnesses)

    def crossed(self, bred: Sequence[Children], random: np.random.Generator) -> ScoredChild:
        """Gives the parent each survivor's mutation in turn, where that makes it fitter still.

        The changes that its woods make are added up, so a cross needs no further pass over games.
        That is exact for a plain sum, and holds to first order under a network.
        """
        targets, parent = bred[0].targets, bred[0].parent
        best = parent
        for mate in self._selected(
            [each for children in bred for each in children.survivors], random
        ):
            ours, theirs = best.child, mate.child
            child = Child(ours.dropped + theirs.dropped, ours.added + theirs.added)
            if self._is_viable(child):
                own, new, old = best.predictions, mate.predictions, parent.predictions
                policy_loss = own.policy_loss + (new.policy_loss - old.policy_loss)
                added = Predictions(own.sums + (new.sums - old.sums), policy_loss)
                cross = self._scored(child, added, targets)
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

    def _scored(self, child: Child, predictions: Predictions, targets: Array) -> ScoredChild:
        """Scores a child. Its error is relative to that of calling every position a draw."""
        errors = targets - np.tanh(predictions.sums)
        squares, scale = (np.square(a).sum(dtype=float) for a in (errors, targets))
        error = float(squares / (scale or len(targets)))
        cost = self._cost(child)
        return ScoredChild(
            child, predictions, error, -(error + predictions.policy_loss) * (1 + cost)
        )

    def _cost(self, child: Child) -> float:
        """Returns the share by which a child's error is raised."""
        return self.settings.boosting.lookup_cost * self.factory.lookups(child.forest(self.parent))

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


class Champion(Trainer[Model]):
    """The forest that plays, with its optimiser's state."""

    forest: Forest = ()

    def __init__(self, game: Game, settings: ForestSettings) -> None:
        self.game, self.settings, self.factory = game, settings, settings.wood_factory(game)

    @abstractmethod
    def memory(self, shards: int) -> int: ...

    @abstractmethod
    def breeder(self) -> Breeder: ...

    @abstractmethod
    def become(self, child: Child) -> None: ...
