"""Results as sentences."""

import math
import shlex
from collections.abc import Mapping
from typing import Any

from kinrow.arena.statistics import MatchResult, Tally
from kinrow.batch.status import RunStatus
from kinrow.core.text import spoken_duration


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(share: float) -> str:
    """Only a clean sweep is shown as 100%."""
    return f"{min(share, 0.999) if share < 1 else share:.1%}"


def brief_score(score: float, interval: tuple[float, float], label: str = "") -> str:
    low, high = math.floor(1000 * interval[0]) / 10, math.ceil(1000 * interval[1]) / 10
    return f"{percent(score)} ({label}{low:.1f} to {high:.1f})"


def score_with_interval(score: float, interval: tuple[float, float]) -> str:
    return brief_score(score, interval, "95% interval ")


def _record(tally: Tally | MatchResult) -> str:
    return f"{tally.wins:,} won, {tally.draws:,} drawn, {tally.losses:,} lost"


def match_lines(a: str, b: str, result: MatchResult) -> list[str]:
    return [
        f"{a} against {b}: {score_with_interval(result.score, result.interval)}, "
        f"Elo {result.elo:+.0f}",
        f"  {counted(result.games, 'game')}: {_record(result)}",
        f"  as first: {_record(result.as_first)}; as second: {_record(result.as_second)}",
        f"  {counted(result.distinct_games, 'distinct game')}, {result.plies:,} plies, "
        f"{spoken_duration(result.seconds)}",
    ]


def score_lines(scores: Mapping[str, Mapping[str, Any]]) -> list[str]:
    return [
        f"  against {name}: {score_with_interval(result['score'], result['interval'])} "
        f"in {counted(result['games'], 'game')}"
        for name, result in scores.items()
    ]


def work_done(status: RunStatus) -> str:
    return (
        f"{counted(status.rounds, 'round')}, {counted(status.games, 'game')}, "
        f"{spoken_duration(status.seconds)}"
    )


def status_lines(status: RunStatus) -> list[str]:
    reason = f" ({status.reason})" if status.reason else ""
    lines = [f"{status.dir}: {status.status}{reason}; {work_done(status)}"]
    finished = status.status == "finished"
    if not finished and status.seconds_left is not None:
        left = spoken_duration(status.seconds_left)
        lines.append(f"{status.progress:.0%} of the budget is spent; about {left} of work is left.")
    if status.model:
        lines.append(f"Best model: {status.model}, from round {status.best_round}.")
    if status.scores:
        lines.append("Its scores on fresh seeds:" if finished else "The latest scores:")
    return lines + score_lines(status.scores)


def next_steps(status: RunStatus, game: str) -> list[str]:
    if status.status != "finished":
        return ["Run the same command again to carry on."]
    folder = status.dir if "/" in status.dir and status.dir[0] != "-" else f"./{status.dir}"
    player = f"{folder}:depth=4"
    return [
        "Next, play it or measure it further:",
        "  " + shlex.join(["kinrow", "play", game, player]),
        "  " + shlex.join(["kinrow", "match", game, player, "heuristic:depth=4", "--games", "200"]),
    ]
