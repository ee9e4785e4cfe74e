"""The `forest` learner: a genetic algorithm over the shapes of patterns.

With `fitted` or `id3` leaves every forest of a population is trained in full (`evolution`). With
`boosted` leaves only the woods in which a child differs from the champion are (`boosting`).
"""

from typing import Any

from kinrow.games.base import Game
from kinrow.learners.base import Learner
from kinrow.learners.forest.boosting import BoostedForests
from kinrow.learners.forest.fitted import FittedForests
from kinrow.learners.forest.settings import ForestSettings
from kinrow.learners.forest.trees import TreeForests
from kinrow.training.inputs import Inputs

_BY_LEAVES: dict[str, Any] = {
    "boosted": BoostedForests,
    "fitted": FittedForests,
    "id3": TreeForests,
}


class ForestLearner(Learner[ForestSettings]):
    """The constructor returns the learner for the settings' `leaves`."""

    summary = (
        "finding the shapes too: a genetic algorithm, with boosted or fitted leaves or ID3 trees"
    )
    main_settings = ("leaves", "population", "mutations", "network.channels")
    settings_type = ForestSettings

    def __new__(cls, game: Game, settings: ForestSettings, inputs: Inputs) -> Any:
        settings.check(game)
        return _BY_LEAVES[settings.leaves](game, settings, inputs)


LEARNERS = {"forest": ForestLearner}
