"""The rounds of one run: each is played, saved, and then scored when that is due."""

import contextlib
import time
from dataclasses import replace
from statistics import fmean
from typing import Any

from kinrow.arena.entrants import Entrant
from kinrow.arena.match import match_batch, play_records
from kinrow.arena.recording import as_records
from kinrow.arena.referee import fault_lines
from kinrow.arena.statistics import summarise
from kinrow.common.errors import KinrowError
from kinrow.formats.record import Record
from kinrow.learners.base import Learner, Report
from kinrow.models.base import Model
from kinrow.players.names import model_player
from kinrow.players.player import Player
from kinrow.runs.base import Run, RunContext
from kinrow.runs.checkpoints import Checkpoints, OpenRound
from kinrow.runs.folder import Progress
from kinrow.training.rounds import Round
from kinrow.version import VERSION
from kinrow.workers.tasks import InlinePool, Pool

_TRAINING, _SCORING, _FINAL_SCORING = range(3)  # each has seeds of its own
_MAX_RECORDED_GAMES = 50_000  # games of a final scoring whose moves are kept, for a few samples

Scores = dict[str, dict[str, Any]]  # by opponent


def play_round(learner: Learner[Any], this: Round, pool: Pool) -> Report:
    steps = learner.play_round(this)
    try:
        tasks = next(steps)
        while True:
            tasks = steps.send(pool.run(tasks))
    except StopIteration as end:
        report: Report = end.value
        return report


class TrainingRun(Run):
    def __init__(
        self, context: RunContext, learner: Learner[Any], opponents: list[Entrant]
    ) -> None:
        super().__init__(context)
        self._learner = learner
        self._opponents = opponents
        self._checkpoints = Checkpoints(self._folder, self._observer)
        self._clock_start = 0.0
        self._changed_after = context.manifest.evaluation_changed_after()

    def _play(self) -> None:
        self._progress, played = self._checkpoints.resume(self._learner)
        if not self._job.evaluate.against:
            self._progress = replace(self._progress, best_score=None)
        if self._changed_after >= self._progress.rounds:
            self._scores = {}
        self._report_status("running")
        self._clock_start = time.monotonic() - self._progress.seconds
        if played:
            self._close_round(played)
        while self._spent(self._progress) < 1:
            self._close_round(self._play_round())
        self._scores = self._score(self._best_model(), self._progress.rounds, _FINAL_SCORING)

    def _seconds(self) -> float:
        return time.monotonic() - self._clock_start

    def _best_model(self) -> Model:
        is_newest = self._progress.best_round == self._progress.rounds
        return self._learner.model() if is_newest else self._checkpoints.best_model()

    def _play_round(self) -> OpenRound:
        """Plays the next round and saves its checkpoint."""
        job, before = self._job, self._progress
        number = before.rounds + 1
        games_left = job.budget.games - before.games if job.budget.games else None
        this = Round(job.seed, number, _TRAINING, games_left)
        report = play_round(self._learner, this, self._pool)
        if report.warning:
            self._observer.warn(report.warning)
        games, seconds = before.games + report.games, self._seconds()
        progress = replace(before, rounds=number, games=games, seconds=seconds)
        if progress.best_score is None:
            progress = replace(progress, best_round=number)
        totals = {"round": number, "games": games, "seconds": round(seconds, 3)}
        due = number % job.evaluate.every == 0 or self._spent(progress) >= 1
        played = OpenRound({**totals, **report.metrics}, due and bool(self._opponents))
        origin = {"learner": job.kind, "seed": job.seed, "round": number, "kinrow": VERSION}
        self._lock.confirm()
        self._checkpoints.save(self._learner, progress, origin, played)
        self._advance(progress)
        return played

    def _close_round(self, played: OpenRound) -> None:
        """Scores the newest round if that is due, and writes its line of metrics."""
        line, progress = played.metrics, self._progress
        scores: Scores = {}
        if played.scoring_due and self._opponents:
            self._report_status("running")
            try:
                scores, progress = self._score_round()
            except KinrowError:  # stopped or failed; the next start adds the scores to this line
                with contextlib.suppress(KinrowError):
                    self._lock.confirm()
                    self._folder.append_metrics(line)
                raise
            line = line | {"seconds": round(progress.seconds, 3), "scores": scores}
            if progress.best_score is not None:
                line |= {"best_round": progress.best_round, "best_score": progress.best_score}
        self._lock.confirm()
        self._folder.append_metrics(line)
        if progress.best_round != self._progress.best_round:
            self._checkpoints.make_latest_best()
        self._advance(progress)
        self._scores = scores or self._scores
        self._checkpoints.prune(self._job.checkpoints.keep, progress)
        self._report_status("running", scored=bool(scores))
        self._pool.end_round()

    def _score_round(self) -> tuple[Scores, Progress]:
        progress = self._progress
        if progress.best_score is not None and progress.best_round <= self._changed_after:
            # `evaluate` has changed, so the best model is measured again before it is compared.
            again = self._score(self._best_model(), progress.best_round, _SCORING)
            progress = replace(progress, best_score=self._deciding_score(again))
        scores = self._score(self._learner.model(), progress.rounds, _SCORING)
        mean, self._changed_after = self._deciding_score(scores), 0
        if mean is not None and mean >= (progress.best_score or 0):
            progress = replace(progress, best_round=progress.rounds, best_score=mean)
        return scores, replace(progress, seconds=self._seconds())

    def _deciding_score(self, scores: Scores) -> float | None:
        deciding = {each.name for each in self._opponents[: len(self._job.evaluate.against)]}
        own = [result["score"] for name, result in scores.items() if name in deciding]
        return fmean(own) if own else None

    def _scoring_pool(self, model: Model, opponent: Entrant) -> Pool:
        """Games with no search take less time than sending a table of moves to the workers."""
        is_random = isinstance(opponent, Player) and opponent.settings.method == "random"
        return InlinePool(self._pool.watcher) if is_random and not model.searches else self._pool

    def _score(self, model: Model, number: int, purpose: int) -> Scores:
        evaluation, seeds = self._job.evaluate, Round(self._job.seed, number, purpose)
        player = model_player(model, evaluation.player, learner=self._job.kind)
        game, scores = model.game, {}
        if evaluation.move_time:
            player = player.within(evaluation.move_time)
        samples: list[Record] = []
        keep_moves = purpose == _FINAL_SCORING and evaluation.games <= _MAX_RECORDED_GAMES
        for opponent in self._opponents:
            batch = match_batch(game, evaluation.games, seeds.seed(), evaluation.opening_plies)
            pool = self._scoring_pool(model, opponent)
            played = play_records(game, player, opponent, batch, pool, keep_moves)
            result = summarise(game, played, 0)
            for line in fault_lines(result.endings):
                self._observer.warn(line)
            kept = ["score", "interval", "games", "wins", "draws", "losses", "distinct_games"]
            kept += ["forfeits"] * bool(result.forfeits)
            scores[opponent.name] = {name: getattr(result, name) for name in kept}
            if keep_moves:
                samples += as_records(game, (player.name, opponent.name), played.first(2))
        if samples:
            self._save_samples(samples)
        return scores
