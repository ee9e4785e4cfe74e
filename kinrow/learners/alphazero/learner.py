"""Silver and others' AlphaZero: a residual network learns the policies and the values that its own
tree search finds in self-play."""

import math
from functools import partial

import numpy as np

from kinrow.arena.games import split
from kinrow.games.base import Game
from kinrow.learners.alphazero.experience import Experience, History, policy_bytes
from kinrow.learners.alphazero.fit import ResnetTrainer
from kinrow.learners.alphazero.games import self_play, teacher_play
from kinrow.learners.alphazero.settings import AlphaZeroSettings
from kinrow.learners.self_play import SelfPlayLearner
from kinrow.players.options import search_settings
from kinrow.training.checks import checked_teacher
from kinrow.training.inputs import Inputs
from kinrow.training.replay_buffer import ReplayBuffer
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.training.self_play import training_batch
from kinrow.training.shards import RoundSize
from kinrow.workers.tasks import Task


def long_game(game: Game) -> int:
    """Returns the plies that memory is reckoned by."""
    return min(
        game.rules.max_plies, math.ceil(2 * (game.typical_plies or game.width * game.height))
    )


class AlphaZeroLearner(SelfPlayLearner[AlphaZeroSettings]):
    summary = "any game, and long runs: a residual policy-value network, trained by tree search"
    main_settings = ("network.channels", "network.blocks", "self_play.simulations")
    settings_type = AlphaZeroSettings
    reads_planes = True
    trainer: ResnetTrainer

    def __init__(self, game: Game, settings: AlphaZeroSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs, overlap=True)
        self.parallel = settings.parallel
        self.trainer = ResnetTrainer(game, settings)
        if settings.teacher.rounds:
            self._teacher = checked_teacher(inputs, "teacher.player", settings.teacher.player)
        capacity = self.full_size().scaled(settings.buffer_size)
        self.buffer = ReplayBuffer(History((Experience.empty(game),)), capacity)
        self._play_metrics: Metrics = {}

    def memory(self) -> int:
        """Counts the buffer, a fit and the searches, which one worker holds in one process."""
        settings, layout, rules = self.settings, self.trainer.layout, self.game.rules
        plies, stored = long_game(self.game), policy_bytes(self.game) + 12
        games = max(
            settings.self_play.games, settings.teacher.games * (settings.teacher.rounds > 0)
        )
        size = self.full_size()
        sampled = math.ceil(settings.reuse * size.scaled(games) * plies)
        parent = (2 * size.scaled(settings.buffer_size + games) * plies + 4 * sampled) * stored
        parent += (60 + 40 * size.shards) * layout.size
        planes = (2 * layout.spec.blocks + 6) * layout.spec.channels + 4 * layout.head
        fit = (
            sampled
            // size.shards
            * (layout.area * (layout.inputs + 1) + 2 * stored + rules.actions)
        )
        fit += 8 * settings.batch_size * layout.area * planes + 60 * layout.size
        trees = 8 * min(24 * settings.self_play.simulations * rules.max_moves, 100 * 2**20)
        return parent + fit + trees + settings.self_play.task_games * rules.max_plies * stored

    def full_round(self) -> int:
        return max(super().full_round(), self.settings.teacher.rounds + 1)

    def play_round(self, this: Round) -> Steps[Metrics]:
        losses = yield from super().play_round(this)
        return {**losses, **self._play_metrics}

    def self_play(self, this: Round, size: RoundSize) -> list[Steps[History]]:
        return [self._play(this.take_games(self.settings.round_games(this.number, size)), this)]

    def _play(self, games: int, this: Round) -> Steps[History]:
        settings, play = self.settings, self.settings.self_play
        batch = training_batch(self.game, games, play.opening_plies, this)
        simulations = play.full_share * play.simulations
        simulations += (1 - play.full_share) * play.fast_simulations
        this.search = search_settings(self.game, f"sims={round(simulations)}", "self-play")
        if this.number <= settings.teacher.rounds:
            task = partial(Task, teacher_play, self._teacher, settings)
        else:
            task = partial(Task, self_play, self.trainer.model(), settings)
        parts, counts = zip(*(yield [*map(task, split(batch, play.task_games))]), strict=True)
        played, (leaves, evaluations) = Experience.join(parts), np.sum(counts, 0).tolist()
        self._play_metrics = {
            "plies": float(played.columns.plies.mean()),
            "evaluations": evaluations,
            "cache_hits": 1 - evaluations / leaves if leaves else 0,
        }
        return History((played,))
