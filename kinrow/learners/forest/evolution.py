"""Loos's genetic algorithm over whole forests, which `fitted` and `id3` leaves share.

A generation fills the population with the survivors' children, trains every forest's leaves, ranks
the forests and keeps the best.
"""

from abc import abstractmethod
from collections.abc import Sequence
from itertools import combinations, cycle, islice, product
from typing import Any

import numpy as np

from kinrow.arena.games import batch_tasks
from kinrow.arena.scoreboard import half_points
from kinrow.arena.spec import Conditions
from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.games.base import Game
from kinrow.learners.forest.settings import ForestSettings
from kinrow.learners.forest.woods import Forest, crossover
from kinrow.learners.self_play import SelfPlayLearner
from kinrow.models.base import Arrays, Model, checked
from kinrow.native.play import Records
from kinrow.players.names import model_player
from kinrow.training.inputs import Inputs
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.training.shards import RoundSize


class ForestEvolution(SelfPlayLearner[ForestSettings]):
    """A subclass says how leaves are trained, and what a wood's table holds."""

    table_type: type
    table_rows: tuple[int, ...]  # the axes of a wood's table before the last, which is its entries

    def __init__(self, game: Game, settings: ForestSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        self.factory = settings.wood_factory(game)
        self.tournament_games = len(self._pairings()) * settings.tournament.games
        self.population: list[Forest] = []  # this generation's, with the champion first
        self._survivors: list[Forest] = []  # the fittest first

    @abstractmethod
    def train_leaves(self, games: Any, this: Round) -> Steps[list[tuple[Forest, float | None]]]:
        """Trains each forest of the population, and measures its error on games not yet learnt."""

    @abstractmethod
    def model_of(self, forest: Forest) -> Model: ...

    @abstractmethod
    def woods_of(self, model: Model) -> Forest: ...

    def after_tournament(self, records: Records) -> None:
        """Receives the tournament's games. They have their moves only with id3 leaves."""

    def joined_tables(self, forest: Forest) -> Array:
        return self.factory.joined_tables(forest, self.table_rows, self.table_type)

    def begin_round(self, this: Round, size: RoundSize) -> None:
        self.population = self._next_population(this.random)

    def fit(self, games: Any, this: Round, size: RoundSize) -> Steps[Metrics]:
        forests, errors = zip(*(yield from self.train_leaves(games, this)), strict=True)
        fitness = -np.array(errors, float)  # NaN, which sorts last, where there is no error
        if self.settings.fitness == "tournament":
            fitness = yield from self._tournament(forests, this)
            this.games += self.tournament_games  # a tournament is never cut short
        ranking = np.argsort(-fitness, kind="stable")
        if self.settings.selection == "random":
            ranking = this.random.permutation(len(forests))
        self._survivors = [forests[place] for place in ranking[: self.settings.survivors]]
        best, mean = (
            None if np.isnan(f) else float(f) for f in (fitness[ranking[0]], fitness.mean())
        )
        cells = float(np.mean([len(wood.shape) for wood in self._survivors[0] if wood.shape]))
        return {
            "error": errors[ranking[0]],
            "fitness": best,
            "mean_fitness": mean,
            "mean_cells": cells,
        }

    def _next_population(self, random: np.random.Generator) -> list[Forest]:
        settings, parents = self.settings, self._survivors
        if not parents:
            forests = range(settings.population)
            return [self.factory.new_forest(settings.woods, random) for _ in forests]
        child_count = settings.population - len(parents)
        pairs = list(combinations(parents, 2)) or [(parents[0], parents[0])]
        if settings.mating == "random":
            pairs = [pairs[pick] for pick in random.integers(len(pairs), size=child_count)]
        children = [crossover(*pair, random) for pair in islice(cycle(pairs), child_count)]
        return parents + [self._mutated(child, random) for child in children]

    def _mutated(self, child: Forest, random: np.random.Generator) -> Forest:
        if random.random() >= self.settings.child_mutation:
            return child
        return tuple(
            self.factory.mutated(wood, random.choice(self.settings.mutations), random)
            if wood.shape and random.random() < self.settings.wood_mutation
            else wood
            for wood in child
        )

    def _pairings(self) -> list[tuple[int, int]]:
        everyone, survivors = range(self.settings.population), self.settings.survivors
        if self.settings.tournament.form == "all":
            return list(combinations(everyone, 2))
        return list(product(everyone[:survivors], everyone[survivors:]))

    def _tournament(self, forests: Sequence[Forest], this: Round) -> Steps[Array]:
        """Returns each forest's mean points a game. Every pairing uses the same openings."""
        rules, pairings = self.settings.tournament, self._pairings()
        players = [model_player(self.model_of(forest), rules.player) for forest in forests]
        batch = Conditions(opening_plies=rules.opening_plies).batch(
            self.game, rules.games, this.seed()
        )
        keep_moves = self.settings.leaves == "id3"
        tasks = [batch_tasks(players[a], players[b], batch, 4, keep_moves) for a, b in pairings]
        records = Records.join((yield [task for pairing in tasks for task in pairing]))
        self.after_tournament(records)

        by_result = np.array([rules.points.loss, rules.points.draw, rules.points.win])
        points, opponents = np.zeros(len(forests)), np.zeros(len(forests))
        for (a, b), winners in zip(
            pairings, records.winners.reshape(len(pairings), -1), strict=True
        ):
            results = half_points(winners)
            points[[a, b]] += by_result[results].mean(), by_result[2 - results].mean()
            opponents[[a, b]] += 1
        return points / opponents

    def model(self) -> Model:
        return self.model_of(self._survivors[0])

    def state(self) -> Arrays:
        """Returns the stored games, and the survivors' woods one after another."""
        woods = tuple(wood for forest in self._survivors for wood in forest)
        return self.buffer.state() | {
            "sizes": np.array([len(wood.shape) for wood in woods], np.int8),
            "cells": np.array([cell for wood in woods for cell in wood.shape], np.int8),
            "tables": self.joined_tables(woods),
        }

    def restore(self, model: Model, state: Arrays) -> None:
        each = self.settings.woods + self.factory.features
        sizes = checked(state, "sizes", np.int8, (self.settings.survivors * each,)).astype(int)
        cells = iter(checked(state, "cells", np.int8, (sizes.sum(), 2)).tolist())
        shapes = tuple(tuple((x, y) for x, y in islice(cells, size)) for size in sizes)
        dimensions = (*self.table_rows, sum(map(self.factory.entries, shapes)))
        tables = checked(state, "tables", self.table_type, dimensions)
        woods = self.factory.split_tables(shapes, tables)
        self._survivors = [woods[first : first + each] for first in range(0, len(woods), each)]
        self.buffer.restore(state)

    def start_from(self, model: Model) -> None:
        forest = self.woods_of(model)
        if (woods := len(forest) - self.factory.features) != self.settings.woods:
            raise InputError(f"it has {woods} woods; set learner.woods to that")
        self.settings.check_placement(model)
        self._survivors = [forest]
