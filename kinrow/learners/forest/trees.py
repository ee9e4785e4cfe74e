"""The `forest` learner with id3 leaves, as published: each wood is a decision tree, grown on the
final positions in a replay buffer."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from kinrow.arena.games import batch_tasks
from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, blaming
from kinrow.common.shared import Shared
from kinrow.games.base import Game
from kinrow.learners.forest.evolution import ForestEvolution
from kinrow.learners.forest.id3 import train_tree
from kinrow.learners.forest.settings import ForestSettings
from kinrow.learners.forest.woods import Forest, Wood
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.patterns import DRAW, VoteModel
from kinrow.models.patterns.shapes import Shape
from kinrow.native.play import Batch, Records, replay
from kinrow.native.rules import NOBODY
from kinrow.training.inputs import Inputs
from kinrow.training.replay_buffer import ReplayBuffer
from kinrow.training.rounds import Round, Steps
from kinrow.training.shards import RoundSize, mean_measured
from kinrow.workers.tasks import Task

_TREES_PER_TASK = 10


@dataclass(frozen=True)
class FinalWindows(Shared):
    """A row for each finished game: the window around its last move, and its result."""

    windows: Array  # [game, row, column]; off the board counts as empty
    results: Array

    def __len__(self) -> int:
        return len(self.results)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        windows = np.concatenate([part.windows for part in parts])
        return cls(windows, np.concatenate([part.results for part in parts]))

    def newest(self, count: int) -> Self:
        return type(self)(self.windows[-count:], self.results[-count:])

    def arrays(self) -> Arrays:
        return {"windows": self.windows, "results": self.results}

    def restored(self, arrays: Arrays) -> Self:
        games = np.size(arrays.get("results", ()))
        windows = checked(arrays, "windows", np.int8, (games, *self.windows.shape[1:]))
        return type(self)(windows, checked(arrays, "results", np.int8, (games,)))


def _grow_trees(
    games: FinalWindows, shapes: list[Shape], seed: int
) -> list[tuple[Array, float | None]]:
    random = np.random.default_rng(seed)
    trees = []
    for shape in shapes:
        columns, rows = zip(*shape, strict=True)
        trees.append(train_tree(games.windows[:, rows, columns], games.results, random))
    return trees


class TreeForests(ForestEvolution):
    """Every wood is grown again in each generation. A wood's shape says where its cells lie in the
    window, and its table holds its tree's predictions."""

    table_type = np.uint8
    table_rows = ()
    buffer: ReplayBuffer[FinalWindows]

    def __init__(self, game: Game, settings: ForestSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        across, up = self.factory.window
        empty = FinalWindows(np.empty((0, up, across), np.int8), np.empty(0, np.int8))
        self.buffer = ReplayBuffer(empty, settings.trees.buffer_size)

    def total_games(self, budget: int) -> int:
        """Counts the games that start the buffer, and then whole tournaments."""
        trees, tournament = self.settings.trees, self.tournament_games
        seeded = 0 if trees.initial_buffers else min(trees.seed_games, budget)
        if self.settings.fitness == "error":
            return seeded
        return max(budget + (seeded - budget) % tournament, seeded + tournament)

    def memory(self) -> int:
        settings, trees = self.settings, self.settings.trees
        entries: int = settings.population * settings.woods * 3**settings.cells
        moves = max(self.tournament_games, trees.seed_games) * self.game.rules.max_plies
        return 20 * (entries + moves) + 4 * trees.buffer_size * settings.window**2

    def prepare(self) -> None:
        with blaming("trees.initial_buffers"):
            others = [*map(self._buffer_of, self.settings.trees.initial_buffers)]
        if others:
            # Interleaved by age, so that the oldest games of each run are the first to go.
            ages = np.concatenate([np.arange(-len(other), 0) for other in others])
            order, games = np.argsort(ages, kind="stable"), FinalWindows.join(others)
            self.store(FinalWindows(games.windows[order], games.results[order]))

    def _buffer_of(self, run: str) -> FinalWindows:
        model, state = self.inputs.checkpoint(run)
        with contextlib.suppress(InputError):
            if model.game == self.game:
                return self.buffer.read(state)
        raise InputError(f"{run} has no replay buffer of {self.game} with a window of this size")

    def self_play(self, this: Round, size: RoundSize) -> list[Steps[FinalWindows]]:
        return [] if self.buffer.games else [self._seed_games(this)]

    def _seed_games(self, this: Round) -> Steps[FinalWindows]:
        """Plays the first games, between random and heuristic players in each pairing."""
        random, heuristic = (
            self.inputs.player(name) for name in ("random", "heuristic:depth=1,quiescence=off")
        )
        games, plies = this.take_games(self.settings.trees.seed_games), self.game.opening_plies
        pairings = [(heuristic, random), (random, random), (heuristic, heuristic)]
        tasks = []
        for number, (a, b) in enumerate(pairings):
            if share := len(range(number, games, len(pairings))):
                tasks += batch_tasks(a, b, Batch(this.seed(), 0, share, plies, plies), 8, True)
        return self._final_windows(Records.join((yield tasks)))

    def after_tournament(self, records: Records) -> None:
        self.store(self._final_windows(records))

    def _final_windows(self, records: Records) -> FinalWindows:
        ends, last = np.cumsum(records.plies) - 1, np.zeros(len(records.moves), bool)
        last[ends] = True
        before, after = (
            replay(self.game.rules, records.transcripts, last, before=earlier, boards=True).boards
            for earlier in (True, False)
        )
        last_cells = ((before == 0) & (after != 0)).argmax(axis=1)
        across, up = self.factory.window
        finals = after.reshape(-1, self.game.height, self.game.width)
        padded = np.pad(finals, [(0, 0), (up // 2, up), (across // 2, across)])
        views = np.lib.stride_tricks.sliding_window_view(padded, (up, across), axis=(1, 2))
        windows = views[np.arange(len(ends)), *np.divmod(last_cells, self.game.width)]
        results = np.where(records.winners == NOBODY, DRAW, records.winners).astype(np.int8)
        return FinalWindows(windows, results)

    def train_leaves(
        self, games: FinalWindows, this: Round
    ) -> Steps[list[tuple[Forest, float | None]]]:
        # A child shares its parents' trees, so each distinct wood is grown once.
        shapes = list(dict.fromkeys(wood.shape for forest in self.population for wood in forest))
        parts = yield [
            Task(_grow_trees, games, shapes[first : first + _TREES_PER_TASK], this.seed())
            for first in range(0, len(shapes), _TREES_PER_TASK)
        ]
        trees = dict(zip(shapes, (tree for part in parts for tree in part), strict=True))
        return [
            (
                tuple(Wood(wood.shape, trees[wood.shape][0]) for wood in forest),
                mean_measured(trees[wood.shape][1] for wood in forest),
            )
            for forest in self.population
        ]

    def model_of(self, forest: Forest) -> Model:
        values = self.settings.trees.votes
        votes = np.array([values.win, values.draw, values.loss])
        return VoteModel(self.factory.geometry(forest), self.joined_tables(forest), votes)

    def woods_of(self, model: Model) -> Forest:
        if not isinstance(model, VoteModel):
            raise InputError(f"it is a {model.kind} model, and id3 leaves need a forest of votes")
        across, up = self.factory.window
        if not all(0 <= x < across and 0 <= y < up for s in model.geometry.shapes for x, y in s):
            raise InputError(f"its woods do not fit a window of {across}x{up}")
        return self.factory.split_tables(model.geometry.shapes, model.predictions)
