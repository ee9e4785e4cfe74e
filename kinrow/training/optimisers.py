"""How gradients become steps: Adam, SGD and Muon, the decay of their rate, and averaging.

Every gradient here points the way that improves the model, so a step adds it.
"""

import math
from collections.abc import Sequence
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field

from kinrow.common.arrays import Array
from kinrow.common.errors import KinrowError, SettingError
from kinrow.common.fields import Probability, Settings, Switch, choice, count, number
from kinrow.models.base import Arrays, checked

_ADAM_BETA2 = 0.999
_NEWTON_SCHULZ = 3.4445, -4.7750, 2.0315
_ADAM_SIZE = 0.2  # the typical root mean square of Adam's step at a rate of 1, which Muon's matches
_SLOWER, _FASTER = 0.2, 1.0015  # Brenninkmeijer and Hardeman's adaptive rate
_DIVERGED = 1e6  # a network's weights start below 1, and no useful one comes near this
_STORED_NAMES = ("velocities", "energies", "steps", "pace")  # of TrainState's fields, in a file


def inverse_time_decay(initial: float, decay_rounds: float, round_number: int) -> float:
    """Returns half of `initial` after `decay_rounds` rounds, a third after twice as many, etc."""
    return initial / (1 + (round_number - 1) / decay_rounds)


DECAY_ROUNDS = Field(
    description="rounds until the learning rate is a half; after twice as many it is a third, and "
    "so on. Raise it for a longer run"
)


class OptimiserSettings(Settings):
    method: Annotated[str, choice("adam", "sgd")] = "adam"
    """adam: Kingma and Ba's Adam; sgd: gradient descent with momentum"""
    learning_rate: Annotated[float, number(0, 100)] = 0.002
    """the step size (alpha) in the first round; lower it if training diverges or stays noisy"""
    momentum: Annotated[float, number(0, 0.9999)] = 0.9
    """the share of each step that is carried over from the one before; beta 1 in Adam"""
    decay_rounds: Annotated[Annotated[int, count(1, 10**9)] | None, DECAY_ROUNDS] = None
    weight_decay: Probability = 0
    """as in AdamW, each step first multiplies every weight by 1 - weight_decay x the learning
    rate; raise it if the network overfits"""
    adaptive: Switch = False
    """multiply the learning rate by 0.2 when a step raises its batch's cost, and otherwise by
    1.0015, as Brenninkmeijer and Hardeman do"""

    def refuse_adaptive(self) -> None:
        if self.adaptive:
            problem = "it needs a cost with fixed targets; turn it off here"
            raise SettingError("optimiser.adaptive", problem)

    def rate_in(self, round_number: int) -> float:
        return inverse_time_decay(self.learning_rate, self.decay_rounds or np.inf, round_number)


class TrainState(NamedTuple):
    """A network's weights and its optimiser's state. Each has a row for each set of weights."""

    weights: Array
    velocities: Array
    second_moments: Array  # Adam's mean squared gradients
    steps: Array  # float64
    rate_scale: Array  # float64: the adaptive rate divided by the rate in the settings

    @classmethod
    def starting(cls, weights: Array) -> Self:
        moments = np.zeros_like(weights), np.zeros_like(weights)
        return cls(weights.copy(), *moments, np.zeros(len(weights)), np.ones(len(weights)))

    @classmethod
    def restored(cls, weights: Array, state: Arrays) -> Self:
        blank = cls.starting(weights).optimiser_arrays()
        return cls(weights, *(checked(state, k, a.dtype, a.shape) for k, a in blank.items()))

    @classmethod
    def mean(cls, states: Sequence[Self]) -> Self:
        if len(states) == 1:
            return states[0]
        return cls(*(np.mean(arrays, 0) for arrays in zip(*states, strict=True)))

    def optimiser_arrays(self) -> Arrays:
        return dict(zip(_STORED_NAMES, self[1:], strict=True))

    def copy(self) -> Self:
        return type(self)(*(array.copy() for array in self))

    def check_divergence(self) -> None:
        # NaN fails both comparisons.
        if not (np.abs(self.weights).max() < _DIVERGED and self.second_moments.max() < np.inf):
            raise KinrowError(
                "training has diverged: the network's weights have overflowed. Lower "
                "learner.optimiser.learning_rate or weight_decay, and start again with --restart"
            )

    def step(self, index: int, gradient: Array, settings: OptimiserSettings, rate: float) -> None:
        """Moves one set of weights along a gradient, in place."""
        velocity, moment = self.velocities[index], self.second_moments[index]
        self.steps[index] += 1
        rate *= float(self.rate_scale[index])
        velocity += (1 - settings.momentum) * (gradient - velocity)
        if settings.weight_decay:
            self.weights[index] *= 1 - settings.weight_decay * rate
        if settings.method == "adam":
            steps = float(self.steps[index])
            rate *= (1 - _ADAM_BETA2**steps) ** 0.5 / (1 - settings.momentum**steps)
            # The small terms keep unused weights' moments from becoming slow subnormal numbers.
            velocity += 1e-30
            moment += (1 - _ADAM_BETA2) * (gradient * gradient + 1e-14 - moment)
            velocity = velocity / np.sqrt(moment)
        self.weights[index] += rate * velocity

    def adapt(self, index: int, cost_rose: bool) -> None:
        scale = self.rate_scale[index] * (_SLOWER if cost_rose else _FASTER)
        self.rate_scale[index] = max(scale, 1e-9)


def orthogonalised(matrices: Array) -> Array:
    """Moves each tall matrix's singular values near to 1, by Newton-Schulz iteration."""
    a, b, c = _NEWTON_SCHULZ
    norms = np.sqrt(np.einsum("nij,nij->n", matrices, matrices))
    tall: Array = matrices / (norms[:, None, None] + np.float32(1e-12))
    identity = np.eye(tall.shape[2], dtype=np.float32)
    for _ in range(5):
        gram = tall.transpose(0, 2, 1) @ tall
        tall = tall @ (a * identity + b * gram + c * gram @ gram)
    return tall


def muon_step(velocity: Array, gradient: Array, momentum: float, rate: float) -> Array:
    """Returns the step for [matrix, input, output] weights, and updates their velocity in place.

    Muon is Jordan and others', scaled as by Liu and others.
    """
    velocity += (1 - momentum) * (gradient - velocity) + 1e-20  # never subnormal
    ahead = gradient + momentum * (velocity - gradient)  # Nesterov's momentum
    return rate * _ADAM_SIZE * math.sqrt(max(gradient.shape[1:])) * orthogonalised(ahead)


class WeightAverage:
    """Polyak averaging: the mean of the weights along a pass is steadier than their last values."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._total = np.zeros(shape, np.float32)
        self.count = 0

    def add(self, weights: Array) -> None:
        self._total += weights
        self.count += 1

    def mean(self) -> Array:
        return self._total / self.count
