"""The fit of a residual network: minibatches, the optimiser, and the average of the weights."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.learners.alphazero.experience import Experience
from kinrow.learners.alphazero.gradient import Minibatch, ResnetPass
from kinrow.learners.alphazero.settings import AlphaZeroSettings, ResnetOptimiserSettings
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.resnet import ResnetLayout, ResnetModel
from kinrow.native.resnet import SIDE_INPUT, examples
from kinrow.training.optimisers import TrainState, WeightAverage
from kinrow.training.rounds import Round, Steps
from kinrow.training.trainers import DenseTrainer

_MARGIN_SCALE = 1.5  # a margin of so many times the board's side has a target of tanh(1)
_NEWTON_SCHULZ = 3.4445, -4.7750, 2.0315
_ADAM_SIZE = 0.2  # the usual root mean square of Adam's step at a rate of 1, which Muon's matches
_WARM_UP_STEPS = 30


def minibatches(
    layout: ResnetLayout, sample: Experience, size: int, steps: int, random: np.random.Generator
) -> Iterator[Minibatch]:
    """Passes over the examples in random orders, and shows each under a random symmetry."""
    game, own, count = layout.game, sample.columns, sample.example_count
    rows = examples(game.rules, layout.spec.features, sample.transcripts, sample.wanted())
    sides = rows.inputs[:, 0, SIDE_INPUT]
    leads, margins = (sides * np.repeat(a, own.example_counts) for a in (own.leads, own.margins))
    margins = np.tanh(margins / (_MARGIN_SCALE * math.sqrt(layout.area)))
    values = np.column_stack([own.values, margins])
    cell_sources, action_sources = (np.argsort(images) for images in game.rules.images())
    passes = [random.permutation(count) for _ in range(math.ceil(size * steps / count))]
    for picked in np.concatenate(passes)[: size * steps].reshape(steps, size):
        symmetries = random.integers(len(cell_sources), size=size)
        cells = picked[:, None] * layout.area + cell_sources[symmetries]
        actions = picked[:, None] * game.actions + action_sources[symmetries]
        inputs = rows.inputs.reshape(-1, layout.inputs).take(cells, axis=0).astype(np.float32)
        inputs[:, :, SIDE_INPUT] = leads[picked, None]
        policies = np.square(own.policies.take(actions), dtype=np.float32)
        policies /= np.maximum(policies.sum(1, keepdims=True), 1)
        owners = rows.owners.take(cells).astype(np.float32)
        yield Minibatch(inputs, rows.legal.take(actions), policies, values[picked], owners)


def orthogonalised(matrices: Array) -> Array:
    """Each tall matrix with its singular values moved near to 1, by Newton-Schulz iteration."""
    a, b, c = _NEWTON_SCHULZ
    norms = np.sqrt(np.einsum("nij,nij->n", matrices, matrices))
    tall: Array = matrices / (norms[:, None, None] + np.float32(1e-12))
    identity = np.eye(tall.shape[2], dtype=np.float32)
    for _ in range(5):
        gram = tall.transpose(0, 2, 1) @ tall
        tall = tall @ (a * identity + b * gram + c * gram @ gram)
    return tall


def take_step(
    layout: ResnetLayout,
    state: TrainState,
    gradient: Array,
    settings: ResnetOptimiserSettings,
    rate: float,
) -> None:
    """In place. Muon is of Jordan and others, with the scale of Liu and others."""
    rate *= min((float(state.steps[0]) + 1) / _WARM_UP_STEPS, 1)
    cut, channels = layout.filter_size * settings.muon, layout.spec.channels
    weights, velocities, moments, *counters = state
    rest = TrainState(weights[:, cut:], velocities[:, cut:], moments[:, cut:], *counters)
    rest.step(0, gradient[cut:], settings, rate)
    if settings.muon:
        filters, velocity, gradient = weights[0, :cut], velocities[0, :cut], gradient[:cut]
        velocity += (1 - settings.momentum) * (gradient - velocity) + 1e-20  # never subnormal
        ahead = gradient + settings.momentum * (velocity - gradient)  # Nesterov's momentum
        direction = orthogonalised(ahead.reshape(-1, 9 * channels, channels))
        filters *= 1 - settings.weight_decay * rate
        filters += rate * _ADAM_SIZE * math.sqrt(9 * channels) * direction.ravel()


@np.errstate(all="ignore")  # the caller checks for divergence
def _fit(
    start: TrainState,
    shard: tuple[Experience, int],
    layout: ResnetLayout,
    settings: AlphaZeroSettings,
    steps: int,
    rate: float,
) -> tuple[TrainState, tuple[Array, Array]]:
    """Also gives the mean of the weights over the later half of the steps, and the mean losses."""
    (sample, seed), state, losses = shard, start.copy(), np.zeros(3)
    average, random = WeightAverage((layout.size,)), np.random.default_rng(seed)
    network = ResnetPass(layout, settings.batch_size)
    for step, batch in enumerate(minibatches(layout, sample, settings.batch_size, steps, random)):
        network.forward(state.weights[0], batch.inputs)
        gradient, own_losses = network.gradient(batch, settings.targets)
        take_step(layout, state, gradient, settings.optimiser, rate)
        losses += own_losses
        if step >= steps // 2:
            average.add(state.weights[0])
    return state, (average.mean(), losses / steps)


def initial_weights(layout: ResnetLayout, random: np.random.Generator) -> Array:
    """He's initialisation. As in Fixup, each block starts as the identity, so none needs to be
    normalised."""
    weights = np.zeros(layout.size, np.float32)
    for name, part in layout.parts(weights).items():
        if part.ndim > 1 and not name.startswith(("second", "pooling", "outputs")):
            part[:] = random.normal(0, math.sqrt(2 * part.shape[-1] / part.size), part.shape)
    layout.parts(weights)["head"][:, : 1 + layout.policy_planes] *= 0.1
    return weights


class ResnetTrainer(DenseTrainer[ResnetModel]):
    """Its model has the average of the weights, and its state has the latest."""

    def __init__(self, layout: ResnetLayout) -> None:
        self.layout = layout
        self._average: Array | None = None

    def _initial_weights(self, random: np.random.Generator) -> Array:
        return initial_weights(self.layout, random)[None]

    def _weights_of(self, model: Model) -> Array:
        """A smaller network is laid into this one, which then gives the same outputs."""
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

    def fit(
        self, samples: Sequence[Experience], steps: int, settings: AlphaZeroSettings, this: Round
    ) -> Steps[Array]:
        """Each sample is a shard's. Gives the mean losses."""
        shards = [(sample, this.seed()) for sample in samples]
        rate, before = settings.optimiser.rate_in(this.number), self.model().weights
        fitted = yield from self.fit_shards(_fit, shards, self.layout, settings, steps, rate)
        weights, losses = (np.mean(arrays, 0) for arrays in zip(*fitted, strict=True))
        self._average = before + (weights - before) / max(settings.averaging * this.number, 1)
        mean_losses: Array = losses
        return mean_losses
