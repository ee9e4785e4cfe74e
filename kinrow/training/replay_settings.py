"""The settings of the learners that draw each round's fit from a window of their own games."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from kinrow.common.fields import Probability, Settings
from kinrow.games.base import Game
from kinrow.training.checks import Unused
from kinrow.training.dataset import LabelledGames
from kinrow.training.growth import BufferGrowth, recent_games
from kinrow.training.play_settings import Games, SelfPlaySettings
from kinrow.training.replay_buffer import ReplayBuffer
from kinrow.training.rounds import Round
from kinrow.training.shards import RoundSize

BalancedOpenings = Annotated[
    Probability,
    Field(
        description="the share of games that start from a cluster of stones which the model judges "
        "even; raise it if one side wins most games"
    ),
]


class ReplaySettings(Settings):
    self_play: SelfPlaySettings = SelfPlaySettings()
    balanced_openings: BalancedOpenings = 0
    buffer_size: Games = 20_000
    """games that the replay buffer keeps; the oldest go first"""
    buffer_growth: BufferGrowth = 0.6
    samples: Games | None = 4000
    """games in each round's fit: the newest round's, and others drawn from the replay buffer; null
    is three times a round's games. Lower it if the fit takes longer than the games"""

    unused_settings: ClassVar = [
        Unused(
            ["balanced_openings"],
            lambda section, _: section.balanced_openings and not section.self_play.opening_plies,
            "with {switch}: 0",
            "self_play.opening_plies",
        )
    ]

    @property
    def fitted_games(self) -> int:
        return self.samples or 3 * self.self_play.games

    def new_buffer(self, game: Game, full: RoundSize) -> ReplayBuffer[LabelledGames]:
        return ReplayBuffer(LabelledGames.empty(game), full.scaled(self.buffer_size))

    def buffer_memory(self, game: Game, full: RoundSize) -> int:
        games = 3 * self.buffer_size + self.fitted_games + self.self_play.games
        return 8 * full.scaled(games) * game.rules.max_plies

    def sample(self, games: LabelledGames, this: Round, size: RoundSize) -> LabelledGames:
        """Takes each of the newest round's games once, and draws the rest from the window.

        Drawing them all would miss many games for good, and those cost more than their fit.
        """
        games = games.newest(size.scaled(self.buffer_size))
        games = recent_games(games, size.scaled(self.self_play.games), size, self.buffer_growth)
        count = size.scaled(self.fitted_games)
        newest = np.arange(len(games))[-min(this.games, count) :]
        drawn = this.random.integers(len(games), size=count - len(newest))
        return games.part(this.random.permutation(np.concatenate([newest, drawn])))
