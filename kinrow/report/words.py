"""Writes results as sentences."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from kinrow.common.tables import table_lines
from kinrow.common.text import counted, duration_text, move_time_text, percent
from kinrow.store.status import RunStatus

if TYPE_CHECKING:  # `status` starts sooner without NumPy
    from kinrow.arena.scoreboard import MatchResult, Tally
    from kinrow.stats.sprt import Sprt


def brief_score(score: float, interval: tuple[float, float], label: str = "") -> str:
    low, high = math.floor(1000 * interval[0]) / 10, math.ceil(1000 * interval[1]) / 10
    return f"{percent(score)} ({label}{low:.1f} to {high:.1f})"


def score_with_interval(score: float, interval: tuple[float, float]) -> str:
    return brief_score(score, interval, "95% interval ")


def brief_elo(rating: float, interval: Sequence[float], label: str = "") -> str:
    return f"{round(rating):+} ({label}{round(interval[0]):+} to {round(interval[1]):+})"


def _record(tally: Tally | MatchResult) -> str:
    return f"{tally.wins:,} won, {tally.draws:,} drawn, {tally.losses:,} lost"


def match_lines(result: MatchResult) -> list[str]:
    partial = "; partial, as the match was stopped" * result.partial
    lines = [
        f"{result.a} against {result.b}: {score_with_interval(result.score, result.interval)}, "
        f"Elo {result.elo:+.0f}{partial}",
        f"  {counted(result.games, 'game')}: {_record(result)}",
        f"  as first: {_record(result.as_first)}; as second: {_record(result.as_second)}",
        f"  {counted(result.distinct_games, 'distinct game')}, {result.plies:,} plies, "
        f"{duration_text(result.seconds)}",
    ]
    if result.move_seconds:
        lines.append(
            f"  mean time a move: {' against '.join(map(move_time_text, result.move_seconds))}"
        )
    lines += [
        f"  {counted(number, 'game')} {how}"
        for number, how in (
            (result.forfeits, "ended by forfeit"),
            (result.cut_short, "reached the limit on plies, and counted as they stood"),
            (result.time_losses, "lost on time"),
        )
        if number
    ]
    return [*lines, sprt_line(result.sprt)] if result.sprt else lines


def sprt_line(test: Sprt) -> str:
    verdict = {
        "H1": f"H1 is accepted: the lead is nearer {test.elo1:+g} Elo than {test.elo0:+g}",
        "H0": f"H0 is accepted: the lead is nearer {test.elo0:+g} Elo than {test.elo1:+g}",
        None: "undecided after these games",
    }[test.accepted]
    return f"  SPRT: {verdict} (logistic Elo; LLR {test.llr:+.2f}, bounds ±{test.bounds[1]:.2f})"


def score_lines(scores: Mapping[str, Mapping[str, Any]]) -> list[str]:
    return [
        f"  against {name}: {score_with_interval(result['score'], result['interval'])} "
        f"in {counted(result['games'], 'game')}"
        for name, result in scores.items()
    ]


def standing_rows(standings: Sequence[Mapping[str, Any]]) -> list[list[str]]:
    """Returns a heading, and a row for each player. Nodes, depth and time are means a move."""
    rows = [["", "player", "Elo (95%)", "score", "games", "nodes", "depth", "ms a move", "longest"]]
    for rank, row in enumerate(standings, 1):
        forfeits = f" ({row['forfeits']:,} forfeited)" if row["forfeits"] else ""
        rows.append([str(rank), row["player"], brief_elo(row["elo"], row["elo_interval"])])
        rows[-1] += [percent(row["score"]), f"{row['games']:,}{forfeits}", f"{row['nodes']:,.0f}"]
        rows[-1] += [f"{row['depth']:.1f}"]
        rows[-1] += [f"{1000 * row[key]:,.2f}" for key in ("move_seconds", "longest_move_seconds")]
    return rows


def cross_rows(standings: Sequence[Mapping[str, Any]]) -> list[list[str]]:
    """Returns each player's score against each other, with rows and columns in order of rank."""
    names = [row["player"] for row in standings]
    return [["", *map(str, range(1, len(names) + 1))]] + [
        [str(rank), *(percent(row["against"][n]) if n in row["against"] else "-" for n in names)]
        for rank, row in enumerate(standings, 1)
    ]


def own_elo(status: RunStatus, label: str = "") -> str:
    """Describes a run's Elo, or returns no text while only its first model has been rated."""
    if status.elo is None or not status.elo_interval or not any(status.elo_interval):
        return ""
    return brief_elo(status.elo, status.elo_interval, label)


def elo_trend(status: RunStatus) -> str:
    """Says whether a run still gains, or returns no text while too few of its rounds are rated."""
    if status.elo_per_doubling is None or not status.elo_per_doubling_interval:
        return ""
    gain = brief_elo(status.elo_per_doubling, status.elo_per_doubling_interval, "95% interval ")
    if status.stopped_gaining:
        return f"It has stopped gaining. Elo for each doubling of its rounds, lately: {gain}."
    return f"Elo for each doubling of its rounds, lately: {gain}."


def work_done(status: RunStatus) -> str:
    return (
        f"{counted(status.rounds, 'round')}, {counted(status.games, 'game')}, "
        f"{duration_text(status.seconds)}"
    )


def status_lines(status: RunStatus) -> list[str]:
    reason = f" ({status.reason})" if status.reason else ""
    lines = [f"{status.dir}: {status.status}{reason}; {work_done(status)}"]
    finished = status.status == "finished"
    if not finished and status.seconds_left is not None:
        left = duration_text(status.seconds_left)
        lines.append(f"{status.progress:.0%} of the budget is spent; about {left} of work is left.")
    if rating := own_elo(status, "95% interval "):
        lines.append(f"Elo against the run's first model: {rating}.")
    if gain := elo_trend(status):
        lines.append(gain)
    if status.model:
        lines.append(f"Best model: {status.model}, from round {status.best_round}.")
    if status.standings:
        lines += table_lines(standing_rows(status.standings))
        lines += [
            "Each row's score against each column:",
            *table_lines(cross_rows(status.standings)),
        ]
    if status.scores:
        lines.append("Its scores on fresh seeds:" if finished else "The latest scores:")
    return lines + score_lines(status.scores)
