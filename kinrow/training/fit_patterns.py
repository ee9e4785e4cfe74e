"""Fits the weights of patterns to targets, by gradient steps over batches of games."""

import re
from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, blaming, quoted
from kinrow.common.fields import ONE_OR_MORE, Settings, Switch, Text, choice, count, number
from kinrow.games.base import Game
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.patterns import PatternModel
from kinrow.models.patterns.gradient import PatternBatch, PatternPass
from kinrow.models.patterns.shapes import Geometry, Shape
from kinrow.models.shapenet import ShapeSet
from kinrow.native.patterns import Adagrad
from kinrow.training.dataset import LabelledGames
from kinrow.training.growth import growth_steps, split_phases
from kinrow.training.optimisers import DECAY_ROUNDS, WeightAverage, inverse_time_decay
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.training.shards import RoundSize, SparseUpdate, mean_measured, sum_updates
from kinrow.training.trainers import Trainer
from kinrow.workers.tasks import Task

_MOMENTS_KEPT = 0.1  # at a split of the phases, so that the new parts take larger steps for a while


class FitSettings(Settings):
    learning_rate: Annotated[float, number(0, 10)] = 0.35
    """AdaGrad's step size, as a multiple of the weight's own size; raise it with batch_size"""
    batch_size: Annotated[int, count(1, 1024)] = 8
    """games in each gradient step; raise it for large tables, where small steps are slow"""
    decay_rounds: Annotated[int, count(1, 10**9), DECAY_ROUNDS] = 15

    def rate_in(self, round_number: int) -> float:
        return inverse_time_decay(self.learning_rate, self.decay_rounds, round_number)


def read_shape(written: str) -> Shape:
    cells = [re.fullmatch(r"([a-z])([1-9][0-9]?)", word) for word in written.lower().split()]
    if not all(cells):
        raise InputError(f"{quoted(written)} is not a shape; list its cells, as in 'a1 b1 c1 b2'")
    return tuple((ord(cell[1]) - ord("a"), int(cell[2]) - 1) for cell in cells if cell)


class ShapeSettings(Settings):
    shapes: Annotated[list[Text], ONE_OR_MORE] = []
    """the n-tuples, each a list of cells, as in "a1 b1 c1 b2"; by default the game's own"""
    placement: Annotated[str, choice("shared", "fixed")] | None = None
    """shared: a shape slides over the board; fixed: it stays in place. By default, whichever
    suits the game"""
    features: Switch = True
    """also give weights to the game's own features, where it has any"""
    fit: FitSettings = FitSettings()

    def chosen_shapes(self, game: Game, network: bool = False) -> tuple[tuple[Shape, ...], bool]:
        """Returns the shapes, and whether they are fixed."""
        defaults, fixed = game.network_shapes() if network else game.default_shapes()
        shapes = tuple(map(read_shape, self.shapes)) or tuple(map(tuple, defaults))
        return shapes, self.placement == "fixed" if self.placement else fixed

    def blank_model(self, game: Game) -> PatternModel:
        with blaming("shapes"):
            geometry = Geometry(game, *self.chosen_shapes(game), self.features)
            geometry.layout()
        return PatternModel.blank(geometry)

    def check_adopted(self, adopted: Geometry | ShapeSet, own: Geometry | ShapeSet) -> None:
        """Checks that the shapes of a model to start from agree with all that the job says."""
        if self.shapes and adopted != own:
            raise InputError("it has other shapes; leave learner.shapes out to take them over")
        if self.placement not in (None, "fixed" if adopted.fixed else "shared"):
            raise InputError("it has another placement; leave learner.placement out")
        if adopted.features and not self.features:
            raise InputError("it has weights for the game's features; leave learner.features out")


class StepRule(NamedTuple):
    """The constants of a fit's steps, which are AdaGrad's in proportion to each weight's size.

    A few weights of a table must reach 3 or more, while hundreds of others are active together in
    every position, and would swing its value wildly if they took steps of the same size.
    """

    sparse: bool  # whether a step decays only the moments that its batch uses, or all
    min_scale: float  # a weight nearer zero still steps as if it were this large
    moment_decay: float  # multiplies a weight's sum of squared gradients at each step
    snapshot_steps: int  # between two of the sets of weights that are averaged


_SPARSE_STEPS = StepRule(sparse=True, min_scale=0.02, moment_decay=0.9997, snapshot_steps=8)


class Fitted(NamedTuple):
    """The result of a fit. Arrays are [phase, entry]."""

    weights: Array  # the mean over the later half of the steps
    moments: Array  # each weight's decaying sum of squared gradients
    latest: Array  # the weights after the last step
    error: float | None  # mean squared, on the later half of the games, each before it was learnt


def _mean_square(errors: list[Array]) -> float | None:
    return float(np.square(np.concatenate(errors)).mean(dtype=float)) if errors else None


def fit_patterns(
    model: PatternModel,
    moments: Array,
    batches: Sequence[PatternBatch],
    rate: float,
    rule: StepRule = _SPARSE_STEPS,
    frozen: Sequence[Array] | None = None,
) -> Fitted:
    """Runs one epoch of gradient descent on the cross-entropy of tanh(`frozen` + the sum)."""
    passes = PatternPass(model)
    adagrad = Adagrad(rate, rule.min_scale, rule.moment_decay, model.largest_weight, rule.sparse)
    weights, moments = passes.pack(model.weights), passes.pack(moments)
    errors, average = [], WeightAverage(weights.shape)
    for done, batch in enumerate(batches):
        sums = passes.sums(weights, batch)
        errors.append(batch.targets - np.tanh(sums + frozen[done] if frozen else sums))
        passes.step(weights, moments, batch, errors[-1], adagrad)
        left = len(batches) - 1 - done
        if left <= done and left % rule.snapshot_steps == 0:
            average.add(weights)
    tables = (average.mean() if average.count else weights, moments, weights)
    mean, moments, latest = map(passes.unpack, tables)
    return Fitted(mean, moments, latest, _mean_square(errors[len(errors) // 2 :]))


def pattern_sums(model: PatternModel, batches: Sequence[PatternBatch]) -> list[Array]:
    passes = PatternPass(model)
    weights = passes.pack(model.weights)
    return [passes.sums(weights, batch) for batch in batches]


def pattern_error(model: PatternModel, games: LabelledGames, batch_size: int) -> float | None:
    """Returns the values' mean squared error, or None if no position has a target."""
    batches = games.pattern_batches(batch_size, model.phase_parts)
    pairs = zip(batches, pattern_sums(model, batches), strict=True)
    return _mean_square([batch.targets - np.tanh(sums) for batch, sums in pairs])


def fit_games(
    model: PatternModel, moments: Array, games: LabelledGames, batch_size: int, rate: float
) -> tuple[Array, Array, float | None]:
    """Fits a model to games, and returns its weights, their moments and the error."""
    batches = games.pattern_batches(batch_size, model.phase_parts)
    fitted = fit_patterns(model, moments, batches, rate)
    return fitted.weights, fitted.moments, fitted.error


def _fit_shard(
    model: PatternModel, moments: Array, games: LabelledGames, batch_size: int, rate: float
) -> tuple[SparseUpdate, float | None]:
    """Returns the error, after the changes to the first of each set of tied weights and moments."""
    new_weights, new_moments, error = fit_games(model, moments, games, batch_size, rate)
    is_first = model.geometry.canonical_entries() == np.arange(model.geometry.weight_count)
    places = np.flatnonzero((new_moments != moments) & is_first).astype(np.int32)
    pairs = ((new_weights, model.weights), (new_moments, moments))
    amounts = np.stack([new.take(places) - old.take(places) for new, old in pairs])
    return SparseUpdate(places, amounts), error


def _merged(
    model: PatternModel, moments: Array, shards: list[tuple[SparseUpdate, float | None]]
) -> tuple[Array, Array, float | None]:
    """Gives a weight the mean change of the shards that used it, so a rare one is not diluted."""
    sums, users = sum_updates([update for update, _ in shards], moments.size)
    means = (sums / users).reshape(2, *moments.shape).take(model.geometry.canonical_entries(), 2)
    return model.weights + means[0], moments + means[1], mean_measured(error for _, error in shards)


class PatternTrainer(Trainer[PatternModel]):
    def __init__(self, game: Game, settings: ShapeSettings, split_after: int = 0) -> None:
        self._settings = settings
        self._split_after = split_after
        self._model = settings.blank_model(game)
        self._moments = np.zeros_like(self._model.weights)

    def memory(self, shards: int) -> int:
        rules = self._model.game.rules
        parts = rules.max_phase_parts if self._split_after else self._model.phase_parts
        phases = max(rules.phases * parts, 2)  # a fit pads to four, so one costs as much as two
        return (94 + 6 * shards) * phases * self._model.geometry.weight_count

    def begin_round(self, this: Round, size: RoundSize) -> None:
        self.split_phases(1 + growth_steps(self._split_after, size.age))

    def split_phases(self, parts: int) -> None:
        """Splits each phase into more parts, which start as the mean of those that they overlap."""
        rules, old = self._model.game.rules, self._model.phase_parts
        if (parts := min(parts, rules.max_phase_parts)) <= old:
            return
        weights, self._moments = (
            split_phases(self._model.game, rows, parts)
            for rows in (self._model.weights, self._moments * _MOMENTS_KEPT)
        )
        self._model = PatternModel(self._model.geometry, weights)

    def fit(self, games: LabelledGames, this: Round, size: RoundSize) -> Steps[Metrics]:
        start, parts = (self._model, self._moments), games.shards(size.shards)
        steps = (self._settings.fit.batch_size, self._settings.fit.rate_in(this.number))
        if len(parts) == 1:
            fitted = (yield [Task(fit_games, *start, games, *steps)])[0]
        else:
            fitted = _merged(*start, (yield [Task(_fit_shard, *start, p, *steps) for p in parts]))
        weights, self._moments, error = fitted
        self._model = PatternModel(self._model.geometry, weights)
        return {"error": error}

    def error_task(self, games: LabelledGames) -> Task:
        return Task(pattern_error, self._model, games, self._settings.fit.batch_size)

    def model(self) -> PatternModel:
        return self._model

    def state(self) -> Arrays:
        return {"moments": self._moments}

    def restore(self, model: Model, state: Arrays) -> None:
        self.start_from(model)
        self._moments = checked(state, "moments", np.float32, self._moments.shape)

    def start_from(self, model: Model) -> None:
        if not isinstance(model, PatternModel):
            raise InputError(f"it is a {model.kind} model, and this learner needs fitted patterns")
        self._settings.check_adopted(model.geometry, self._model.geometry)
        self._model, self._moments = model, np.zeros_like(model.weights)
