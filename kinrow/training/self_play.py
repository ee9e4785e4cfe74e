"""Cuts a round's games of self-play into tasks, each of which returns a dataset."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kinrow.arena.games import play_batch, split
from kinrow.common.arrays import Array
from kinrow.games.base import Game
from kinrow.games.even_openings import even_cluster
from kinrow.models.base import Model
from kinrow.native.play import Batch, Book, Positions, replay
from kinrow.players.names import model_player
from kinrow.players.player import Player
from kinrow.training.dataset import LabelledGames
from kinrow.training.inputs import DEFAULT_CORES
from kinrow.training.rounds import Round, Steps
from kinrow.workers.tasks import Task

_TASKS = 256  # that a round is cut into, where the two limits below allow
_TASKS_PER_CORE = 8  # on many cores, so that few of them wait for the last task
_MIN_TASK_GAMES, _MAX_TASK_GAMES = 10, 1000


class Episodes:
    """Plays a batch of games, against an opponent or, if that is None, against the player itself.

    Arrays with an entry for each move have one game's moves after another's.
    """

    def __init__(self, player: Player, opponent: Player | None, batch: Batch) -> None:
        self.player = player
        self.opponent = opponent
        self.records = play_batch(player, opponent or player, batch, keep_moves=True)
        self._first = batch.first

    @cached_property
    def positions(self) -> Positions:
        """Holds the side to move before each move, and each game's final margin."""
        return replay(self.player.game.rules, self.records.transcripts, before=True)

    @cached_property
    def games(self) -> Array:
        """Gives each move the number of its game in the batch."""
        return np.repeat(np.arange(len(self.records.plies)), self.records.plies)

    @cached_property
    def own(self) -> Array:
        """Marks the moves that the player made. It moves first in even-numbered games."""
        if self.opponent is None:
            return np.ones(len(self.records.moves), bool)
        own: Array = self.positions.to_move == (self._first + self.games) % 2
        return own

    @property
    def greedy(self) -> Array:
        """Marks the moves that a search chose, and not exploration or the opening."""
        searched: Array = self.records.from_search != 0
        return searched


@dataclass(frozen=True)
class SelfPlay:
    """Says who plays, and how their games become the targets of a LabelledGames."""

    player: Player
    opponent: Player | None
    targets: Callable[[Episodes], Array]
    subsample: float = 1  # the share of the targets that are kept
    balanced_openings: float = 0  # the share of the tasks whose games start from even openings
    cores: float = DEFAULT_CORES  # how many cores the tasks should keep busy

    def play(self, batch: Batch) -> LabelledGames:
        random = np.random.default_rng([batch.seed, batch.first])
        if self.balanced_openings and random.random() < self.balanced_openings:
            game, longest, value = (
                self.player.game,
                batch.max_opening,
                self.player.searcher.evaluate,
            )
            openings = [even_cluster(game, longest, value, random) for _ in range(batch.count)]
            batch = replace(batch, min_opening=0, max_opening=0, book=Book(openings))
        episodes = Episodes(self.player, self.opponent, batch)
        targets = self.targets(episodes)
        if self.subsample < 1:
            targets[random.random(len(targets)) >= self.subsample] = np.nan
        return LabelledGames(self.player.game, episodes.records.transcripts, targets)

    def tasks(self, batch: Batch, task_games: int | None = None) -> list[Task]:
        even = batch.count // max(_TASKS, int(_TASKS_PER_CORE * self.cores))
        size = task_games or min(max(_MIN_TASK_GAMES, even), _MAX_TASK_GAMES)
        return [Task(SelfPlay.play, self, part) for part in split(batch, size)]

    def dataset(self, batch: Batch, task_games: int | None = None) -> Steps[LabelledGames]:
        return LabelledGames.join((yield self.tasks(batch, task_games)))


def training_batch(game: Game, games: int, opening_plies: int, this: Round) -> Batch:
    """Returns a round's games. Each starts with up to `opening_plies` random moves, and at most
    half of the longest game."""
    longest = min(opening_plies, game.rules.max_plies // 2)
    return Batch(this.seed(), 0, games, 0, longest, paired=False)


def training_player(model: Model, options: str, blunder_rate: float = 0) -> Player:
    """Returns a model's player for self-play. Its random moves pass only where that does not
    lose."""
    player = model_player(model, options)
    return player.with_settings(
        replace(player.settings, blunder_rate=blunder_rate, style="careful")
    )
