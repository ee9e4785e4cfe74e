"""The `forest` learner: a genetic algorithm over the shapes of patterns.

`evolution` trains every forest of a population in full, and `boosting` only the woods in which a
child differs from the champion.
"""

from typing import Any

from kinrow.games.base import Game
from kinrow.learners.base import Learner
from kinrow.learners.forest.boosting import BoostedForests
from kinrow.learners.forest.evolution import WholeForests
from kinrow.learners.forest.settings import ForestSettings
from kinrow.training.inputs import Inputs


class ForestLearner(Learner[ForestSettings]):
    """Making one gives the learner for its settings' `leaves`."""

    summary = "a genetic algorithm over pattern shapes, with fitted leaves or ID3 trees"
    settings_type = ForestSettings

    def __new__(cls, game: Game, settings: ForestSettings, inputs: Inputs) -> Any:
        settings.check(game)
        form = BoostedForests if settings.leaves == "boosted" else WholeForests
        return form(game, settings, inputs)


LEARNERS = {"forest": ForestLearner}
