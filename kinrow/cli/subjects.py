"""What `eval` scores: models, runs, the runs of sweeps, or with --game any players."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from kinrow.cli.progress import display
from kinrow.common.errors import InputError
from kinrow.games.base import Game
from kinrow.games.names import find_game
from kinrow.models.files import load_model
from kinrow.players.names import add_options, find_player, model_player
from kinrow.players.player import Player
from kinrow.runs.status import differing_settings
from kinrow.runs.stored_models import stored_models
from kinrow.store.run_folder import RunFolder


class Subject(NamedTuple):
    name: str
    settings: dict[str, Any] | None = None  # of a sweep's run, those that differ from the others'


def _has_model(folder: RunFolder) -> bool:
    return folder.latest_file.exists() or folder.best_file.exists()


def _subjects_in(name: str) -> list[Subject]:
    folder = RunFolder(Path(name))
    if _has_model(folder) or not (members := folder.sweep_members()):
        return [Subject(name)]
    if not any(map(_has_model, members)):
        raise InputError(f"no run of the sweep in {name} has a model yet")
    subjects = []
    for member, settings in zip(members, differing_settings(members), strict=True):
        if _has_model(member):
            subjects.append(Subject(str(member.path), settings))
        else:
            display(quiet=True).warn(f"skipped: {member.path} holds no model yet")
    return subjects


def find_subjects(arguments: Namespace) -> list[Subject]:
    subjects = [each for name in dict.fromkeys(arguments.models) for each in _subjects_in(name)]
    if len(subjects) > 1:  # so that a wrong name is found before the first game
        games = {subject.name: _game_of(subject, arguments) for subject in subjects}
        first = subjects[0].name
        if other := next((name for name in games if games[name] != games[first]), None):
            raise InputError(
                f"{first} plays {games[first]} and {other} plays {games[other]}; "
                "score one game at a time"
            )
    return subjects


def _game_of(subject: Subject, arguments: Namespace) -> Game:
    if arguments.every:
        return load_model(Path(subject.name)).game
    return next(players_of(subject, arguments))[1].game


def players_of(subject: Subject, arguments: Namespace) -> Iterator[tuple[dict[str, Any], Player]]:
    """Its model, or with --every its checkpoints, each with the fields that name it in JSON."""
    options, game = arguments.player_options, find_game(arguments.game) if arguments.game else None
    settings = {} if subject.settings is None else {"settings": subject.settings}
    if game and not arguments.every:
        name = add_options(subject.name, options)
        yield {"model": name, "round": None} | settings, find_player(name, game)
        return
    for stored in stored_models(Path(subject.name), arguments.every, display(quiet=True)):
        if game and stored.model.game != game:
            raise InputError(f"{stored.path} is a model for {stored.model.game}, not {game}")
        player = model_player(stored.model, options, str(stored.path))
        yield {"model": str(stored.path), "round": stored.round} | settings, player
