"""The rounds of a tournament. In each, every pairing plays a few more games."""

import math
import time
from dataclasses import replace
from itertools import chain, islice

from kinrow.arena.entrants import Entrant
from kinrow.arena.games import batch_tasks
from kinrow.arena.recording import played_games
from kinrow.arena.referee import fault_lines
from kinrow.arena.tournament import Games, Results
from kinrow.native.play import Batch, Records
from kinrow.runs.base import Run, RunContext
from kinrow.runs.folder import Progress
from kinrow.runs.results_file import ResultsFile
from kinrow.training.rounds import Round

_TASKS_PER_ROUND = 64  # roughly


class TournamentRun(Run):
    def __init__(self, context: RunContext, entrants: list[Entrant], openings: Batch) -> None:
        super().__init__(context)
        assert self._job.tournament
        self._settings = self._job.tournament
        self._openings = openings
        self._results = Results(self._settings)
        self._file = ResultsFile(self._folder)
        self._pairs = [(entrants[a], entrants[b]) for a, b in self._settings.pairings()]

    def _play(self) -> None:
        self._progress = self._file.restore(self._results)
        self._standings = self._results.standings() if self._progress.rounds else []
        self._folder.clear_partial_files()
        self._folder.truncate_metrics(self._progress.rounds)
        self._report_status("running")
        if self._folder.samples_are_damaged():
            self._save_first_games(self._play_games(0, 2, keep_moves=True))
        clock_start = time.monotonic() - self._progress.seconds
        while self._spent(self._progress) < 1:
            added = self._results.add(self._play_round())
            rounds, games = self._progress.rounds + 1, self._results.games_each * len(self._pairs)
            self._save(added, Progress(rounds, games, time.monotonic() - clock_start))
            self._report_status("running")
            self._pool.end_round()

    def _play_round(self) -> list[Records]:
        settings, done = self._settings, self._results.games_each
        count = min(settings.games_a_round, settings.games - done)
        played = self._play_games(done, count, keep_moves=not done)
        for line in fault_lines(e._asdict() for each in played for e in each.endings if e):
            self._observer.warn(line)
        if not done:
            self._save_first_games(played)
        return played

    def _play_games(self, first: int, count: int, keep_moves: bool) -> list[Records]:
        """For each pairing, so many games from the one numbered `first`."""
        seeds, pieces = Round(self._job.seed, 0), math.ceil(_TASKS_PER_ROUND / len(self._pairs))
        tasks = []
        for a, b in self._pairs:
            batch = replace(self._openings, seed=seeds.seed(), first=first, count=count)
            tasks.append(batch_tasks(a, b, batch, pieces, keep_moves, keep_efforts=True))
        parts = iter(self._pool.run(list(chain(*tasks))))
        return [Records.join(list(islice(parts, len(own)))) for own in tasks]

    def _save_first_games(self, played: list[Records]) -> None:
        batch = replace(self._openings, count=1)
        self._save_samples(
            next(played_games(a.game, (a.name, b.name), batch, records.first(1)).as_records())
            for (a, b), records in zip(self._pairs, played, strict=True)
        )

    def _save(self, added: Games, progress: Progress) -> None:
        """The results are written last, so they alone say that the round is done."""
        self._lock.confirm()
        standings = self._results.standings()
        totals = {"round": progress.rounds, "games": progress.games}
        elos = {row["player"]: row["elo"] for row in standings}
        self._folder.append_metrics(totals | {"seconds": round(progress.seconds, 3), "elo": elos})
        self._file.save(added, self._results, progress)
        self._advance(progress)
        self._standings = standings
