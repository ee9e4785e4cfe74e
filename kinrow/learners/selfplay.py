"""Self-play, and the TD(lambda) targets that it gives for each position."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from kinrow.arena.games import play_batch, split
from kinrow.core.fields import PlayerOptions, Probability, Settings, Text, count, number
from kinrow.core.native import Array
from kinrow.core.play import Batch, Records, replay
from kinrow.core.rules import NOBODY
from kinrow.games.base import Game
from kinrow.learners.base import Round, Steps, about
from kinrow.learners.lessons import Course
from kinrow.models.base import Model
from kinrow.players.names import find_player, model_player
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
    opponent: Text = "self"
    """self, or a player's name; a model trained against one suits only odd depths"""
    gamble: Probability = 0.1
    """the chance of a tempting move, unsearched, so that the model meets likely blunders"""
    opening_plies: Annotated[int, count(0, 1000)] = 4
    """a game starts with up to this many random moves"""
    trace_decay: Probability = 0.85
    """TD's lambda: 1 learns from results alone, 0 from the next search alone"""
    margin: Annotated[float, number(0, 1000)] = 0
    """in a game with points, its end is worth tanh(lead / margin); 0 counts the result alone"""
    warm_up: WarmUp = WarmUp()

    def check(self, game: Game) -> None:
        for key, options in (("player", self.player), ("warm_up.player", self.warm_up.player)):
            with about(key):
                search_settings(game, options, "the player")
        with about("opponent"):
            self.other_player(game)

    def other_player(self, game: Game) -> Player | None:
        return None if self.opponent.lower() == "self" else find_player(self.opponent, game)

    def in_round(self, model: Model, number: int) -> tuple[Player, int]:
        """The player, and how many games it plays."""
        stage = self.warm_up if number <= self.warm_up.rounds else self
        player = model_player(model, stage.player)
        player.settings = replace(player.settings, gamble=self.gamble, style="careful")
        return player, stage.games

    def memory(self, game: Game) -> int:
        games = max(self.games, self.warm_up.games * bool(self.warm_up.rounds))
        return games * game.rules.max_plies * (game.width * game.height + 100)


def final_values(records: Records, margins: Array, margin_scale: float) -> Array:
    """What each game's end is worth to the first player."""
    if margin_scale:
        return np.tanh(margins / margin_scale)
    return np.where(records.winners == NOBODY, 0.0, 1.0 - 2 * records.winners)


def td_targets(
    records: Records, values: Array, to_move: Array, decay: float, finals: Array
) -> Array:
    """The lambda-return of the position after each move.

    `values` has the search's value of the position before each move, or NaN to go by what
    followed. A position's return mixes its searched value with the next position's return. A random
    move breaks the chain: its position has no target, and the one before falls back on its searched
    value.
    """
    ends = np.cumsum(records.plies)
    sign = 1.0 - 2 * to_move  # after each move; turns the first player's view into the mover's
    targets, returns = np.full(len(values), np.nan), finals.copy()
    for back in range(2, int(records.plies.max()) + 1):
        live = records.plies >= back
        places = ends[live] - back
        searched = values[places + 1] * sign[places]
        searched = np.where(np.isnan(searched), returns[live], searched)
        later = np.where(np.isnan(returns[live]), searched, returns[live])
        mixed = np.where(np.abs(searched) == 1, searched, (1 - decay) * searched + decay * later)
        returns[live] = np.where(records.from_search[places + 1], mixed, np.nan)
        targets[places] = returns[live] * sign[places]
    return targets.astype(np.float32)


def lambda_targets(
    player: Player, records: Records, decay: float, margin_scale: float, own: Array | None = None
) -> Array:
    """For games that a player has played against itself, or in which it made the `own` moves.

    An opponent's mistakes are to be expected, so its moves never cut a return. The positions after
    them get no target: what they are worth to their mover is not what the player needs to know.
    """
    to_move, margins, *_ = replay(player.game.rules, records.transcripts)
    values = player.values(records.scores)
    if margin_scale:
        values[np.abs(values) == 1] = np.nan  # a forced result may not say by how much
    finals = final_values(records, margins, margin_scale)
    if own is None:
        return td_targets(records, values, to_move, decay, finals)
    values[~own] = np.nan
    uncut = records._replace(from_search=records.from_search | ~own)
    return np.where(own, td_targets(uncut, values, to_move, decay, finals), np.nan)


def own_moves(game: Game, records: Records, first: int) -> Array:
    """Which moves the batch's first player made. `first` is the number of its first game."""
    seats = np.repeat(first + np.arange(len(records.plies)), records.plies) % 2
    own: Array = replay(game.rules, records.transcripts, before=True).to_move == seats
    return own


def play_course(
    player: Player, batch: Batch, decay: float, margin_scale: float, opponent: Player | None = None
) -> Course:
    records = play_batch(player, opponent or player, batch, keep_moves=True)
    own = own_moves(player.game, records, batch.first) if opponent else None
    targets = lambda_targets(player, records, decay, margin_scale, own)
    return Course(player.game, records.transcripts, targets, batch.count)


def task_batches(game: Game, games: int, opening: tuple[int, int], this: Round) -> list[Batch]:
    """A round's games, with openings of so few to so many random plies, cut up for tasks."""
    fewest, most = (min(length, game.rules.max_plies // 2) for length in opening)
    size = min(max(_FEWEST_A_TASK, games // _TASKS), _MOST_A_TASK)
    return split(Batch(this.seed(), 0, games, fewest, most, paired=False), size)


def self_play(
    model: Model, settings: SelfPlaySettings, games_a_lesson: int, this: Round
) -> Steps[Course]:
    player, games = settings.in_round(model, this.number)
    opponent = settings.other_player(model.game)
    parts = yield [
        Task(play_course, player, batch, settings.trace_decay, settings.margin, opponent)
        for batch in task_batches(model.game, games, (0, settings.opening_plies), this)
    ]
    return replace(Course.join(parts), games_a_lesson=games_a_lesson)
