"""The `patterns` learner: given shapes, whose weights are summed or feed a network, fitted to
self-play."""

from dataclasses import replace
from typing import ClassVar

from kinrow.games.base import Game
from kinrow.learners.self_play import SelfPlayLearner
from kinrow.training.checks import unused_with, unused_without
from kinrow.training.dataset import LabelledGames
from kinrow.training.fit_patterns import PatternTrainer, ShapeSettings
from kinrow.training.fit_shapenet import GivenShapesTrainer, NetworkSettings
from kinrow.training.inputs import Inputs
from kinrow.training.replay_settings import ReplaySettings
from kinrow.training.rounds import Metrics, Round, Rounds, Steps
from kinrow.training.shards import OverlapSettings, RoundSize


class PatternSettings(ReplaySettings, ShapeSettings):
    network: NetworkSettings = NetworkSettings()
    split_after: Rounds = 0
    """rounds until each phase of the game gets two sets of weights, and one more each time that the
    rounds double; 0 is never. Set it if a long run of Othello flattens"""
    parallel: OverlapSettings = OverlapSettings()

    unused_settings: ClassVar = [
        unused_without("finer phases", lambda game: game.rules.max_phase_parts > 1, "split_after"),
        unused_without("stones to cluster", lambda game: game.fills_cells, "balanced_openings"),
        unused_with("network.channels", "0", "buffer_size", "buffer_growth", "samples"),
        *ReplaySettings.unused_settings,
    ]


class PatternLearner(SelfPlayLearner[PatternSettings]):
    """A plain sum learns from each round's games once, and a network from a replay buffer."""

    summary = "most built-in games, in minutes: a small network over tables of shapes, or their sum"
    main_settings = ("network.channels", "shapes", "self_play.player")
    settings_type = PatternSettings
    trainer: PatternTrainer | GivenShapesTrainer

    def __init__(self, game: Game, settings: PatternSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs, settings.parallel.overlap)
        self.parallel = settings.parallel
        self._opponent = settings.self_play.checked_opponent(game, inputs)
        self._replays = settings.network.channels > 0
        if self._replays:
            self.trainer = GivenShapesTrainer(
                game, settings, settings.network, settings.split_after
            )
            self.buffer = settings.new_buffer(game, self.full_size())
        else:
            self.trainer = PatternTrainer(game, settings, settings.split_after)

    def memory(self) -> int:
        settings, size = self.settings, self.full_size()
        stored = settings.buffer_memory(self.game, size) * self._replays
        return (
            settings.self_play.memory(self.game, size) + self.trainer.memory(size.shards) + stored
        )

    def self_play(self, this: Round, size: RoundSize) -> list[Steps[LabelledGames]]:
        play, batch = self.settings.self_play.in_round(self.model(), self._opponent, this, size)
        return [replace(play, balanced_openings=self.settings.balanced_openings).dataset(batch)]

    def fit(self, games: LabelledGames, this: Round, size: RoundSize) -> Steps[Metrics]:
        chosen = self.settings.sample(games, this, size) if self._replays else games
        return self.trainer.fit(chosen, this, size)


LEARNERS = {"patterns": PatternLearner}
