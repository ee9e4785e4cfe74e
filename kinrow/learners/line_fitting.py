"""Fits a line network to the values and the moves of whole games.

A stone changes only the cells on its lines, so a game is held as the stages of its cells, and not
as whole boards. A position is the one before a move, and has that move's number in the batch.
"""

import numpy as np

from kinrow.core.lines import CHANNEL_TOP, CHANNEL_UNIT, CHANNELS, gathered
from kinrow.core.native import Array
from kinrow.core.play import Transcripts
from kinrow.models.lines import TOTAL_UNIT, LinePlan

_TOP = CHANNEL_TOP / CHANNEL_UNIT
_WIDEST_RATING = 20  # running sums of their exponentials keep their precision


class Stages:
    """What each cell's lines hold from one change to the next, by cell, game and ply."""

    def __init__(self, plan: LinePlan, games: Transcripts) -> None:
        area, count, moves = len(plan.starts), len(games.plies), games.moves
        ends = np.cumsum(games.plies)
        numbers = np.repeat(np.arange(count), games.plies)
        self.firsts, self.ends = (ends - games.plies)[numbers], ends[numbers]  # for each position
        self.movers = (np.arange(len(moves)) - self.firsts) % 2

        causes, places = np.nonzero(plan.touches[moves, :, 1])
        lines, gains = plan.touches[moves[causes], places].T
        blanks = area * count  # each cell starts each game with a stage
        owners = np.concatenate([np.arange(blanks), (lines >> 2) * count + numbers[causes]])
        order = np.argsort(owners.astype(np.min_scalar_type(blanks)), kind="stable")
        owners, rows = owners[order], np.empty_like(order)
        rows[order] = np.arange(len(order))
        blank_rows, rows = rows[:blanks], rows[blanks:]

        steps = np.zeros((len(order), 4), np.int32)
        steps[rows, lines & 3] = gains * (1 + self.movers[causes])
        np.cumsum(steps, axis=0, out=steps)
        steps += (plan.starts.repeat(count, 0) - steps[blank_rows]).take(owners, axis=0)
        self.empty = plan.codes.empty.take(steps[:, 0])
        seen = np.zeros(len(plan.codes.empty), bool)
        seen[steps] = True
        self.used = np.flatnonzero(seen)
        self.entries = (np.cumsum(seen, dtype=np.int32) - 1).take(steps)  # places in `used`

        # A stage lasts from the position of its birth until just before that of its death.
        self.births, self.deaths = np.empty_like(order), np.tile(ends, area).take(owners)
        self.births[blank_rows] = np.tile(ends - games.plies, area)
        self.births[rows] = self.deaths[rows - 1] = causes + 1
        # The position that first shows a change, or one past them all where none does.
        self.shown = np.full(len(order), len(moves), np.int32)
        self.shown[rows] = np.where(causes + 1 < self.ends[causes], causes + 1, len(moves))
        self.played = rows[places == 0] - 1  # the stage that each move was made on


def _as_movers_see(channels: Array, movers: Array) -> Array:
    return np.where(movers[:, None], np.roll(channels, CHANNELS, 1), channels)


class LinePass:
    """A batch's way through the network, kept for its way back."""

    def __init__(self, plan: LinePlan, weights: Array, stages: Stages) -> None:
        self._plan, self._stages = plan, stages
        self._parts = parts = plan.parts(weights)
        table, count = plan.table(parts, stages.used), len(stages.movers)
        sums = table.take(stages.entries[:, 0], axis=0)
        for way in range(1, 4):
            sums += table.take(stages.entries[:, way], axis=0)
        self._channels = sums.clip(0, _TOP)
        self._open = self._channels == sums

        totals = gathered(np.diff(self._channels, axis=0), stages.shown[1:], count + 1).cumsum(0)
        self._inputs = TOTAL_UNIT * _as_movers_see(
            totals[:-1] - totals[stages.firsts], stages.movers
        )
        self._hidden = np.maximum(self._inputs @ parts.hidden[1:] + parts.hidden[0], 0)
        self.sums = self._hidden @ parts.output[1:] + parts.output[0]  # a value is their tanh

        self._rating = np.stack([parts.rating, np.roll(parts.rating, CHANNELS)])
        ratings = (self._rating @ self._channels.T).clip(-_WIDEST_RATING, _WIDEST_RATING)
        self._unclipped = np.abs(ratings) < _WIDEST_RATING
        self._odds = (np.exp(ratings) * stages.empty).astype(np.float64)  # [mover, stage]
        comings, goings = (
            np.array([np.bincount(times, odds, count + 1) for odds in self._odds])
            for times in (stages.births, stages.deaths)
        )
        all_odds = (comings - goings).cumsum(1)[stages.movers, np.arange(count)]
        chosen = self._odds[stages.movers, stages.played]
        self._all_odds = np.maximum(all_odds, chosen)
        self.surprises = np.log(self._all_odds / chosen)  # at each move, under a softmax

    def gradient(self, errors: Array, interests: Array) -> Array:
        """Of the total of `errors` times `sums`, less that of `interests` times `surprises`."""
        stages, parts, count = self._stages, self._parts, len(errors)
        gradient = np.empty(self._plan.size, np.float32)
        slopes = self._plan.parts(gradient)
        slopes.output[0], slopes.output[1:] = errors.sum(), errors @ self._hidden
        by_unit = np.outer(errors, parts.output[1:]) * (self._hidden > 0)
        slopes.hidden[0], slopes.hidden[1:] = by_unit.sum(0), self._inputs.T @ by_unit
        onward = np.zeros((count + 1, 2 * CHANNELS), np.float32)
        by_total = TOTAL_UNIT * _as_movers_see(by_unit @ parts.hidden[1:].T, stages.movers)
        onward[:-1] = by_total[::-1].cumsum(0)[::-1]
        onward[:-1] -= onward[stages.ends]
        by_channel = onward.take(stages.shown, axis=0)
        by_channel[:-1] -= onward.take(stages.shown[1:], axis=0)

        shares = np.zeros((2, count + 1))
        shares[stages.movers, 1 + np.arange(count)] = interests / self._all_odds
        shares = shares.cumsum(1)
        lost = self._odds * (shares.take(stages.births, 1) - shares.take(stages.deaths, 1))
        by_rating = lost.astype(np.float32)
        by_rating[stages.movers, stages.played] += interests
        by_rating *= self._unclipped
        own, turned = by_rating @ self._channels
        slopes.rating[:] = own + np.roll(turned, CHANNELS)
        by_channel += by_rating.T @ self._rating

        by_channel *= self._open
        by_entry = gathered(by_channel, stages.entries, len(stages.used)).reshape(-1, CHANNELS)
        traits = self._plan.codes.traits[stages.used]
        slopes.traits[:] = gathered(by_entry, traits, len(slopes.traits))
        return gradient
