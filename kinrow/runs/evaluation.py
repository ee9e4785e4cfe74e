"""Finds the models that `eval` scores, in files, runs and sweeps. It only reads, so a run may be
live."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from kinrow.arena.evaluation import Evaluation, EvaluationSpec, Subject, score_subjects
from kinrow.common.errors import InputError
from kinrow.common.watcher import Watcher
from kinrow.config.job_files import differing_settings
from kinrow.games.base import Game
from kinrow.games.names import find_game
from kinrow.models import files
from kinrow.models.base import Model
from kinrow.players.names import any_player, model_player
from kinrow.store.run_folder import RunFolder


class _Source(NamedTuple):
    """Names a model file or a run, or with `game` any player."""

    given: Any
    settings: dict[str, Any] | None = None  # of a sweep's run, those that differ from the others'


def _has_model(folder: RunFolder) -> bool:
    return folder.latest_file.exists() or folder.best_file.exists()


def _sources(given: object, spec: EvaluationSpec, watcher: Watcher) -> list[_Source]:
    """A sweep stands for each of its runs that has a model."""
    if not isinstance(given, str | os.PathLike):
        if spec.every or not (spec.game or isinstance(given, Model)):
            raise InputError(f"this {type(given).__name__} is not the path of a model or a run")
        return [_Source(given)]
    given = os.fspath(given)
    folder = RunFolder(Path(given).expanduser())
    members = folder.sweep_members()
    if members and _has_model(folder):
        watcher.warn(
            f"{given} holds a sweep beside the run that is scored here; for that, give one of the "
            f"sweep's folders, such as {members[0].path}"
        )
    if not members or _has_model(folder):
        return [_Source(given)]
    if not any(map(_has_model, members)):
        raise InputError(f"no run of the sweep in {given} has a model yet")
    sources = []
    for member, settings in zip(members, differing_settings(members), strict=True):
        if _has_model(member):
            sources.append(_Source(str(member.path), settings))
        else:
            watcher.warn(f"skipped: {member.path} holds no model yet")
    return sources


def _checkpoints(
    path: Path, every: int, game: Game | None, watcher: Watcher
) -> Iterator[tuple[Path, files.Saved]]:
    """Yields each Nth of a run's kept checkpoints, and the newest."""
    if not (kept := list(RunFolder(path).checkpoints().values())):
        raise InputError(f"--every needs a run directory with checkpoints, and {path} has none")
    found = False
    for checkpoint in dict.fromkeys([*kept[every - 1 :: every], kept[-1]]):
        try:
            saved = files.load(checkpoint, game=game)
        except InputError as error:
            if checkpoint.exists():  # otherwise the run has pruned it meanwhile
                watcher.warn(f"skipped: {error}")
            continue
        found = True
        yield checkpoint, saved
    if not found:
        raise InputError(f"none of those checkpoints of {path} could be read")


def _subjects(source: _Source, spec: EvaluationSpec, watcher: Watcher) -> Iterator[Subject]:
    game = spec.game or (source.given.game if isinstance(source.given, Model) else None)
    if game and not spec.every:
        player = any_player(source.given, game, spec.player_options)
        yield Subject(player, Evaluation(player.name, None, source.settings))
        return
    path = Path(source.given).expanduser()
    if spec.every:
        models = _checkpoints(path, spec.every, game, watcher)
    else:
        models = ((file, files.load(file)) for file in [files.model_path(path)])
    for file, saved in models:
        if game and saved.model.game != game:
            raise InputError(f"{file} is a model for {saved.model.game}, not {game}")
        origin = saved.header.get("origin")
        number = origin.get("round") if isinstance(origin, dict) else None
        player = model_player(saved.model, spec.player_options, str(file))
        yield Subject(player, Evaluation(str(file), number, source.settings))


def _game_of(source: _Source, spec: EvaluationSpec) -> Game:
    return next(_subjects(source, spec, Watcher())).player.game


def evaluate(spec: EvaluationSpec, watcher: Watcher) -> Iterator[Evaluation]:
    """Does the work of `kinrow eval`."""
    if not (spec.against or spec.positions):
        raise InputError("give --against PLAYER or --positions FILE; see `kinrow eval --help`")
    if spec.game:
        spec = spec.model_copy(update={"game": find_game(spec.game)})
    given = [each for n, each in enumerate(spec.models) if each not in spec.models[:n]]
    first, *others = sources = [found for each in given for found in _sources(each, spec, watcher)]
    game = _game_of(first, spec) if others else None
    for other in others:  # so that a wrong name is found before the first game
        if (theirs := _game_of(other, spec)) != game:
            raise InputError(
                f"{first.given} plays {game} and {other.given} plays {theirs}; "
                "score one game at a time"
            )
    return score_subjects(spec, [_subjects(each, spec, watcher) for each in sources], watcher)
