"""The `forest` learner with boosted leaves: one champion, and children that each differ in a wood.

A round is one list of tasks. The champion plays itself, is fitted to a sample of the replay buffer,
and has children, which are judged on the last round's games. The fittest are crossed into it.
"""

import math
from statistics import fmean

import numpy as np

from kinrow.arena.games import split
from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, SettingError
from kinrow.games.base import Game
from kinrow.learners.forest.children import Breeder, Child, Children, fit_tables
from kinrow.learners.forest.settings import ForestSettings
from kinrow.learners.forest.woods import Forest, WoodFactory
from kinrow.learners.self_play import SelfPlayLearner
from kinrow.models.base import Arrays, Model, checked
from kinrow.training.dataset import LabelledGames
from kinrow.training.growth import recent_games
from kinrow.training.inputs import DEFAULT_CORES, Inputs
from kinrow.training.replay_buffer import ReplayBuffer
from kinrow.training.rounds import Metrics, Round, Steps, concurrently
from kinrow.training.shards import RoundSize
from kinrow.workers.tasks import Task

_MAX_EPOCHS = 4  # in a round, while the buffer is small
_CHILD_SHARE = 3  # a child learns from a third of the buffer,
_MAX_CHILD_GROWTH = 4  # up to this many times `child_games`
_RECENCY = 6  # a round's share of the running mean goes as its number to this power


def _fit_shard(
    factory: WoodFactory, forest: Forest, sample: LabelledGames, batch_size: int, rate: float
) -> Array:
    tables = factory.weight_tables(forest)
    return fit_tables(factory.geometry(forest), tables, sample.pattern_batches(batch_size), rate)


class BoostedForests(SelfPlayLearner[ForestSettings]):
    buffer: ReplayBuffer[LabelledGames]

    def __init__(self, game: Game, settings: ForestSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs, overlap=True)
        self.parallel = settings.parallel
        self._factory = settings.wood_factory(game)
        self._opponent = settings.self_play.checked_opponent(game, inputs)
        size = self.full_size()
        self.buffer = ReplayBuffer(
            LabelledGames.empty(game), settings.boosting.buffer_size * size.shards
        )
        if self.buffer.capacity <= (games := size.scaled(settings.self_play.games)):
            least = games // size.shards
            problem = f"it must be above {least:,}, or no games are left for children to learn from"
            raise SettingError("boosting.buffer_size", problem)
        self._unseen = 0  # the number of the buffer's newest games that no fit has had yet
        self._champion: Forest = ()

    def memory(self) -> int:
        settings, rules, shards = self.settings, self.game.rules, self.full_size().shards
        boosting, area = settings.boosting, self.game.width * self.game.height
        entries: int = boosting.max_woods * 3**self._factory.max_cells
        games = self.full_size().scaled(settings.self_play.games)
        stored = 3 * shards * (boosting.buffer_size + boosting.samples) + 4 * games
        replayed = max(
            boosting.samples, _MAX_CHILD_GROWTH * boosting.child_games + boosting.test_games
        )
        by_move = 8 * stored + (area + 100) * replayed
        return entries * rules.phases * (100 + 24 * shards) + by_move * rules.max_plies

    def full_round(self) -> int:
        return max(super().full_round(), 2)

    def begin_round(self, this: Round, size: RoundSize) -> None:
        if not self._champion:
            self._champion = self._factory.varied_forest(self.settings.woods, this.random)

    def self_play(self, this: Round, size: RoundSize) -> list[Steps[LabelledGames]]:
        play, batch = self.settings.self_play.in_round(self.model(), self._opponent, this, size)
        if self.buffer.games:
            return [play.dataset(batch)]
        return [play.dataset(half) for half in split(batch, math.ceil(batch.count / 2))]

    def store(self, played: LabelledGames) -> None:
        super().store(played)
        self._unseen = min(len(played), len(self.buffer.games))

    def fit(self, games: LabelledGames, this: Round, size: RoundSize) -> Steps[Metrics]:
        breeder = Breeder(self._factory, self.settings, self._champion)
        fitted, bred = yield from concurrently(
            self._fit_champion(games, this, size), self._breed(breeder, games, this, size)
        )
        best = breeder.crossed(bred, this.random) if bred else None
        self._champion = (best.child if best else Child()).forest(fitted)
        sizes = [len(wood.shape) for wood in self._champion if wood.shape]
        fitnesses = [each.parent.fitness for each in bred[:1]]
        fitnesses += [fitness for children in bred for fitness in children.fitnesses]
        return {
            "error": best and best.error,
            "fitness": best and best.fitness,
            "mean_fitness": fmean(fitnesses) if best else None,
            "mean_cells": fmean(sizes),
            "woods": len(sizes),
            "lookups": self._factory.lookups(self._champion),
        }

    def _fit_champion(self, games: LabelledGames, this: Round, size: RoundSize) -> Steps[Forest]:
        """Fits each shard to its own sample, and averages their tables. The weights that play are a
        running mean over rounds too, which is far less noisy."""
        boosting, fit, forest = self.settings.boosting, self.settings.fit, self._champion
        round_games = size.scaled(self.settings.self_play.games)
        games = recent_games(games, round_games, size, boosting.buffer_growth)
        count = min(boosting.samples, _MAX_EPOCHS * len(games))
        # A game's chance rises in proportion to its place, since newer ones were played better.
        drawn = (len(games) * np.sqrt(this.random.random((size.shards, count)))).astype(int)
        steps = (fit.batch_size, fit.rate_in(this.number))
        tables = yield [
            Task(_fit_shard, self._factory, forest, games.part(each), *steps) for each in drawn
        ]
        merged, share = np.mean(tables, axis=0), (_RECENCY + 1) / (_RECENCY + this.number)
        merged[0] = share * merged[0] + (1 - share) * self._factory.weight_tables(forest)[0]
        return self._factory.split_tables([wood.shape for wood in forest], merged)

    def _breed(
        self, breeder: Breeder, games: LabelledGames, this: Round, size: RoundSize
    ) -> Steps[list[Children]]:
        """Breeds one task of children for every two cores. They learn from games older than those
        that they are scored on.

        What is left to find gets fainter, so as the buffer grows, fewer children learn from more.
        """
        boosting = self.settings.boosting
        seen, least = len(games) - self._unseen, boosting.child_games
        count = min(max(least, seen // _CHILD_SHARE), _MAX_CHILD_GROWTH * least, seen)
        children = math.ceil((self.settings.population - 1) * least / max(count, least))
        if count < least and len(games) < self.buffer.capacity:
            count = 0  # a wood chosen on few games is poor, and once trained is hard to displace
        test = games.part(seen + np.arange(min(self._unseen, boosting.test_games)))
        train = games.part(seen - 1 - this.random.permutation(count))
        bred = yield [
            Task(Breeder.breed, breeder, train, test, children, this.seed())
            for _ in range(math.ceil(size.cores / DEFAULT_CORES))
        ]
        return [each for each in bred if each]

    def model(self) -> Model:
        return self._factory.model(self._champion)

    def state(self) -> Arrays:
        rows = self._factory.weight_tables(self._champion)[1:]
        return self.buffer.state() | {"optimiser": rows, "unseen": np.array([self._unseen])}

    def restore(self, model: Model, state: Arrays) -> None:
        shapes = [wood.shape for wood in self._factory.woods_of(model)]
        weights = model.arrays()["weights"]
        rows = checked(state, "optimiser", np.float32, (2, *weights.shape))
        self._champion = self._factory.split_tables(shapes, np.stack([weights, *rows]))
        self.buffer.restore(state)
        unseen = checked(state, "unseen", np.int64, (1,))[0]
        self._unseen = int(unseen.clip(0, len(self.buffer.games)))  # some games may have been lost

    def start_from(self, model: Model) -> None:
        forest = self._factory.woods_of(model)
        if (woods := len(forest) - self._factory.features) > self.settings.boosting.max_woods:
            raise InputError(f"it has {woods} woods; raise learner.boosting.max_woods to that")
        self.settings.check_placement(model)
        self._champion = forest
