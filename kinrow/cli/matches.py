"""match and eval."""

import time
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from kinrow.arena.conducting import fault_lines
from kinrow.arena.grading import Exam
from kinrow.arena.match import match_batch, match_pool, play_match, play_records
from kinrow.arena.recording import check_records_file, write_records
from kinrow.arena.sprt import Sprt, play_until_decided
from kinrow.arena.statistics import MatchResult, summarise
from kinrow.batch.scoring import stored_models
from kinrow.cli.output import check_csv, emit, emit_csv
from kinrow.core.errors import InputError, KinrowError
from kinrow.core.play import Batch
from kinrow.core.text import argument
from kinrow.formats.openings import read_openings
from kinrow.formats.positions import position_lines
from kinrow.games.base import Game
from kinrow.games.names import find_game
from kinrow.players.names import Entrant, find_entrant, find_player, model_player, with_options
from kinrow.players.player import Player
from kinrow.ui.progress import display
from kinrow.ui.words import counted, grade_lines, match_lines, percent, sprt_line
from kinrow.workers.tasks import Watcher

USUAL_GAMES = 100
MOST_SPRT_GAMES = 100_000


def _batch(arguments: Namespace, game: Game, usual_games: int = USUAL_GAMES) -> Batch:
    book = None
    if arguments.openings:
        book, faults = read_openings(Path(arguments.openings), game)
        for fault in faults:
            display(quiet=True).warn(f"{fault}; it is left out")
    games = arguments.games or usual_games
    return match_batch(game, games, arguments.seed, arguments.opening_plies, book)


def _warn_of(result: MatchResult, watcher: Watcher) -> None:
    if result.distinct_games < result.games / 10 and not result.forfeits:
        watcher.warn(
            f"only {result.distinct_games:,} of the {result.games:,} games are distinct; "
            "more --opening-plies would vary them"
        )
    for line in fault_lines(result.endings):
        watcher.warn(line)


def _play(arguments: Namespace, a: Entrant, b: Entrant, batch: Batch) -> MatchResult:
    with (
        display(arguments.quiet) as watcher,
        match_pool(arguments.workers, watcher, (a, b)) as pool,
    ):
        result = play_match(a.game, a, b, batch, pool)
        _warn_of(result, watcher)
    return result


def match_command(arguments: Namespace) -> None:
    game, keep_moves = find_game(arguments.game), bool(arguments.records)
    test = Sprt(*arguments.sprt) if arguments.sprt else None
    batch = _batch(arguments, game, MOST_SPRT_GAMES if test else USUAL_GAMES)
    if keep_moves:
        argument(
            f"--records {arguments.records}", check_records_file, Path(arguments.records), game
        )
    a, b = (find_entrant(name, game, arguments.move_time) for name in (arguments.a, arguments.b))
    started = time.perf_counter()
    with (
        display(arguments.quiet) as watcher,
        match_pool(arguments.workers, watcher, (a, b)) as pool,
    ):
        if test:
            test, played = play_until_decided(test, game, (a, b), batch, pool, keep_moves)
        else:
            played = play_records(game, a, b, batch, pool, keep_moves)
        result = summarise(game, played, time.perf_counter() - started)
        _warn_of(result, watcher)
    fields = {"game": game.name, "a": a.name, "b": b.name} | asdict(result)
    lines = match_lines(a.name, b.name, result) + ([sprt_line(test)] if test else [])
    emit(arguments, fields | ({"sprt": asdict(test)} if test else {}), lines)
    if keep_moves:
        write_records(Path(arguments.records), game, (a.name, b.name), played)


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, value in record.items():
        if name == "interval":
            row["interval_low"], row["interval_high"] = value
        elif name == "endings":
            continue
        elif isinstance(value, dict):
            row |= {f"{name}_{part}": count for part, count in value.items()}
        else:
            row[name] = value
    return row


def _candidates(arguments: Namespace) -> Iterator[tuple[dict[str, Any], Player]]:
    options = arguments.player_options
    if arguments.game and not arguments.every:
        name = with_options(arguments.model, options)
        yield {"model": name, "round": None}, find_player(name, find_game(arguments.game))
        return
    for stored in stored_models(Path(arguments.model), arguments.every, display(quiet=True)):
        player = model_player(stored.model, options, str(stored.path))
        yield {"model": str(stored.path), "round": stored.round}, player


def _exam(paths: list[str], game: Game) -> Exam:
    exam = Exam(game, [line for path in paths for line in position_lines(Path(path))])
    for fault in exam.faults:
        display(quiet=True).warn(fault)
    return exam


def eval_command(arguments: Namespace) -> None:
    if not (arguments.against or arguments.positions):
        raise InputError("give --against PLAYER or --positions FILE; see `kinrow eval --help`")
    check_csv(arguments)
    opponents: list[Entrant] = []
    records: list[dict[str, Any]] = []
    exam = None
    for names, player in _candidates(arguments):
        if not records:
            batch, clock = _batch(arguments, player.game), arguments.move_time
            opponents = [find_entrant(name, player.game, clock) for name in arguments.against]
        player = player.within(clock) if clock else player
        if arguments.positions:
            exam = exam or _exam(arguments.positions, player.game)
            with (
                display(arguments.quiet) as seen,
                match_pool(arguments.workers, seen, [player]) as pool,
            ):
                grade = exam.grade(player, arguments.seed, pool)
            records.append(names | {"against": "perfect play"} | asdict(grade))
            emit(
                arguments,
                records[-1],
                grade_lines(player.name, grade)[: 1 if arguments.every else None],
            )
        for opponent in opponents:
            result = _play(arguments, player, opponent, batch)
            records.append(names | {"against": opponent.name} | asdict(result))
            lines = match_lines(player.name, opponent.name, result)
            emit(arguments, records[-1], lines[:1] if arguments.every else lines)
    emit_csv(arguments, list(map(_flat, records)))
    if exam and exam.faults:
        raise InputError(f"{counted(len(exam.faults), 'line')} could not be graded")
    worst = min(records[-len(opponents) - bool(exam) :], key=lambda record: record["score"])
    if worst["score"] < (arguments.fail_under or 0):
        raise KinrowError(
            f"{worst['model']} scored {percent(worst['score'])} against {worst['against']}, "
            f"below --fail-under {arguments.fail_under:g}"
        )
