"""status and report."""

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from kinrow.cli.output import check_csv, emit, emit_csv
from kinrow.common.errors import InputError
from kinrow.comparison.contrasts import Comparison
from kinrow.comparison.groups import StoredRun, distinguishing_settings, setting_text
from kinrow.report import words
from kinrow.report.comparison import ONE_SEED, comparison_lines
from kinrow.report.layout import fitted_lines, wrapped
from kinrow.report.run_page import write_report
from kinrow.runs.status import RunStatus, differing_settings, read_status, run_folders
from kinrow.store.run_folder import RunFolder


def _run_rows(runs: list[StoredRun]) -> list[list[str]]:
    settings = distinguishing_settings([run.job for run in runs])
    keys = list(dict.fromkeys(key for own in settings for key in own))
    opponents = list(dict.fromkeys(name for run in runs for name in run.status.scores))
    rows = [["run", *keys, "status", "rounds", "games", *opponents]]
    for run, own in zip(runs, settings, strict=True):
        status, scores = run.status, [run.status.scores.get(name) for name in opponents]
        row = [run.folder.path.name, *(setting_text(own[k]) if k in own else "" for k in keys)]
        row += [status.status, f"{status.rounds:,}", f"{status.games:,}"]
        rows.append(
            row + [words.brief_score(s["score"], s["interval"]) if s else "" for s in scores]
        )
    return rows


def _pooled_lines(runs: list[StoredRun]) -> list[str]:
    if len(runs) < 2 or any(run.job.tournament for run in runs):
        return []
    if len({run.job.seed for run in runs}) == 1:  # the groups would repeat the table of runs
        return ["", *wrapped(f"These intervals are of the games alone: {ONE_SEED}")]
    try:
        comparison = Comparison(runs)
    except InputError as error:
        return ["", *wrapped(f"The seeds are not pooled: {error}.")]
    omitted = [line for each in comparison.omissions() for line in wrapped(f"Runs {each}.")]
    return ["", *comparison_lines(comparison), *omitted]


def sweep_lines(folders: list[RunFolder]) -> list[str]:
    if not (runs := list(map(StoredRun, folders))):
        return []
    lines = fitted_lines(_run_rows(runs)) + _pooled_lines(runs)
    for run in runs:
        name, status = f"run {run.folder.path.name}", run.status
        if status.status == "failed":
            lines += wrapped(f"{name} failed: {status.reason}")
        elif status.standings:
            lines += ["", name, *fitted_lines(words.standing_rows(status.standings))]
    return lines


def _flat_status(status: RunStatus, settings: dict[str, Any]) -> dict[str, Any]:
    row = {"dir": status.dir, **settings, **asdict(status)}
    row["elo_low"], row["elo_high"] = row.pop("elo_interval") or (None, None)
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
    rows = []
    if folders[0].path == path:
        status = read_status(folders.pop(0))
        beside = ["", f"{path} also holds a sweep:"] if folders else []
        emit(arguments, asdict(status), words.status_lines(status) + beside)
        rows.append(_flat_status(status, {}))
    for folder, own in zip(folders, differing_settings(folders), strict=True):
        status, lines = read_status(folder), sweep_lines(folders) if folder is folders[0] else []
        emit(arguments, asdict(status) | {"settings": own}, lines)
        rows.append(_flat_status(status, own))
    emit_csv(arguments, rows)


def report_command(arguments: Namespace) -> None:
    paths = list(map(Path, arguments.dirs))
    folders = [folder for path in paths for folder in run_folders(path)]
    out = Path(arguments.out or (paths[0] if len(paths) == 1 else Path()) / "report.html")
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {out}: name a file that ends in .html")
    write_report(folders, out)
    emit(arguments, {"report": str(out)}, [f"Wrote {out}"])
