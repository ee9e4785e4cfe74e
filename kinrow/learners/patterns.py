"""The `patterns` learner: an n-tuple network of given shapes, fitted to self-play."""

from typing import ClassVar

from kinrow.games.base import Game
from kinrow.learners.self_play import SelfPlayLearner
from kinrow.training.checks import unused_without
from kinrow.training.dataset import LabelledGames
from kinrow.training.fit_patterns import PatternTrainer, ShapeSettings
from kinrow.training.inputs import Inputs
from kinrow.training.play_settings import SelfPlaySettings
from kinrow.training.rounds import Round, Rounds, Steps
from kinrow.training.shards import OverlapSettings, RoundSize


class PatternSettings(ShapeSettings):
    self_play: SelfPlaySettings = SelfPlaySettings()
    split_after: Rounds = 0
    """rounds until each phase of the game gets two sets of weights, and one more each time that the
    rounds double; 0 is never. Set it if a long run of Othello flattens"""
    parallel: OverlapSettings = OverlapSettings()

    unused_settings: ClassVar = [
        unused_without("finer phases", lambda game: game.rules.max_phase_parts > 1, "split_after")
    ]


class PatternLearner(SelfPlayLearner[PatternSettings]):
    summary = "tables of weights for given shapes, fitted to self-play"
    settings_type = PatternSettings
    trainer: PatternTrainer

    def __init__(self, game: Game, settings: PatternSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs, settings.parallel.overlap)
        self.parallel = settings.parallel
        self._opponent = settings.self_play.checked_opponent(game, inputs)
        self.trainer = PatternTrainer(game, settings, settings.split_after)

    def memory(self) -> int:
        size = self.full_size()
        return self.settings.self_play.memory(self.game, size) + self.trainer.memory(size.shards)

    def self_play(self, this: Round, size: RoundSize) -> list[Steps[LabelledGames]]:
        play, batch = self.settings.self_play.in_round(self.model(), self._opponent, this, size)
        return [play.dataset(batch)]


LEARNERS = {"patterns": PatternLearner}
