"""Writes report.html, which is one page for a run or for several side by side."""

import contextlib
import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from kinrow.common.disk import write_text
from kinrow.common.errors import InputError, KinrowError
from kinrow.common.watcher import Watcher
from kinrow.comparison.contrasts import Comparison
from kinrow.comparison.groups import (
    Group,
    StoredRun,
    distinguishing_settings,
    grouped,
    settings_name,
)
from kinrow.games.base import Game
from kinrow.games.user import UnloadedGame
from kinrow.models.files import read_header
from kinrow.report import comparison as tables
from kinrow.report import words
from kinrow.report.charts import Chart, Line
from kinrow.report.curves import Curves
from kinrow.report.templates import board_layout, render
from kinrow.store.run_folder import RunFolder
from kinrow.store.status import run_folders

_MAX_DRAWN = 24  # runs whose shapes and games are shown; all are in the tables and charts


_REPORT_START = (
    b'<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
    b'<meta name="viewport" content="width=device-width, initial-scale=1">\n<title>kinrow: '
)


def is_own_report(path: Path) -> bool:
    """Tells whether a file is a report that kinrow wrote, even one that was cut short."""
    with contextlib.suppress(OSError), path.open("rb") as file:
        return _REPORT_START.startswith(file.read(len(_REPORT_START)))
    return False


class _Run(StoredRun):
    settings = ""  # those that differ from the other runs', as text

    @property
    def layout(self) -> dict[str, Any]:
        return board_layout(self.game)

    def shapes(self) -> list[dict[str, Any]]:
        """Returns each of the best model's shapes, on a board just large enough."""
        try:
            header = read_header(self.folder.best_file)
            shapes = [np.array(shape, int).reshape(-1, 2) for shape in header.get("shapes", [])]
        except (InputError, TypeError, ValueError):
            return []
        if isinstance(self.game, UnloadedGame):
            return []
        fixed, drawn = header.get("placement") == "fixed", []
        for cells in shapes:
            cells = cells if fixed else cells - cells.min(axis=0)
            width, height = (self.game.width, self.game.height) if fixed else cells.max(axis=0) + 1
            if not self.game.first_row_on_top:
                cells[:, 1] = height - 1 - cells[:, 1]
            drawn.append({"width": int(width), "height": int(height), "cells": cells.tolist()})
        return drawn

    def samples(self) -> list[dict[str, Any]]:
        try:
            return [
                _replay(self.game, g) for g in json.loads(self.folder.samples_file.read_bytes())
            ]
        except (OSError, ValueError, KeyError, TypeError):
            return []


def _replay(game: Game, sample: dict[str, Any]) -> dict[str, Any]:
    """Returns a sample game as its first board, and the cells that each move changed."""
    state = game.start(sample["seed"])
    if diagram := sample.get("start"):
        state = game.arrange(np.array(diagram["board"]), diagram["to_move"])
    start = board = state.board().ravel()
    steps = []
    for move in sample["moves"]:
        state.play(move)
        before, board = board, state.board().ravel()
        changed = np.flatnonzero(board != before)
        steps.append({"move": move, "changes": np.stack([changed, board[changed]], 1).tolist()})
    first, second = sample["names"]
    result = "drawn" if sample["winner"] is None else f"{(first, second)[sample['winner']]} won"
    return {"title": f"{first} against {second}: {result}", "start": start.tolist(), "steps": steps}


def _comparison(runs: Sequence[_Run]) -> tuple[Comparison | None, list[str]]:
    """Returns the comparison of the training runs, if there are several, and notes about it."""
    if len(trained := [run for run in runs if not run.job.tournament]) < 2:
        return None, []
    try:
        comparison = Comparison(trained)
    except InputError as error:
        return None, [f"The runs are not compared: {error}."]
    omitted = [f"Runs {omission}." for omission in comparison.omissions()]
    return comparison, [*tables.notes(comparison), *omitted]


def _curves(runs: Sequence[_Run]) -> Curves:
    """Returns the runs' curves, pooled over seeds if any group has several."""
    groups = grouped([run for run in runs if not run.job.tournament])
    if any(len(group.runs) > 1 for group in groups):
        return Curves([(group, f"{group.letter}: {group.name}") for group in groups], True)
    names = [f"{run.name}: {run.settings}" if run.settings else run.name for run in runs]
    return Curves([(Group(n, {}, [run]), names[n]) for n, run in enumerate(runs)], False)


def _search_charts(runs: Sequence[_Run]) -> Iterator[Chart]:
    """Charts search effort by depth. Players that differ only in depth make one line."""
    families = defaultdict(list)
    for row in (row for run in runs for row in run.status.standings if row["nodes"] > 1):
        families[re.sub(r"(?<=[:,])depth=\d+,?", "", row["player"]).rstrip(":,")].append(row)
    measures = {
        "nodes": ("Nodes a move", "The slope is the search's branching factor; flatter is better."),
        "move_seconds": ("Mean seconds a move", "What each further ply costs."),
        "longest_move_seconds": ("Longest move, in seconds", "What a clock would have to allow."),
    }
    for key, (title, note) in measures.items() if families else ():
        lines = [
            Line(n, sorted((r["depth"], r[key]) for r in rows)) for n, rows in families.items()
        ]
        yield Chart(title, "mean depth reached", lines, "log", note)


def write_report(folders: list[RunFolder], out: Path) -> None:
    runs = list(map(_Run, folders))
    for run, own in zip(runs, distinguishing_settings(runs), strict=True):
        run.settings = settings_name(own)
    comparison, notes = _comparison(runs)
    training = _curves(runs).all_charts(comparison.against if comparison else None)
    page = render(
        "report.html",
        runs=runs,
        charts=[*training, *_search_charts(runs)],
        comparison=comparison,
        notes=notes,
        tables=tables,
        words=words,
        max_drawn=_MAX_DRAWN,
    )
    write_text(out, page.encode(errors="replace").decode())


def _is_current(report: Path, folders: list[RunFolder]) -> bool:
    changed = max(folder.status_file.stat().st_mtime_ns for folder in folders)
    is_newer = report.exists() and report.stat().st_mtime_ns >= changed
    return is_newer and report.read_bytes().rstrip().endswith(b"</html>")


def refresh_report(path: Path, watcher: Watcher) -> None:
    """Writes the report of a run or a sweep, if it is out of date. A failure is only a warning,
    and a file of that name that is the user's is left alone."""
    out, folders = RunFolder(path).report_file, []
    with contextlib.suppress(InputError):
        folders = [folder for folder in run_folders(path) if folder.status_file.exists()]
    if out.exists() and not is_own_report(out):
        return
    try:
        if folders and not _is_current(out, folders):
            write_report(folders, out)
    except (KinrowError, OSError) as error:
        watcher.warn(f"the report was not written: {error}")
