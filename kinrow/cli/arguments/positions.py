"""The commands that start from a position."""

from kinrow.cli.arguments.shared import (
    GAME,
    PLAYER,
    Command,
    add_position,
    add_seed,
    add_workers,
    needs,
    reading,
)
from kinrow.common import text


def add_commands(command: Command) -> None:
    analyze = command("analyze", "positions", "the move, value and line that a player finds")
    perft = command("perft", "positions", "count move sequences")
    play = command("play", "positions", "play against a player, in the terminal or a browser")
    for parser in (analyze, perft, play):
        parser.add_argument("game", metavar="GAME", help=GAME)
        add_position(parser)
    perft.add_argument("depth", metavar="DEPTH")
    for parser, seed in ((analyze, 0), (play, None)):
        parser.add_argument("player", metavar="PLAYER", help=PLAYER)
        add_seed(parser, seed)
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
