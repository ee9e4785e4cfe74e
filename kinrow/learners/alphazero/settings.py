"""The settings of the `alphazero` learner."""

from typing import Annotated, ClassVar

from kinrow.common.fields import Probability, Settings, Switch, Text, choice, count, number
from kinrow.native.resnet import LANES, MAX_BLOCKS, MAX_CHANNELS
from kinrow.training.checks import Unused, tagged_union, unused_with, unused_without
from kinrow.training.optimisers import OptimiserSettings
from kinrow.training.play_settings import Games, OpeningPlies
from kinrow.training.shards import ParallelSettings, RoundSize

_Weight = Annotated[float, number(0, 100)]


class ResnetSettings(Settings):
    channels: Annotated[int, count(LANES, MAX_CHANNELS)] = 32
    """channels of each convolution, a multiple of 16; the network's cost grows with their square"""
    blocks: Annotated[int, count(1, MAX_BLOCKS)] = 3
    """residual blocks, each of two 3x3 convolutions; raise it for a long run or a large board"""
    features: Switch = True
    """use what the game knows: its own input planes, and its tactics in self-play"""


class RootSettings(Settings):
    games: Games = 128
    """games a round"""
    task_games: Annotated[int, count(1, 1024)] = 16
    """games in one task, which share a cache of evaluations; lower it if workers are left idle"""
    search: Annotated[str, choice("gumbel", "puct")] = "gumbel"
    """the search at the root. gumbel: Gumbel AlphaZero's sequential halving, which learns from few
    simulations; puct: PUCT with Dirichlet noise, as first published, which needs 100 or more"""
    simulations: Annotated[int, count(1, 100_000)] = 32
    """n, the simulations of a full search, whose position becomes a training example"""
    full_share: Annotated[float, number(0.01, 1)] = 1.0
    """p in KataGo's playout cap randomisation: the share of moves that get a full search; lower it
    to finish more games in the same time"""
    decided_share: Probability = 1.0
    """multiplies full_share while one side seems sure to win; lower it if decided games drag on"""
    fast_simulations: Annotated[int, count(1, 100_000)] = 4
    """the simulations of the moves that get no full search, and give no example"""
    temperature: Annotated[float, number(0.1, 10)] = 1.2
    """the softmax temperature of the root's policy; above 1 keeps it from becoming certain"""
    candidates: Annotated[int, count(1, 1000)] = 8
    """m in Gumbel's search: how many moves are drawn from the policy, to be searched"""
    value_scale: Annotated[float, number(0.001, 10)] = 0.1
    """c_scale in Gumbel's search: how far the searched values move the policy's target; raise it if
    policy_loss hardly falls"""
    noise: Probability = 0.25
    """epsilon in AlphaZero's PUCT: the share of the root's priors that is Dirichlet noise"""
    sampled_plies: Annotated[int, count(0, 10_000)] = 12
    """with puct, moves are drawn in proportion to their visits for this many plies"""
    opening_plies: OpeningPlies = 4
    epsilon: Probability = 0.0
    """the chance of a random move after the opening, so that the network meets blunders"""
    komi_spread: Annotated[float, number(0, 100)] = 0.0
    """the standard deviation, in points, of each task's komi around the game's; set it for a model
    that can play other komis"""

    unused_settings: ClassVar = [
        *tagged_union(
            "search", {"gumbel": ["candidates", "value_scale"], "puct": ["noise", "sampled_plies"]}
        ),
        Unused(
            ["fast_simulations"],
            lambda section, _: section.full_share == section.decided_share == 1,
            "with {switch}: 1",
            "full_share",
        ),
        unused_without("komi", lambda game: game.komi is not None, "komi_spread"),
    ]


class TargetSettings(Settings):
    trace_decay: Probability = 0.9
    """lambda in TD(lambda): 1 learns values from results alone, as first published, and 0 from each
    position's own search"""
    value: _Weight = 1.0
    """the weight of the value's loss, where the policy's is 1"""
    ownership: _Weight = 1.0
    """the weight of the loss on who holds each cell at the end, an auxiliary target from KataGo"""
    margin: _Weight = 0.5
    """the weight of the loss on the final margin, in a game with points"""
    margin_share: Probability = 0.0
    """the margin's share of the value that the search sees, so that it plays on for points"""

    unused_settings: ClassVar = [
        unused_without("points", lambda game: game.has_points, "margin", "margin_share")
    ]


class TeacherSettings(Settings):
    rounds: Annotated[int, count(0, 10**9)] = 0
    """this many first rounds learn a cheaper player's games; set it if self-play starts badly"""
    player: Text = "heuristic:depth=2,epsilon=0.03"
    """a built-in player or a model, with its options; it plays itself"""
    games: Games = 1000
    """games in each of those rounds"""

    unused_settings: ClassVar = [unused_with("rounds", "0", "player", "games")]


class ResnetOptimiserSettings(OptimiserSettings):
    muon: Switch = True
    """train the blocks' filters with Jordan and others' Muon, and only the rest by `method`"""


class AlphaZeroSettings(Settings):
    network: ResnetSettings = ResnetSettings()
    self_play: RootSettings = RootSettings()
    targets: TargetSettings = TargetSettings()
    teacher: TeacherSettings = TeacherSettings()
    buffer_size: Games = 20_000
    """the most games that the replay buffer keeps"""
    buffer_growth: Probability = 0.7
    """round n learns from the games of the last 2 x n^buffer_growth rounds, since early games soon
    go stale"""
    reuse: Annotated[float, number(0.01, 1000)] = 4.0
    """examples learnt from in a round, for each new one; lower it if the fit outlasts the games"""
    batch_size: Annotated[int, count(1, 65_536)] = 128
    """examples in each gradient step"""
    averaging: Probability = 0.03
    """the model is the mean of the weights over about this share of the rounds so far; 0 takes only
    the last round's"""
    optimiser: ResnetOptimiserSettings = ResnetOptimiserSettings(
        learning_rate=0.006, decay_rounds=50, weight_decay=0.05
    )
    parallel: ParallelSettings = ParallelSettings(cores_per_shard=2)

    def round_games(self, round_number: int, size: RoundSize) -> int:
        stage = self.teacher if round_number <= self.teacher.rounds else self.self_play
        return size.scaled(stage.games)
