"""The round of every learner that plays a batch of games and then fits its model to them."""

from abc import abstractmethod
from typing import Any

from kinrow.games.base import Game
from kinrow.learners.base import Learner, S
from kinrow.models.base import Arrays, Model
from kinrow.training.dataset import LabelledGames
from kinrow.training.inputs import Inputs
from kinrow.training.replay_buffer import LastRound, ReplayBuffer
from kinrow.training.rounds import Metrics, Round, Steps, concurrently
from kinrow.training.shards import RoundSize
from kinrow.training.trainers import Trainer


class SelfPlayLearner(Learner[S]):
    """Plays games, stores them in `buffer`, and has `trainer` fit the model to what is stored.

    With `overlap`, the fit runs concurrently with the round's games, and so learns from those of
    earlier rounds. Only the first round's fit then has to wait for games.
    """

    trainer: Trainer[Model]
    buffer: LastRound[Any] | ReplayBuffer[Any]

    def __init__(self, game: Game, settings: S, inputs: Inputs, overlap: bool = False) -> None:
        super().__init__(game, settings, inputs)
        self.overlap = overlap
        self.buffer = LastRound(LabelledGames.empty(game), saved=overlap)

    def play_round(self, this: Round) -> Steps[Metrics]:
        size = self.round_size(this)
        self.begin_round(this, size)
        batches = self.self_play(this, size)
        while batches and not (self.overlap and self.buffer.games):
            self.store((yield from batches.pop(0)))
        fitting = self.fit(self.buffer.games, this, size)
        if not batches:
            return (yield from fitting)
        metrics, played = yield from concurrently(fitting, *batches)
        self.store(played)
        return metrics

    def begin_round(self, this: Round, size: RoundSize) -> None:
        self.trainer.begin_round(this, size)

    @abstractmethod
    def self_play(self, this: Round, size: RoundSize) -> list[Steps[Any]]:
        """Returns the steps that play the round's games and give them their targets.

        Usually that is one batch. A first round may have two, so that the fit overlaps the second.
        """

    def store(self, played: Any) -> None:
        self.buffer.add(played)

    def fit(self, games: Any, this: Round, size: RoundSize) -> Steps[Metrics]:
        """Learns from the stored games. A subclass may choose among them, or add metrics."""
        return self.trainer.fit(games, this, size)

    def state(self) -> Arrays:
        return super().state() | self.buffer.state()

    def restore(self, model: Model, state: Arrays) -> None:
        super().restore(model, state)
        self.buffer.restore(state)
