"""The rounds of one run: each is played, scored when due, and then saved."""

import contextlib
import time
from dataclasses import asdict, replace
from statistics import fmean
from typing import Any

from kinrow.arena.match import match_batch, play_match
from kinrow.batch.folder import Progress, RunFolder
from kinrow.batch.job import Job
from kinrow.batch.lock import RunLock
from kinrow.batch.observer import Observer
from kinrow.batch.status import RunStatus, read_status, write_status
from kinrow.batch.stopping import Stopped
from kinrow.core.disk import WriteError
from kinrow.core.errors import KinrowError
from kinrow.learners.base import Learner, Report, Round
from kinrow.models.base import Model
from kinrow.models.files import load_model
from kinrow.players.names import model_player
from kinrow.players.player import Player
from kinrow.version import VERSION
from kinrow.workers.tasks import Pool

_TRAINING, _SCORING, _FINAL_SCORING = range(3)  # each has seeds of its own


def play_round(learner: Learner[Any], this: Round, pool: Pool) -> Report:
    steps = learner.play_round(this)
    try:
        tasks = next(steps)
        while True:
            tasks = steps.send(pool.run(tasks))
    except StopIteration as end:
        report: Report = end.value
        return report


class Training:
    def __init__(
        self,
        job: Job,
        folder: RunFolder,
        lock: RunLock,
        learner: Learner[Any],
        opponents: list[Player],
        pool: Pool,
        observer: Observer,
    ) -> None:
        self._job = job
        self._folder = folder
        self._lock = lock
        self._learner = learner
        self._opponents = opponents
        self._pool = pool
        self._observer = observer
        before = read_status(folder)
        self._progress = Progress(before.rounds, before.games, before.seconds, before.best_round)
        self._scores = before.scores

    def run(self) -> None:
        """Leaves the folder's status as finished, stopped or failed."""
        try:
            self._train()
        except Stopped as stop:
            self._publish("stopped", str(stop))
        except Exception as error:
            with contextlib.suppress(KinrowError):  # the disk may be full, or the lock lost
                self._publish("failed", str(error) or type(error).__name__)
            if isinstance(error, WriteError):
                raise KinrowError(
                    f"{error}. The run is safe up to round {self._progress.rounds}; "
                    "once that is mended, the same command carries on from there"
                ) from None
            raise

    def _train(self) -> None:
        self._progress = self._folder.resume(self._learner, self._observer)
        self._publish("running")
        clock_start = time.monotonic() - self._progress.seconds
        while self._spent(self._progress) < 1:
            self._round(clock_start)
        best = load_model(self._folder.best_file)
        self._scores = self._score(best, self._progress, _FINAL_SCORING)
        self._publish("finished")

    def _round(self, clock_start: float) -> None:
        learner, pool = self._learner, self._pool
        number = self._progress.rounds + 1
        report = play_round(learner, Round(self._job.seed, number, _TRAINING), pool)
        games, seconds = self._progress.games + report.games, time.monotonic() - clock_start
        progress = replace(self._progress, rounds=number, games=games, seconds=seconds)
        scores = {}
        due = number % self._job.evaluate.every == 0 or self._spent(progress) >= 1
        if due and self._opponents:
            scores = self._score(learner.model(), progress, _SCORING)
            mean = fmean(result["score"] for result in scores.values())
            progress = replace(progress, seconds=time.monotonic() - clock_start)
            if mean >= (progress.best_score or 0):
                progress = replace(progress, best_round=number, best_score=mean)
        elif progress.best_score is None:
            progress = replace(progress, best_round=number)

        totals = {"round": number, "games": games, "seconds": round(progress.seconds, 3)}
        metrics = {**totals, **report.metrics, **({"scores": scores} if scores else {})}
        origin = {"learner": self._job.learner["kind"], "seed": self._job.seed, "round": number}
        self._lock.confirm()
        self._folder.save_round(learner, progress, origin | {"kinrow": VERSION}, metrics)
        self._progress, self._scores = progress, scores or self._scores
        self._folder.thin(self._job.checkpoints.keep, progress)
        self._publish("running", scored=bool(scores))
        pool.end_round()

    def _score(self, model: Model, progress: Progress, purpose: int) -> dict[str, dict[str, Any]]:
        evaluation, seeds = self._job.evaluate, Round(self._job.seed, progress.rounds, purpose)
        player, scores = model_player(model, evaluation.player), {}
        for opponent in self._opponents:
            batch = match_batch(
                model.game, evaluation.games, seeds.seed(), evaluation.opening_plies
            )
            result = asdict(play_match(model.game, player, opponent, batch, self._pool))
            kept = ("score", "interval", "games", "wins", "draws", "losses", "distinct_games")
            scores[opponent.name] = {name: result[name] for name in kept}
        return scores

    def _spent(self, progress: Progress) -> float:
        return self._job.budget.spent(progress.rounds, progress.games, progress.seconds)

    def _publish(self, state: str, reason: str | None = None, scored: bool = False) -> None:
        progress, spent = self._progress, min(self._spent(self._progress), 1.0)
        status = RunStatus(
            status=state,
            dir=str(self._folder.path),
            model=str(self._folder.best_file) if progress.rounds else None,
            rounds=progress.rounds,
            games=progress.games,
            seconds=progress.seconds,
            progress=spent,
            seconds_left=progress.seconds * (1 - spent) / spent if spent else None,
            best_round=progress.best_round,
            scores=self._scores,
            reason=reason,
        )
        self._lock.confirm()
        write_status(self._folder, status)
        if state == "running":
            self._observer.update(status, scored)
