"""The settings of the `alphazero` learner."""

from typing import Annotated

from kinrow.common.fields import Probability, Settings, Switch, Text, choice, count, number
from kinrow.native.resnet import LANES, MAX_BLOCKS, MAX_CHANNELS
from kinrow.training.optimisers import OptimiserSettings
from kinrow.training.shards import ParallelSettings

_Weight = Annotated[float, number(0, 100)]


class ResnetSettings(Settings):
    channels: Annotated[int, count(LANES, MAX_CHANNELS)] = 32
    """of each convolution; a multiple of 16"""
    blocks: Annotated[int, count(1, MAX_BLOCKS)] = 3
    """residual blocks, each of two 3x3 convolutions"""
    features: Switch = True
    """use what the game knows: its own input planes, and its tactics in self-play"""


class RootSettings(Settings):
    games: Annotated[int, count(1, 10_000_000)] = 128
    """games a round"""
    task_games: Annotated[int, count(1, 1024)] = 16
    """games a task; they share a cache of evaluations"""
    search: Annotated[str, choice("gumbel", "puct")] = "gumbel"
    """at the root: Gumbel's sequential halving, or PUCT with Dirichlet noise as first published"""
    simulations: Annotated[int, count(1, 100_000)] = 32
    """of a full search, whose position becomes an example"""
    full_share: Annotated[float, number(0.01, 1)] = 1.0
    """the share of moves that get a full search"""
    decided_share: Probability = 1.0
    """multiplies full_share while one side seems sure to win"""
    fast_simulations: Annotated[int, count(1, 100_000)] = 4
    """for the other moves"""
    temperature: Annotated[float, number(0.1, 10)] = 1.2
    """divides the root's logits, so that the policy does not become certain"""
    candidates: Annotated[int, count(1, 1000)] = 8
    """gumbel: the moves drawn from the policy, among which it searches"""
    value_scale: Annotated[float, number(0.001, 10)] = 0.1
    """gumbel: a move's logit gains its value times this, times 50 more than the most visits"""
    noise: Probability = 0.25
    """puct: the share of the root's priors that is noise"""
    sampled_plies: Annotated[int, count(0, 10_000)] = 12
    """puct: until this ply, moves are drawn in proportion to their visits"""
    opening_plies: Annotated[int, count(0, 1000)] = 4
    """a game starts with up to this many random moves"""
    epsilon: Probability = 0.0
    """the chance of a random move later on"""
    komi_spread: Annotated[float, number(0, 100)] = 0.0
    """the standard deviation of each task's komi around the game's, in points"""


class TargetSettings(Settings):
    trace_decay: Probability = 0.9
    """TD's lambda: 1 learns values from results alone, 0 from each position's own search"""
    value: _Weight = 1.0
    """the weight of the value's loss, where the policy's is 1"""
    ownership: _Weight = 1.0
    """the same for who holds each cell at the end"""
    margin: _Weight = 0.5
    """the same for the final margin, in a game with points"""
    margin_share: Probability = 0.0
    """the margin's share of the value that the search sees, so that it plays on for points"""


class TeacherSettings(Settings):
    rounds: Annotated[int, count(0, 10**9)] = 0
    """the first rounds may learn from the games of a cheaper player"""
    player: Text = "heuristic:depth=2,epsilon=0.03"
    """a built-in player or a model, with its options; it plays itself"""
    games: Annotated[int, count(1, 10_000_000)] = 1000
    """games in each of those rounds"""


class ResnetOptimiserSettings(OptimiserSettings):
    learning_rate: Annotated[float, number(0, 100)] = 0.006
    """the size of a step, in the first round"""
    decay_rounds: Annotated[int, count(1, 10**9)] | None = 50
    """rounds until the rate is a half; after twice as many it is a third, and so on"""
    weight_decay: Probability = 0.05
    """each step first multiplies every weight by 1 - weight_decay x the rate"""
    muon: Switch = True
    """the blocks' filters step by Jordan and others' Muon, and only the rest by `method`"""


class ResnetParallelSettings(ParallelSettings):
    cores_per_shard: Annotated[float, number(0.25, 1000)] = 2.0
    """the fit has a shard for every so many of the job's cores"""


class AlphaZeroSettings(Settings):
    network: ResnetSettings = ResnetSettings()
    self_play: RootSettings = RootSettings()
    targets: TargetSettings = TargetSettings()
    teacher: TeacherSettings = TeacherSettings()
    buffer_size: Annotated[int, count(1, 10_000_000)] = 20_000
    """the most games that the replay buffer keeps"""
    buffer_growth: Probability = 0.7
    """round n learns from the last 2 x n^buffer_growth rounds' games"""
    reuse: Annotated[float, number(0.01, 1000)] = 4.0
    """examples learnt from in a round, for each new one"""
    batch_size: Annotated[int, count(1, 65_536)] = 128
    """examples a step"""
    averaging: Probability = 0.03
    """the model is the mean of the weights over about this share of the rounds so far"""
    optimiser: ResnetOptimiserSettings = ResnetOptimiserSettings()
    parallel: ResnetParallelSettings = ResnetParallelSettings()
