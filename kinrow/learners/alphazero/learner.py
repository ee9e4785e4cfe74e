"""Silver and others' AlphaZero: a residual network learns the policies and the values that its own
tree search finds in self-play.

The fit runs beside the round's games, so it learns from those of earlier rounds.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from kinrow.arena.games import split
from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, SettingError, blaming
from kinrow.games.base import Game
from kinrow.learners.alphazero.experience import Experience, History
from kinrow.learners.alphazero.fit import ResnetTrainer
from kinrow.learners.alphazero.games import self_play, teacher_play
from kinrow.learners.alphazero.settings import AlphaZeroSettings
from kinrow.learners.base import Learner, Report
from kinrow.models.base import Arrays, Model
from kinrow.models.resnet import ResnetLayout, ResnetSpec
from kinrow.native.resnet import LANES
from kinrow.training.checks import Unused, unused_with
from kinrow.training.growth import buffer_window
from kinrow.training.inputs import Inputs
from kinrow.training.replay_buffer import ReplayBuffer
from kinrow.training.rounds import Round, Steps
from kinrow.training.self_play import training_batch
from kinrow.training.shards import Width, beside
from kinrow.workers.tasks import Task

_LOSSES = ("policy_loss", "error", "ownership_error")
_OWN_SETTINGS = {"gumbel": ("candidates", "value_scale"), "puct": ("noise", "sampled_plies")}


class AlphaZeroLearner(Learner[AlphaZeroSettings]):
    summary = "a residual policy-value network, trained by self-play with a tree search"
    settings_type = AlphaZeroSettings

    def __init__(self, game: Game, settings: AlphaZeroSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        network = settings.network
        if network.channels % LANES:
            raise SettingError("network.channels", f"it must be a multiple of {LANES}")
        with blaming("optimiser"):
            settings.optimiser.refuse_adaptive()
        if settings.teacher.rounds:
            with blaming("teacher.player"):
                self._teacher = inputs.player(settings.teacher.player)
                if self._teacher.settings.method in ("random", "lookup"):
                    raise InputError("it must search, or be perfect")
        spec = ResnetSpec(**network.model_dump(), margin_weight=settings.targets.margin_share)
        self._trainer = ResnetTrainer(ResnetLayout(game, spec))
        empty = History((Experience.empty(game),))
        self._buffer = ReplayBuffer(empty, self.scaled(settings.buffer_size))

    def unused_settings(self) -> Iterator[Unused]:
        game, play = self.game, self.settings.self_play
        others = _OWN_SETTINGS["puct" if play.search == "gumbel" else "gumbel"]
        yield from unused_with("self_play.search", play.search, *(f"self_play.{k}" for k in others))
        if play.full_share == play.decided_share == 1:
            yield from unused_with("self_play.full_share", 1, "self_play.fast_simulations")
        if not self.settings.teacher.rounds:
            yield from unused_with("teacher.rounds", 0, "teacher.player", "teacher.games")
        if game.komi is None:
            yield Unused("self_play.komi_spread", f"in {game}, which has no komi")
        if not game.has_points:
            for key in ("targets.margin", "targets.margin_share"):
                yield Unused(key, f"in {game}, which has no points")

    def memory(self) -> int:
        """A run on one worker holds the buffer, a fit and the searches in one process."""
        settings, layout, rules = self.settings, self._trainer.layout, self.game.rules
        plies, stored = min(rules.max_plies, 2 * layout.area), rules.actions + 12
        games = max(
            settings.self_play.games, settings.teacher.games * (settings.teacher.rounds > 0)
        )
        shards = settings.parallel.full_width(self.inputs.cores).shards
        sampled = math.ceil(settings.reuse * self.scaled(games) * plies)
        parent = (2 * self.scaled(settings.buffer_size + games) * plies + 4 * sampled) * stored
        parent += (60 + 40 * shards) * layout.size
        planes = (2 * layout.spec.blocks + 6) * layout.spec.channels + 4 * layout.head
        fit = sampled // shards * (layout.area * (layout.inputs + 1) + 3 * stored)
        fit += 8 * settings.batch_size * layout.area * planes + 60 * layout.size
        trees = 8 * min(24 * settings.self_play.simulations * rules.max_moves, 100 * 2**20)
        return parent + fit + trees + settings.self_play.task_games * rules.max_plies * stored

    def full_round(self) -> int:
        widened = self.settings.parallel.full_round(self.inputs.cores)
        return max(widened, self.settings.teacher.rounds + 1)

    def _play(self, games: int, this: Round) -> Steps[tuple[History, Array]]:
        """Also gives the counts of leaves, as self_play does."""
        settings, play = self.settings, self.settings.self_play
        batch = training_batch(self.game, games, play.opening_plies, this)
        if this.number <= settings.teacher.rounds:
            task = partial(Task, teacher_play, self._teacher, settings)
        else:
            task = partial(Task, self_play, self._trainer.model(), settings)
        parts, counts = zip(*(yield [*map(task, split(batch, play.task_games))]), strict=True)
        return History((Experience.join(parts),)), np.sum(counts, 0)

    def _learn(
        self, stored: History, games: int, width: Width, this: Round
    ) -> Steps[dict[str, float | None]]:
        """`games` are the round's."""
        settings = self.settings
        age = settings.parallel.age(self.inputs.cores, this.number)
        window = buffer_window(games, width.cores, age, settings.buffer_growth)
        stored = stored.newest(min(window, width.scaled(settings.buffer_size)))
        if not stored.example_count:
            return dict.fromkeys(_LOSSES)
        count = settings.reuse * games * stored.example_count / len(stored)
        steps = math.ceil(count / width.shards / settings.batch_size)
        samples = stored.samples(width.shards, steps * settings.batch_size, this.random)
        losses = yield from self._trainer.fit(samples, steps, settings, this)
        return dict(zip(_LOSSES, losses.tolist(), strict=True))

    def play_round(self, this: Round) -> Steps[Report]:
        settings, buffer = self.settings, self._buffer
        self._trainer.initialise(this)
        width = settings.parallel.width(self.inputs.cores, this.number)
        stage = settings.teacher if this.number <= settings.teacher.rounds else settings.self_play
        games = width.scaled(stage.games)
        playing = self._play(this.within_budget(games), this)
        if buffer:
            learning = self._learn(buffer.games, games, width, this)
            metrics, (played, counts) = yield from beside(learning, playing)
        else:  # the first fit has to wait for the first games
            played, counts = yield from playing
            metrics = yield from self._learn(played, games, width, this)
        buffer.add([played])
        leaves, evaluations = counts.tolist()
        metrics["plies"] = float(played.parts[0].columns.plies.mean())
        metrics["evaluations"] = evaluations
        metrics["cache_hits"] = 1 - evaluations / leaves if leaves else 0
        return Report(len(played), metrics)

    def model(self) -> Model:
        return self._trainer.model()

    def state(self) -> Arrays:
        return self._trainer.state() | self._buffer.state()

    def restore(self, model: Model, state: Arrays) -> None:
        self._trainer.restore(model, state)
        self._buffer.restore(state)

    def start_from(self, model: Model) -> None:
        self._trainer.start_from(model)
