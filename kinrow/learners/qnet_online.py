"""Q-learning that updates a network after every move, as Björkqvist and Wester do.

The games and updates run in C. `learn_game` states the same updates in NumPy, and a test
holds the C to it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.models.network.gradient import NetworkPass
from kinrow.models.network.model import ACTIVATIONS, PLANES, NetworkLayout
from kinrow.native.play import Batch
from kinrow.native.qnet import QRule, QSpec, train_qnet
from kinrow.players.player import Player
from kinrow.training.optimisers import TrainState


class QDecision(NamedTuple):
    """A position in which the network moved."""

    colour: int
    inputs: Array  # [1, input]
    legal: Array  # the outputs of its moves
    taken: int  # the output of the move made


def learn_game(
    layout: NetworkLayout,
    state: TrainState,
    decisions: Sequence[QDecision],
    rewards: Sequence[float],  # by colour
    rule: QRule,
) -> None:
    """Updates `state` in place. A decision is learnt when its colour next moves, or at the end."""
    output = ACTIVATIONS[layout.spec.output_activation]

    def forward(decision: QDecision) -> NetworkPass:
        return NetworkPass(layout, state.weights[decision.colour % layout.sets], decision.inputs)

    def update(decision: QDecision, target: float, is_last: bool) -> None:
        run, index = forward(decision), decision.colour % layout.sets
        values = output.apply(run.sums)
        errors = np.zeros_like(values)
        old = 0 if is_last and rule.adds_reward else values[0, decision.taken]
        errors[0, decision.taken] = rule.step_size * (target - old)
        gradient = run.gradient(errors * output.derivative(run.sums, values))
        state.velocities[index] += (1 - rule.momentum) * (gradient - state.velocities[index])
        state.weights[index] += rule.rate * state.velocities[index]

    waiting: dict[int, QDecision] = {}
    for now in decisions:
        if now.colour in waiting:
            update(waiting[now.colour], output.apply(forward(now).sums)[0, now.legal].max(), False)
        waiting[now.colour] = now
    for colour in sorted(waiting):
        update(waiting[colour], rewards[colour], True)


def _spec(layout: NetworkLayout) -> QSpec:
    spec = layout.spec
    is_absolute = spec.inputs == "colours"
    first = (2 * np.array(PLANES[spec.inputs])).astype(int)
    planes = [first.tolist(), (first if is_absolute else first[:, [0, 2, 1]]).tolist()]
    activations = (spec.activation, spec.output_activation)
    return QSpec(planes, is_absolute, spec.hidden[0], *activations, layout.sets)


def _places(layout: NetworkLayout) -> tuple[Array, Array, int]:
    """Returns where the C keeps each weight of a set, where it keeps that weight's lag (the
    distance that momentum has yet to move it), and the length of a set."""
    inputs, hidden, outputs = layout.units
    width = -(-hidden // 8) * 8
    input_rows = 2 * width * np.arange(1 + inputs)
    output_rows = 2 * width * (1 + inputs) + 2 * (width + 8) * np.arange(outputs)
    first = (input_rows[:, None] + np.arange(hidden)).ravel()
    last = (np.array([width, *range(hidden)])[:, None] + output_rows).ravel()
    lags = np.append(first + width, last + width + 8)
    return np.append(first, last), lags, int(output_rows[-1]) + 2 * (width + 8)


@np.errstate(over="ignore", invalid="ignore")  # the caller checks for divergence
def learn_online(
    layout: NetworkLayout,
    start: TrainState,
    rule: QRule,
    opponent: Player | None,
    batch: Batch,
    moves: Array | None = None,
) -> tuple[TrainState, list[float]]:
    """Plays and learns the games. Also returns the mean squared TD error, if there were updates."""
    places, lag_places, size = _places(layout)
    reach = rule.rate * rule.momentum / (1 - rule.momentum)  # how far a velocity of 1 still goes
    packed = np.zeros((layout.sets, size), np.float32)
    packed[:, lag_places] = reach * start.velocities
    packed[:, places] = start.weights + packed[:, lag_places]
    strategy = opponent.strategy if opponent else None
    rules = layout.game.rules
    squares, updates = train_qnet(rules, _spec(layout), packed, rule, strategy, batch, moves)
    lags = packed.take(lag_places, axis=1)
    weights = packed.take(places, axis=1) - lags
    state = start._replace(weights=weights, velocities=lags / (reach or 1))
    return state, [squares / updates] if updates else []
