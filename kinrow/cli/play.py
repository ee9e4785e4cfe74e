"""The `play` command."""

import secrets
from argparse import ArgumentParser, Namespace

from kinrow.analysis.starts import find_start
from kinrow.cli.flags import add_seed, needs, reading
from kinrow.cli.output import Output
from kinrow.cli.starts import add_start, start_options
from kinrow.common import text


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add_start(parser)
    add_seed(parser, None)
    add("--second", action="store_true", help="let the player begin")
    add("--web", action="store_true", help="play in a browser")
    port = reading(text.whole, 0, 65535)
    add("--port", type=port, default=0, metavar="N", help="default: any that is free")
    needs(parser, port="web", json="web")


def run(arguments: Namespace, output: Output) -> None:
    from kinrow.cli.terminal import TerminalGame

    seed = secrets.randbits(64) if arguments.seed is None else arguments.seed
    state, player, record = find_start(
        watcher=output.watcher, seed=seed, **start_options(arguments)
    )
    person = state.to_move ^ arguments.second
    if not arguments.web:
        TerminalGame(state, player, person).play()
        return
    from kinrow.web.server import HOST, make_app, open_server

    server = open_server(make_app(state, player, person, record), arguments.port)
    url = f"http://{HOST}:{server.socket.getsockname()[1]}/"
    output.emit({"url": url})
    output.say([f"Open {url} in a browser. Ctrl-C ends the game."], even_if_quiet=True)
    server.serve_forever()
