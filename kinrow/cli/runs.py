"""run, check, status and report."""

from argparse import Namespace
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from kinrow.batch.folder import RunFolder
from kinrow.batch.plans import Plan, plan_runs
from kinrow.batch.pools import open_pool
from kinrow.batch.runner import Runner
from kinrow.batch.status import RunStatus, differing_settings, read_status, run_folders
from kinrow.batch.stopping import Stopper
from kinrow.cli.output import check_csv, emit, emit_csv
from kinrow.core.errors import BusyError, InputError, KinrowError
from kinrow.ui import words
from kinrow.ui.progress import display
from kinrow.ui.report import refresh_report, write_report
from kinrow.ui.words import table_lines


def _run_one(arguments: Namespace, plan: Plan, stopper: Stopper) -> RunStatus:
    pool = partial(open_pool, plan.job, arguments.workers, arguments.scheduler)
    try:
        with display(arguments.quiet) as observer:
            status = Runner(plan, stopper, observer).run(pool, arguments.restart)
            if not stopper.signal:
                refresh_report(plan.folder, observer)
            return status
    except (InputError, BusyError):
        raise
    except KinrowError as error:
        failed = asdict(read_status(RunFolder(plan.folder)))
        emit(arguments, failed | {"status": "failed", "reason": str(error)}, [])
        raise


def _run_sweep(arguments: Namespace, plans: list[Plan], stopper: Stopper) -> int:
    """A run that another process has is passed over, so several starts can share a sweep."""
    for plan in plans:
        Runner(plan, stopper, display(quiet=True)).check(arguments.restart)
    exit_status = 0
    for plan in plans:
        try:
            emit(arguments, asdict(_run_one(arguments, plan, stopper)), [])
        except BusyError as error:
            display(quiet=True).warn(str(error))
            exit_status = error.exit_status
        if stopper.stopped:
            break
    folders = [RunFolder(plan.folder) for plan in plans]
    if not stopper.signal:
        refresh_report(plans[0].folder.parent, display(quiet=True))
    if not (arguments.json or arguments.quiet):
        print(*_sweep_lines([each for each in folders if each.job_file.exists()]), sep="\n")
    return exit_status


def run_command(arguments: Namespace) -> int:
    with Stopper(arguments.max_time) as stopper:
        plans = plan_runs(arguments.job, arguments.set, arguments.out, arguments.index)
        exit_status = 0
        if len(plans) > 1:
            exit_status = _run_sweep(arguments, plans, stopper)
        else:
            status = _run_one(arguments, plans[0], stopper)
            lines = words.status_lines(status) + words.next_steps(status, plans[0].job)
            emit(arguments, asdict(status), lines)
    return stopper.stopped.exit_status if stopper.stopped else exit_status


def check_command(arguments: Namespace) -> None:
    plans = plan_runs(arguments.job, arguments.set, index=arguments.index)
    for plan in plans:
        plan.check()
    job = plans[0].job
    if len(plans) > 1:
        job = job.model_copy(update={"sweep": plans[0].sweep})
    emit(arguments, job.model_dump(), [job.as_yaml().rstrip()])


def _sweep_lines(folders: list[RunFolder]) -> list[str]:
    statuses, settings = list(map(read_status, folders)), differing_settings(folders)
    opponents = list(dict.fromkeys(name for status in statuses for name in status.scores))
    rows = [["run", *(settings[0] if settings else ()), "status", "rounds", "games", *opponents]]
    for folder, status, own in zip(folders, statuses, settings, strict=True):
        scores = [status.scores.get(name) for name in opponents]
        row = [folder.path.name, *map(str, own.values()), status.status]
        row += [f"{status.rounds:,}", f"{status.games:,}"]
        rows.append(
            row + [words.brief_score(s["score"], s["interval"]) if s else "" for s in scores]
        )
    lines = table_lines(rows)
    for folder, status in zip(folders, statuses, strict=True):
        if status.standings:
            lines += [
                "",
                f"run {folder.path.name}",
                *table_lines(words.standing_rows(status.standings)),
            ]
    return lines


def _flat_status(status: RunStatus, settings: dict[str, Any]) -> dict[str, Any]:
    row = {"dir": status.dir, **settings, **asdict(status)}
    for standing in row.pop("standings"):
        kept = ("elo", "score", "nodes", "depth", "move_seconds", "longest_move_seconds")
        row |= {f"{key} {standing['player']}": standing[key] for key in kept}
        low, high = standing["elo_interval"]
        row |= {f"elo_low {standing['player']}": low, f"elo_high {standing['player']}": high}
    for name, result in row.pop("scores").items():
        low, high = result["interval"]
        row |= {f"score {name}": result["score"], f"low {name}": low, f"high {name}": high}
    return row


def status_command(arguments: Namespace) -> None:
    check_csv(arguments)
    path = Path(arguments.dir)
    folders = run_folders(path)
    statuses = list(map(read_status, folders))
    if folders[0].path == path:
        settings: list[dict[str, Any]] = [{}]
        emit(arguments, asdict(statuses[0]), words.status_lines(statuses[0]))
    else:
        settings = differing_settings(folders)
        for number, (status, own) in enumerate(zip(statuses, settings, strict=True)):
            lines = [] if number else _sweep_lines(folders)
            emit(arguments, asdict(status) | {"settings": own}, lines)
    emit_csv(arguments, list(map(_flat_status, statuses, settings)))


def report_command(arguments: Namespace) -> None:
    paths = list(map(Path, arguments.dirs))
    folders = [folder for path in paths for folder in run_folders(path)]
    out = Path(arguments.out or (paths[0] if len(paths) == 1 else Path()) / "report.html")
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {out}: name a file that ends in .html")
    write_report(folders, out)
    emit(arguments, {"report": str(out)}, [f"Wrote {out}"])
