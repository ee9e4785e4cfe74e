"""The commands that play matches."""

import argparse
from typing import Any

from kinrow.cli.arguments.shared import (
    GAME,
    PLAYER,
    Command,
    add_csv,
    add_seed,
    add_workers,
    needs,
    reading,
)
from kinrow.common import text
from kinrow.common.limits import MAX_GAMES
from kinrow.common.time_control import time_control


def _add_games(parser: argparse.ArgumentParser, seed: bool = True) -> None:
    """What every command that plays a match takes."""
    add = parser.add_argument
    games = reading(text.whole, 1, MAX_GAMES)
    add("--games", type=games, metavar="N", help="default 100, or with a test 100,000")
    add(
        "--sprt",
        type=reading(text.elo_range),
        metavar="ELO0,ELO1",
        help="play until the first player's lead in logistic Elo is known to be nearer one of "
        "these, or for at most --games",
    )
    add("--openings", metavar="FILE", help="one on each line, taken in turn for each pair of games")
    timing = parser.add_mutually_exclusive_group().add_argument
    timing("--move-time", type=reading(text.duration), metavar="T", help="for each side's moves")
    timing(
        "--tc",
        type=reading(time_control),
        metavar="T+INCREMENT",
        help="each side's clock for the whole game, in seconds, as in 40+0.4",
    )
    add("--swap2", action="store_true", help="the players open by Gomoku's swap2 rule")
    add(
        "--opening-plies",
        type=reading(text.whole),
        metavar="K",
        help="random moves that start each pair of games (default: as suits the game)",
    )
    if seed:
        add_seed(parser)
    add_workers(parser)


def add_commands(command: Command) -> None:
    match = command("match", "matches", "play A against B")
    match.add_argument("game", metavar="GAME", help=GAME)
    match.add_argument("a", metavar="A", help=PLAYER)
    match.add_argument("b", metavar="B")
    _add_games(match)
    match.add_argument("--records", metavar="FILE", help=".sgf, .psq, .pgn, .wtb, or else moves")
    match.add_argument(
        "--out", metavar="DIR", help="save the match here, or carry on the one there"
    )

    evaluate = command("eval", "evaluation", "score models, runs, sweeps or checkpoints")
    add = evaluate.add_argument
    add("models", nargs="+", metavar="DIR|MODEL", help="a model file, a run or a sweep")
    several: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    add("--against", **several, metavar="PLAYER", help=PLAYER)
    add("--positions", **several, metavar="FILE", help="grade its moves in these by perfect play")
    add("--game", help="score any player of this game, not only a model")
    add("--player-options", default="", metavar="OPTIONS", help="the model's, as in depth=4")
    add("--every", type=reading(text.whole, 1), metavar="N", help="every Nth kept checkpoint")
    add(
        "--fail-under",
        type=reading(text.real, 0, 1),
        metavar="SCORE",
        help="exit 1 if any run's last model scores less against any opponent, or on the positions",
    )
    _add_games(evaluate)
    add_csv(evaluate)
    for_matches = ("games", "sprt", "openings", "opening_plies", "tc", "swap2")
    needs(evaluate, **dict.fromkeys(for_matches, "against"))

    promote = command("promote", "promotion", "replace a champion by a model that proves stronger")
    add = promote.add_argument
    add("candidate", metavar="CANDIDATE", help="a model file, or a run for its best model")
    add("champion", metavar="CHAMPION", help="the model file to replace, or to make")
    add("--player-options", default="", metavar="OPTIONS", help="both models', as in depth=4")
    _add_games(promote, seed=False)
    add("--seed", type=reading(text.whole), metavar="S", help="default: one from the two models")
    promote.set_defaults(sprt=(0.0, 10.0))
    promote.epilog = "The test is --sprt 0,10 by default. The status is 0 if it promotes, else 1."

    openings = command("openings", "openings", "make distinct openings that a player finds even")
    add = openings.add_argument
    add("game", metavar="GAME", help=GAME)
    add("player", metavar="PLAYER", help=PLAYER)
    add("--count", type=reading(text.whole, 1, 10**6), default=100, metavar="N", help="default 100")
    add("--plies", type=reading(text.whole, 1), metavar="K", help="default: as suits the game")
    add(
        "--margin",
        type=reading(text.real, 0, 1),
        default=0.1,
        metavar="VALUE",
        help="how far from 0 an opening's value may be, where 1 is a win (default 0.1)",
    )
    add("--out", metavar="FILE", help="default: standard output")
    add_seed(openings)
    add_workers(openings)
