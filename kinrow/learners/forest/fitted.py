"""The `forest` learner with fitted leaves: the champion plays itself, and every forest's weights
are fitted to those same games."""

import numpy as np

from kinrow.games.base import Game
from kinrow.learners.forest.evolution import ForestEvolution
from kinrow.learners.forest.settings import ForestSettings
from kinrow.learners.forest.woods import Forest, WoodFactory
from kinrow.models.base import Model
from kinrow.models.patterns import PatternModel
from kinrow.training.dataset import LabelledGames
from kinrow.training.fit_patterns import fit_games
from kinrow.training.inputs import Inputs
from kinrow.training.rounds import Round, Steps
from kinrow.training.shards import RoundSize
from kinrow.workers.tasks import Task


def _fit_forest(
    factory: WoodFactory, forest: Forest, games: LabelledGames, batch_size: int, rate: float
) -> tuple[Forest, float | None]:
    weights, moments = factory.weight_tables(forest)
    model = PatternModel(factory.geometry(forest), weights)
    weights, moments, error = fit_games(model, moments, games, batch_size, rate)
    shapes = [wood.shape for wood in forest]
    return factory.split_tables(shapes, np.stack([weights, moments])), error


class FittedForests(ForestEvolution):
    """A wood's table holds its weights and their moments."""

    table_type = np.float32

    def __init__(self, game: Game, settings: ForestSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        self.table_rows = (2, game.rules.phases)
        self._opponent = settings.self_play.checked_opponent(game, inputs)

    def total_games(self, budget: int) -> int:
        return budget + self.tournament_games * (self.settings.fitness == "tournament")

    def memory(self) -> int:
        settings = self.settings
        entries: int = settings.population * settings.woods * 3**self.factory.max_cells
        games = settings.self_play.memory(self.game, self.full_size()) + 200 * self.tournament_games
        return games + 40 * self.game.rules.phases * entries

    def self_play(self, this: Round, size: RoundSize) -> list[Steps[LabelledGames]]:
        champion = self.model_of(self.population[0])
        play, batch = self.settings.self_play.in_round(champion, self._opponent, this, size)
        return [play.dataset(batch)]

    def train_leaves(
        self, games: LabelledGames, this: Round
    ) -> Steps[list[tuple[Forest, float | None]]]:
        steps = (self.settings.fit.batch_size, self.settings.fit.rate_in(this.number))
        tasks = [Task(_fit_forest, self.factory, each, games, *steps) for each in self.population]
        return (yield tasks)

    def model_of(self, forest: Forest) -> Model:
        return self.factory.model(forest)

    def woods_of(self, model: Model) -> Forest:
        return self.factory.woods_of(model)
