"""Self-play, and the TD(lambda) targets that it gives for each position."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from kinrow.arena.games import play_batch, split
from kinrow.core.fields import PlayerOptions, Probability, Settings, count
from kinrow.core.native import Array
from kinrow.core.play import Batch, Records, replay
from kinrow.core.rules import NOBODY
from kinrow.games.base import Game
from kinrow.learners.base import Round, Steps, about
from kinrow.learners.lessons import Course
from kinrow.models.base import Model
from kinrow.players.names import model_player
from kinrow.players.options import search_settings
from kinrow.players.player import Player
from kinrow.workers.tasks import Task

_TASKS = 256
_FEWEST_A_TASK, _MOST_A_TASK = 10, 1000  # games


class WarmUp(Settings):
    rounds: Annotated[int, count(0, 10**9)] = 0
    """the first rounds may play more and cheaper games, to learn the tactics"""
    games: Annotated[int, count(1, 10_000_000)] = 2000
    player: PlayerOptions = "depth=1,epsilon=0.03"


class SelfPlaySettings(Settings):
    games: Annotated[int, count(1, 10_000_000)] = 1000
    """games a round"""
    player: PlayerOptions = "depth=1,epsilon=0.02"
    """how the model plays them"""
    gamble: Probability = 0.1
    """the chance of a tempting move, unsearched, so that the model meets likely blunders"""
    opening_plies: Annotated[int, count(0, 1000)] = 4
    """a game starts with up to this many random moves"""
    trace_decay: Probability = 0.85
    """TD's lambda: 1 learns from results alone, 0 from the next search alone"""
    warm_up: WarmUp = WarmUp()

    def check(self, game: Game) -> None:
        for key, options in (("player", self.player), ("warm_up.player", self.warm_up.player)):
            with about(key):
                search_settings(game, options, "the player")

    def memory(self, game: Game) -> int:
        games = max(self.games, self.warm_up.games * bool(self.warm_up.rounds))
        return games * game.rules.max_plies * (game.width * game.height + 100)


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


def _play(player: Player, batch: Batch, decay: float) -> tuple[Array, Array, Array]:
    records = play_batch(player, player, batch, keep_moves=True)
    to_move = replay(player.game.rules, records.moves, records.plies).to_move
    targets = td_targets(records, player.values(records.scores), to_move, decay)
    return records.plies, records.moves, targets


def self_play(
    model: Model, settings: SelfPlaySettings, games_a_lesson: int, this: Round
) -> Steps[Course]:
    stage = settings.warm_up if this.number <= settings.warm_up.rounds else settings
    player = model_player(model, stage.player)
    player.settings = replace(player.settings, gamble=settings.gamble)
    longest = min(settings.opening_plies, model.game.rules.max_plies // 2)
    batch = Batch(this.seed(), 0, stage.games, 0, longest, paired=False)
    size = min(max(_FEWEST_A_TASK, stage.games // _TASKS), _MOST_A_TASK)
    parts = yield [Task(_play, player, part, settings.trace_decay) for part in split(batch, size)]
    plies, moves, targets = map(np.concatenate, zip(*parts, strict=True))
    return Course(model.game, plies, moves, targets, games_a_lesson)
