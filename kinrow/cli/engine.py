"""engine."""

import secrets
import shlex
import sys
from argparse import Namespace
from pathlib import Path

from kinrow.cli.output import emit
from kinrow.core.disk import write_text
from kinrow.core.errors import InputError
from kinrow.core.text import argument
from kinrow.games.ants import Ants
from kinrow.games.base import Game
from kinrow.games.go import Go
from kinrow.games.mnk import KInARow
from kinrow.games.names import find_game
from kinrow.games.othello import Othello
from kinrow.players.names import find_player
from kinrow.players.player import Player
from kinrow.serving.ants import AntsAgent, read_address
from kinrow.serving.gomocup import GomocupServer
from kinrow.serving.gtp import GtpServer
from kinrow.serving.thinking import Thinker, command_lines

_SCRIPT = "#!/bin/sh\n# Written by kinrow engine.\n"


def _check(arguments: Namespace, game: Game) -> None:
    if not (
        isinstance(game, Go | Othello | Ants) or (isinstance(game, KInARow) and game.is_gomoku)
    ):
        raise InputError(f"{game} has no usual protocol; Go, Othello, Gomoku and Ants have")
    if isinstance(game, Ants) != bool(arguments.connect):
        raise InputError("--connect HOST:PORT is for Ants, which needs it")


def _write_executable(arguments: Namespace, player: Player) -> None:
    """Managers start it with no arguments and in any folder, so a model's path is made absolute."""
    path = Path(arguments.executable)
    if path.exists() and (path.is_dir() or not path.read_bytes().startswith(_SCRIPT.encode())):
        raise InputError(f"--executable {path} exists, and kinrow did not write it; name another")
    name = str(Path(player.name).expanduser().absolute()) if player.model else player.name
    words = [sys.executable, "-P", "-m", "kinrow", "engine", player.game.name, name]
    for flag in ("connect", "move_time", "seed"):
        if (value := getattr(arguments, flag)) is not None:
            words.append(f"--{flag.replace('_', '-')}={value}")
    write_text(path, f"{_SCRIPT}exec {shlex.join(words)}\n")
    path.chmod(path.stat().st_mode | 0o111)
    emit(arguments, {"executable": str(path)}, [f"Wrote {path}"])


def engine_command(arguments: Namespace) -> None:
    game = find_game(arguments.game)
    _check(arguments, game)
    address = arguments.connect and argument("--connect", read_address, arguments.connect)
    player = find_player(arguments.player, game)
    player.seed = secrets.randbits(64) if arguments.seed is None else arguments.seed
    thinker = Thinker(player, arguments.move_time)
    if arguments.executable:
        _write_executable(arguments, player)
    elif address:
        AntsAgent(thinker).play(address)
    else:
        server = GomocupServer(thinker) if isinstance(game, KInARow) else GtpServer(thinker)
        for answer in server.serve(command_lines(sys.stdin.buffer)):
            print(answer, end="", flush=True)
