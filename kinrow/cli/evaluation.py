"""The `eval` command."""

import itertools
from argparse import Namespace
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from kinrow.analysis.grading import Grader
from kinrow.arena.entrants import Entrant, files_read_by, find_entrant, with_timing
from kinrow.arena.match import match_pool
from kinrow.arena.statistics import MatchResult
from kinrow.arena.streaming import Match
from kinrow.cli.interrupts import Interrupts
from kinrow.cli.matches import batch_from, play_and_report, result_lines, timing_from
from kinrow.cli.output import check_csv, emit, emit_csv
from kinrow.cli.progress import display
from kinrow.cli.subjects import Subject, find_subjects, players_of
from kinrow.common.errors import InputError, KinrowError
from kinrow.formats.positions import read_positions
from kinrow.players.player import Player
from kinrow.report.words import counted, grade_lines, percent, sprt_line


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, value in record.items():
        if name == "interval":
            row["interval_low"], row["interval_high"] = value
        elif name == "move_seconds":
            row["move_seconds_model"], row["move_seconds_against"] = value or (None, None)
        elif name == "settings":
            row |= value
        elif name == "sprt":
            row |= {f"sprt_{part}": value[part] for part in ("elo0", "elo1", "llr", "accepted")}
        elif isinstance(value, dict):
            row |= {f"{name}_{part}": count for part, count in value.items()}
        elif name != "endings":
            row[name] = value
    return row


class _Evaluation:
    """Scores each model that `eval` names, and prints each result as it comes."""

    def __init__(self, arguments: Namespace, subjects: list[Subject], first: Player) -> None:
        self.records: list[dict[str, Any]] = []
        self._arguments = arguments
        self._is_brief = arguments.every or len(subjects) > 1  # a line for each result
        game = first.game
        self._batch = batch_from(arguments, game)
        self._opponents = [find_entrant(n, game, timing_from(arguments)) for n in arguments.against]
        inputs = [path for player in (first, *self._opponents) for path in files_read_by(player)]
        inputs += [*arguments.models, *arguments.positions, *filter(None, [arguments.openings])]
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
            match = Match(
                player.game,
                (with_timing(player, arguments.tc), opponent),
                self._batch,
                arguments.sprt,
            )
            play_and_report(
                arguments, match, interrupts, partial(self._report, names, player, opponent)
            )

    def _report(self, names: dict[str, Any], a: Player, b: Entrant, result: MatchResult) -> None:
        record = names | {"against": b.name} | result.json_fields()
        lines = result_lines(a.name, b.name, result)
        if self._is_brief and result.sprt:
            lines[0] += f";{sprt_line(result.sprt)[1:]}"
        self._emit(record, lines)

    def _emit(self, record: dict[str, Any], lines: list[str]) -> None:
        self.records.append(record)
        if settings := record.get("settings"):
            lines[0] += f" [{', '.join(f'{key}={value}' for key, value in settings.items())}]"
        emit(self._arguments, record, lines[:1] if self._is_brief else lines)


def eval_command(arguments: Namespace) -> None:
    if not (arguments.against or arguments.positions):
        raise InputError("give --against PLAYER or --positions FILE; see `kinrow eval --help`")
    subjects = find_subjects(arguments)
    players = ((each, *found) for each in subjects for found in players_of(each, arguments))
    first = next(players)
    evaluation = _Evaluation(arguments, subjects, first[2])
    last: dict[str, list[dict[str, Any]]] = {}  # the results of each subject's last model
    with Interrupts() as interrupts:
        try:
            for subject, names, player in itertools.chain([first], players):
                before = len(evaluation.records)
                evaluation.score(names, player, interrupts)
                last[subject.name] = evaluation.records[before:]
        finally:
            if evaluation.records:
                emit_csv(arguments, list(map(_flat, evaluation.records)))
    if evaluation.grader and evaluation.grader.faults:
        raise InputError(f"{counted(len(evaluation.grader.faults), 'line')} could not be graded")
    worst = min(itertools.chain(*last.values()), key=lambda record: record["score"])
    if worst["score"] < (arguments.fail_under or 0):
        raise KinrowError(
            f"{worst['model']} scored {percent(worst['score'])} against {worst['against']}, "
            f"below --fail-under {arguments.fail_under:g}"
        )
