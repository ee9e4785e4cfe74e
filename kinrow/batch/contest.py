"""The rounds of a tournament. In each, every meeting plays a few more games."""

import json
import math
import time
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from kinrow.arena.conducting import fault_lines
from kinrow.arena.games import batch_tasks
from kinrow.arena.recording import as_records
from kinrow.arena.tournament import Results
from kinrow.batch.folder import Progress
from kinrow.batch.rounds import Rounds, Venue
from kinrow.core.disk import replacing
from kinrow.core.errors import InputError, KinrowError
from kinrow.core.play import Batch, Records
from kinrow.learners.base import Round
from kinrow.models.files import read_arrays
from kinrow.players.names import Entrant

_PIECES = 64  # tasks a round, roughly


class Contest(Rounds):
    def __init__(self, venue: Venue, entrants: list[Entrant], openings: Batch) -> None:
        super().__init__(venue)
        assert venue.job.tournament
        self._rules = venue.job.tournament
        self._entrants = entrants
        self._openings = openings
        self._results = Results.blank(self._rules)

    def _resume(self) -> None:
        path, self._progress = self._folder.results_file, Progress()
        if path.exists():
            try:
                arrays = read_arrays(path)
                self._progress = Progress(**json.loads(arrays["header"].tobytes())["progress"])
                self._results = Results.restored(self._rules, arrays)
            except (InputError, KeyError, TypeError, ValueError):
                raise KinrowError(
                    f"{path} is damaged; --restart sets the run aside and starts again"
                ) from None
            self._standings = self._results.standings(self._rules)
        self._folder.clear_partial_files()
        self._folder.cut_metrics(self._progress.rounds)

    def _play(self) -> None:
        self._resume()
        self._publish("running")
        clock_start = time.monotonic() - self._progress.seconds
        while self._spent(self._progress) < 1:
            self._results.add(self._rules, self._play_round())
            rounds, games = self._progress.rounds + 1, self._results.winners.size
            self._save(Progress(rounds, games, time.monotonic() - clock_start))
            self._publish("running")
            self._pool.end_round()

    def _play_round(self) -> list[Records]:
        rules, done = self._rules, self._results.winners.shape[1]
        count, seeds = min(rules.games_a_round, rules.games - done), Round(self._job.seed, 0)
        pairs = [(self._entrants[a], self._entrants[b]) for a, b in rules.meetings()]
        pieces, tasks = math.ceil(_PIECES / len(pairs)), []
        for a, b in pairs:
            batch = replace(self._openings, seed=seeds.seed(), first=done, count=count)
            tasks.append(batch_tasks(a, b, batch, pieces, keep_moves=not done, keep_efforts=True))
        parts = iter(self._pool.run(list(chain(*tasks))))
        played = [Records.join(list(islice(parts, len(own)))) for own in tasks]
        for line in fault_lines(e._asdict() for each in played for e in each.endings if e):
            self._observer.warn(line)
        if not done:
            self._keep_samples(
                next(as_records(a.game, (a.name, b.name), records.first(1)))
                for (a, b), records in zip(pairs, played, strict=True)
            )
        return played

    def _save(self, progress: Progress) -> None:
        """The results are written last, so they alone say that the round is done."""
        self._lock.confirm()
        standings = self._results.standings(self._rules)
        totals = {"round": progress.rounds, "games": progress.games}
        elos = {row["player"]: row["elo"] for row in standings}
        self._folder.add_metrics(totals | {"seconds": round(progress.seconds, 3), "elo": elos})
        header = json.dumps({"format": 1, "progress": vars(progress)}).encode()
        arrays: dict[str, Any] = {"header": np.frombuffer(header, np.uint8)} | vars(self._results)
        with replacing(self._folder.results_file) as file:
            np.savez(file, **arrays)
        self._progress, self._standings = progress, standings
