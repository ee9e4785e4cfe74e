"""Saves a training run's rounds, and restores the newest.

A round's checkpoint alone says that the round is done. It is written before the round is scored, so
that a stop during the scoring loses no training. The round's line of metrics comes last, and says
which round is then the best. best.npz and latest.npz can always be made again from checkpoints.
"""

import contextlib
from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from kinrow.common.disk import WriteError, copy_file
from kinrow.common.errors import InputError, KinrowError
from kinrow.common.text import counted
from kinrow.common.watcher import Watcher
from kinrow.games.base import Game
from kinrow.models import files
from kinrow.models.base import Arrays, Model
from kinrow.stats.ladder import Rating, anchors, with_rating
from kinrow.store import migrate, migrate_arrays
from kinrow.store.run_folder import Progress, RunFolder

NEWEST_KEPT = 3


class Resumable(Protocol):
    """Describes the part of a learner that a checkpoint saves and restores."""

    game: Game

    def model(self) -> Model: ...

    def state(self) -> Arrays: ...

    def restore(self, model: Model, state: Arrays) -> None: ...


class OpenRound(NamedTuple):
    """Holds a round that has been played, and whose line of metrics is still to be written."""

    metrics: dict[str, Any]
    scoring_due: bool
    rating_due: bool = False

    def is_closed_by(self, line: dict[str, Any]) -> bool:
        is_scored = "scores" in line or not self.scoring_due
        is_rated = "elo" in line or not self.rating_due
        return line.get("round") == self.metrics["round"] and is_scored and is_rated


def kept_rounds(rounds: list[int], keep: int, best: int) -> set[int]:
    """Returns the newest three rounds, the best, and the multiples of the least power of two that
    has no more than `keep` multiples so far."""
    stride = 1
    while max(rounds) // stride > keep:
        stride *= 2
    return {n for n in rounds if n % stride == 0 or n == best} | set(sorted(rounds)[-NEWEST_KEPT:])


def saved_round(path: Path) -> int:
    """Returns the round of the model in a file, or 0 if the file is missing or damaged."""
    try:
        return int(files.load(path).header["origin"]["round"])
    except (InputError, KeyError, TypeError, ValueError):
        return 0


class Checkpoints:
    def __init__(self, folder: RunFolder, watcher: Watcher, player_defaults: str = "") -> None:
        self._player_defaults = player_defaults
        self._folder = folder
        self._watcher = watcher

    def save(
        self, learner: Resumable, progress: Progress, origin: dict[str, Any], played: OpenRound
    ) -> None:
        folder, model = self._folder, learner.model().with_search(self._player_defaults)
        try:
            folder.checkpoint_folder.mkdir(exist_ok=True)
        except OSError as error:
            raise WriteError(folder.checkpoint_folder, error) from error
        files.save(folder.latest_file, model, {"origin": origin})
        if progress.best_round == progress.rounds:
            self.make_latest_best()
        header = {"origin": origin, "progress": asdict(progress), "open_round": played._asdict()}
        path = folder.checkpoint_folder / f"{progress.rounds:06}.npz"
        files.save(path, model, header, learner.state())

    def make_latest_best(self) -> None:
        copy_file(self._folder.latest_file, self._folder.best_file)

    def best_model(self) -> Model:
        return files.load_model(self._folder.best_file)

    def models(self, ratings: Iterable[Rating]) -> dict[Rating, Model]:
        """Returns the models of those rated rounds that still have a whole checkpoint."""
        checkpoints, found = self._folder.checkpoints(), {}
        for rating in ratings:
            with contextlib.suppress(InputError, KeyError):
                found[rating] = files.load(checkpoints[rating.round]).model
        return found

    def prune(self, keep: int, progress: Progress) -> None:
        checkpoints = self._folder.checkpoints()
        kept = kept_rounds([*checkpoints], keep, progress.best_round)
        kept |= {each.round for each in anchors(progress.ratings)}
        for number in checkpoints.keys() - kept:
            with contextlib.suppress(OSError):
                checkpoints[number].unlink()

    def resume(self, learner: Resumable) -> tuple[Progress, OpenRound | None]:
        """Restores the newest checkpoint that is whole, and brings the other files into line."""
        folder, damaged = self._folder, []
        folder.clear_partial_files()
        for path in reversed(folder.checkpoints().values()):
            try:
                saved, progress, played = _restore(path, learner)
            except files.DamagedFileError as error:
                fault = f"checkpoint {path} is damaged ({error.fault})"
                self._watcher.warn(f"{fault}; trying the one before")
                damaged.append(path)
                continue
            self._check_way_back(progress.rounds)
            if lost := saved.lost_chunks:
                self._watcher.warn(
                    f"{counted(len(lost), 'file')} of the replay buffer, such as {lost[0]}, cannot "
                    "be read, so any further rounds learn without those games"
                )
            for path in damaged:
                path.replace(path.with_suffix(".damaged"))
            progress, unfinished = self._read_metrics(progress, played)
            self._mend(folder.latest_file, progress.rounds, saved)
            return self._mend_best(saved, progress), unfinished
        if damaged or saved_round(folder.latest_file) > 1:
            raise KinrowError(
                f"{folder.path} has no whole checkpoint to carry on from. Its models are "
                "untouched; --restart sets them aside and starts again"
            )
        folder.truncate_metrics(0)
        return Progress(), None

    def _check_way_back(self, checkpoint_round: int) -> None:
        """The newest few rounds can be played again. Going further back would lose the models."""
        folder = self._folder
        newest = max(map(saved_round, (folder.latest_file, folder.best_file)))
        if newest >= checkpoint_round + NEWEST_KEPT:
            raise KinrowError(
                f"{folder.path} has a model of round {newest}, but no whole checkpoint after round "
                f"{checkpoint_round}. Its models are untouched. To go back to that round, move "
                "best.npz and latest.npz out of the folder; or begin a run with start_from"
            )

    def _read_metrics(
        self, progress: Progress, played: OpenRound
    ) -> tuple[Progress, OpenRound | None]:
        """Takes the result of the round's scoring from its line, or finds that it is still open."""
        line = self._folder.truncate_metrics(progress.rounds)
        if not played.is_closed_by(line):
            last = self._folder.truncate_metrics(progress.rounds - 1).get("round", 0)
            self._write_lost_lines(last, progress)
            return progress, played
        if "elo" in line:
            earlier = progress.ratings if "elo_match" in line else ()
            progress = replace(progress, ratings=with_rating(earlier, Rating.of_line(line)))
        later = {
            key: line[key] for key in ("best_round", "best_score", "cpu_seconds") if key in line
        }
        return replace(progress, seconds=max(progress.seconds, line["seconds"]), **later), None

    def _write_lost_lines(self, last: int, progress: Progress) -> None:
        """Writes the lines after round `last` from the checkpoints. Those hold no scores."""
        ratings = {rating.round: rating.line() for rating in progress.ratings}
        for number, path in self._folder.checkpoints().items():
            if last < number < progress.rounds:
                with contextlib.suppress(InputError, KeyError, TypeError):
                    played = migrate.checkpoint_header(files.read_header(path))["open_round"]
                    self._folder.append_metrics(played["metrics"] | ratings.get(number, {}))

    def _mend(self, path: Path, number: int, source: files.Saved) -> None:
        if (found := saved_round(path)) == number:
            return
        if not found and path.exists():
            self._watcher.warn(f"{path} was damaged, and is restored from round {number}")
        files.save(path, source.model, {"origin": source.header.get("origin")})

    def _mend_best(self, newest: files.Saved, progress: Progress) -> Progress:
        # The newest round can be the best although the line that said so has been lost.
        if (found := saved_round(self._folder.best_file)) in (progress.best_round, progress.rounds):
            return replace(progress, best_round=found)
        try:
            best = files.load(self._folder.checkpoints()[progress.best_round])
        except (InputError, KeyError):
            self._watcher.warn(
                f"the best model, of round {progress.best_round}, is lost or damaged"
            )
            best, progress = newest, replace(progress, best_round=progress.rounds, best_score=None)
        self._mend(self._folder.best_file, progress.best_round, best)
        return progress


def _restore(path: Path, learner: Resumable) -> tuple[files.Saved, Progress, OpenRound]:
    saved = files.load(path, with_state=True, game=learner.game)
    try:
        header = migrate.checkpoint_header(saved.header)
        progress = Progress(**header["progress"])
        progress = replace(progress, ratings=tuple(map(Rating.of_json, progress.ratings)))
        played = OpenRound(**header["open_round"])
        if saved.model.game != learner.game:
            raise InputError(f"it is for {saved.model.game}")
        state = migrate_arrays.learner_state(saved.state, learner.game.rules.phases)
        learner.restore(saved.model.with_search(""), state)
    except (InputError, KeyError, TypeError) as error:
        raise files.DamagedFileError(path, f"it holds no state for this job: {error}") from None
    return saved, progress, played
