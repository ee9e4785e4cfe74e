"""The `self_play` section of a job, for the learners whose targets are TD(lambda) on a search."""

from collections.abc import Iterator
from functools import partial
from typing import Annotated

from kinrow.common.errors import blaming
from kinrow.common.fields import PlayerOptions, Probability, Settings, Text, count, number
from kinrow.games.base import Game
from kinrow.models.base import Model
from kinrow.native.play import Batch
from kinrow.players.options import search_settings
from kinrow.players.player import Player
from kinrow.training.checks import Unused, unused_with
from kinrow.training.growth import Deepening, shortened_trace
from kinrow.training.inputs import Inputs
from kinrow.training.rounds import Round, Rounds
from kinrow.training.self_play import SelfPlay, training_batch, training_player
from kinrow.training.shards import TWO_CORES, Width
from kinrow.training.targets import lambda_targets

_MOVE_BYTES = 32


class WarmUp(Settings):
    rounds: Rounds = 0
    """the first rounds may play more and cheaper games, to learn the tactics"""
    games: Annotated[int, count(1, 10_000_000)] = 2000
    """games in each of those rounds"""
    player: PlayerOptions = "depth=1,epsilon=0.03"
    """how the model plays them"""
    trace_decay: Probability | None = None
    """TD's lambda in them, if it differs; a new model's own values are worth little"""


class SelfPlaySettings(Settings):
    games: Annotated[int, count(1, 10_000_000)] = 1000
    """games a round"""
    player: PlayerOptions = "depth=1,epsilon=0.02"
    """how the model plays them"""
    opponent: Text = "self"
    """self, or a player's name; a model trained against one suits only odd depths"""
    blunder_rate: Probability = 0.1
    """the chance of playing a plausible move without searching, so that it meets likely blunders"""
    opening_plies: Annotated[int, count(0, 1000)] = 4
    """a game starts with up to this many random moves"""
    trace_decay: Probability = 0.85
    """TD's lambda: 1 learns from results alone, 0 from the next search alone"""
    shorten_after: Rounds = 0
    """rounds until trace_decay falls by a fifth, as it does again each time that the rounds
    double; 0 is never"""
    margin: Annotated[float, number(0, 1000)] = 0
    """in a game with points, its end is worth tanh(lead / margin); 0 counts the result alone"""
    warm_up: WarmUp = WarmUp()
    deepening: Deepening = Deepening()

    def check(self, game: Game) -> None:
        for key, options in (("player", self.player), ("warm_up.player", self.warm_up.player)):
            with blaming(key):
                search_settings(game, options, "the player")

    def unused(self, game: Game) -> Iterator[Unused]:
        """By their keys in a learner, where this section is `self_play`."""
        if not self.warm_up.rounds:
            keys = (f"self_play.warm_up.{key}" for key in ("games", "player", "trace_decay"))
            yield from unused_with("self_play.warm_up.rounds", 0, *keys)
        if not self.deepening.after:
            yield from unused_with("self_play.deepening.after", 0, "self_play.deepening.games")
        players = [self.player, *[self.warm_up.player] * bool(self.warm_up.rounds)]
        methods = {search_settings(game, options, "the player").method for options in players}
        if self.blunder_rate and methods == {"mcts"}:
            yield Unused("self_play.blunder_rate", "with search=mcts", "self_play.player")

    def other_player(self, inputs: Inputs) -> Player | None:
        with blaming("opponent"):
            return None if self.opponent.lower() == "self" else inputs.player(self.opponent)

    def in_round(
        self,
        model: Model,
        opponent: Player | None,
        this: Round,
        width: Width = TWO_CORES,
        age: int | None = None,
    ) -> tuple[SelfPlay, Batch]:
        """The warm-up and the deepening go by `age`, or else by the round's own number."""
        age = age or this.number
        stage = self.warm_up if age <= self.warm_up.rounds else self
        player = training_player(model, stage.player, self.blunder_rate)
        games = stage.games
        if stage is self:
            player = player.with_settings(self.deepening.search_in(age, player.settings))
            games = self.deepening.games_in(age, games)
        decay = self.trace_decay if stage.trace_decay is None else stage.trace_decay
        decay = shortened_trace(decay, self.shorten_after, age)
        targets = partial(lambda_targets, decay=decay, margin_scale=self.margin)
        games = this.within_budget(width.scaled(games))
        batch = training_batch(model.game, games, self.opening_plies, this)
        return SelfPlay(player, opponent, targets, cores=width.cores), batch

    def memory(self, game: Game, width: Width = TWO_CORES) -> int:
        """The parent holds a few copies of a round's moves, and a shard its games' positions."""
        games = width.scaled(max(self.games, self.warm_up.games * bool(self.warm_up.rounds)))
        by_move = max(_MOVE_BYTES, (game.width * game.height + 100) // width.shards)
        return games * game.rules.max_plies * by_move
