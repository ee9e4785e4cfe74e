"""Does the work of `kinrow compare`: groups runs, plays the groups, and writes the tables."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field

from kinrow.common.errors import InputError, SettingError, blaming, quoted, unknown
from kinrow.common.fields import Text, choice, count
from kinrow.common.limits import MAX_GAMES
from kinrow.common.outputs import check_output, output_file, write_output
from kinrow.common.results import CsvTable
from kinrow.common.specs import AS_LIST, Flag, OutputOrStandard, PathText, Seed, Spec, Workers
from kinrow.common.text import real
from kinrow.common.watcher import Watcher
from kinrow.comparison.contrasts import X_AXES, Comparison
from kinrow.comparison.groups import StoredRun, give_label
from kinrow.comparison.head_to_head import GroupMatch, MatchRules, play_groups, score_stopped
from kinrow.games.names import find_game
from kinrow.games.user import UnloadedGame
from kinrow.report import comparison as tables
from kinrow.report.charts import FIGURE_FORMATS, Chart
from kinrow.report.curves import Curves
from kinrow.report.latex import latex_tables
from kinrow.store.status import run_folders
from kinrow.workers.local import local_pool

_NOT_METRICS = {"round", "games", "seconds", "cpu_seconds", "best_round", "best_score"}
_INCHES = 1, 40  # the least and the most of a figure's side


def _inches(value: object) -> tuple[float, float]:
    sides = re.split("[xX]", value) if isinstance(value, str) else value
    if not (isinstance(sides, list | tuple) and len(sides) == 2):
        raise InputError(f"{quoted(value)} is not a width and a height in inches, such as 5x3")
    return real(sides[0], *_INCHES), real(sides[1], *_INCHES)


def _labels(value: object) -> object:
    if isinstance(value, Mapping):
        return [f"{group}={label}" for group, label in value.items()]
    return [value] if isinstance(value, str) else value


class CompareSpec(Spec):
    dirs: Annotated[list[PathText], AS_LIST, Flag("DIR", positional=True), Field(min_length=1)]
    """a run or a sweep"""
    against: Annotated[str | None, Flag("PLAYER")] = None
    """the opponent whose scores are compared (default: the hardest that all the runs met)"""
    csv: OutputOrStandard = None
    """write every measurement as CSV, to standard output or FILE"""
    latex: OutputOrStandard = None
    """write the tables in LaTeX"""
    figure: Annotated[list[PathText], AS_LIST, Flag("FILE", is_output=True)] = []
    """draw the curves as a .pdf, .svg or .png"""
    size: Annotated[tuple[float, float] | None, BeforeValidator(_inches), Flag("WxH")] = None
    """the figure's size in inches (default: as wide as the text of a LaTeX article)"""
    label: Annotated[list[Text], BeforeValidator(_labels), Flag("GROUP=TEXT")] = []
    """a name for a group, in place of its settings; GROUP is its letter, its name or a run of it"""
    x: Annotated[str, choice(*X_AXES), Flag("|".join(X_AXES))] = "games"
    """the figure's horizontal axis (default games)"""
    y: Annotated[str, Flag("METRIC")] = "score"
    """the figure's vertical axis: score (default), elo, or a learner's metric"""
    games: Annotated[int, count(0, MAX_GAMES), Flag("N")] = 100
    """games between each two models that play head to head (default 100; 0 plays none)"""
    player_options: Annotated[Text | None, Flag("OPTIONS")] = None
    """every model's player options in the head-to-head games (default: its job's)"""
    seed: Seed = 0
    """the seed of the head-to-head games (default 0)"""
    game: Annotated[Any, Flag("GAME")] = None
    """the runs' game, if it is your own; the head-to-head games need it"""
    workers: Workers = None

    needs = dict.fromkeys(("x", "y", "size"), "figure")


class ComparedRuns(NamedTuple):
    comparison: Comparison
    matches: list[GroupMatch]


def _format(figure: str) -> str:
    return Path(figure).suffix.lower().removeprefix(".")


def _check_outputs(spec: CompareSpec) -> None:
    for figure in spec.figure:
        with blaming("figure"):
            if _format(figure) not in FIGURE_FORMATS:
                raise InputError(f"{figure}: name a file that ends in .pdf, .svg or .png")
            check_output(Path(figure))
    if spec.latex and spec.latex != "-":
        with blaming("latex"):
            check_output(Path(spec.latex), spec.dirs)


def _chart(spec: CompareSpec, comparison: Comparison, watcher: Watcher) -> Chart:
    metric, x = spec.y, spec.x
    groups = [replace(group, runs=group.counted) for group in comparison.groups]
    runs = [run for group in groups for run in group.runs]
    lines = [line for run in runs for line in run.metrics]
    known = {key for line in lines for key, value in line.items() if type(value) in (int, float)}
    if metric not in (choices := ["score", *sorted(known - _NOT_METRICS)]):
        raise SettingError("y", unknown("metric", metric, choices))
    kinds = {run.job.kind for run in runs if run.curve(metric)}
    if metric not in ("score", "elo") and len(kinds) > 1:
        raise SettingError(
            "y",
            f"each learner's {metric} measures something else; give the runs of one learner, "
            "or see the report, where each has axes of its own",
        )
    curves = Curves([(group, group.name) for group in groups], over_seeds=True)
    chart = curves.chart(metric, x, comparison.against)
    if not chart.lines:
        raise SettingError(
            "figure", f"none of these runs recorded its {metric} against {chart.x_label}"
        )
    for group in groups:
        if all(line.style != group.number or line.faint for line in chart.lines):
            watcher.warn(
                f"the figure lacks {group.name}, which has no {metric} against {chart.x_label}"
            )
    return chart


def _play(spec: CompareSpec, comparison: Comparison, watcher: Watcher) -> list[GroupMatch]:
    if spec.player_options and not spec.games:
        watcher.warn("--player-options does nothing without --games")
    if not (spec.games and (contrasts := comparison.contrasts())):
        return []
    if isinstance(comparison.game, UnloadedGame):
        watcher.warn(f"no games are played head to head without --game {comparison.game}")
        return []
    rules = MatchRules(spec.games, spec.seed, spec.player_options)
    with local_pool(spec.workers, watcher) as pool:
        return list(play_groups(contrasts, rules, pool))


def compare(spec: CompareSpec, watcher: Watcher) -> ComparedRuns:
    table = CsvTable(spec.csv, spec.dirs)
    _check_outputs(spec)
    if spec.game:
        find_game(spec.game)  # after which the stored runs may use it
    found = (folder for path in spec.dirs for folder in run_folders(Path(path).expanduser()))
    folders = {folder.path.resolve(): folder for folder in found}.values()
    runs = list(map(StoredRun, folders))
    if stopped := [run for run in runs if run.status.status == "stopped" and run.status.model]:
        with local_pool(spec.workers, watcher) as pool:
            for run in stopped:
                score_stopped(run, pool)
    comparison = Comparison(runs, spec.against)
    with blaming("label"):
        for label in spec.label:
            give_label(comparison.groups, label)
    for omission in comparison.omissions():
        watcher.warn(omission)
    chart = _chart(spec, comparison, watcher) if spec.figure else None
    compared = ComparedRuns(comparison, _play(spec, comparison, watcher))
    for figure in spec.figure:
        assert chart
        drawn = chart.figure(_format(figure), spec.size)
        with output_file(Path(figure)) as file:
            file.write(drawn)
    if chart and chart.key:
        watcher.note(f"For the figure's caption: {chart.key}")
    with table:
        for row in tables.tidy_rows(*compared) if spec.csv else ():
            table.add(row)
    if spec.latex == "-":
        print(latex_tables(*compared), end="")
    elif spec.latex:
        write_output(Path(spec.latex), latex_tables(*compared))
    return compared
