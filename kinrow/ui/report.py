"""report.html: one page for a run, or for several side by side."""

import contextlib
import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from kinrow.common.disk import write_text
from kinrow.common.errors import InputError, KinrowError
from kinrow.games.base import Game
from kinrow.games.names import find_game
from kinrow.games.state import State
from kinrow.models.files import read_header
from kinrow.runs.folder import RunFolder
from kinrow.runs.ownership import is_own_report
from kinrow.runs.status import differing_settings, read_status, run_folders
from kinrow.ui import words
from kinrow.ui.charts import Chart, Line
from kinrow.ui.templates import board_layout, render
from kinrow.workers.tasks import Watcher

_MAX_DRAWN = 24  # runs whose shapes and games are shown; all are in the tables and charts
_LOSSES = re.compile(r"error|cost|loss|fitness|entries")
_SCORE_SETTINGS = ("evaluate.player", "evaluate.opening_plies", "evaluate.move_time")


class _Run:
    def __init__(self, folder: RunFolder, settings: dict[str, Any]) -> None:
        self.folder = folder
        self.name = str(folder.path)
        self.settings = ", ".join(f"{k}: {v}" for k, v in settings.items() if v is not None)
        self.job = folder.job()
        self.game = find_game(self.job.game)
        self.layout = board_layout(self.game)
        self.status = read_status(folder)
        self.metrics = folder.metrics()
        self._changes = manifest.changes if (manifest := folder.manifest()) else []

    def curve_name(self, opponent: str, number: int) -> str:
        """A change in what a score means starts a new curve."""
        keys = (f"opponent {opponent}", *_SCORE_SETTINGS)
        since = [c.after_round for c in self._changes if c.key in keys and c.after_round < number]
        return f"{self.name}, as changed after round {max(since)}" if since else self.name

    def shapes(self) -> list[dict[str, Any]]:
        """Each of the best model's shapes, on a board just large enough."""
        try:
            header = read_header(self.folder.best_file)
            shapes = [np.array(shape, int).reshape(-1, 2) for shape in header.get("shapes", [])]
        except (InputError, TypeError, ValueError):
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
    """A game as its first board, and the cells that each move changed."""
    state = game.start(sample["seed"])
    if diagram := sample.get("start"):
        state = State(game, game.rules.arrange(np.array(diagram["board"]), diagram["to_move"]))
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


def _training_charts(runs: Sequence[_Run]) -> Iterator[Chart]:
    scores, losses, speeds = defaultdict(list), defaultdict(list), []
    for run in runs:
        by_opponent, by_metric = defaultdict(list), defaultdict(list)
        for row in run.metrics:
            for name, result in row.get("scores", {}).items():
                point = (row["games"], result["score"], *result["interval"])
                by_opponent[name, run.curve_name(name, row["round"])].append(point)
            for name in filter(_LOSSES.search, row):
                if row[name] is not None:
                    by_metric[name].append((row["games"], row[name]))
        for (name, curve), points in by_opponent.items():
            scores[name].append(Line(curve, points))
        for name, values in by_metric.items():
            kind = "cost" if "cost" in name else "error" if "error" in name else name.split("_")[-1]
            losses[kind].append(Line(name if len(runs) == 1 else f"{run.name}: {name}", values))
        rates = [
            (now["round"], (now["games"] - was["games"]) / (now["seconds"] - was["seconds"]))
            for was, now in pairwise([{"games": 0, "seconds": 0}, *run.metrics])
            if now["seconds"] > was["seconds"]
        ]
        speeds += [Line(run.name, rates)] * bool(rates)
    for name, lines in scores.items():
        yield Chart(f"Score against {name}, with its 95% interval", "games", lines, "percent")
    for kind, lines in losses.items():
        yield Chart(kind.capitalize(), "games", lines)
    if speeds:
        yield Chart("Games a second, with any scoring", "round", speeds)


def _search_charts(runs: Sequence[_Run]) -> Iterator[Chart]:
    """Players that differ only in their depth make one line, across the runs of a sweep too."""
    families = defaultdict(list)
    for row in (row for run in runs for row in run.status.standings if row["nodes"] > 1):
        families[re.sub(r"(?<=[:,])depth=\d+,?", "", row["player"]).rstrip(":,")].append(row)
    measures = {
        "nodes": "Nodes a move",
        "move_seconds": "Mean seconds a move",
        "longest_move_seconds": "Longest move, in seconds",
    }
    for key, title in measures.items() if families else ():
        lines = [
            Line(n, sorted((r["depth"], r[key]) for r in rows)) for n, rows in families.items()
        ]
        yield Chart(title, "mean depth reached", lines, "log")


def write_report(folders: list[RunFolder], out: Path) -> None:
    runs = list(map(_Run, folders, differing_settings(folders)))
    charts = [*_training_charts(runs), *_search_charts(runs)]
    page = render("report.html", runs=runs, charts=charts, words=words, max_drawn=_MAX_DRAWN)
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
