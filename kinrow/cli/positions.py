"""analyze, perft and play."""

import secrets
import time
from argparse import Namespace
from dataclasses import asdict

from kinrow.cli.output import emit
from kinrow.common import text
from kinrow.games.names import find_game
from kinrow.native.rules import MAX_DEPTH
from kinrow.players.names import find_player


def analyze_command(arguments: Namespace) -> None:
    game = find_game(arguments.game)
    player = find_player(arguments.player, game)
    player.seed = arguments.seed
    found = player.analyze(
        game.read_diagram(arguments.moves) or game.after(arguments.moves, arguments.seed)
    )
    value = f"{found.value:+.3f} for the side to move"
    if found.ends_in is not None:
        value += f", which {'wins' if found.value > 0 else 'loses'} at ply {found.ends_in}"
    lines = [
        f"move   {found.move}",
        f"value  {value}",
        f"line   {' '.join(found.line)}",
        f"depth  {found.depth}, {found.nodes:,} nodes, {found.seconds:.3f} s",
    ]
    emit(arguments, asdict(found), lines)


def perft_command(arguments: Namespace) -> None:
    depth = text.argument("DEPTH", text.whole, arguments.depth, 0, MAX_DEPTH)
    position = find_game(arguments.game).after(arguments.moves).position
    started = time.perf_counter()
    nodes = position.perft(depth)
    seconds = time.perf_counter() - started
    emit(arguments, {"nodes": nodes, "seconds": seconds}, [f"{nodes} nodes in {seconds:.3f} s"])


def play_command(arguments: Namespace) -> None:
    from kinrow.ui.terminal import TerminalGame

    game = find_game(arguments.game)
    player = find_player(arguments.player, game)
    player.seed = secrets.randbits(64) if arguments.seed is None else arguments.seed
    state = game.after(arguments.moves, player.seed)
    if not arguments.web:
        TerminalGame(state, player, state.to_move ^ arguments.second).play()
        return
    from kinrow.ui.web import HOST, make_app, open_server

    server = open_server(make_app(state, player, state.to_move ^ arguments.second), arguments.port)
    url = f"http://{HOST}:{server.socket.getsockname()[1]}/"
    arguments.quiet = False  # the address is all that it has to say
    emit(arguments, {"url": url}, [f"Open {url} in a browser. Ctrl-C ends the game."])
    server.serve_forever()
