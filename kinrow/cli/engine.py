"""The `engine` command."""

import secrets
import select
import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout, suppress
from functools import partial
from io import TextIOWrapper
from pathlib import Path
from typing import BinaryIO, cast

from kinrow.cli.flags import add_optional_player, add_seed, needs, reading
from kinrow.cli.output import Output
from kinrow.cli.parser import flag_name
from kinrow.common import text
from kinrow.common.errors import InputError, blaming
from kinrow.common.outputs import is_standard_output
from kinrow.common.text import argument
from kinrow.games.names import find_game
from kinrow.players.names import default_player, find_player
from kinrow.players.player import Player
from kinrow.protocols.executable import write_executable
from kinrow.protocols.names import default_protocol
from kinrow.protocols.serving import ServedPlayer, command_lines, read_address


def _log(arguments: Namespace, line: str) -> None:
    """Writes to standard error, unless that would block, since a controller may never read it."""
    with suppress(OSError):
        if not arguments.quiet and select.select([], [sys.stderr], [], 0)[1]:
            print(line, file=sys.stderr, flush=True)


def _has_hung_up() -> bool:
    """Tells whether standard output has lost its reader. The end of the input says nothing, since
    a script of commands still wants its answers."""
    poll = select.poll()
    poll.register(1, 0)  # errors and hang-ups are always reported
    return bool(poll.poll(0))


def _write_executable(arguments: Namespace, output: Output, player: Player) -> None:
    given = {name: getattr(arguments, name) for name in ("connect", "move_time", "name", "seed")}
    flags = [f"{flag_name(name)}={value}" for name, value in given.items() if value is not None]
    flags += ["--quiet"] * arguments.quiet + ["--never-resign"] * arguments.never_resign
    with blaming("executable"):
        write_executable(path := Path(arguments.executable), player, not arguments.player, flags)
    if not is_standard_output(path):
        output.emit({"executable": str(path)}, [f"Wrote {path}"])


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("game", metavar="GAME", help="Go, Othello or Hex (GTP), Gomoku (Gomocup), or Ants (TCP)")
    add_optional_player(parser)
    add("--connect", metavar="HOST:PORT", help="the Ants server")
    add("--move-time", type=reading(text.duration), metavar="T", help="the most for a move")
    add("--name", help="its answer to GTP's `name`; Lizzie shows points only for KataGo")
    add("--never-resign", action="store_true", help="an AlphaZero model plays lost games of Go out")
    add(
        "--executable",
        metavar="FILE",
        help="write a program, such as pbrain-kinrow, that serves it",
    )
    add_seed(parser, None)
    needs(parser, json="executable")


def run(arguments: Namespace, output: Output) -> None:
    game = find_game(arguments.game)
    protocol = default_protocol(game)
    if protocol.agent and not arguments.connect:
        raise InputError(f"an engine for {game} connects to a server; give --connect HOST:PORT")
    if arguments.connect and not protocol.agent:
        raise InputError(f"an engine for {game} uses standard input; leave --connect out")
    address = arguments.connect and argument("--connect", read_address, arguments.connect)
    player = find_player(arguments.player or default_player(game), game)
    player.seed = secrets.randbits(64) if arguments.seed is None else arguments.seed
    write = partial(print, end="", file=sys.stdout, flush=True)
    served = ServedPlayer(
        player,
        arguments.move_time,
        write,
        partial(_log, arguments),
        may_resign=not arguments.never_resign,
        is_default=not arguments.player,
        has_hung_up=_has_hung_up,
        name=text.one_line(arguments.name or "kinrow"),
    )
    if arguments.executable:
        _write_executable(arguments, output, player)
    elif protocol.agent:
        protocol.agent(served).play(address)
    elif protocol.server:
        # Python closes sys.stdin as it exits, and aborts if a thread is still waiting to read it.
        commands = cast("TextIOWrapper[BinaryIO]", sys.stdin).detach()
        with redirect_stdout(sys.stderr):  # a user's player may print from threads of its own
            for answer in protocol.server(served).serve(command_lines(commands)):
                write(answer)
