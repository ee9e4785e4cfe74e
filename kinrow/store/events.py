"""Writes a run's metrics as TensorBoard's events. metrics.jsonl stays the record, and the events
can always be made again from it."""

import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from kinrow.common.disk import WriteError
from kinrow.store.run_folder import EVENTS_SUFFIX, Progress, RunFolder

Line = Mapping[str, Any]


def _scalars(line: Line) -> Iterator[tuple[str, float]]:
    """Yields a line's numbers. Scores, and a tournament's ratings, go by the players' names."""
    for name, value in line.items():
        if name == "scores":
            yield from ((f"score/{opponent}", got["score"]) for opponent, got in value.items())
        elif name == "elo" and isinstance(value, dict):
            yield from ((f"elo/{player}", elo) for player, elo in value.items())
        elif name != "round" and isinstance(value, int | float):
            yield name, value


class EventFile:
    """The events of one start of a run. Earlier files stay, since a reader may have one open.

    tensorboardX's own SummaryWriter is not used, since its thread would not survive a fork.
    """

    def __init__(self, folder: RunFolder, progress: Progress) -> None:
        from tensorboardX.event_file_writer import EventsWriter

        self._folder, is_first = folder, not folder.event_files()
        self._start = time.time() - progress.seconds
        with self._writing():
            suffix = f".{time.time_ns()}{EVENTS_SUFFIX}"  # a reader takes files in order of name
            self._writer = EventsWriter(str(folder.path.absolute() / "events"), suffix)
        self.rewrite(1 if is_first else max(progress.rounds, 1))

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise WriteError(self._folder.path, error) from error

    def rewrite(self, first_round: int = 1) -> None:
        """Has readers forget the rounds from this one on, and writes them as the metrics now do."""
        from tensorboardX.proto.event_pb2 import Event, SessionLog

        with self._writing():
            restart = SessionLog(status=SessionLog.START)
            self._writer.write_event(Event(step=first_round, session_log=restart))
        self.add(line for line in self._folder.metrics() if line["round"] >= first_round)

    def add(self, lines: Iterable[Line]) -> None:
        from tensorboardX.proto.event_pb2 import Event

        with self._writing():
            for line in lines:
                event = Event(wall_time=self._start + line["seconds"], step=line["round"])
                for tag, value in _scalars(line):
                    event.summary.value.add(tag=tag.encode(errors="replace"), simple_value=value)
                self._writer.write_event(event)
            self._writer.flush()

    def close(self) -> None:
        with self._writing():
            self._writer.close()
