"""The trainer of a residual network: minibatches, the optimiser, and the average of the weights."""

import math
from collections.abc import Iterator

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, SettingError
from kinrow.games.base import Game
from kinrow.learners.alphazero.experience import Experience, History
from kinrow.learners.alphazero.settings import AlphaZeroSettings, ResnetOptimiserSettings
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.resnet import ResnetLayout, ResnetModel, ResnetSpec
from kinrow.models.resnet.gradient import LossWeights, ResnetBatch, ResnetPass, initial_weights
from kinrow.native.resnet import LANES, SIDE_INPUT, examples
from kinrow.training.growth import recent_games
from kinrow.training.optimisers import TrainState, WeightAverage, muon_step
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.training.shards import RoundSize
from kinrow.training.trainers import DenseWeights, Trainer

_MARGIN_SCALE = 1.5  # a margin of this many times the board's side has a target of tanh(1)
_WARM_UP_STEPS = 30
_LOSSES = ("policy_loss", "error", "ownership_error")


def minibatches(
    layout: ResnetLayout, sample: Experience, size: int, steps: int, random: np.random.Generator
) -> Iterator[ResnetBatch]:
    """Passes over the examples in random orders, and shows each under a random symmetry."""
    game, own, count = layout.game, sample.columns, sample.example_count
    rows = examples(game.rules, layout.spec.features, sample.transcripts, sample.wanted())
    sides = rows.inputs[:, 0, SIDE_INPUT]
    leads, margins = (sides * np.repeat(a, own.example_counts) for a in (own.leads, own.margins))
    margins = np.tanh(margins / (_MARGIN_SCALE * math.sqrt(layout.area)))
    values = np.column_stack([own.values, margins])
    by_side = zip(*map(game.rules.images, (0, 1)), strict=True)
    cell_sources, action_sources = (np.argsort(np.concatenate(images)) for images in by_side)
    choices = len(game.rules.symmetries)
    passes = [random.permutation(count) for _ in range(math.ceil(size * steps / count))]
    for picked in np.concatenate(passes)[: size * steps].reshape(steps, size):
        symmetries = random.integers(choices, size=size) + choices * (sides[picked] < 0)
        cells = picked[:, None] * layout.area + cell_sources[symmetries]
        actions = picked[:, None] * game.actions + action_sources[symmetries]
        inputs = rows.inputs.reshape(-1, layout.inputs).take(cells, axis=0).astype(np.float32)
        inputs[:, :, SIDE_INPUT] = leads[picked, None]
        if game.plane_scales:
            inputs *= layout.input_scales
        roots = np.take_along_axis(sample.policy_roots(picked), action_sources[symmetries], 1)
        policies = np.square(roots, dtype=np.float32)
        policies /= np.maximum(policies.sum(1, keepdims=True), 1)
        owners = rows.owners.take(cells).astype(np.float32)
        yield ResnetBatch(inputs, rows.legal.take(actions), policies, values[picked], owners)


def take_step(
    layout: ResnetLayout,
    state: TrainState,
    gradient: Array,
    settings: ResnetOptimiserSettings,
    rate: float,
) -> None:
    """Updates the state in place."""
    rate *= min((float(state.steps[0]) + 1) / _WARM_UP_STEPS, 1)
    cut, channels = layout.filter_size * settings.muon, layout.spec.channels
    weights, velocities, moments, *counters = state
    rest = TrainState(weights[:, cut:], velocities[:, cut:], moments[:, cut:], *counters)
    rest.step(0, gradient[cut:], settings, rate)
    if settings.muon:
        parts = weights[0], velocities[0], gradient
        filters, velocity, slopes = (
            each[:cut].reshape(-1, layout.taps * channels, channels) for each in parts
        )
        filters *= 1 - settings.weight_decay * rate
        filters += muon_step(velocity, slopes, settings.momentum, rate)


@np.errstate(all="ignore")  # the caller checks for divergence
def _fit(
    start: TrainState,
    shard: tuple[Experience, int],
    layout: ResnetLayout,
    settings: AlphaZeroSettings,
    steps: int,
    rate: float,
) -> tuple[TrainState, tuple[Array, Array]]:
    """Runs one shard's steps. Also returns the mean weights of the later half, and mean losses."""
    (sample, seed), state, losses = shard, start.copy(), np.zeros(3)
    average, random = WeightAverage((layout.size,)), np.random.default_rng(seed)
    network, targets = ResnetPass(layout, settings.batch_size), settings.targets
    loss_weights = LossWeights(targets.value, targets.ownership, targets.margin)
    for step, batch in enumerate(minibatches(layout, sample, settings.batch_size, steps, random)):
        network.forward(state.weights[0], batch.inputs)
        gradient, own_losses = network.gradient(batch, loss_weights)
        take_step(layout, state, gradient, settings.optimiser, rate)
        losses += own_losses
        if step >= steps // 2:
            average.add(state.weights[0])
    return state, (average.mean(), losses / steps)


class ResnetTrainer(DenseWeights[ResnetModel], Trainer[ResnetModel]):
    """The model has a running average of the weights, and the state has the latest ones."""

    def __init__(self, game: Game, settings: AlphaZeroSettings) -> None:
        if settings.network.channels % LANES:
            raise SettingError("network.channels", f"it must be a multiple of {LANES}")
        settings.optimiser.refuse_adaptive()
        network, margin_share = settings.network.model_dump(), settings.targets.margin_share
        self.layout = ResnetLayout(game, ResnetSpec(**network, margin_weight=margin_share))
        self._settings = settings
        self._average: Array | None = None

    def _initial_weights(self, random: np.random.Generator) -> Array:
        return initial_weights(self.layout, random)[None]

    def _weights_of(self, model: Model) -> Array:
        """Lays the model's network, which may be smaller, into this one with the same outputs."""
        spec = self.layout.spec
        if not isinstance(model, ResnetModel) or model.spec.features != spec.features:
            raise InputError("it is not a residual network with the same setting of features")
        if model.spec.channels > spec.channels or model.spec.blocks > spec.blocks:
            raise InputError(
                f"its {model.spec.blocks} blocks of {model.spec.channels} channels do not fit in "
                f"{spec.blocks} of {spec.channels}; raise learner.network"
            )
        weights = self._initial_weights(np.random.default_rng(0))
        parts = self.layout.parts(weights[0])
        for name, old in model.layout.parts(model.weights).items():
            parts[name][..., : old.shape[-1]] = 0
            parts[name][tuple(map(slice, old.shape))] = old
        return weights

    def model(self) -> ResnetModel:
        weights = self.train_state.weights[0] if self._average is None else self._average
        return ResnetModel(self.layout.game, self.layout.spec, weights)

    def state(self) -> Arrays:
        return super().state() | {"latest": self.train_state.weights}

    def restore(self, model: Model, state: Arrays) -> None:
        self._average = self._weights_of(model)[0]
        latest = checked(state, "latest", np.float32, (1, self.layout.size))
        self._train_state = TrainState.restored(latest, state)

    def fit(self, games: History, this: Round, size: RoundSize) -> Steps[Metrics]:
        settings = self._settings
        round_games = settings.round_games(this.number, size)
        games = games.newest(size.scaled(settings.buffer_size))
        games = recent_games(games, round_games, size, settings.buffer_growth)
        if not games.example_count:
            return dict.fromkeys(_LOSSES)
        count = settings.reuse * round_games * games.example_count / len(games)
        steps = math.ceil(count / size.shards / settings.batch_size)
        samples = games.samples(size.shards, steps * settings.batch_size, this.random)
        shards = [(sample, this.seed()) for sample in samples]
        rate, before = settings.optimiser.rate_in(this.number), self.model().weights
        fitted = yield from self.fit_shards(_fit, shards, self.layout, settings, steps, rate)
        weights, losses = (np.mean(arrays, 0) for arrays in zip(*fitted, strict=True))
        self._average = before + (weights - before) / max(settings.averaging * this.number, 1)
        return dict(zip(_LOSSES, losses.tolist(), strict=True))
