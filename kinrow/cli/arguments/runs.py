"""The commands that run jobs and show their results."""

import argparse

from kinrow.cli.arguments.shared import (
    Command,
    add_csv,
    add_seed,
    add_workers,
    needs,
    reading,
)
from kinrow.common import text
from kinrow.common.limits import MAX_CORES, MAX_GAMES


def _add_job(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("job", metavar="JOB", help="a job file, or a name from `kinrow list jobs`")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="change a dotted key")
    add("--index", type=reading(text.whole), metavar="N", help="only run N of a sweep, from 0")


def _add_compare(compare: argparse.ArgumentParser) -> None:
    add = compare.add_argument
    add("dirs", nargs="+", metavar="DIR", help="a run or a sweep")
    add("--against", metavar="PLAYER", help="default: the hardest opponent that all the runs met")
    add_csv(compare)
    add("--latex", nargs="?", const="-", metavar="FILE", help="write the tables in LaTeX")
    add("--figure", action="append", default=[], metavar="FILE", help="a .pdf, .svg or .png")
    add(
        "--x",
        type=str.lower,
        choices=["games", "cpu", "rounds"],
        help="the figure's; default games",
    )
    add("--y", metavar="METRIC", help="the figure's: score (default), elo, or a learner's metric")
    add(
        "--games",
        type=reading(text.whole, 0, MAX_GAMES),
        default=100,
        metavar="N",
        help="for each two models that play each other; default 100, and 0 plays none",
    )
    add("--player-options", metavar="OPTIONS", help="in those games; default each job's own")
    add_seed(compare)
    add_workers(compare)
    needs(compare, x="figure", y="figure", player_options="games")


def add_commands(command: Command) -> None:
    run = command("run", "runs", "run a job, or carry it on")
    _add_job(run)
    add_workers(run)
    add = run.add_argument
    add("--out", metavar="DIR", help="default runs/<job name>")
    add("--max-time", type=reading(text.duration), metavar="T", help="stop after, say, 50m")
    add("--restart", action="store_true", help="set the old run aside and start again")
    add("--scheduler", metavar="ADDRESS", help="send the tasks to this Dask scheduler")
    add(
        "--project-cores",
        type=reading(text.whole, 1, MAX_CORES),
        metavar="N",
        help="only time a few rounds, and print the speed-up that they allow on N cores",
    )

    _add_job(command("check", "runs", "validate a job, and print it with every default"))

    status = command("status", "status", "the state of a run, or a table of a sweep's runs")
    status.add_argument("dir", metavar="DIR")
    add_csv(status)

    report = command("report", "status", "one HTML page for a run, or for several side by side")
    report.add_argument("dirs", nargs="+", metavar="DIR", help="a run or a sweep")
    report.add_argument("--out", metavar="FILE", help="default report.html, in DIR if there is one")

    _add_compare(command("compare", "compare", "runs grouped by their settings, with seeds pooled"))
