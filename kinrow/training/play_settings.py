"""The settings of self-play that several learners share, and the `self_play` section of a job."""

from functools import partial
from typing import Annotated, ClassVar

from pydantic import Field

from kinrow.common.fields import PlayerOptions, Probability, Settings, Text, count, number
from kinrow.games.base import Game
from kinrow.models.base import Model
from kinrow.native.play import Batch
from kinrow.players.player import Player
from kinrow.training.checks import Unused, checked_opponent, checked_search, unused_with
from kinrow.training.growth import Deepening, ramped, shortened_trace
from kinrow.training.inputs import Inputs
from kinrow.training.rounds import Round, Rounds
from kinrow.training.self_play import SelfPlay, training_batch, training_player
from kinrow.training.shards import RoundSize
from kinrow.training.targets import lambda_targets

_MOVE_BYTES = 32  # for each move of a round, in the parent's few copies

Games = Annotated[int, count(1, 10_000_000)]
OpeningPlies = Annotated[
    int,
    count(0, 1000),
    Field(description="a game starts with up to this many random moves; raise it if games repeat"),
]
TraceDecay = Annotated[
    Probability,
    Field(
        description="lambda in TD(lambda): 1 learns from results alone, and 0 from the next "
        "position's value alone. Lower it if games are long or their results are noisy"
    ),
]
ShortenAfter = Annotated[
    Rounds,
    Field(
        description="rounds until trace_decay falls by a fifth. It does so again each time that "
        "the rounds double; 0 is never. Set it if a long run flattens"
    ),
]
Margin = Annotated[
    float,
    number(0, 1000),
    Field(
        description="in a game with points, a finished game is worth tanh(lead / margin), so the "
        "model learns to win by more; 0 counts the result alone"
    ),
]


class WarmUp(Settings):
    rounds: Rounds = 0
    """this many first rounds play more and cheaper games, in which a new model learns tactics"""
    games: Games = 2000
    """games in each of those rounds"""
    player: PlayerOptions = "depth=1,epsilon=0.03"
    """the model's search options in those rounds"""
    trace_decay: Probability | None = None
    """lambda in those rounds, if it differs; set it higher, as a new model's values are poor"""

    unused_settings: ClassVar = [unused_with("rounds", "0", "games", "player", "trace_decay")]


class SelfPlaySettings(Settings):
    """The `self_play` section of the learners whose targets are TD(lambda) on a search."""

    games: Games = 1000
    """games a round"""
    player: PlayerOptions = "depth=1,epsilon=0.02"
    """the model's search options in those games; a deeper search gives better but slower targets"""
    opponent: Text = "self"
    """self, or a player's name; a model trained against another player suits only odd depths"""
    blunder_rate: Probability = 0.1
    """the chance of playing a plausible move without searching, so that the model learns the
    positions after likely blunders"""
    opening_plies: OpeningPlies = 4
    trace_decay: TraceDecay = 0.85
    shorten_after: ShortenAfter = 0
    margin: Margin = 0
    ramp_after: Rounds = 0
    """a search with a limit of nodes starts with an eighth of them, or 50. That doubles after this
    many rounds, and again each time that the rounds double, until it is whole; 0 starts whole"""
    warm_up: WarmUp = WarmUp()
    deepening: Deepening = Deepening()

    unused_settings: ClassVar = [
        Unused(
            ["blunder_rate"],
            lambda section, learner: section.blunder_rate and section.is_all_mcts(learner.game),
            "with search=mcts",
            "player",
        ),
        Unused(
            ["ramp_after"],
            lambda section, learner: (
                not checked_search(learner.game, "player", section.player).nodes
            ),
            "with a search that has no limit of nodes",
            "player",
        ),
    ]

    def is_all_mcts(self, game: Game) -> bool:
        players = [self.player, *[self.warm_up.player] * bool(self.warm_up.rounds)]
        return all(checked_search(game, "player", each).method == "mcts" for each in players)

    def checked_opponent(self, game: Game, inputs: Inputs) -> Player | None:
        """Checks the section's players, and returns the opponent, or None for the model itself."""
        checked_search(game, "self_play.player", self.player)
        checked_search(game, "self_play.warm_up.player", self.warm_up.player)
        return checked_opponent(inputs, "self_play.opponent", self.opponent, "self")

    def in_round(
        self, model: Model, opponent: Player | None, this: Round, size: RoundSize
    ) -> tuple[SelfPlay, Batch]:
        """Sets up a round's games, after any warm-up and deepening, and counts them as played."""
        stage = self.warm_up if size.age <= self.warm_up.rounds else self
        player, games = training_player(model, stage.player, self.blunder_rate), stage.games
        if stage is self:
            search = ramped(player.settings, self.ramp_after, size.age)
            player = player.with_settings(self.deepening.search_in(size.age, search))
            games = self.deepening.games_in(size.age, games)
        decay = self.trace_decay if stage.trace_decay is None else stage.trace_decay
        decay = shortened_trace(decay, self.shorten_after, size.age)
        targets = partial(lambda_targets, decay=decay, margin_scale=self.margin)
        games, this.search = this.take_games(size.scaled(games)), player.settings
        batch = training_batch(model.game, games, self.opening_plies, this)
        return SelfPlay(player, opponent, targets, cores=size.cores), batch

    def memory(self, game: Game, size: RoundSize) -> int:
        """Estimates the bytes of a round's moves in the parent, or of its positions in a shard."""
        games = size.scaled(max(self.games, self.warm_up.games * bool(self.warm_up.rounds)))
        by_move = max(_MOVE_BYTES, (game.width * game.height + 100) // size.shards)
        return games * game.rules.max_plies * by_move
