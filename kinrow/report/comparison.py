"""Tabulates a comparison of groups, for a terminal, a page, a spreadsheet or LaTeX."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from kinrow.common.results import Result
from kinrow.common.tables import fitted_lines, wrapped
from kinrow.common.text import counted, percent
from kinrow.comparison.contrasts import Comparison, Contrast
from kinrow.comparison.groups import Group, setting_text
from kinrow.comparison.head_to_head import GroupMatch
from kinrow.report.words import brief_score
from kinrow.stats.seeds import Estimate

Rows = list[list[str]]  # the first row is the heading

SCORES_NOTE = (
    "Mean scores of the best models on fresh games, with 95% intervals over training seeds"
)
CONTRASTS_NOTE = "Welch's test over seeds, with Holm's correction of p"
ONE_SEED = (
    "one seed gives no band or interval over seeds, and the seed alone can move a score far. "
    "Add `seed: [1, 2, 3]` to the job's sweep."
)


def estimate_text(estimate: Estimate) -> str:
    interval = estimate.interval()
    return brief_score(estimate.mean, interval) if interval else percent(estimate.mean)


def _mean_totals(group: Group) -> tuple[float, float | None]:
    """Returns the mean games and CPU seconds. The seconds are None unless every run has them from
    its first round on."""
    runs = group.counted
    is_known = all(run.has_cpu_seconds for run in runs)
    cpu = sum(run.status.cpu_seconds for run in runs) / len(runs) if is_known else None
    return sum(run.status.games for run in runs) / len(runs), cpu


def score_rows(comparison: Comparison) -> Rows:
    opponents = [f"against {setting_text(name)}" for name in comparison.opponents]
    rows = [["", "group", "seeds", "games", "CPU s", *opponents]]
    for group in comparison.groups:
        games, cpu = _mean_totals(group)
        row = [group.letter, group.name, str(len(group.counted)), f"{games:,.0f}"]
        row.append("" if cpu is None else f"{cpu:,.{int(cpu < 100)}f}")
        rows.append(row + [estimate_text(comparison.score(group, o)) for o in comparison.opponents])
    return rows


def _verdict(contrast: Contrast) -> str:
    if contrast.differs is None:
        return "unknown: one seed"
    return f"{contrast.ahead.letter} is better" if contrast.differs else "could be chance"


def contrast_rows(comparison: Comparison, matches: Sequence[GroupMatch] = ()) -> Rows:
    played = {(match.a.number, match.b.number): match for match in matches}
    rows = [["pair", "lead in points (95%)", "p", "verdict", "head to head"]]
    for contrast in comparison.contrasts():
        a, b, (lead, interval, p) = contrast
        ends = f" ({100 * interval[0]:+.1f} to {100 * interval[1]:+.1f})" if interval else ""
        chance = "" if p is None else "<0.001" if p < 0.001 else f"{p:.3f}"
        match = played.get((a.number, b.number))
        rows.append([f"{a.letter} over {b.letter}", f"{100 * lead:+.1f}{ends}", chance])
        rows[-1] += [_verdict(contrast), estimate_text(match.score) if match else ""]
    return rows if matches else [row[:-1] for row in rows]


def notes(comparison: Comparison) -> Iterator[str]:
    if single := [group.letter for group in comparison.groups if len(group.counted) == 1]:
        which = "Every group" if len(single) == len(comparison.groups) else ", ".join(single)
        yield f"{which}: {ONE_SEED}"
    if any(contrast.differs is False for contrast in comparison.contrasts()):
        yield "A lead that could be chance does not show equality; more seeds may tell."


def comparison_lines(comparison: Comparison, matches: Sequence[GroupMatch] = ()) -> list[str]:
    lines = [f"{SCORES_NOTE}:", *fitted_lines(score_rows(comparison))]
    if len(comparison.groups) > 1:
        against = setting_text(comparison.against)
        lines += ["", *wrapped(f"Differences against {against}. {CONTRASTS_NOTE}:")]
        lines += fitted_lines(contrast_rows(comparison, matches))
    if matches:
        games = counted(matches[0].results[0][1].games, "game")
        lines.append(f"Head to head is the first group's score, in {games} for each pair of seeds.")
    return lines + [line for note in notes(comparison) for line in wrapped(note)]


def _score_fields(estimate: Estimate) -> dict[str, Any]:
    return {"score": estimate.mean, "interval": estimate.interval()}


@dataclass(frozen=True)
class GroupResult(Result):
    """Describes the runs that differ only in their seed. docs/comparing.md explains each field."""

    group: str
    name: str
    settings: dict[str, Any]
    seeds: int
    against: str
    score: float
    interval: tuple[float, float] | None
    scores: dict[str, dict[str, Any]]
    games: float
    cpu_seconds: float | None
    runs: list[str]
    versus: list[dict[str, Any]]  # the groups that this one leads


def group_results(comparison: Comparison, matches: Sequence[GroupMatch]) -> Iterator[GroupResult]:
    played = {(match.a.number, match.b.number): _score_fields(match.score) for match in matches}
    versus = defaultdict(list)
    for contrast in comparison.contrasts():
        a, b, difference = contrast
        found = {"differs": contrast.differs, "match": played.get((a.number, b.number))}
        versus[a.number].append({"group": b.letter, **difference._asdict(), **found})
    for group in comparison.groups:
        games, cpu = _mean_totals(group)
        yield GroupResult(
            group=group.letter,
            name=group.name,
            settings=group.settings,
            seeds=len(group.counted),
            against=comparison.against,
            **_score_fields(comparison.score(group)),
            scores={o: _score_fields(comparison.score(group, o)) for o in comparison.opponents},
            games=games,
            cpu_seconds=cpu,
            runs=[run.name for run in group.counted],
            versus=versus[group.number],
        )


def tidy_rows(comparison: Comparison, matches: Sequence[GroupMatch]) -> Iterator[dict[str, Any]]:
    """Yields a row for each measurement of a run, with the same columns in all."""
    keys = dict.fromkeys(key for group in comparison.groups for key in group.settings)
    for group in comparison.groups:
        settings = {key: group.settings.get(key) for key in keys}
        for run in group.counted:
            last = run.metrics[-1] if run.metrics else {}
            found = [
                ("elo", "", point.line, point.value, point.interval) for point in run.curve("elo")
            ]
            for name in comparison.opponents:
                found += [("score", name, *point) for point in run.curve("score", name)]
                final = run.status.scores[name]
                found.append(("final score", name, last, final["score"], final["interval"]))
            found += [
                ("head to head", match.b.name, last, result.score, result.interval)
                for match in matches
                for player, result in match.results
                if player is run
            ]
            for measure, against, line, value, interval in found:
                row = {"group": group.name, **settings, "seed": run.job.seed, "run": run.name}
                row |= {key: line.get(key) for key in ("round", "games", "cpu_seconds")}
                row |= {"measure": measure, "against": against, "value": value}
                low, high = interval or (None, None)
                yield row | {"low": low, "high": high}
