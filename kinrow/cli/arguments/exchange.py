"""The commands that exchange games and models with other programs."""

from kinrow.cli.arguments.positions import add_optional_player
from kinrow.cli.arguments.shared import Command, add_csv, add_seed, needs, reading
from kinrow.common import text


def add_commands(command: Command) -> None:
    records = command("records", "records", "replay and check game records, or convert them")
    add = records.add_argument
    add(
        "files", nargs="+", metavar="FILE", help="SGF, PSQ, PGN, GGF, WTHOR, RIF, GIB or move lists"
    )
    add("--game", help="for lists of moves that do not name theirs, and PSQ's rule")
    add(
        "--to",
        type=str.lower,
        choices=["sgf", "psq", "pgn", "ggf", "wthor", "moves", "npz"],
        help="convert them",
    )
    add("--out", metavar="FILE", help="for the converted games (default: standard output)")
    add_csv(records)

    engine = command("engine", "engine", "serve a player over its game's usual protocol")
    add = engine.add_argument
    add("game", metavar="GAME", help="Go or Othello (GTP), Gomoku (Gomocup), or Ants (TCP)")
    add_optional_player(engine)
    add("--connect", metavar="HOST:PORT", help="the Ants server")
    add("--move-time", type=reading(text.duration), metavar="T", help="the most for a move")
    add("--never-resign", action="store_true", help="an AlphaZero model plays lost games of Go out")
    add(
        "--executable",
        metavar="FILE",
        help="write a program, such as pbrain-kinrow, that serves it",
    )
    add_seed(engine, None)
    needs(engine, json="executable")

    export = command("export", "forests", "write a forest of ID3 trees as Loos's XML")
    export.add_argument("model", metavar="DIR|MODEL")
    export.add_argument("xml", metavar="XML")
    add = command("import", "forests", "make a model from Loos's XML").add_argument
    add("xml", metavar="XML")
    add("model", metavar="MODEL", help="the .npz to write")
    add("--game", help="needed unless kinrow wrote the file")
