"""Reasons to doubt a match's result, as warnings."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from kinrow.arena.entrants import Entrant
from kinrow.arena.scoreboard import MatchResult
from kinrow.common.text import move_time_text
from kinrow.players.player import Player
from kinrow.protocols.client import EngineClient, with_stderr


def fault_lines(endings: Iterable[Mapping[str, Any]]) -> list[str]:
    """Returns a line for each of the commonest ways in which players forfeited or disputed."""
    faults: Counter[tuple[str, str, str]] = Counter()
    stderr = {}
    for ending in endings:
        if ending["kind"] != "resignation":
            kind = "loss on time" if ending["kind"] == "time" else ending["kind"]
            fault = ending["player"], kind, ending["reason"]
            faults[fault] += 1
            stderr[fault] = ending.get("stderr", "")
    return [
        with_stderr(f"{player}: {kind} in {games:,} of the games: {why}", stderr[player, kind, why])
        for (player, kind, why), games in faults.most_common(10)
    ]


def _clock_warnings(player: Entrant, seconds: float, clock: float) -> Iterator[str]:
    """Warns of a player that ignores its clock. A built-in search never does."""
    is_engine = isinstance(player, EngineClient)
    is_solver = isinstance(player, Player) and player.settings.method == "perfect"
    used, given = f"{player.name} took {move_time_text(seconds)} a move", move_time_text(clock)
    if is_engine and seconds < clock / 4:
        advice = "it may ignore the clock, or have a limit of its own"
        yield f"{used}, far less than its {given}; {advice}"
    elif (is_engine or is_solver) and seconds > 1.5 * clock:
        yield f"{used}, far more than its {given}"


def match_warnings(
    players: Sequence[Entrant], result: MatchResult, move_time: float | None
) -> list[str]:
    warnings = fault_lines(result.endings)
    if result.distinct_games < result.games / 10 and not result.forfeits:
        warnings.append(
            f"only {result.distinct_games:,} of the {result.games:,} games are distinct; "
            "more opening plies would vary them"
        )
    for player, seconds in zip(players, result.move_seconds or (), strict=False):
        if move_time and seconds:
            warnings += _clock_warnings(player, seconds, move_time)
    return warnings
