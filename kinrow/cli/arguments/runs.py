"""The commands that run jobs and show their results."""

import argparse
from functools import partial

from kinrow.cli.arguments.shared import (
    Command,
    add_csv,
    add_workers,
    reading,
)
from kinrow.common import text


def _add_job(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("job", metavar="JOB", help="a job file, or a name from `kinrow list jobs`")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="change a dotted key")
    add("--index", type=reading(text.whole), metavar="N", help="only run N of a sweep, from 0")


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
        type=reading(partial(text.whole, low=1, high=1_000_000)),
        metavar="N",
        help="only time a few rounds, and print the speed-up that they allow on N cores",
    )

    _add_job(command("check", "runs", "validate a job, and print it with every default"))

    status = command("status", "runs", "the state of a run, or a table of a sweep's runs")
    status.add_argument("dir", metavar="DIR")
    add_csv(status)

    report = command("report", "runs", "one HTML page for a run, or for several side by side")
    report.add_argument("dirs", nargs="+", metavar="DIR", help="a run or a sweep")
    report.add_argument("--out", metavar="FILE", help="default report.html, in DIR if there is one")
