"""The rounds of one run: each is played, scored when due, and then saved."""

import time
from dataclasses import replace
from statistics import fmean
from typing import Any

from kinrow.arena.conducting import fault_lines
from kinrow.arena.match import match_batch, play_records
from kinrow.arena.recording import as_records
from kinrow.arena.statistics import summarise
from kinrow.batch.folder import Progress
from kinrow.batch.rounds import Rounds, Venue
from kinrow.formats.record import Record
from kinrow.learners.base import Learner, Report, Round
from kinrow.models.base import Model
from kinrow.models.files import load_model
from kinrow.players.names import Entrant, model_player
from kinrow.version import VERSION
from kinrow.workers.tasks import Pool

_TRAINING, _SCORING, _FINAL_SCORING = range(3)  # each has seeds of its own
_MOST_RECORDED = 50_000  # games of a final scoring whose moves are kept, for a few samples


def play_round(learner: Learner[Any], this: Round, pool: Pool) -> Report:
    steps = learner.play_round(this)
    try:
        tasks = next(steps)
        while True:
            tasks = steps.send(pool.run(tasks))
    except StopIteration as end:
        report: Report = end.value
        return report


class Training(Rounds):
    def __init__(self, venue: Venue, learner: Learner[Any], opponents: list[Entrant]) -> None:
        super().__init__(venue)
        self._learner = learner
        self._opponents = opponents

    def _play(self) -> None:
        self._progress = self._folder.resume(self._learner, self._observer)
        self._publish("running")
        clock_start = time.monotonic() - self._progress.seconds
        while self._spent(self._progress) < 1:
            self._round(clock_start)
        best = load_model(self._folder.best_file)
        self._scores = self._score(best, self._progress, _FINAL_SCORING)

    def _round(self, clock_start: float) -> None:
        learner, pool = self._learner, self._pool
        number = self._progress.rounds + 1
        report = play_round(learner, Round(self._job.seed, number, _TRAINING), pool)
        if report.warning:
            self._observer.warn(report.warning)
        games, seconds = self._progress.games + report.games, time.monotonic() - clock_start
        progress = replace(self._progress, rounds=number, games=games, seconds=seconds)
        scores = {}
        due = number % self._job.evaluate.every == 0 or self._spent(progress) >= 1
        if due and self._opponents:
            scores = self._score(learner.model(), progress, _SCORING)
            progress = replace(progress, seconds=time.monotonic() - clock_start)
        judges = {opponent.name for opponent in self._opponents[: len(self._job.evaluate.against)]}
        if scores and judges:
            mean = fmean(result["score"] for name, result in scores.items() if name in judges)
            if mean >= (progress.best_score or 0):
                progress = replace(progress, best_round=number, best_score=mean)
        elif progress.best_score is None:
            progress = replace(progress, best_round=number)

        totals = {"round": number, "games": games, "seconds": round(progress.seconds, 3)}
        metrics = {**totals, **report.metrics, **({"scores": scores} if scores else {})}
        origin = {"learner": self._job.kind, "seed": self._job.seed, "round": number}
        self._lock.confirm()
        self._folder.save_round(learner, progress, origin | {"kinrow": VERSION}, metrics)
        self._progress, self._scores = progress, scores or self._scores
        self._folder.thin(self._job.checkpoints.keep, progress)
        self._publish("running", scored=bool(scores))
        pool.end_round()

    def _score(self, model: Model, progress: Progress, purpose: int) -> dict[str, dict[str, Any]]:
        evaluation, seeds = self._job.evaluate, Round(self._job.seed, progress.rounds, purpose)
        game, player, scores = model.game, model_player(model, evaluation.player), {}
        if evaluation.move_time:
            player = player.within(evaluation.move_time)
        samples: list[Record] = []
        keep_moves = purpose == _FINAL_SCORING and evaluation.games <= _MOST_RECORDED
        for opponent in self._opponents:
            batch = match_batch(game, evaluation.games, seeds.seed(), evaluation.opening_plies)
            played = play_records(game, player, opponent, batch, self._pool, keep_moves)
            result = summarise(game, played, 0)
            for line in fault_lines(result.endings):
                self._observer.warn(line)
            kept = ["score", "interval", "games", "wins", "draws", "losses", "distinct_games"]
            kept += ["forfeits"] * bool(result.forfeits)
            scores[opponent.name] = {name: getattr(result, name) for name in kept}
            if keep_moves:
                samples += as_records(game, (player.name, opponent.name), played.first(2))
        if samples:
            self._keep_samples(samples)
        return scores
