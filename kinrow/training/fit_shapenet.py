"""The trainer of a shape network, which `patterns` and `forest` use when they have a `network`."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated, ClassVar, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, KinrowError, blaming
from kinrow.common.fields import ONE_OR_MORE, Settings, count, number
from kinrow.games.base import Game
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.patterns.gradient import PatternBatch
from kinrow.models.shapenet import NetworkSize, ShapeNetModel, ShapeSet
from kinrow.models.shapenet.gradient import ShapeNetPass
from kinrow.models.shapenet.growth import initial_weights, random_channels, widened
from kinrow.models.shapenet.model import ShapeNetWeights
from kinrow.models.shapenet.tables import CORES, centred
from kinrow.native.rows import RmsProp, RowTable, sum_rows
from kinrow.native.shapenet import CHANNEL_COUNTS
from kinrow.training.checks import unused_with
from kinrow.training.dataset import LabelledGames
from kinrow.training.fit_patterns import FitSettings, ShapeSettings
from kinrow.training.growth import growth_steps, running_share, split_phases
from kinrow.training.optimisers import OptimiserSettings, TrainState, muon_step
from kinrow.training.rounds import Metrics, Round, Rounds, Steps
from kinrow.training.shards import RoundSize
from kinrow.training.trainers import Trainer
from kinrow.workers.tasks import Task

_TABLE_RATE, _HEAD_RATE, _MUON_RATE = 0.04, 0.006, 0.03  # for a `fit.learning_rate` of 1
_MOMENT_DECAY, _MOMENT_FLOOR = 0.99, 1e-3
_WARM_STEPS = 16  # the heads' optimisers start each fit afresh, so their first steps are shortened
_ADAM = OptimiserSettings()


class NetworkSettings(Settings):
    channels: Annotated[int, count(0, 1000)] = 0
    """numbers in each entry of a shape's table, which feed a small network: 8, 16, 32 or 64. With 0
    there is no network, and a position's value is a plain sum, which stops gaining far sooner"""
    hidden: Annotated[list[Annotated[int, count(1, 1000)]], ONE_OR_MORE] = [64, 32]
    """the units in each of the network's one to three layers: a multiple of 16, up to 128"""
    widen_after: Rounds = 0
    """rounds until the channels double. They do so again each time that the rounds grow eightfold;
    0 is never"""
    max_channels: Annotated[int, count(1, CHANNEL_COUNTS[-1])] = 64
    """the channels stop doubling here; lower it for play on a short clock"""
    policy_weight: Annotated[float, number(0, 100)] = 0.03
    """the weight of the policy loss, where that of the value loss is 1. There is a policy where
    shapes slide and a move fills any empty cell"""

    unused_settings: ClassVar = [
        unused_with("channels", "0", "hidden", "widen_after", "max_channels", "policy_weight"),
        unused_with("widen_after", "0", "max_channels"),
    ]

    def size_in(self, age: int) -> NetworkSize:
        doubled = self.channels << (2 + growth_steps(self.widen_after, age)) // 3
        allowed = [n for n in CHANNEL_COUNTS if n <= min(doubled, self.max_channels)]
        return NetworkSize(max([self.channels, *allowed]), tuple(self.hidden))


class Losses(NamedTuple):
    squared_errors: float
    positions: int
    cross_entropy: float
    moves: int


class Fitted(NamedTuple):
    table: Array
    heads: Array
    moments: Array  # [row, 1 + CORES]: its own, and its cores'
    losses: Losses  # each measured before its batch was learnt


class _Heads:
    """The sets of heads in a fit. Each takes a step of its own, and one that they all share. Like
    the cores, that lets a rare case learn from the others.

    The hidden layers' shared step is Muon's, since their inputs rise and fall together, and under
    Adam alone a third of the units die.
    """

    def __init__(self, start: ShapeNetWeights) -> None:
        self.weights, self._size = start.heads, start.size
        self._adam = TrainState.starting(np.pad(start.heads, [(1, 0), (0, 0)]).reshape(1, -1))
        self._sets = self._adam.weights.reshape(-1, start.size.head_size)  # the shared one first
        self._layers = self._hidden_layers(self._sets[:1])
        self._velocities = [np.zeros_like(layer) for layer in self._layers]

    def _hidden_layers(self, heads: Array) -> list[Array]:
        return self._size.parts(heads)[1][:-1]

    def step(self, gradient: Array, rate: float) -> None:
        rate *= min((float(self._adam.steps[0]) + 1) / _WARM_STEPS, 1)
        shared = gradient.sum(0, keepdims=True)
        hidden = zip(self._layers, self._velocities, self._hidden_layers(shared), strict=True)
        for layer, velocity, slopes in hidden:
            layer += muon_step(velocity, slopes, _ADAM.momentum, _MUON_RATE * rate)
            slopes[:] = 0
        self._adam.step(0, np.concatenate([shared, gradient], axis=None), _ADAM, _HEAD_RATE * rate)
        self.weights = self._sets[0] + self._sets[1:]


@np.errstate(over="ignore", invalid="ignore")  # the caller checks for divergence
def fit_shapenet(
    start: ShapeNetWeights,
    moments: Array,
    batches: Iterable[PatternBatch],
    rates: Iterable[float],
    policy_weight: float,
    only: slice | None = None,
) -> Fitted:
    """Takes a step on each batch. With `only`, nothing but those rows of the table is trained."""
    passes = ShapeNetPass(start, policy_weight)
    weights = passes.table_with_cores()
    table = RowTable(weights, np.zeros(len(weights), np.float32))
    table.moments[passes.rows] = moments
    heads, totals = _Heads(start), np.zeros(4)
    for batch, rate in zip(batches, rates, strict=False):
        outputs, move_losses = passes.forward(table.weights, heads.weights, batch)
        errors = batch.targets - np.tanh(outputs)
        totals += errors @ errors, len(errors), move_losses.sum(), len(move_losses)
        rows, by_sum, by_heads = passes.backward(errors)
        if only:
            trained = (rows[:, 0] >= only.start) & (rows[:, 0] < only.stop)
            rows, by_sum = rows[trained], by_sum[trained]
        else:
            heads.step(by_heads, rate)
        table.step(rows, by_sum, RmsProp(_TABLE_RATE * rate, _MOMENT_DECAY, _MOMENT_FLOOR))
    return Fitted(
        sum_rows(table.weights, passes.rows),
        heads.weights,
        table.moments[passes.rows],
        Losses(*totals),
    )


def cooling(rate: float, steps: int) -> list[float]:
    """Returns each step's rate. It falls to nothing over the later half, which leaves as little
    noise in the weights as averaging them would."""
    return [rate * min(2 * (steps - step) / steps, 1) for step in range(steps)]


def _fit_shard(
    start: ShapeNetModel,
    moments: Array,
    games: LabelledGames,
    batch_size: int,
    rate: float,
    policy_weight: float,
) -> Fitted:
    batches = games.replayed(batch_size, start.weights.phase_parts)
    rates = cooling(rate, math.ceil(len(games) / batch_size))
    return fit_shapenet(start.weights, moments, batches, rates, policy_weight)


class ShapeNetTrainer(Trainer[ShapeNetModel]):
    """The weights that play are a running mean over the rounds, and each fit carries on from the
    latest."""

    mean: ShapeNetWeights
    latest: ShapeNetWeights
    moments: Array

    def __init__(self, network: NetworkSettings, fit: FitSettings, split_after: int = 0) -> None:
        with blaming("network"):
            network.size_in(1)
        self._network, self._fit, self._split_after = network, fit, split_after

    def draw(self, shapes: ShapeSet, random: np.random.Generator) -> None:
        self._adopt(initial_weights(shapes, self._network.size_in(1), random))

    def _adopt(self, weights: ShapeNetWeights) -> None:
        self.mean = self.latest = weights
        self.moments = np.zeros((len(weights.table), 1 + CORES), np.float32)

    def begin_round(self, this: Round, size: RoundSize) -> None:
        shapes, both = self.mean.shapes, [self.mean, self.latest]
        if (added := self._network.size_in(size.age).channels - self.mean.size.channels) > 0:
            columns = random_channels(shapes, added, this.random)
            both = [widened(each, columns) for each in both]
        parts = min(
            1 + growth_steps(self._split_after, size.age), shapes.game.rules.max_phase_parts
        )
        if parts > self.mean.phase_parts:
            both = [_with_parts(each, parts) for each in both]
        self.mean, self.latest = both

    def fit(self, games: LabelledGames, this: Round, size: RoundSize) -> Steps[Metrics]:
        start = (ShapeNetModel(self.latest), self.moments)
        # The running mean removes most noise, so the rate falls only as a square root.
        rate = math.sqrt(self._fit.learning_rate * self._fit.rate_in(this.number))
        rule = (self._fit.batch_size, rate, self._network.policy_weight)
        shards = yield [Task(_fit_shard, *start, part, *rule) for part in games.shards(size.shards)]
        table, heads, self.moments, losses = (
            sum(map(np.asarray, rest), np.asarray(first)) / len(shards) if rest else first
            for first, *rest in zip(*shards, strict=True)
        )
        if not (np.isfinite(heads).all() and np.isfinite(self.moments).all()):
            raise KinrowError(
                "training has diverged: the network's weights have overflowed. Lower "
                "learner.fit.learning_rate, and start again with --restart"
            )
        self.latest, mean = replace(self.latest, table=table, heads=heads), self.mean
        share = np.float32(running_share(this.number))
        self.mean = replace(
            mean,
            table=mean.table + share * (table - mean.table),
            heads=mean.heads + share * (heads - mean.heads),
        )
        squares, positions, entropy, moves = map(float, losses)
        metrics = {"error": squares / positions if positions else None}
        if self.mean.shapes.has_policy:
            metrics["policy_loss"] = entropy / moves if moves else None
        return metrics | {"channels": self.mean.size.channels}

    def model(self) -> ShapeNetModel:
        return ShapeNetModel(self.mean)

    def state(self) -> Arrays:
        return {"table": self.latest.table, "heads": self.latest.heads, "moments": self.moments}

    def restore(self, model: Model, state: Arrays) -> None:
        self.start_from(model)
        table, heads, self.moments = (
            checked(state, name, np.float32, like.shape) for name, like in self.state().items()
        )
        self.latest = replace(self.mean, table=table, heads=heads)

    def start_from(self, model: Model) -> None:
        if not isinstance(model, ShapeNetModel):
            raise InputError(f"it is a {model.kind} model, and learner.network needs a shapenet")
        if (hidden := model.weights.size.hidden) != tuple(self._network.hidden):
            raise InputError(f"set learner.network.hidden to {[*hidden]}, as it has")
        self._adopt(model.weights)


class GivenShapesTrainer(ShapeNetTrainer):
    """The trainer of a network whose shapes the job names."""

    def __init__(
        self, game: Game, settings: ShapeSettings, network: NetworkSettings, split_after: int
    ) -> None:
        super().__init__(network, settings.fit, split_after)
        with blaming("shapes"):
            shapes, fixed = settings.chosen_shapes(game, network=True)
            anchored = tuple(shape if fixed or not shape else centred(shape) for shape in shapes)
            self._shapes = ShapeSet(game, anchored, fixed, settings.features)
        self._settings, self._has_weights = settings, False

    def memory(self, shards: int) -> int:
        return table_memory(self._shapes.row_count, self._network, shards)

    def begin_round(self, this: Round, size: RoundSize) -> None:
        if not self._has_weights:
            self.draw(self._shapes, this.random)
        self._has_weights = True
        super().begin_round(this, size)

    def start_from(self, model: Model) -> None:
        super().start_from(model)
        self._settings.check_adopted(self.mean.shapes, self._shapes)
        self._has_weights = True


def table_memory(rows: int, network: NetworkSettings, shards: int) -> int:
    """Estimates the bytes of the copies of a table, once its channels have stopped doubling."""
    channels = network.size_in(2**62).channels
    return rows * (channels * (40 + 8 * shards) + 200)


def _with_parts(weights: ShapeNetWeights, parts: int) -> ShapeNetWeights:
    by_phase = weights.heads.reshape(len(weights.heads) // weights.sides, -1)
    heads = split_phases(weights.shapes.game, by_phase, parts)
    return replace(weights, heads=heads.reshape(-1, weights.size.head_size))
