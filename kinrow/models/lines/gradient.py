"""The forward and backward passes of a line network, over whole games.

A stone changes only the cells on its lines, so a game is held as the versions of each cell, and not
as whole boards. A position is the one before a move, and has that move's number in the batch.
"""

import numpy as np

from kinrow.common.arrays import Array
from kinrow.models.lines.model import TOTAL_UNIT, LineLayout, LineWeights
from kinrow.native.lines import CHANNEL_TOP, CHANNEL_UNIT
from kinrow.native.play import Transcripts
from kinrow.native.rows import scatter_add

_TOP = CHANNEL_TOP / CHANNEL_UNIT
_MAX_LOGIT = 20  # so that running sums of exp(logit) keep their precision


class CellHistory:
    """Every version of each cell's four lines, by cell, game and ply. A move on one of those lines
    ends a version and begins the next."""

    def __init__(self, layout: LineLayout, games: Transcripts) -> None:
        area, count, moves = len(layout.starts), len(games.plies), games.moves
        ends = np.cumsum(games.plies)
        numbers = np.repeat(np.arange(count), games.plies)
        self.firsts, self.ends = (ends - games.plies)[numbers], ends[numbers]  # for each position
        self.movers = (np.arange(len(moves)) - self.firsts) % 2

        causes, places = np.nonzero(layout.touches[moves, :, 1])
        lines, gains = layout.touches[moves[causes], places].T
        blanks = area * count  # each cell starts each game with an empty version
        owners = np.concatenate([np.arange(blanks), (lines >> 2) * count + numbers[causes]])
        order = np.argsort(owners.astype(np.min_scalar_type(blanks)), kind="stable")
        owners, rows = owners[order], np.empty_like(order)
        rows[order] = np.arange(len(order))
        blank_rows, rows = rows[:blanks], rows[blanks:]

        steps = np.zeros((len(order), 4), np.int32)
        steps[rows, lines & 3] = gains * (1 + self.movers[causes])
        np.cumsum(steps, axis=0, out=steps)
        steps += (layout.starts.repeat(count, 0) - steps[blank_rows]).take(owners, axis=0)
        steps = layout.codes.rows.take(steps)
        self.empty = layout.codes.empty.take(steps[:, 0])
        seen = np.zeros(len(layout.codes.empty), bool)
        seen[steps] = True
        self.used = np.flatnonzero(seen)
        self.rows = (np.cumsum(seen, dtype=np.int32) - 1).take(steps)  # places in `used`

        # A version is current from position `begins` until just before position `expires`.
        self.begins, self.expires = np.empty_like(order), np.tile(ends, area).take(owners)
        self.begins[blank_rows] = np.tile(ends - games.plies, area)
        self.begins[rows] = self.expires[rows - 1] = causes + 1
        # The position that first shows a change, or one past them all where none does.
        self.shown = np.full(len(order), len(moves), np.int32)
        self.shown[rows] = np.where(causes + 1 < self.ends[causes], causes + 1, len(moves))
        self.played = rows[places == 0] - 1  # the version that each move was made on


def _mover_first(channels: Array, movers: Array) -> Array:
    return np.where(movers[:, None], np.roll(channels, channels.shape[1] // 2, 1), channels)


class _ValueHead:
    def __init__(self, side: LineWeights, inputs: Array) -> None:
        self._side, self._activations = side, [inputs]
        for layer in side.hidden:
            self._activations.append(np.maximum(self._activations[-1] @ layer[1:] + layer[0], 0))
        self.sums = self._activations[-1] @ side.output[1:] + side.output[0]

    def back(self, errors: Array, gradients: LineWeights) -> Array:
        """Fills in its layers' gradients, and returns that of its inputs."""
        gradients.output[0], gradients.output[1:] = errors.sum(), errors @ self._activations[-1]
        slopes = np.outer(errors, self._side.output[1:])
        for depth, layer in reversed([*enumerate(self._side.hidden)]):
            slopes *= self._activations[depth + 1] > 0
            gradients.hidden[depth][0] = slopes.sum(0)
            gradients.hidden[depth][1:] = self._activations[depth].T @ slopes
            slopes = slopes @ layer[1:].T
        return slopes


class LinePass:
    """A forward pass, which keeps what the backward pass needs."""

    def __init__(self, layout: LineLayout, weights: Array, history: CellHistory) -> None:
        self._layout, self._history = layout, history
        sides = layout.sides(weights)
        table, count = layout.table(sides, history.used), len(history.movers)
        sums = table.take(history.rows[:, 0], axis=0)
        for direction in range(1, 4):
            sums += table.take(history.rows[:, direction], axis=0)
        self._channels = sums.clip(0, _TOP)
        self._active = self._channels == sums

        changes = np.diff(self._channels, axis=0)
        totals = scatter_add(changes, history.shown[1:], count + 1).cumsum(0)
        inputs = TOTAL_UNIT * _mover_first(totals[:-1] - totals[history.firsts], history.movers)
        self._heads, self.sums = [], np.empty(count, np.float32)  # a value is the tanh of a sum
        for number, side in enumerate(sides):
            places = np.flatnonzero(history.movers % len(sides) == number)
            self._heads.append((head := _ValueHead(side, inputs[places]), places))
            self.sums[places] = head.sums

        self._policy = layout.policies(sides)
        logits = (self._policy @ self._channels.T).clip(-_MAX_LOGIT, _MAX_LOGIT)
        self._unclipped = np.abs(logits) < _MAX_LOGIT
        self._exps = (np.exp(logits) * history.empty).astype(np.float64)  # [mover, version]
        added, removed = (
            np.array([np.bincount(times, exps, count + 1) for exps in self._exps])
            for times in (history.begins, history.expires)
        )
        normalisers = (added - removed).cumsum(1)[history.movers, np.arange(count)]
        chosen = self._exps[history.movers, history.played]
        self._normalisers = np.maximum(normalisers, chosen)
        self.policy_losses = np.log(self._normalisers / chosen)  # each move's cross-entropy

    def gradient(self, errors: Array, policy_weights: Array) -> Array:
        """Returns the gradient of `errors` @ `sums` - `policy_weights` @ `policy_losses`."""
        history, layout, count = self._history, self._layout, len(errors)
        channels = layout.spec.channels
        by_side = np.zeros((len(self._heads), layout.set_size), np.float32)
        gradients = [layout.parts(each) for each in by_side]
        by_input = np.empty((count, 2 * channels), np.float32)
        for (head, places), parts in zip(self._heads, gradients, strict=True):
            by_input[places] = head.back(errors[places], parts)
        suffix_sums = np.zeros((count + 1, 2 * channels), np.float32)
        by_total = TOTAL_UNIT * _mover_first(by_input, history.movers)
        suffix_sums[:-1] = by_total[::-1].cumsum(0)[::-1]
        suffix_sums[:-1] -= suffix_sums[history.ends]
        by_channel = suffix_sums.take(history.shown, axis=0)
        by_channel[:-1] -= suffix_sums.take(history.shown[1:], axis=0)

        shares = np.zeros((2, count + 1))
        shares[history.movers, 1 + np.arange(count)] = policy_weights / self._normalisers
        shares = shares.cumsum(1)
        lost = self._exps * (shares.take(history.begins, 1) - shares.take(history.expires, 1))
        by_logit = lost.astype(np.float32)
        by_logit[history.movers, history.played] += policy_weights
        by_logit *= self._unclipped
        own, turned = by_logit @ self._channels
        gradients[0].policy[:] = own
        gradients[-1].policy[:] += np.roll(turned, channels)
        by_channel += by_logit.T @ self._policy

        by_channel *= self._active
        by_row = scatter_add(by_channel, history.rows, len(history.used)).reshape(-1, channels)
        total = len(gradients) * layout.codes.feature_count
        by_feature = scatter_add(by_row, layout.features_of(history.used), total)
        for parts, features in zip(gradients, np.split(by_feature, len(gradients)), strict=True):
            parts.features[:] = features
        if not layout.spec.by_colour:
            return by_side.ravel()
        return np.concatenate([by_side[0] + by_side[1], by_side[0] - by_side[1]])


def initial_weights(layout: LineLayout, random: np.random.Generator) -> Array:
    """Draws the first weights. Every channel starts above 0, where it has a gradient. Only the
    window features are random, so a rare pattern at first plays as others with its windows do."""
    weights = np.zeros(layout.size, np.float32)
    parts = layout.parts(weights)
    parts.features[:] = 0.01
    windows = np.unique(layout.codes.features[..., 1::2])
    parts.features[windows] += random.normal(0, 0.05, parts.features[windows].shape)
    for part in (parts.policy, *(layer[1:] for layer in parts.hidden), parts.output[1:]):
        part[:] = random.normal(0, 0.2 * (32 / len(part)) ** 0.5, part.shape)
    return weights
