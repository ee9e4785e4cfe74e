"""Tells a watcher how a run is going: on its bar, and in lines that are sparse enough for a log."""

import time

from kinrow.common.text import counted, duration_text, percent
from kinrow.common.watcher import Watcher
from kinrow.report.words import elo_trend, own_elo, work_done
from kinrow.store.status import RunStatus

_UNSCORED_SHARE = 2 / 3  # of the longest silence: the least between lines that bring no new score
_SCORED_SECONDS = 5.0


def _line(status: RunStatus, rated_round: int, with_scores: bool) -> str:
    parts = [work_done(status)]
    if rating := own_elo(status):
        parts.insert(
            0, f"Elo {rating}" + f" at round {rated_round}" * (rated_round != status.rounds)
        )
    if with_scores:
        parts += [f"{percent(got['score'])} against {name}" for name, got in status.scores.items()]
    if status.seconds_left:
        parts.append(f"about {duration_text(status.seconds_left)} left")
    return "; ".join(parts)


class ProgressLines:
    def __init__(self, watcher: Watcher) -> None:
        self._watcher = watcher
        self._last_line: float | None = None
        self._updated = 0.0
        self._last_scores: object = None  # a round that is only rated leaves the old ones
        self._said_stopped = False

    def tick(self, done: int, total: int) -> None:
        """Breaks the silence of a long round or scoring, where there is no bar to show it."""
        now = time.monotonic()
        if self._watcher.has_bar or now - (self._last_line or now) < self._watcher.longest_silence:
            return
        tasks = f"; {done:,} of this step's {counted(total, 'task')} done" if total else ""
        self._watcher.note(f"Still working, for {duration_text(now - self._updated)}{tasks}")
        self._last_line = now

    def update(self, status: RunStatus, rated_round: int, scored: bool) -> None:
        """Takes the status before the first round, and after each."""
        watcher, now = self._watcher, time.monotonic()
        self._updated, pause = now, _UNSCORED_SHARE * watcher.longest_silence
        watcher.show(status.progress, _line(status, rated_round, False))
        if status.stopped_gaining and not self._said_stopped and self._last_line is not None:
            watcher.note(elo_trend(status))
            self._said_stopped = True
        if self._last_line is None:
            since = f"Carrying on after round {status.rounds}" if status.rounds else "Starting"
            watcher.note(f"{since} in {status.dir}")
        elif watcher.has_bar and not scored:
            return
        elif now - self._last_line >= min(_SCORED_SECONDS if scored else pause, pause):
            watcher.note(_line(status, rated_round, scored and status.scores != self._last_scores))
        else:
            return
        self._last_line, self._last_scores = now, status.scores
