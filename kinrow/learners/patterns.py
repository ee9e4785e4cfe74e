"""The `patterns` learner: given shapes, with weights fitted to self-play."""

import re
from typing import Annotated

import numpy as np

from kinrow.core.errors import InputError, quoted
from kinrow.core.fields import ONE_OR_MORE, Settings, Switch, Text, choice
from kinrow.games.base import Game
from kinrow.learners.base import Learner, Report, Round, Steps, about
from kinrow.learners.fitting import FitSettings, fit
from kinrow.learners.selfplay import SelfPlaySettings, self_play
from kinrow.models.base import Arrays, Model, checked_by_phase
from kinrow.models.patterns import PatternModel
from kinrow.models.shapes import Geometry, Shape
from kinrow.workers.tasks import Task


class ShapeSettings(Settings):
    shapes: Annotated[list[Text], ONE_OR_MORE] = []
    """each a list of cells, as in "a1 b1 c1 b2"; none gives the game's usual shapes"""
    placement: Annotated[str, choice("shared", "fixed")] | None = None
    """shared: a shape slides over the board; fixed: it stays in place; default as the game suits"""
    features: Switch = True
    """also weigh the game's own features, such as the cells where threats cross"""
    fit: FitSettings = FitSettings()

    def blank_model(self, game: Game) -> PatternModel:
        usual, fixed = game.default_shapes()
        if self.placement:
            fixed = self.placement == "fixed"
        with about("shapes"):
            shapes = tuple(map(read_shape, self.shapes)) or tuple(map(tuple, usual))
            geometry = Geometry(game, shapes, fixed, self.features)
            geometry.layout()
        return PatternModel.blank(geometry)

    def adopt(self, model: Model) -> PatternModel:
        if not isinstance(model, PatternModel):
            raise InputError(f"it is a {model.kind} model, and this learner needs fitted patterns")
        if self.shapes and model.geometry != self.blank_model(model.game).geometry:
            raise InputError("it has other shapes; leave learner.shapes out to take them over")
        return model


class PatternSettings(ShapeSettings):
    self_play: SelfPlaySettings = SelfPlaySettings()


def read_shape(written: str) -> Shape:
    cells = [re.fullmatch(r"([a-z])([1-9][0-9]?)", word) for word in written.lower().split()]
    if not all(cells):
        raise InputError(f"{quoted(written)} is not a shape; list its cells, as in 'a1 b1 c1 b2'")
    return tuple((ord(cell[1]) - ord("a"), int(cell[2]) - 1) for cell in cells if cell)


class PatternLearner(Learner[PatternSettings]):
    summary = "tables of weights for given shapes, fitted to self-play"
    settings_type = PatternSettings

    def __init__(self, game: Game, settings: PatternSettings) -> None:
        super().__init__(game, settings)
        with about("self_play"):
            settings.self_play.check(game)
        self._model = settings.blank_model(game)
        self._moments = np.zeros(self._model.weights.shape, np.float32)

    def memory(self) -> int:
        return 100 * self._model.weights.size + self.settings.self_play.memory(self.game)

    def play_round(self, this: Round) -> Steps[Report]:
        games, fitting = self.settings.self_play, self.settings.fit
        course = yield from self_play(self._model, games, fitting.batch, this)
        (fitted,) = yield [
            Task(fit, self._model, self._moments, course, fitting.rate_in(this.number))
        ]
        self._model = PatternModel(self._model.geometry, fitted.weights)
        self._moments = fitted.moments
        return Report(len(course), {"error": fitted.error})

    def model(self) -> Model:
        return self._model

    def state(self) -> Arrays:
        return {"moments": self._moments}

    def restore(self, model: Model, state: Arrays) -> None:
        self.start_from(model)
        self._moments = checked_by_phase(state, "moments", np.float32, self._model.weights.shape)

    def start_from(self, model: Model) -> None:
        self._model = self.settings.adopt(model)
        self._moments = np.zeros(self._model.weights.shape, np.float32)


LEARNERS = {"patterns": PatternLearner}
