"""compare."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from kinrow.arena.match import match_pool
from kinrow.cli.output import check_csv, emit, emit_csv
from kinrow.cli.progress import Display, display
from kinrow.common.errors import InputError, unknown
from kinrow.common.outputs import check_output, is_standard_output, output_file, write_output
from kinrow.common.text import argument
from kinrow.comparison.contrasts import Comparison
from kinrow.comparison.groups import StoredRun
from kinrow.comparison.head_to_head import GroupMatch, MatchRules, play_groups
from kinrow.report import comparison as tables
from kinrow.report.charts import FIGURE_FORMATS, Chart
from kinrow.report.curves import Curves
from kinrow.runs.status import run_folders

_NOT_METRICS = {"round", "games", "seconds", "cpu_seconds", "best_round", "best_score"}


def _format(figure: str) -> str:
    return Path(figure).suffix.lower().removeprefix(".")


def _check_outputs(arguments: Namespace) -> None:
    check_csv(arguments, arguments.dirs)
    for figure in arguments.figure:
        if _format(figure) not in FIGURE_FORMATS:
            raise InputError(f"--figure {figure}: name a file that ends in .pdf, .svg or .png")
        argument("--figure", check_output, Path(figure))
    if arguments.latex not in (None, "-"):
        argument("--latex", check_output, Path(arguments.latex), arguments.dirs)
        arguments.latex = "-" if is_standard_output(Path(arguments.latex)) else arguments.latex
    if arguments.latex == "-" and (arguments.json or arguments.csv == "-"):
        other = "--json" if arguments.json else "--csv"
        raise InputError(f"--latex and {other} both want standard output; give --latex a FILE")
    files = [
        Path(name).resolve() for name in (arguments.csv, arguments.latex) if name not in (None, "-")
    ]
    if len({*files, *(Path(name).resolve() for name in set(arguments.figure))}) < len(files) + len(
        set(arguments.figure)
    ):
        raise InputError("two of --csv, --latex and --figure name one file; give each its own")


def _chart(arguments: Namespace, comparison: Comparison, shown: Display) -> Chart:
    metric, x = arguments.y or "score", arguments.x or "games"
    groups = [replace(group, runs=group.finished) for group in comparison.groups]
    runs = [run for group in groups for run in group.runs]
    lines = [line for run in runs for line in run.metrics]
    known = {key for line in lines for key, value in line.items() if type(value) in (int, float)}
    if metric not in (choices := ["score", *sorted(known - _NOT_METRICS)]):
        raise InputError(f"--y: {unknown('metric', metric, choices)}")
    if (
        metric not in ("score", "elo")
        and len({run.job.kind for run in runs if run.curve(metric)}) > 1
    ):
        raise InputError(
            f"--y: each learner's {metric} measures something else; give the runs of one learner, "
            "or see the report, where each has axes of its own"
        )
    chart = Curves([(group, group.name) for group in groups], True).chart(
        metric, x, comparison.against
    )
    if not chart.lines:
        raise InputError(
            f"--figure: none of these runs recorded its {metric} against {chart.x_label}"
        )
    for group in groups:
        if all(line.look != group.number or line.faint for line in chart.lines):
            shown.warn(
                f"the figure lacks {group.name}, which has no {metric} against {chart.x_label}"
            )
    return chart


def _play(arguments: Namespace, comparison: Comparison, shown: Display) -> list[GroupMatch]:
    if not (arguments.games and (contrasts := comparison.contrasts())):
        return []
    rules = MatchRules(arguments.games, arguments.seed, arguments.player_options)
    with match_pool(arguments.workers, shown) as pool:
        return list(play_groups(contrasts, rules, pool))


def compare_command(arguments: Namespace) -> None:
    _check_outputs(arguments)
    found = (folder for path in arguments.dirs for folder in run_folders(Path(path)))
    folders = {folder.path.resolve(): folder for folder in found}.values()
    comparison = Comparison(list(map(StoredRun, folders)), arguments.against)
    with display(arguments.quiet) as shown:
        for omission in comparison.omissions():
            shown.warn(omission)
        chart = _chart(arguments, comparison, shown) if arguments.figure else None
        matches = _play(arguments, comparison, shown)
    for figure in arguments.figure:
        assert chart
        drawn = chart.figure(_format(figure))
        with output_file(Path(figure)) as file:
            file.write(drawn)
    if arguments.csv is not None:
        emit_csv(arguments, list(tables.tidy_rows(comparison, matches)))
    if arguments.latex == "-":
        print(tables.latex_tables(comparison, matches), end="")
        return
    if arguments.latex:
        write_output(Path(arguments.latex), tables.latex_tables(comparison, matches))
    lines = tables.comparison_lines(comparison, matches)
    for record in tables.group_records(comparison, matches):
        emit(arguments, record, lines)
        lines = []
