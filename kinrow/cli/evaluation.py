"""The `eval` command."""

import itertools
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from kinrow.arena.entrants import Entrant, files_read_by, find_entrant
from kinrow.arena.grading import Grader
from kinrow.arena.match import match_pool
from kinrow.arena.statistics import MatchResult
from kinrow.arena.streaming import Match
from kinrow.cli.interrupts import Interrupts
from kinrow.cli.matches import batch_from, play_and_report
from kinrow.cli.output import check_csv, emit, emit_csv
from kinrow.common.errors import InputError, KinrowError
from kinrow.formats.positions import read_positions
from kinrow.games.names import find_game
from kinrow.players.names import add_options, find_player, model_player
from kinrow.players.player import Player
from kinrow.runs.stored_models import stored_models
from kinrow.ui.progress import display
from kinrow.ui.words import (
    counted,
    grade_lines,
    match_lines,
    percent,
)


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, value in record.items():
        if name == "interval":
            row["interval_low"], row["interval_high"] = value
        elif name == "move_seconds":
            row["move_seconds_model"], row["move_seconds_against"] = value or (None, None)
        elif isinstance(value, dict):
            row |= {f"{name}_{part}": count for part, count in value.items()}
        elif name != "endings":
            row[name] = value
    return row


def _candidates(arguments: Namespace) -> Iterator[tuple[dict[str, Any], Player]]:
    options, game = arguments.player_options, find_game(arguments.game) if arguments.game else None
    if game and not arguments.every:
        name = add_options(arguments.model, options)
        yield {"model": name, "round": None}, find_player(name, game)
        return
    for stored in stored_models(Path(arguments.model), arguments.every, display(quiet=True)):
        if game and stored.model.game != game:
            raise InputError(f"{stored.path} is a model for {stored.model.game}, not {game}")
        player = model_player(stored.model, options, str(stored.path))
        yield {"model": str(stored.path), "round": stored.round}, player


class _Evaluation:
    """Scores each model that `eval` names, and prints each result as it comes."""

    def __init__(self, arguments: Namespace, first: Player) -> None:
        self.records: list[dict[str, Any]] = []
        self._arguments = arguments
        game = first.game
        self._batch = batch_from(arguments, game)
        self._opponents = [find_entrant(n, game, arguments.move_time) for n in arguments.against]
        inputs = [path for player in (first, *self._opponents) for path in files_read_by(player)]
        inputs += [arguments.model, *arguments.positions, *filter(None, [arguments.openings])]
        check_csv(arguments, inputs)
        self.grader = None
        if arguments.positions:
            paths = map(Path, arguments.positions)
            warn = display(quiet=True).warn
            lines = [line for path in paths for line in read_positions(path, game, warn)]
            self.grader = Grader(game, lines)
            for fault in self.grader.faults:
                display(quiet=True).warn(fault)

    def score(self, names: dict[str, Any], player: Player, interrupts: Interrupts) -> None:
        arguments = self._arguments
        player = player.within(arguments.move_time) if arguments.move_time else player
        if self.grader:
            with (
                display(arguments.quiet) as watcher,
                match_pool(arguments.workers, watcher, [player]) as pool,
                interrupts.allowed(),
            ):
                grade = self.grader.grade(player, arguments.seed, pool)
            record = names | {"against": "perfect play"} | asdict(grade)
            self._emit(record, grade_lines(player.name, grade))
        for opponent in self._opponents:
            match = Match(player.game, (player, opponent), self._batch)
            play_and_report(
                arguments, match, interrupts, partial(self._report, names, player, opponent)
            )

    def _report(self, names: dict[str, Any], a: Player, b: Entrant, result: MatchResult) -> None:
        record = names | {"against": b.name} | result.json_fields()
        self._emit(record, match_lines(a.name, b.name, result))

    def _emit(self, record: dict[str, Any], lines: list[str]) -> None:
        self.records.append(record)
        emit(self._arguments, record, lines[:1] if self._arguments.every else lines)


def eval_command(arguments: Namespace) -> None:
    if not (arguments.against or arguments.positions):
        raise InputError("give --against PLAYER or --positions FILE; see `kinrow eval --help`")
    candidates = _candidates(arguments)
    first = next(candidates)
    evaluation = _Evaluation(arguments, first[1])
    with Interrupts() as interrupts:
        try:
            for names, player in itertools.chain([first], candidates):
                evaluation.score(names, player, interrupts)
        finally:
            if evaluation.records:
                emit_csv(arguments, list(map(_flat, evaluation.records)))
    if evaluation.grader and evaluation.grader.faults:
        raise InputError(f"{counted(len(evaluation.grader.faults), 'line')} could not be graded")
    last = evaluation.records[-len(arguments.against) - bool(evaluation.grader) :]
    worst = min(last, key=lambda record: record["score"])
    if worst["score"] < (arguments.fail_under or 0):
        raise KinrowError(
            f"{worst['model']} scored {percent(worst['score'])} against {worst['against']}, "
            f"below --fail-under {arguments.fail_under:g}"
        )
