"""The order of a round's games and its fit, for learners that learn from each game once."""

from collections.abc import Callable
from typing import TypeVar

from kinrow.common.fields import Switch
from kinrow.games.base import Game
from kinrow.models.base import Arrays
from kinrow.training.dataset import Dataset
from kinrow.training.inputs import DEFAULT_CORES
from kinrow.training.rounds import Steps
from kinrow.training.shards import ParallelSettings, beside

T = TypeVar("T")


class PipelineSettings(ParallelSettings):
    overlap: Switch | None = None
    """fit the last round's games while this round's are played; default on above two cores"""


class Pipeline:
    """With `overlap`, its state is the games that wait for the next round's fit."""

    def __init__(self, game: Game, settings: PipelineSettings, cores: int) -> None:
        self._overlap = cores > DEFAULT_CORES if settings.overlap is None else settings.overlap
        self._waiting = Dataset.empty(game)

    def round(self, playing: Steps[Dataset], fit: Callable[[Dataset], Steps[T]]) -> Steps[T]:
        if self._waiting:
            result, self._waiting = yield from beside(fit(self._waiting), playing)
            return result
        games = yield from playing
        if self._overlap:  # the first games serve the second round's fit too
            self._waiting = games
        return (yield from fit(games))

    def state(self) -> Arrays:
        return self._waiting.arrays() if self._overlap else {}

    def restore(self, state: Arrays) -> None:
        if self._overlap:
            self._waiting = self._waiting.restored(state)
