"""The `linenet` learner: a line network learns the values and moves that its own search finds."""

from dataclasses import replace
from typing import ClassVar

from kinrow.common.errors import SettingError
from kinrow.common.fields import Probability
from kinrow.games.base import Game
from kinrow.learners.self_play import SelfPlayLearner
from kinrow.training.checks import Unused, unused_without
from kinrow.training.dataset import LabelledGames
from kinrow.training.fit_lines import LineFitSettings, LineTrainer
from kinrow.training.growth import BufferGrowth, recent_games
from kinrow.training.inputs import Inputs
from kinrow.training.play_settings import Games, SelfPlaySettings
from kinrow.training.replay_buffer import ReplayBuffer
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.training.shards import ParallelSettings, RoundSize


class LineSettings(LineFitSettings):
    self_play: SelfPlaySettings = SelfPlaySettings(player="nodes=500,reductions=on,epsilon=0.01")
    balanced_openings: Probability = 0.5
    """the share of games that start from a cluster of stones which the model judges even; raise it
    if one side wins most games"""
    buffer_size: Games = 20_000
    """games that the replay buffer keeps; the oldest go first"""
    buffer_growth: BufferGrowth = 0.6
    samples: Games = 4000
    """games drawn from the replay buffer for each round's fit; lower it if the fit takes longer
    than the games"""
    parallel: ParallelSettings = ParallelSettings()

    unused_settings: ClassVar = [
        unused_without("points", lambda game: game.has_points, "self_play.margin"),
        Unused(
            ["balanced_openings"],
            lambda section, _: section.balanced_openings and not section.self_play.opening_plies,
            "with {switch}: 0",
            "self_play.opening_plies",
        ),
    ]


class LineLearner(SelfPlayLearner[LineSettings]):
    summary = "a network on the lines through each cell, with a value head and a policy head"
    settings_type = LineSettings

    def __init__(self, game: Game, settings: LineSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs, overlap=True)
        self.parallel = settings.parallel
        self.trainer = LineTrainer(game, settings)
        capacity = self.full_size().scaled(settings.buffer_size)
        self.buffer = ReplayBuffer(LabelledGames.empty(game), capacity)
        if settings.self_play.checked_opponent(game, inputs):
            raise SettingError(
                "self_play.opponent", "a line network learns its own moves; use self"
            )

    def memory(self) -> int:
        settings = self.settings
        games = 3 * settings.buffer_size + settings.samples + settings.self_play.games
        fit = 2500 * settings.network.channels * settings.batch_size
        return (8 * self.full_size().scaled(games) + fit) * self.game.rules.max_plies

    def self_play(self, this: Round, size: RoundSize) -> list[Steps[LabelledGames]]:
        by_results = self.settings.self_play.model_copy(update={"margin": 0})
        play, batch = by_results.in_round(self.model(), None, this, size)
        return [replace(play, balanced_openings=self.settings.balanced_openings).dataset(batch)]

    def fit(self, games: LabelledGames, this: Round, size: RoundSize) -> Steps[Metrics]:
        settings = self.settings
        games = games.newest(size.scaled(settings.buffer_size))
        round_games = size.scaled(settings.self_play.games)
        games = recent_games(games, round_games, size, settings.buffer_growth)
        sample = games.part(this.random.integers(len(games), size=size.scaled(settings.samples)))
        return self.trainer.fit(sample, this, size)


LEARNERS = {"linenet": LineLearner}
