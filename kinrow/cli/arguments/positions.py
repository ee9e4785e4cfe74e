"""The commands that start from a position."""

import argparse

from kinrow.cli.arguments.shared import (
    GAME,
    PLAYER,
    Command,
    add_csv,
    add_position,
    add_seed,
    add_workers,
    needs,
    reading,
)
from kinrow.common import text

_MOST = 10**9


def add_optional_player(parser: argparse.ArgumentParser) -> None:
    """With nargs="?", argparse would not take a player that comes after a flag."""
    described = f"{PLAYER} (default: pretrained, or else heuristic)"
    parser.add_argument("player", metavar="[PLAYER]", help=described).required = False


def _add_record_choice(parser: argparse.ArgumentParser) -> None:
    add, count = parser.add_argument, reading(text.whole, 1, _MOST)
    add("--number", type=count, metavar="N", help="which game of the file (default 1)")
    add("--game", dest="list_game", metavar="GAME", help="for a file that does not name its game")


def _add_review(command: Command) -> None:
    review = command("review", "review", "judge each move of a recorded game")
    add, duration = review.add_argument, reading(text.duration)
    add("file", metavar="FILE", help="in any format that `records` reads")
    add_optional_player(review)
    add("--out", metavar="FILE", help="write an annotated .sgf, or an .html page")
    _add_record_choice(review)
    searched = "for each search, if the player has no limit of its own (default 100ms)"
    add("--move-time", type=duration, default=0.1, metavar="T", help=searched)
    solving = review.add_mutually_exclusive_group().add_argument
    solved = "the solver's most for a position (default 5s, or 60s for perfect)"
    solving("--solve-time", type=duration, metavar="T", help=solved)
    solving("--no-solver", action="store_true", help="let the player judge the endgame too")
    add_seed(review)
    add_csv(review)


def add_commands(command: Command) -> None:
    analyze = command("analyze", "positions", "the move, value and line that a player finds")
    _add_review(command)
    perft = command("perft", "positions", "count move sequences")
    play = command("play", "positions", "play against a player, in the terminal or a browser")
    perft.add_argument("game", metavar="GAME", help=GAME)
    perft.add_argument("depth", metavar="DEPTH")
    add_position(perft)
    count = reading(text.whole, 1, _MOST)
    for parser, seed in ((analyze, 0), (play, None)):
        parser.add_argument("game", metavar="GAME|FILE", help=f"a record, or a game {GAME}")
        add_optional_player(parser)
        add_position(parser)
        before = "the record's position before move N (default: its last)"
        parser.add_argument("--before", type=count, metavar="N", help=before)
        _add_record_choice(parser)
        add_seed(parser, seed)
    analyze.add_argument("--top", type=count, metavar="N", help="rank the best N moves")
    solve = command("solve", "solving", "the exact result of a position, or of each in a file")
    solve.add_argument("game", metavar="GAME", help=GAME)
    add_position(solve)
    add_workers(solve)
    add, duration = solve.add_argument, reading(text.duration)
    add("--positions", metavar="FILE", help="one on each line: moves, or an FFO diagram")
    add("--time", type=duration, metavar="T", help="give up on a position after, say, 10s")
    add("--max-time", type=duration, metavar="T", help="give up on all that are left after this")
    add(
        "--wld", action="store_true", help="only win, loss or draw, which is quicker than the score"
    )
    threads = reading(text.whole, 1, 256)
    add("--threads", type=threads, default=1, metavar="N", help="for each Othello position")
    play.add_argument("--second", action="store_true", help="let the player begin")
    play.add_argument("--web", action="store_true", help="play in a browser")
    port = reading(text.whole, 0, 65535)
    play.add_argument("--port", type=port, default=0, metavar="N", help="default: any that is free")
    needs(play, port="web", json="web")
