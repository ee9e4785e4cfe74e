"""The `linenet` learner: a line network learns the values and moves that its own search finds."""

from dataclasses import replace
from typing import ClassVar

from kinrow.common.errors import SettingError
from kinrow.games.base import Game
from kinrow.learners.self_play import SelfPlayLearner
from kinrow.training.checks import unused_without
from kinrow.training.dataset import LabelledGames
from kinrow.training.fit_lines import LineFitSettings, LineTrainer
from kinrow.training.inputs import Inputs
from kinrow.training.play_settings import SelfPlaySettings
from kinrow.training.replay_settings import BalancedOpenings, ReplaySettings
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.training.shards import ParallelSettings, RoundSize


class LineSettings(ReplaySettings, LineFitSettings):
    self_play: SelfPlaySettings = SelfPlaySettings(player="nodes=500,reductions=on,epsilon=0.01")
    balanced_openings: BalancedOpenings = 0.5
    parallel: ParallelSettings = ParallelSettings()

    unused_settings: ClassVar = [
        unused_without("points", lambda game: game.has_points, "self_play.margin"),
        *ReplaySettings.unused_settings,
    ]


class LineLearner(SelfPlayLearner[LineSettings]):
    summary = "Gomoku and its kin: a network on the lines through each cell, with a policy"
    main_settings = ("network.channels", "self_play.player")
    settings_type = LineSettings

    def __init__(self, game: Game, settings: LineSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs, overlap=True)
        self.parallel = settings.parallel
        self.trainer = LineTrainer(game, settings)
        self.buffer = settings.new_buffer(game, self.full_size())
        if settings.self_play.checked_opponent(game, inputs):
            raise SettingError(
                "self_play.opponent", "a line network learns its own moves; use self"
            )

    def memory(self) -> int:
        settings = self.settings
        fit = 2500 * settings.network.channels * settings.batch_size
        return settings.buffer_memory(self.game, self.full_size()) + fit * self.game.rules.max_plies

    def self_play(self, this: Round, size: RoundSize) -> list[Steps[LabelledGames]]:
        by_results = self.settings.self_play.model_copy(update={"margin": 0})
        play, batch = by_results.in_round(self.model(), None, this, size)
        return [replace(play, balanced_openings=self.settings.balanced_openings).dataset(batch)]

    def fit(self, games: LabelledGames, this: Round, size: RoundSize) -> Steps[Metrics]:
        return self.trainer.fit(self.settings.sample(games, this, size), this, size)


LEARNERS = {"linenet": LineLearner}
