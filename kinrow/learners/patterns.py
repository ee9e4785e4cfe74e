"""The `patterns` learner: an n-tuple network of given shapes, fitted to self-play."""

from collections.abc import Iterator
from functools import partial

from kinrow.common.errors import blaming
from kinrow.games.base import Game
from kinrow.learners.base import Report, TrainerLearner
from kinrow.training.checks import Unused
from kinrow.training.fit_patterns import PatternTrainer, ShapeSettings
from kinrow.training.growth import growth_steps
from kinrow.training.inputs import Inputs
from kinrow.training.pipeline import Pipeline, PipelineSettings
from kinrow.training.play_settings import SelfPlaySettings
from kinrow.training.rounds import Round, Rounds, Steps


class PatternSettings(ShapeSettings):
    self_play: SelfPlaySettings = SelfPlaySettings()
    split_after: Rounds = 0
    """rounds until each phase's weights are split in two, where the game has finer phases; there is
    one part more each time that the rounds double; 0 is never"""
    parallel: PipelineSettings = PipelineSettings()


class PatternLearner(TrainerLearner[PatternSettings]):
    summary = "tables of weights for given shapes, fitted to self-play"
    settings_type = PatternSettings
    _trainer: PatternTrainer
    _buffer: Pipeline

    def __init__(self, game: Game, settings: PatternSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        with blaming("self_play"):
            settings.self_play.check(game)
            self._opponent = settings.self_play.other_player(inputs)
        self._trainer = PatternTrainer(game, settings)
        self._buffer = Pipeline(game, settings.parallel, inputs.cores)

    def unused_settings(self) -> Iterator[Unused]:
        yield from self.settings.self_play.unused(self.game)
        if self.game.rules.max_phase_parts == 1:
            yield Unused("split_after", f"in {self.game}, which has no finer phases")

    def memory(self) -> int:
        width = self.settings.parallel.full_width(self.inputs.cores)
        parts = self.game.rules.max_phase_parts if self.settings.split_after else 1
        games = self.settings.self_play.memory(self.game, width)
        return games + self._trainer.memory(width.shards, parts)

    def full_round(self) -> int:
        return self.settings.parallel.full_round(self.inputs.cores)

    def play_round(self, this: Round) -> Steps[Report]:
        settings = self.settings
        age = settings.parallel.age(self.inputs.cores, this.number)
        self._trainer.split_phases(1 + growth_steps(settings.split_after, age))
        width = settings.parallel.width(self.inputs.cores, this.number)
        self_play, batch = settings.self_play.in_round(
            self.model(), self._opponent, this, width, age
        )
        fit = partial(self._trainer.fit, this=this, shards=width.shards)
        error = yield from self._buffer.round(self_play.dataset(batch), fit)
        return Report(batch.count, {"error": error})


LEARNERS = {"patterns": PatternLearner}
