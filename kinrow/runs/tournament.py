"""The rounds of a tournament. In each, every pairing plays a few more games."""

import contextlib
import math
from dataclasses import replace
from itertools import chain, islice

from kinrow.arena.entrants import Entrant
from kinrow.arena.games import batch_tasks
from kinrow.arena.recording import RecordsFile, played_games
from kinrow.arena.referee import fault_lines
from kinrow.arena.tournament import Games, Results
from kinrow.common.errors import KinrowError
from kinrow.native.play import Batch, Records
from kinrow.runs.base import Run, RunContext
from kinrow.runs.parts import SUFFIX
from kinrow.runs.results_file import ResultsFile
from kinrow.store.journal import Entry, Journal
from kinrow.store.run_folder import Progress
from kinrow.training.rounds import Round

_TASKS_PER_ROUND = 64  # roughly


class TournamentRun(Run):
    def __init__(
        self,
        context: RunContext,
        entrants: list[Entrant],
        openings: Batch,
        records: RecordsFile | None = None,
    ) -> None:
        super().__init__(context)
        assert self._job.tournament
        self._settings = self._job.tournament
        self._openings = openings
        self._results = Results(self._settings)
        self._file = ResultsFile(self._folder)
        self._pairs = [(entrants[a], entrants[b]) for a, b in self._settings.pairings()]
        self._records = records
        self._journal = Journal(self._folder.parts_folder / f"games{SUFFIX}", self._lock.confirm)

    def _play(self) -> None:
        self._progress = self._file.restore(self._results)
        self._standings = self._results.standings() if self._progress.rounds else []
        self._folder.clear_partial_files()
        self._folder.truncate_metrics(self._progress.rounds)
        self._report_status("running")
        if self._folder.samples_are_damaged():
            self._save_first_games(self._play_games(0, 2, keep_moves=True))
        with self._records or contextlib.nullcontext():
            if self._records:
                self._rewrite_records()
            self._start_clocks()
            while self._spent(self._progress) < 1:
                self._next_round()

    def _next_round(self) -> None:
        first, played = self._results.games_each, self._play_round()
        if self._records:
            self._journal.append(list(map(Entry, played)), sync=True)
        added = self._results.add(played)
        rounds, games = self._progress.rounds + 1, self._results.games_each * len(self._pairs)
        self._save(added, self._timed(Progress(rounds, games)))
        self._write_records(first, played)
        self._report_status("running")
        self._pool.end_round()

    def _rewrite_records(self) -> None:
        """The file may have been left with more or fewer games than the rounds that were saved."""
        entries, first = self._journal.entries(), 0
        for _ in range(self._progress.rounds):
            played = [entry.records for entry in islice(entries, len(self._pairs))]
            if len(played) < len(self._pairs):
                raise KinrowError(
                    f"{self._journal.path} is damaged, so the records cannot be written; "
                    "--restart sets the run aside and starts again"
                )
            self._write_records(first, played)
            first += len(played[0].winners)

    def _write_records(self, first: int, played: list[Records]) -> None:
        if file := self._records:
            for (a, b), records in zip(self._pairs, played, strict=True):
                batch = replace(self._openings, first=first, count=len(records.winners))
                games = played_games(a.game, (a.name, b.name), batch, records)
                file.write(games.encode(file.format), len(games))

    def _play_round(self) -> list[Records]:
        settings, done = self._settings, self._results.games_each
        count = min(settings.games_a_round, settings.games - done)
        played = self._play_games(done, count, keep_moves=not done or bool(self._records))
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
        self._folder.append_metrics(totals | progress.times() | {"elo": elos})
        self._file.save(added, self._results, progress)
        self._advance(progress)
        self._standings = standings
