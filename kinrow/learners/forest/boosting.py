"""The `forest` learner with boosted leaves: one champion, and children that each differ in a wood.

A round is one list of tasks. The champion plays itself, is fitted to a sample of the replay buffer,
and has children, which are judged on the last round's games. The fittest are crossed into it.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, SettingError, blaming
from kinrow.games.base import Game
from kinrow.learners.base import Learner, Report
from kinrow.learners.forest.children import Breeder, Brood, Child
from kinrow.learners.forest.fitting import fit_tables, game_batches
from kinrow.learners.forest.settings import ForestSettings
from kinrow.learners.forest.woods import Forest, WoodFactory
from kinrow.models.base import Arrays, Model, checked
from kinrow.training.checks import Unused, unused_with
from kinrow.training.dataset import Dataset
from kinrow.training.growth import buffer_window
from kinrow.training.inputs import DEFAULT_CORES, Inputs
from kinrow.training.replay_buffer import ReplayBuffer
from kinrow.training.rounds import Round, Steps
from kinrow.training.shards import Width, beside
from kinrow.workers.tasks import Task

_MAX_EPOCHS = 4  # in a round, while the buffer is small
_CHILD_SHARE = 3  # a child learns from a third of the buffer,
_MAX_CHILD_GROWTH = 4  # up to so many times `child_games`
_RECENCY = 6  # a round's share of the running mean goes as its number to this power

Metrics = dict[str, float | None]


def _fit_shard(
    factory: WoodFactory, forest: Forest, sample: Dataset, batch_size: int, rate: float
) -> Array:
    tables = factory.weight_tables(forest)
    return fit_tables(factory.geometry(forest), tables, game_batches(sample, batch_size), rate)


class BoostedForests(Learner[ForestSettings]):
    def __init__(self, game: Game, settings: ForestSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        self._factory = settings.wood_factory(game)
        with blaming("self_play"):
            self._opponent = settings.self_play.other_player(inputs)
        self._full_width = settings.parallel.full_width(inputs.cores)
        self._capacity = settings.boosting.buffer_size * self._full_width.shards
        if self._capacity <= (games := self._full_width.scaled(settings.self_play.games)):
            least = games // self._full_width.shards
            problem = f"it must be above {least:,}, or no games are left for children to learn from"
            raise SettingError("boosting.buffer_size", problem)
        self._buffer = ReplayBuffer(Dataset.empty(game), self._capacity)
        self._unseen = 0  # the buffer's newest games, which no fit has had yet
        self._champion: Forest = ()

    def unused_settings(self) -> Iterator[Unused]:
        keys = ("fitness", "mating", "wood_mutation", "trees", "tournament")
        yield from unused_with("leaves", "boosted", *keys)
        yield from self.settings.self_play.unused(self.game)
        yield from self.settings.unused_cells()

    def memory(self) -> int:
        settings, rules, shards = self.settings, self.game.rules, self._full_width.shards
        boosting, area = settings.boosting, self.game.width * self.game.height
        entries: int = boosting.max_woods * 3**self._factory.max_cells
        games = self._full_width.scaled(settings.self_play.games)
        stored = 3 * shards * (boosting.buffer_size + boosting.samples) + 4 * games
        replayed = max(
            boosting.samples, _MAX_CHILD_GROWTH * boosting.child_games + boosting.test_games
        )
        by_move = 8 * stored + (area + 100) * replayed
        return entries * rules.phases * (100 + 24 * shards) + by_move * rules.max_plies

    def full_round(self) -> int:
        return max(self.settings.parallel.full_round(self.inputs.cores), 2)

    def play_round(self, this: Round) -> Steps[Report]:
        settings = self.settings
        width = settings.parallel.width(self.inputs.cores, this.number)
        self._champion = self._champion or self._factory.varied_forest(settings.woods, this.random)
        age = settings.parallel.age(self.inputs.cores, this.number)
        self_play, batch = settings.self_play.in_round(
            self.model(), self._opponent, this, width, age
        )
        games = batch.count
        if not self._buffer:  # the first fit has to wait for some games
            half = math.ceil(games / 2)
            self._store((yield from self_play.dataset(replace(batch, count=half))))
            batch = replace(batch, first=half, count=games - half)
        learning = self._learn(this, width)
        if batch.count:
            metrics, played = yield from beside(learning, self_play.dataset(batch))
        else:
            metrics, played = (yield from learning), Dataset.empty(self.game)
        self._store(played)
        return Report(games, metrics)

    def _store(self, played: Dataset) -> None:
        self._buffer.add([played])
        self._unseen = min(len(played), len(self._buffer))

    def _learn(self, this: Round, width: Width) -> Steps[Metrics]:
        breeder = Breeder(self._factory, self.settings, self._champion)
        fitted, broods = yield from beside(
            self._fit(this, width), self._breed(breeder, this, width)
        )
        best = breeder.crossed(broods, this.random) if broods else None
        self._champion = (best.child if best else Child()).forest(fitted)
        sizes = [len(wood.shape) for wood in self._champion if wood.shape]
        fitnesses = [each.parent.fitness for each in broods[:1]]
        fitnesses += [fitness for brood in broods for fitness in brood.fitnesses]
        return {
            "error": best and best.error,
            "fitness": best and best.fitness,
            "mean_fitness": fmean(fitnesses) if best else None,
            "mean_cells": fmean(sizes),
            "woods": len(sizes),
            "lookups": self._factory.lookups(self._champion),
        }

    def _fit(self, this: Round, width: Width) -> Steps[Forest]:
        """Each shard takes its own steps on its own sample, and their tables are averaged. The
        weights that play are a running mean over rounds too, which is far less noisy."""
        games, fit, forest = self._buffer.games, self.settings.fit, self._champion
        boosting = self.settings.boosting
        if boosting.buffer_growth is not None:
            played = width.scaled(self.settings.self_play.games)
            age = self.settings.parallel.age(self.inputs.cores, this.number)
            games = games.newest(buffer_window(played, width.cores, age, boosting.buffer_growth))
        count = min(boosting.samples, _MAX_EPOCHS * len(games))
        # A game's chance rises in proportion to its place, since newer ones were played better.
        drawn = (len(games) * np.sqrt(this.random.random((width.shards, count)))).astype(int)
        steps = (fit.batch_size, fit.rate_in(this.number))
        tables = yield [
            Task(_fit_shard, self._factory, forest, games.part(each), *steps) for each in drawn
        ]
        merged, share = np.mean(tables, axis=0), (_RECENCY + 1) / (_RECENCY + this.number)
        merged[0] = share * merged[0] + (1 - share) * self._factory.weight_tables(forest)[0]
        return self._factory.split_tables([wood.shape for wood in forest], merged)

    def _breed(self, breeder: Breeder, this: Round, width: Width) -> Steps[list[Brood]]:
        """A brood for every two cores. They learn from games older than those that judge them.

        What is left to find gets fainter, so as the buffer grows, fewer children learn from more.
        """
        games, boosting = self._buffer.games, self.settings.boosting
        seen, least = len(games) - self._unseen, boosting.child_games
        count = min(max(least, seen // _CHILD_SHARE), _MAX_CHILD_GROWTH * least, seen)
        children = math.ceil((self.settings.population - 1) * least / max(count, least))
        if count < least and len(games) < self._capacity:
            count = 0  # a wood chosen on few games is poor, and once trained is hard to displace
        test = games.part(seen + np.arange(min(self._unseen, boosting.test_games)))
        train = games.part(seen - 1 - this.random.permutation(count))
        broods = yield [
            Task(Breeder.brood, breeder, train, test, children, this.seed())
            for _ in range(math.ceil(width.cores / DEFAULT_CORES))
        ]
        return [brood for brood in broods if brood]

    def model(self) -> Model:
        return self._factory.model(self._champion)

    def state(self) -> Arrays:
        rows = self._factory.weight_tables(self._champion)[1:]
        return self._buffer.state() | {"optimiser": rows, "unseen": np.array([self._unseen])}

    def restore(self, model: Model, state: Arrays) -> None:
        shapes = [wood.shape for wood in self._factory.woods_of(model)]
        weights = model.arrays()["weights"]
        rows = checked(state, "optimiser", np.float32, (2, *weights.shape))
        self._champion = self._factory.split_tables(shapes, np.stack([weights, *rows]))
        self._buffer.restore(state)
        self._unseen = int(checked(state, "unseen", np.int64, (1,))[0])
        if not 0 <= self._unseen <= len(self._buffer):
            raise InputError("it counts more new games than its replay buffer holds")

    def start_from(self, model: Model) -> None:
        forest = self._factory.woods_of(model)
        if (woods := len(forest) - self._factory.features) > self.settings.boosting.max_woods:
            raise InputError(f"it has {woods} woods; raise learner.boosting.max_woods to that")
        self.settings.check_placement(model)
        self._champion = forest
