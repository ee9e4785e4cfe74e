"""The `neuroevolution` learner: a network that rates moves is changed at random, and games decide
which changes stay."""

import math
from typing import Annotated

import numpy as np

from kinrow.arena.games import play_batch
from kinrow.arena.match import opening_length
from kinrow.arena.statistics import half_points
from kinrow.core.fields import (
    ONE_OR_MORE,
    Probability,
    SettingError,
    Settings,
    Text,
    choice,
    count,
    number,
)
from kinrow.core.native import Array
from kinrow.core.play import Batch
from kinrow.core.search import SearchSettings
from kinrow.games.base import Game
from kinrow.learners.backprop import (
    NetworkLearner,
    NetworkSettings,
    OptimiserSettings,
    Trainee,
)
from kinrow.learners.base import Report, Round, Steps, about
from kinrow.models.network import NetworkModel
from kinrow.players.names import find_player
from kinrow.players.player import Player
from kinrow.workers.tasks import Task

_TASKS = 16  # a generation


class Mutation(Settings):
    rate: Annotated[float, number(0, 100)] = 0.05
    """times normal noise, cut off at 2"""
    share: Probability = 1
    """of the weights that a mutation changes"""


class EvolutionSettings(Settings):
    network: NetworkSettings = NetworkSettings(hidden=[32])
    method: Annotated[str, choice("strategy", "best")] = "strategy"
    """strategy: step towards the better of mirrored mutants, as Salimans and others do;
    best: the best mutant replaces its parent if it scores more"""
    mutants: Annotated[int, count(1, 100_000)] = 64
    """in a generation; a strategy also tries the opposite of each"""
    generations: Annotated[int, count(1, 10**9)] = 10
    """in a round"""
    games: Annotated[int, count(1, 1_000_000)] = 50
    """for each mutant against each opponent; all get the same openings and dice"""
    against: Annotated[list[Text], ONE_OR_MORE] = ["random"]
    """players' names, or parent"""
    opening_plies: Annotated[int, count(0, 1000)] | None = None
    """random moves that start each pair of games; default as in a match"""
    mutation: Mutation = Mutation()
    optimiser: OptimiserSettings = OptimiserSettings(rate=0.01)


def noise(seed: int, shape: tuple[int, ...], mutation: Mutation) -> Array:
    random = np.random.default_rng(seed)
    changes: Array = mutation.rate * random.standard_normal(shape, np.float32).clip(-2, 2)
    if mutation.share < 1:
        changes *= random.random(shape, np.float32) < mutation.share
    return changes


def _greedy(model: NetworkModel) -> Player:
    return Player("mutant", model.game, SearchSettings("alphabeta"), model)


def _score(model: NetworkModel, opponents: list[Player], batch: Batch) -> float:
    results = [play_batch(_greedy(model), opponent, batch).winners for opponent in opponents]
    return float(np.mean([half_points(winners).mean() for winners in results])) / 2


def _try_mutants(
    parent: NetworkModel,
    opponents: list[Player],
    batch: Batch,
    seeds: list[int],
    settings: EvolutionSettings,
) -> Array:
    """[mutant, sign]: the score with the noise added, and for a strategy with it taken away."""
    signs = (1, -1) if settings.method == "strategy" else (1,)
    changes = (noise(seed, parent.weights.shape, settings.mutation) for seed in seeds)
    return np.array(
        [
            [
                _score(NetworkModel(parent.blueprint, parent.weights + sign * c), opponents, batch)
                for sign in signs
            ]
            for c in changes
        ]
    )


class EvolutionLearner(NetworkLearner[EvolutionSettings]):
    summary = "a network that rates moves, changed by mutation and chosen by games"
    settings_type = EvolutionSettings

    def __init__(self, game: Game, settings: EvolutionSettings) -> None:
        super().__init__(game, settings)
        with about("network"):
            self._blueprint = settings.network.blueprint(game, "sigmoid", rates_moves=True)
        with about("optimiser"):
            settings.optimiser.refuse_adaptive()
        with about("opening_plies"):
            self._opening = opening_length(game, settings.opening_plies)
        if not settings.against:
            raise SettingError("against", "list at least one player, or parent")
        with about("against"):
            self._opponents = [
                None if name.lower() == "parent" else find_player(name, game)
                for name in settings.against
            ]

    def memory(self) -> int:
        return 100 * self._blueprint.size

    def play_round(self, this: Round) -> Steps[Report]:
        start = self._current(this)
        scores = []
        for _ in range(self.settings.generations):
            start = start.copy()
            scores.append((yield from self._generation(start, this)))
        self._trainee = start
        tried = sum(each.size for each in scores) * len(self._opponents)
        metrics = {"fitness": float(scores[-1].max()), "mean_fitness": float(np.mean(scores))}
        return Report(tried * self.settings.games, metrics)

    def _generation(self, trainee: Trainee, this: Round) -> Steps[Array]:
        """Changes the trainee in place, and gives the scores of all that played."""
        settings, shape = self.settings, trainee.weights.shape
        parent = trainee.copy().model(self._blueprint)
        opponents = [opponent or _greedy(parent) for opponent in self._opponents]
        batch = Batch(this.seed(), 0, settings.games, self._opening, self._opening)
        seeds = this.random.integers(2**63, size=settings.mutants).tolist()
        size = math.ceil(len(seeds) / _TASKS)
        tasks = [
            Task(_try_mutants, parent, opponents, batch, seeds[first : first + size], settings)
            for first in range(0, len(seeds), size)
        ]
        if settings.method == "best":
            own, *parts = yield [Task(_score, parent, opponents, batch), *tasks]
            scores = np.concatenate(parts).ravel()
            if scores.max() > own:
                trainee.weights[:] += noise(seeds[scores.argmax()], shape, settings.mutation)
            return np.append(scores, own)
        scores = np.concatenate((yield tasks))
        gradient = np.zeros(shape, np.float32)
        for seed, (added, taken) in zip(seeds, scores.tolist(), strict=True):
            gradient += (added - taken) / len(seeds) * noise(seed, shape, settings.mutation)
        for own, slopes in enumerate(gradient):
            trainee.step(own, slopes, settings.optimiser, settings.optimiser.rate_in(this.number))
        return scores


LEARNERS = {"neuroevolution": EvolutionLearner}
