"""Self-play, and the TD(lambda) targets that it gives for each position."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Annotated

import numpy as np

from kinrow.arena.games import play_batch, split
from kinrow.core.fields import PlayerOptions, Probability, Settings, count
from kinrow.core.native import Array
from kinrow.core.play import Batch, Records, replay
from kinrow.core.rules import NOBODY
from kinrow.core.shared import Shared
from kinrow.games.base import Game
from kinrow.learners.base import Round, Steps, about
from kinrow.models.base import Model
from kinrow.players.names import model_player
from kinrow.players.options import search_settings
from kinrow.players.player import Player
from kinrow.workers.tasks import Task

_GAMES_A_TASK = 50


class SelfPlaySettings(Settings):
    games: Annotated[int, count(1, 10_000_000)] = 2000
    """games a round"""
    player: PlayerOptions = "depth=1,quiescence=off,epsilon=0.03"
    """how the model plays them"""
    gamble: Probability = 0.15
    """the chance of a tempting move, unsearched, so that the model meets the blunders it must judge"""
    opening_plies: Annotated[int, count(0, 1000)] = 4
    """a game starts with up to this many random moves"""
    trace_decay: Probability = 0.7
    """TD's lambda: 1 learns from results alone, 0 from the next search alone"""

    def check(self, game: Game) -> None:
        with about("player"):
            search_settings(game, self.player, "the player")

    def memory(self, game: Game) -> int:
        return 2 * self.games * game.rules.max_plies * game.width * game.height


@dataclass(frozen=True)
class Lessons(Shared):
    """Positions to learn from, each seen by its side to move, game by game."""

    games: Array  # the number of each position's game, counting up
    boards: Array  # [position, cell]: 1 is the side to move and 2 the other
    to_move: Array
    phases: Array
    targets: Array  # from -1 to 1
    feature_counts: Array
    features: Array  # of one position after another

    @staticmethod
    def join(parts: "list[Lessons]") -> "Lessons":
        return Lessons(*map(np.concatenate, zip(*(vars(p).values() for p in parts), strict=True)))

    def batches(self, games: int) -> "list[Lessons]":
        starts = np.flatnonzero(np.diff(self.games // games, prepend=-1))
        *by_position, features = vars(self).values()
        places = np.concatenate([[0], np.cumsum(self.feature_counts)])
        return [
            Lessons(*(a[start:end] for a in by_position), features[places[start] : places[end]])
            for start, end in pairwise([*starts, len(self.games)])
        ]


def td_targets(records: Records, values: Array, to_move: Array, decay: float) -> Array:
    """The lambda-return of the position after each move.

    `values` has the search's value of the position before each move. A position's return mixes its
    searched value with the next position's return. A random move breaks the chain: its position
    has no target, and the one before falls back on its searched value.
    """
    ends = np.cumsum(records.plies)
    sign = 1.0 - 2 * to_move  # after each move; turns the first player's view into the mover's
    targets = np.full(len(values), np.nan)
    returns = np.where(records.winners == NOBODY, 0.0, 1.0 - 2 * records.winners)
    for back in range(2, int(records.plies.max()) + 1):
        live = records.plies >= back
        places = ends[live] - back
        searched = values[places + 1] * sign[places]
        later = np.where(np.isnan(returns[live]), searched, returns[live])
        mixed = np.where(np.abs(searched) == 1, searched, (1 - decay) * searched + decay * later)
        returns[live] = np.where(records.from_search[places + 1], mixed, np.nan)
        targets[places] = returns[live] * sign[places]
    return targets.astype(np.float32)


def lessons_from(player: Player, records: Records, first_game: int, decay: float) -> Lessons:
    positions = replay(player.game.rules, records.moves, records.plies, survey=True)
    boards, to_move, phases, counts, features = positions
    targets = td_targets(records, player.values(records.scores), to_move, decay)
    games = np.repeat(first_game + np.arange(len(records.plies), dtype=np.int32), records.plies)
    boards ^= (boards != 0) * (3 * to_move[:, None])
    # Within a game, positions that share a table go together, for the fit to step through.
    order = np.lexsort((to_move, phases, games))
    order = order[~np.isnan(targets[order])]
    shifts = np.cumsum(counts)[order] - np.cumsum(counts[order])
    features = features[np.repeat(shifts, counts[order]) + np.arange(counts[order].sum())]
    return Lessons(*(a[order] for a in (games, boards, to_move, phases, targets, counts)), features)


def _play(player: Player, batch: Batch, decay: float) -> Lessons:
    records = play_batch(player, player, batch, keep_moves=True)
    return lessons_from(player, records, batch.first, decay)


def self_play(model: Model, settings: SelfPlaySettings, this: Round) -> Steps[Lessons]:
    player = model_player(model, settings.player)
    player.settings = replace(player.settings, gamble=settings.gamble)
    longest = min(settings.opening_plies, model.game.rules.max_plies // 4)
    batch = Batch(this.seed(), 0, settings.games, 0, longest, paired=False)
    parts = yield [
        Task(_play, player, part, settings.trace_decay) for part in split(batch, _GAMES_A_TASK)
    ]
    return Lessons.join(parts)
