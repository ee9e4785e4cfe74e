"""Describes a sweep's runs, with their seeds pooled."""

from kinrow.common.errors import InputError
from kinrow.common.tables import fitted_lines, wrapped
from kinrow.comparison.contrasts import Comparison
from kinrow.comparison.groups import StoredRun, distinguishing_settings, setting_text
from kinrow.report import words
from kinrow.report.comparison import ONE_SEED, comparison_lines
from kinrow.store.run_folder import RunFolder


def _run_rows(runs: list[StoredRun]) -> list[list[str]]:
    settings = distinguishing_settings(runs)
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
        elif status.stopped_gaining:
            lines += wrapped(f"{name}: {words.elo_trend(status)}")
        elif status.standings:
            lines += ["", name, *fitted_lines(words.standing_rows(status.standings))]
    return lines
