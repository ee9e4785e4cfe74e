"""The `patterns` learner: an n-tuple network of given shapes, fitted to self-play."""

from collections.abc import Iterator

from kinrow.games.base import Game
from kinrow.learners.base import Report, TrainerLearner
from kinrow.training.checks import Unused, about
from kinrow.training.fit_patterns import PatternTrainer, ShapeSettings
from kinrow.training.inputs import Inputs
from kinrow.training.play_settings import SelfPlaySettings
from kinrow.training.rounds import Round, Steps


class PatternSettings(ShapeSettings):
    self_play: SelfPlaySettings = SelfPlaySettings()


class PatternLearner(TrainerLearner[PatternSettings]):
    summary = "tables of weights for given shapes, fitted to self-play"
    settings_type = PatternSettings
    _trainer: PatternTrainer

    def __init__(self, game: Game, settings: PatternSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        with about("self_play"):
            settings.self_play.check(game)
            self._opponent = settings.self_play.other_player(inputs)
        self._trainer = PatternTrainer(game, settings)

    def unused_settings(self) -> Iterator[Unused]:
        return self.settings.self_play.unused(self.game)

    def memory(self) -> int:
        return self._trainer.memory() + self.settings.self_play.memory(self.game)

    def play_round(self, this: Round) -> Steps[Report]:
        self_play, batch = self.settings.self_play.in_round(self.model(), self._opponent, this)
        dataset = yield from self_play.dataset(batch)
        error = yield from self._trainer.fit(dataset, this)
        return Report(len(dataset), {"error": error})


LEARNERS = {"patterns": PatternLearner}
