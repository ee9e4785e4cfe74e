"""match and eval."""

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from kinrow.arena.match import match_batch, match_pool, play_match
from kinrow.arena.statistics import MatchResult
from kinrow.batch.scoring import stored_models
from kinrow.cli.output import check_csv, emit, emit_csv
from kinrow.core.errors import KinrowError
from kinrow.games.names import find_game
from kinrow.players.names import find_player, model_player
from kinrow.players.player import Player
from kinrow.ui.progress import display
from kinrow.ui.words import match_lines, percent


def _play(arguments: Namespace, a: Player, b: Player) -> MatchResult:
    batch = match_batch(a.game, arguments.games, arguments.seed, arguments.opening_plies)
    with display(arguments.quiet) as watcher, match_pool(arguments.workers, watcher) as pool:
        result = play_match(a.game, a, b, batch, pool)
        if result.distinct_games < result.games / 10:
            watcher.warn(
                f"only {result.distinct_games:,} of the {result.games:,} games are distinct; "
                "more --opening-plies would vary them"
            )
    return result


def match_command(arguments: Namespace) -> None:
    game = find_game(arguments.game)
    a, b = find_player(arguments.a, game), find_player(arguments.b, game)
    result = _play(arguments, a, b)
    names = {"game": game.name, "a": a.name, "b": b.name}
    emit(arguments, names | asdict(result), match_lines(a.name, b.name, result))


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, value in record.items():
        if name == "interval":
            row["interval_low"], row["interval_high"] = value
        elif isinstance(value, dict):
            row |= {f"{name}_{part}": count for part, count in value.items()}
        else:
            row[name] = value
    return row


def eval_command(arguments: Namespace) -> None:
    check_csv(arguments)
    opponents: list[Player] = []
    records: list[dict[str, Any]] = []
    for stored in stored_models(Path(arguments.model), arguments.every, display(quiet=True)):
        player = model_player(stored.model, arguments.player_options, str(stored.path))
        opponents = opponents or [find_player(name, player.game) for name in arguments.against]
        for opponent in opponents:
            result = _play(arguments, player, opponent)
            names = {"model": str(stored.path), "round": stored.round, "against": opponent.name}
            records.append(names | asdict(result))
            lines = match_lines(player.name, opponent.name, result)
            emit(arguments, records[-1], lines[:1] if arguments.every else lines)
    emit_csv(arguments, list(map(_flat, records)))
    worst = min(records[-len(opponents) :], key=lambda record: record["score"])
    if worst["score"] < (arguments.fail_under or 0):
        raise KinrowError(
            f"{worst['model']} scored {percent(worst['score'])} against {worst['against']}, "
            f"below --fail-under {arguments.fail_under:g}"
        )
