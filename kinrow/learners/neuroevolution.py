"""The `neuroevolution` learner: a policy network's weights are mutated, and games decide which
mutations stay."""

import math
from typing import Annotated, ClassVar

import numpy as np

from kinrow.arena.games import play_batch
from kinrow.arena.scoreboard import half_points
from kinrow.common.arrays import Array
from kinrow.common.errors import SettingError, blaming
from kinrow.common.fields import ONE_OR_MORE, Probability, Settings, Text, choice, count, number
from kinrow.games.base import Game
from kinrow.games.openings import opening_length
from kinrow.learners.base import Learner
from kinrow.models.network import NetworkModel
from kinrow.native.play import Batch
from kinrow.native.search import SearchSettings
from kinrow.players.player import Player
from kinrow.training.checks import checked_opponent, tagged_union
from kinrow.training.fit_network import NetworkSettings, NetworkWeights
from kinrow.training.inputs import Inputs
from kinrow.training.optimisers import OptimiserSettings, TrainState
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.workers.tasks import Task

_TASKS = 16  # for each generation


class Mutation(Settings):
    sigma: Annotated[float, number(0, 100)] = 0.05
    """sigma: the standard deviation of the noise on a weight, which is clipped at twice that"""
    probability: Probability = 1
    """the chance that a mutation changes each weight"""


class EvolutionSettings(Settings):
    network: NetworkSettings = NetworkSettings(hidden=[32])
    method: Annotated[str, choice("strategy", "best")] = "strategy"
    """strategy: an evolution strategy with mirrored sampling, after Salimans and others;
    best: (1 + lambda) selection, where the best mutant replaces its parent if it scores more"""
    mutants: Annotated[int, count(1, 100_000)] = 64
    """lambda: mutants in a generation; a strategy also tries the opposite of each"""
    generations: Annotated[int, count(1, 10**9)] = 10
    """generations in a round"""
    games: Annotated[int, count(1, 1_000_000)] = 50
    """games for each mutant against each opponent, all with the same openings and seeds; raise it
    if luck decides which mutants score most"""
    against: Annotated[list[Text], ONE_OR_MORE] = ["random"]
    """the opponents: players' names, or parent"""
    opening_plies: Annotated[int, count(0, 1000)] | None = None
    """random moves that start each pair of games; by default as in a match"""
    mutation: Mutation = Mutation()
    optimiser: OptimiserSettings = OptimiserSettings(learning_rate=0.01)

    unused_settings: ClassVar = tagged_union("method", {"strategy": ["optimiser"]})


def noise(seed: int, shape: tuple[int, ...], mutation: Mutation) -> Array:
    random = np.random.default_rng(seed)
    changes: Array = mutation.sigma * random.standard_normal(shape, np.float32).clip(-2, 2)
    if mutation.probability < 1:
        changes *= random.random(shape, np.float32) < mutation.probability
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
) -> tuple[Array, Array]:
    """Returns the scores as [mutant, sign], with the noise added and for a strategy also
    subtracted, and these mutants' part of a strategy's gradient."""
    signs = (1, -1) if settings.method == "strategy" else (1,)
    scores, gradient = [], np.zeros_like(parent.weights)
    for seed in seeds:
        change = noise(seed, parent.weights.shape, settings.mutation)
        mutants = (NetworkModel(parent.layout, parent.weights + sign * change) for sign in signs)
        scores.append([_score(mutant, opponents, batch) for mutant in mutants])
        gradient += (scores[-1][0] - scores[-1][-1]) / settings.mutants * change
    return np.array(scores), gradient


class EvolutionLearner(Learner[EvolutionSettings]):
    summary = "studying evolution: a policy network, changed by mutation and selected by games"
    main_settings = ("mutants", "mutation.sigma", "against")
    settings_type = EvolutionSettings
    trainer: NetworkWeights

    def __init__(self, game: Game, settings: EvolutionSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        self.trainer = NetworkWeights(settings.network.layout(game, "sigmoid", policy_head=True))
        settings.optimiser.refuse_adaptive()
        with blaming("opening_plies"):
            self._opening = opening_length(game, settings.opening_plies)
        if not settings.against:
            raise SettingError("against", "list at least one player, or parent")
        self._opponents = [
            checked_opponent(inputs, "against", name, "parent") for name in settings.against
        ]

    @property
    def _generation_games(self) -> int:
        mutants = self.settings.mutants
        networks = 2 * mutants if self.settings.method == "strategy" else mutants + 1
        return networks * len(self._opponents) * self.settings.games

    def total_games(self, budget: int) -> int:
        return budget + -budget % self._generation_games

    def memory(self) -> int:
        return 100 * self.trainer.layout.size

    def play_round(self, this: Round) -> Steps[Metrics]:
        self.trainer.begin_round(this, self.round_size(this))
        scores = []
        games = this.take_games(self.settings.generations * self._generation_games)
        for _ in range(0, games, self._generation_games):
            state = self.trainer.train_state.copy()
            scores.append((yield from self._generation(state, this)))
            self.trainer.update(state)
        this.games = len(scores) * self._generation_games  # a generation is never cut short
        return {"fitness": float(scores[-1].max()), "mean_fitness": float(np.mean(scores))}

    def _generation(self, state: TrainState, this: Round) -> Steps[Array]:
        """Updates a copy of the parent's state in place, and returns every network's score."""
        settings, shape = self.settings, state.weights.shape
        parent = self.trainer.model()
        opponents = [opponent or _greedy(parent) for opponent in self._opponents]
        batch = Batch(this.seed(), 0, settings.games, self._opening, self._opening)
        seeds = this.random.integers(2**63, size=settings.mutants).tolist()
        size = math.ceil(len(seeds) / _TASKS)
        tasks = [
            Task(_try_mutants, parent, opponents, batch, seeds[first : first + size], settings)
            for first in range(0, len(seeds), size)
        ]
        if settings.method == "best":
            parents_score, *parts = yield [Task(_score, parent, opponents, batch), *tasks]
            scores = np.concatenate([each for each, _ in parts]).ravel()
            if scores.max() > parents_score:
                state.weights[:] += noise(seeds[scores.argmax()], shape, settings.mutation)
            return np.append(scores, parents_score)
        parts = yield tasks
        scores = np.concatenate([each for each, _ in parts])
        gradient = np.sum([each for _, each in parts], axis=0)
        rate = settings.optimiser.rate_in(this.number)
        for index, row in enumerate(gradient):
            state.step(index, row, settings.optimiser, rate)
        return scores


LEARNERS = {"neuroevolution": EvolutionLearner}
