"""The rounds of one run: each is played, saved, and then scored and rated when that is due."""

import contextlib
import math
import time
from dataclasses import asdict, replace
from typing import Any

from kinrow.arena.entrants import Entrant
from kinrow.common.errors import KinrowError
from kinrow.learners.base import Learner
from kinrow.models.base import Model
from kinrow.runs.base import Run, RunContext
from kinrow.runs.rating import Rater
from kinrow.runs.scoring import Scorer
from kinrow.stats.ladder import is_behind, is_rated, trend
from kinrow.store.checkpoints import Checkpoints, OpenRound, saved_round
from kinrow.store.manifest import Manifest
from kinrow.store.run_folder import Progress
from kinrow.training.rounds import FINAL_SCORING, SCORING, TRAINING, Metrics, Round
from kinrow.version import VERSION
from kinrow.workers.schedule import RoundTimes, project
from kinrow.workers.tasks import Pool

Line = dict[str, Any]  # of metrics
_MANY_WORKERS = 8
_LEAST_EFFICIENCY = 0.25  # speed-up for each worker


def advice_on_cores(limit: str, job_cores: int, cores: int) -> str:
    """Says what to do about a job that does not fill so many cores."""
    if limit != "parent" and job_cores < cores:
        return f"It is cut for {job_cores} cores; for a new run, set cores: {cores} in the job"
    return "Use fewer cores, or fill them with a sweep of several seeds"


def play_round(learner: Learner[Any], this: Round, pool: Pool) -> Metrics:
    """Runs a round's tasks, and returns its metrics. Its games and any warning are in `this`."""
    steps = learner.play_round(this)
    try:
        tasks = next(steps)
        while True:
            tasks = steps.send(pool.run(tasks))
    except StopIteration as end:
        metrics: Metrics = end.value
    for name, value in metrics.items():
        if value is not None and not math.isfinite(value):
            raise KinrowError(
                f"training has diverged: its {name} is {value}. Lower the learning rate, and "
                "start again with --restart"
            )
    return metrics


def _evaluation_changed_after(manifest: Manifest) -> int:
    """Returns the last round that may have been scored in another way than now, or 0."""
    changes = [c for c in manifest.changes if not c.key.startswith("evaluate.elo.")]
    keys = ("evaluate.", "opponent ")
    return max((c.after_round for c in changes if c.key.startswith(keys)), default=0)


class TrainingRun(Run):
    def __init__(
        self, context: RunContext, learner: Learner[Any], opponents: list[Entrant]
    ) -> None:
        super().__init__(context)
        self._learner = learner
        self._scorer = Scorer(self._job, opponents, self._pool)
        self._checkpoints = Checkpoints(self._folder, self._watcher, self._job.player_defaults)
        self._rater = Rater(context, self._checkpoints)
        self._changed_after = _evaluation_changed_after(context.manifest)
        self._rates = self._job.evaluate.elo.games != 0
        self._best_by_elo = self._job.evaluate.best_by == "elo"
        self._workers_checked = False

    def _play(self) -> None:
        folder = self._folder
        is_trained = self._job.spent(self._progress) >= 1 and saved_round(folder.best_file)
        best = (
            self._without_checkpoints()
            if is_trained and not folder.checkpoints()
            else self._train()
        )
        self._scores, samples = self._scorer.score(best, self._progress.rounds, FINAL_SCORING)
        if samples:
            self._save_samples(samples)

    def _without_checkpoints(self) -> Model:
        """Returns the best model of a finished run whose checkpoints have been deleted."""
        progress = self._progress
        line = {"round": progress.rounds, "games": progress.games, **progress.times()}
        line |= progress.ratings[-1].fields() if progress.ratings else {}
        if self._folder.truncate_metrics(progress.rounds).get("round") != progress.rounds:
            self._folder.append_metrics(line)
        self._report_status("running")
        self._open_events()
        return self._checkpoints.best_model()

    def _train(self) -> Model:
        """Plays the rounds that are left, and returns the best model."""
        self._progress, played = self._checkpoints.resume(self._learner)
        self._trend = trend(self._progress.ratings)
        if not self._job.evaluate.against:
            self._progress = replace(self._progress, best_score=None)
        if self._changed_after >= self._progress.rounds:
            self._scores = {}
        self._report_status("running")
        self._open_events()
        self._start_clocks()
        if played:
            self._close_round(played)
        while self._job.spent(self._progress) < 1:
            self._close_round(self._play_round())
        if self._rates:
            self._finish_curve()
        return self._best_model()

    def _finish_curve(self) -> None:
        ratings = self._rater.finish(self._learner.model(), self._progress)
        if ratings != self._progress.ratings:
            self._lock.confirm()
            self._folder.revise_ratings(ratings)
            self._progress, self._trend = replace(self._progress, ratings=ratings), trend(ratings)

    def _best_model(self) -> Model:
        is_newest = self._progress.best_round == self._progress.rounds
        return self._learner.model() if is_newest else self._checkpoints.best_model()

    def _newest_is_best(self, progress: Progress) -> bool:
        """Tells whether nothing has been measured that could choose another."""
        if self._best_by_elo:
            return not (self._rates and progress.ratings)
        return progress.best_score is None

    def _play_round(self) -> OpenRound:
        """Plays the next round and saves its checkpoint."""
        job, before, cpu_start = self._job, self._progress, time.process_time()
        number = before.rounds + 1
        games_left = job.budget.games - before.games if job.budget.games else None
        this = Round(job.seed, number, TRAINING, games_left)
        metrics = play_round(self._learner, this, self._pool)
        if this.warning:
            self._watcher.warn(this.warning)
        games, search = before.games + this.games, asdict(this.search) if this.search else None
        progress = self._timed(replace(before, rounds=number, games=games, search=search))
        if self._newest_is_best(progress):
            progress = replace(progress, best_round=number)
        is_last = self._job.spent(progress) >= 1
        played = OpenRound(
            {"round": number, "games": progress.games, **progress.times(), **metrics},
            scoring_due=bool(self._scorer.opponents)
            and (is_last or number % job.evaluate.every == 0),
            rating_due=self._rates and (is_last or is_rated(number) or not progress.ratings),
        )
        origin = {"learner": job.kind, "seed": job.seed, "round": number, "kinrow": VERSION}
        self._lock.confirm()
        self._checkpoints.save(self._learner, progress, origin, played)
        self._advance(progress)
        if is_last or number > self._learner.full_round():
            self._check_workers(RoundTimes(self._pool.timings, time.process_time() - cpu_start))
        return played

    def _check_workers(self, times: RoundTimes) -> None:
        """Warns, once a start, if most of the workers have nothing to do."""
        workers = self._pool.size
        if self._workers_checked or workers < _MANY_WORKERS:
            return
        self._workers_checked = True
        if (found := project([(times, 1)], workers)).speed_up < _LEAST_EFFICIENCY * workers:
            self._watcher.warn(
                f"this job runs only about {max(found.speed_up, 1):.1f} times as fast on its "
                f"{workers} workers as on one. "
                + advice_on_cores(found.limit, self._job.cores, workers)
            )

    def _close_round(self, played: OpenRound) -> None:
        """Measures the newest round if that is due, and writes its line of metrics."""
        line, progress = played.metrics, self._progress
        if played.scoring_due or played.rating_due:
            self._report_status("running")
            try:
                progress, measured = self._measure(played)
            except KinrowError:  # stopped or failed; the next start adds the scores to this line
                with contextlib.suppress(KinrowError):
                    self._lock.confirm()
                    self._folder.append_metrics(line)
                raise
            line = line | progress.times() | measured
        self._lock.confirm()
        if "elo" in line:
            self._folder.revise_ratings(progress.ratings, line)
            self._trend = trend(progress.ratings)
        else:
            self._folder.append_metrics(line)
        if progress.best_round != self._progress.best_round:
            self._checkpoints.make_latest_best()
        self._advance(progress)
        self._scores = line.get("scores", self._scores)
        self._checkpoints.prune(self._job.checkpoints.keep, progress)
        self._report_status("running", scored="scores" in line or "elo" in line)
        self._pool.end_round()
        self._publish(line)

    def _measure(self, played: OpenRound) -> tuple[Progress, Line]:
        """Rates and scores the round as is due. The last round gets both, even where it is the
        rating or the scoring that uses up a budget of time."""
        progress, line = self._progress, Line()
        for _ in range(2):
            is_due = played.rating_due or self._job.spent(progress) >= 1
            if is_due and self._rates and "elo" not in line:
                progress = self._timed(self._rate_round(progress, line))
            is_due = played.scoring_due or self._job.spent(progress) >= 1
            if is_due and self._scorer.opponents and "scores" not in line:
                progress = self._timed(self._score_round(progress, line))
        if "scores" in line and progress.best_score is not None:
            line |= {"best_round": progress.best_round, "best_score": progress.best_score}
        if "elo" in line:
            line["best_round"] = progress.best_round
        return progress, line

    def _rate_round(self, progress: Progress, line: Line) -> Progress:
        ratings = self._rater.rate(self._learner.model(), progress)
        line |= ratings[-1].line()
        if self._best_by_elo and not is_behind(ratings[-1], ratings[:-1]):
            progress = replace(progress, best_round=progress.rounds)
        return replace(progress, ratings=ratings)

    def _score_round(self, progress: Progress, line: Line) -> Progress:
        scorer = self._scorer
        if progress.best_score is not None and self._progress.best_round <= self._changed_after:
            # `evaluate` has changed, so the best model is measured again before it is compared.
            again, _ = scorer.score(self._best_model(), self._progress.best_round, SCORING)
            progress = replace(progress, best_score=scorer.deciding_score(again))
        line["scores"], _ = scorer.score(self._learner.model(), progress.rounds, SCORING)
        mean, self._changed_after = scorer.deciding_score(line["scores"]), 0
        if mean is None or mean < (progress.best_score or 0):
            return progress
        best_round = progress.best_round if self._best_by_elo else progress.rounds
        return replace(progress, best_round=best_round, best_score=mean)
