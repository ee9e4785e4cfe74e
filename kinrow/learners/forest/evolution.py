"""The `forest` learner with fitted or ID3 leaves: Loos's genetic algorithm over whole forests.

A generation fills the population with the survivors' children, trains every forest's leaves, ranks
the forests and keeps the best.
"""

from collections.abc import Iterator
from itertools import combinations, cycle, islice, product

import numpy as np

from kinrow.arena.games import batch_tasks
from kinrow.arena.match import match_batch
from kinrow.arena.statistics import half_points
from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, blaming
from kinrow.games.base import Game
from kinrow.learners.base import Learner, Report
from kinrow.learners.forest.leaves import FittedLeaves, TreeLeaves
from kinrow.learners.forest.settings import ForestSettings
from kinrow.learners.forest.woods import Forest, crossover
from kinrow.models.base import Arrays, Model, checked, checked_by_phase
from kinrow.native.play import Records
from kinrow.players.names import model_player
from kinrow.training.checks import Unused, unused_with
from kinrow.training.inputs import Inputs
from kinrow.training.rounds import Round, Steps


class WholeForests(Learner[ForestSettings]):
    def __init__(self, game: Game, settings: ForestSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        self._factory = settings.wood_factory(game)
        leaves = TreeLeaves if settings.leaves == "id3" else FittedLeaves
        self._leaves = leaves(self._factory, settings, inputs)
        self._survivors: list[Forest] = []  # the fittest first

    def unused_settings(self) -> Iterator[Unused]:
        settings = self.settings
        if settings.leaves == "fitted":
            yield from unused_with("leaves", "fitted", "trees")
            yield from settings.self_play.unused(self.game)
        else:
            yield from unused_with("leaves", "id3", "self_play", "fit")
            if settings.trees.initial_buffers:
                condition = "with trees.initial_buffers, which take the place of those games"
                yield Unused("trees.seed_games", condition, "trees.initial_buffers")
        if settings.fitness == "error":
            yield from unused_with("fitness", "error", "tournament")
        yield from unused_with("leaves", settings.leaves, "boosting", "parallel")
        yield from settings.unused_cells()

    def total_games(self, budget: int) -> int:
        """Self-play is cut to the budget, but a tournament is always played out."""
        settings, trees = self.settings, self.settings.trees
        tournament = len(self._pairings()) * settings.tournament.games
        if settings.leaves == "fitted":
            return budget + tournament * (settings.fitness == "tournament")
        seeded = 0 if trees.initial_buffers else min(trees.seed_games, budget)
        if settings.fitness == "error":
            return seeded
        return max(budget + (seeded - budget) % tournament, seeded + tournament)

    def memory(self) -> int:
        settings, rules = self.settings, self.game.rules
        fitted = settings.leaves == "fitted"
        entries = settings.woods * 3 ** (self._factory.max_cells if fitted else settings.cells)
        total: int = settings.population * entries * (40 * rules.phases if fitted else 20)
        recorded = len(self._pairings()) * settings.tournament.games
        if fitted:
            total += settings.self_play.memory(self.game)
        else:
            recorded = max(recorded, settings.trees.seed_games)
            total += 4 * settings.trees.buffer_size * settings.window**2
        return total + recorded * (200 if fitted else 20 * rules.max_plies)

    def prepare(self) -> None:
        with blaming("trees.initial_buffers"):
            self._leaves.prepare()

    def play_round(self, this: Round) -> Steps[Report]:
        forests, errors, games = yield from self._leaves.train(self._population(this.random), this)
        fitness = -np.array(errors, float)  # NaN, which sorts last, where there is no error
        if self.settings.fitness == "tournament":
            fitness = yield from self._tournament(forests, this)
            games += len(self._pairings()) * self.settings.tournament.games
        ranking = np.argsort(-fitness, kind="stable")
        if self.settings.selection == "random":
            ranking = this.random.permutation(len(forests))
        self._survivors = [forests[place] for place in ranking[: self.settings.survivors]]
        best, mean = (
            None if np.isnan(f) else float(f) for f in (fitness[ranking[0]], fitness.mean())
        )
        cells = float(np.mean([len(wood.shape) for wood in self._survivors[0] if wood.shape]))
        metrics = {
            "error": errors[ranking[0]],
            "fitness": best,
            "mean_fitness": mean,
            "mean_cells": cells,
        }
        return Report(games, metrics)

    def _population(self, random: np.random.Generator) -> list[Forest]:
        settings, parents = self.settings, self._survivors
        if not parents:
            forests = range(settings.population)
            return [self._factory.new_forest(settings.woods, random) for _ in forests]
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
            self._factory.mutated(wood, random.choice(self.settings.mutations), random)
            if wood.shape and random.random() < self.settings.wood_mutation
            else wood
            for wood in child
        )

    def _pairings(self) -> list[tuple[int, int]]:
        everyone, survivors = range(self.settings.population), self.settings.survivors
        if self.settings.tournament.form == "all":
            return list(combinations(everyone, 2))
        return list(product(everyone[:survivors], everyone[survivors:]))

    def _tournament(self, forests: list[Forest], this: Round) -> Steps[Array]:
        """Each forest's points a game. Every pairing uses the same openings."""
        rules, pairings = self.settings.tournament, self._pairings()
        players = [model_player(self._leaves.model(forest), rules.player) for forest in forests]
        batch = match_batch(self.game, rules.games, this.seed(), rules.opening_plies)
        keep_moves = self.settings.leaves == "id3"
        tasks = [batch_tasks(players[a], players[b], batch, 4, keep_moves) for a, b in pairings]
        records = Records.join((yield [task for pairing in tasks for task in pairing]))
        self._leaves.learn_from(records)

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
        return self._leaves.model(self._survivors[0])

    def state(self) -> Arrays:
        """The survivors' woods, one after another."""
        woods = tuple(wood for forest in self._survivors for wood in forest)
        return self._leaves.state() | {
            "sizes": np.array([len(wood.shape) for wood in woods], np.int8),
            "cells": np.array([cell for wood in woods for cell in wood.shape], np.int8),
            "tables": self._leaves.joined_tables(woods),
        }

    def restore(self, model: Model, state: Arrays) -> None:
        each = self.settings.woods + self._factory.features
        sizes = checked(state, "sizes", np.int8, (self.settings.survivors * each,)).astype(int)
        cells = iter(checked(state, "cells", np.int8, (sizes.sum(), 2)).tolist())
        shapes = tuple(tuple((x, y) for x, y in islice(cells, size)) for size in sizes)
        dimensions = (*self._leaves.table_rows, sum(map(self._factory.entries, shapes)))
        tables = checked_by_phase(state, "tables", self._leaves.table_type, dimensions)
        woods = self._factory.split_tables(shapes, tables)
        self._survivors = [woods[first : first + each] for first in range(0, len(woods), each)]
        self._leaves.restore(state)

    def start_from(self, model: Model) -> None:
        forest = self._leaves.woods_of(model)
        if (woods := len(forest) - self._factory.features) != self.settings.woods:
            raise InputError(f"it has {woods} woods; set learner.woods to that")
        self.settings.check_placement(model)
        self._survivors = [forest]
