"""The rounds of a tournament. In each, every pairing plays a few more games."""

import contextlib
import sys
from dataclasses import replace
from itertools import islice
from typing import Any

from kinrow.arena.doubts import fault_lines
from kinrow.arena.entrants import Entrant
from kinrow.arena.match import Chunk, Kept, Match, play, without_moves
from kinrow.arena.recording import RecordsFile, played_games
from kinrow.arena.tournament import Tournament
from kinrow.native.play import Batch, Records
from kinrow.runs.base import SAMPLE_GAMES, Run, RunContext
from kinrow.store import migrate_arrays
from kinrow.store.journal import Journal, JournalEntry
from kinrow.store.run_folder import Progress
from kinrow.training.rounds import Round

_RESTORED_AT_ONCE = 256  # rounds, since scoring many games together is far quicker


class TournamentRun(Run):
    """A round is saved once the journal has an entry for each of its pairings."""

    def __init__(
        self,
        context: RunContext,
        entrants: list[Entrant],
        batch: Batch,
        records: RecordsFile | None = None,
    ) -> None:
        super().__init__(context)
        assert self._job.tournament
        self._pairings, seeds = self._job.tournament.pairings(), Round(self._job.seed, 0)
        self._tournament = Tournament(
            self._job.tournament, entrants, batch, [seeds.seed() for _ in self._pairings]
        )
        self._matches = self._tournament.matches
        self._journal = Journal(self._folder.journal_file, self._lock.confirm)
        self._records = records
        self._recorded = 0  # games of each pairing

    def _play(self) -> None:
        migrate_arrays.convert_tournament(self._folder.journal_file, self._pairings)
        self._folder.clear_partial_files()
        with self._records or contextlib.nullcontext():
            self._restore()
            self._folder.truncate_metrics(self._progress.rounds)
            self._report_status("running")
            if self._folder.samples_are_damaged():
                self._replay_samples()
            self._open_events()
            self._start_clocks()
            while self._job.spent(self._progress) < 1:
                self._play_round()

    def _restore(self) -> None:
        """Scores the saved rounds, and writes their records again, since a stop may have left that
        file with more or fewer games."""
        listed = self._folder.truncate_metrics(sys.maxsize).get("round", 0)
        self._progress, rounds = Progress(), self._journal.groups(len(self._matches))
        # The rounds whose lines of metrics are lost come one at a time, to write those again.
        while some := list(
            islice(rounds, min(max(listed - self._progress.rounds, 1), _RESTORED_AT_ONCE))
        ):
            for entries in some:
                self._write_records([entry.records for entry in entries])
            for match, *entries in zip(self._matches, *some, strict=True):
                match.add(Chunk(Records.join([without_moves(each.records) for each in entries])))
            self._progress = Progress(games=self._tournament.games, **some[-1][-1].totals)
            if self._progress.rounds > listed:
                self._write_line(self._progress, self._tournament.standings())
        self._standings = self._tournament.standings() if self._progress.rounds else []
        if self._journal.is_damaged:
            self._watcher.warn(
                f"{self._journal.path} is damaged after round {self._progress.rounds:,}, so the "
                "tournament carries on from there"
            )

    def _replay_samples(self) -> None:
        first_games = [
            Match(*match.players, replace(match.batch, count=1), kept=Kept(samples=1))
            for match in self._matches[:SAMPLE_GAMES]
        ]
        play(first_games, self._pool)
        self._save_samples(match.samples[0] for match in first_games)

    def _play_round(self) -> None:
        played, number = self._tournament.play_round(self._pool), self._progress.rounds + 1
        for line in fault_lines(e._asdict() for each in played for e in each.endings if e):
            self._watcher.warn(line)
        if number == 1:
            self._save_samples(match.samples[0] for match in self._matches)
        progress = self._timed(Progress(number, self._tournament.games))
        standings = self._tournament.standings()
        metrics = self._write_line(progress, standings)
        totals = {"rounds": number, **progress.times()}
        self._journal.append([JournalEntry(records, totals) for records in played], sync=True)
        self._advance(progress)
        self._standings = standings
        self._write_records(played)
        self._report_status("running")
        self._pool.end_round()
        self._publish(metrics)

    def _write_line(self, progress: Progress, standings: list[dict[str, Any]]) -> dict[str, Any]:
        elos = {row["player"]: row["elo"] for row in standings}
        self._lock.confirm()
        line = {"round": progress.rounds, "games": progress.games, **progress.times(), "elo": elos}
        self._folder.append_metrics(line)
        return line

    def _write_records(self, played: list[Records]) -> None:
        if file := self._records:
            for match, records in zip(self._matches, played, strict=True):
                batch = replace(match.batch, first=self._recorded, count=len(records.winners))
                games = played_games(*match.players, batch, records)
                file.write(games.encode(file.format), len(games))
            self._recorded += len(played[0].winners)
