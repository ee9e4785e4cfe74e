"""The `forest` learner with boosted leaves: one champion, and children that each differ in a wood.

A round is one list of tasks. The champion plays itself, is fitted to a sample of the replay buffer,
and has children, which are judged on the last round's games. The fittest are crossed into it.
"""

import math
from statistics import fmean

import numpy as np

from kinrow.arena.games import split
from kinrow.common.errors import InputError, SettingError
from kinrow.games.base import Game
from kinrow.learners.forest.children import Breeder, Champion, Children
from kinrow.learners.forest.network import NetworkChampion
from kinrow.learners.forest.settings import ForestSettings
from kinrow.learners.forest.sums import SumChampion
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


class BoostedForests(SelfPlayLearner[ForestSettings]):
    buffer: ReplayBuffer[LabelledGames]
    trainer: Champion

    def __init__(self, game: Game, settings: ForestSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs, overlap=True)
        self.parallel = settings.parallel
        self.trainer = (NetworkChampion if settings.has_network else SumChampion)(game, settings)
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

    def memory(self) -> int:
        settings, rules, shards = self.settings, self.game.rules, self.full_size().shards
        boosting, area = settings.boosting, self.game.width * self.game.height
        games = self.full_size().scaled(settings.self_play.games)
        stored = 3 * shards * (boosting.buffer_size + boosting.samples) + 4 * games
        replayed = max(
            boosting.samples, _MAX_CHILD_GROWTH * boosting.child_games + boosting.test_games
        )
        by_move = 8 * stored + (area + 100) * replayed
        return self.trainer.memory(shards) + by_move * rules.max_plies

    def full_round(self) -> int:
        return max(super().full_round(), 2)

    def self_play(self, this: Round, size: RoundSize) -> list[Steps[LabelledGames]]:
        play, batch = self.settings.self_play.in_round(self.model(), self._opponent, this, size)
        if self.buffer.games:
            return [play.dataset(batch)]
        return [play.dataset(half) for half in split(batch, math.ceil(batch.count / 2))]

    def store(self, played: LabelledGames) -> None:
        super().store(played)
        self._unseen = min(len(played), len(self.buffer.games))

    def fit(self, games: LabelledGames, this: Round, size: RoundSize) -> Steps[Metrics]:
        champion, breeder = self.trainer, self.trainer.breeder()
        fitted, bred = yield from concurrently(
            champion.fit(self._sample(games, this, size), this, size),
            self._breed(breeder, games, this, size),
        )
        if best := breeder.crossed(bred, this.random) if bred else None:
            champion.become(best.child)
        sizes = [len(wood.shape) for wood in champion.forest if wood.shape]
        fitnesses = [each.parent.fitness for each in bred[:1]]
        fitnesses += [fitness for children in bred for fitness in children.fitnesses]
        return {
            **fitted,
            "error": best and best.error,
            "fitness": best and best.fitness,
            "mean_fitness": fmean(fitnesses) if best else None,
            "mean_cells": fmean(sizes),
            "woods": len(sizes),
            "lookups": champion.factory.lookups(champion.forest),
        }

    def _recent(self, games: LabelledGames, size: RoundSize) -> LabelledGames:
        round_games = size.scaled(self.settings.self_play.games)
        return recent_games(games, round_games, size, self.settings.boosting.buffer_growth)

    def _sample(self, games: LabelledGames, this: Round, size: RoundSize) -> LabelledGames:
        """Draws the games of the champion's fit, as many for each shard."""
        boosting, games = self.settings.boosting, self._recent(games, size)
        count = min(boosting.samples, _MAX_EPOCHS * len(games))
        # A game's chance rises in proportion to its place, since newer ones were played better.
        drawn = len(games) * np.sqrt(this.random.random(size.shards * count))
        return games.part(drawn.astype(int))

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
        # A network would fit the newest games, which are most like the test's, with any new wood.
        window = (len(self._recent(games, size)) - self._unseen) * self.settings.has_network
        train = games.part(seen - 1 - this.random.permutation(max(window, count))[:count])
        bred = yield [
            Task(Breeder.breed, breeder, train, test, children, this.seed())
            for _ in range(math.ceil(size.cores / DEFAULT_CORES))
        ]
        return [each for each in bred if each]

    def state(self) -> Arrays:
        return super().state() | {"unseen": np.array([self._unseen])}

    def restore(self, model: Model, state: Arrays) -> None:
        super().restore(model, state)
        unseen = checked(state, "unseen", np.int64, (1,))[0]
        self._unseen = int(unseen.clip(0, len(self.buffer.games)))  # some games may have been lost

    def start_from(self, model: Model) -> None:
        super().start_from(model)
        woods = sum(bool(wood.shape) for wood in self.trainer.forest)
        if woods > self.settings.boosting.max_woods:
            raise InputError(f"it has {woods} woods; raise learner.boosting.max_woods to that")
        self.settings.check_placement(model)
