"""analyze, perft and play."""

import secrets
import sys
import time
from argparse import Namespace
from dataclasses import asdict

from kinrow.cli.output import emit
from kinrow.cli.starts import record_player, starting_record
from kinrow.common import text
from kinrow.common.errors import InputError
from kinrow.formats.playback import final_session
from kinrow.formats.record import Record
from kinrow.games.base import State
from kinrow.games.names import find_game
from kinrow.native.rules import MAX_DEPTH
from kinrow.players.names import DEFAULT_PLAYER_SECONDS, default_player, find_player
from kinrow.players.player import Analysis, Player, Variation
from kinrow.players.thinking import Thinking, thinking_line


def _start(arguments: Namespace, seed: int) -> tuple[State, Player, Record | None]:
    if record := starting_record(arguments):
        state = final_session(record).state
        player = record_player(arguments.player, state.game)
    else:
        game = find_game(arguments.game)
        player = find_player(arguments.player or default_player(game), game)
        state = game.read_diagram(arguments.moves) or game.after(arguments.moves, seed)
    if not arguments.player:
        player = player.within(DEFAULT_PLAYER_SECONDS)
    player.seed = seed
    return state, player, record


def _ending(found: Analysis) -> str:
    return f"{'wins' if found.value > 0 else 'loses'} at ply {found.ends_in}"


def _ranking(moves: list[Analysis]) -> list[str]:
    width = max(len(found.move) for found in moves)
    return [
        f"{rank:>3}. {found.move:{width}}  {found.value:+.3f}  {' '.join(found.line)}"
        + (f" ({_ending(found)})" if found.ends_in is not None else "")
        for rank, found in enumerate(moves, 1)
    ]


def analyze_command(arguments: Namespace) -> None:
    state, player, record = _start(arguments, arguments.seed)
    if record and state.over:
        raise InputError(f"{arguments.game}: the game is over; give --before N to pick a position")
    top = arguments.top or 1
    if sys.stderr.isatty() and not arguments.quiet:

        def show(moves: list[Variation]) -> None:
            if moves[0].analysis.seconds >= Thinking.interval:
                print(thinking_line(moves[0].analysis), file=sys.stderr)

        ranked = Thinking(show, top=top).follow(player, state)
    else:
        ranked = player.think(state, top)
    moves = [each.analysis for each in ranked]
    found, fields = moves[0], asdict(moves[0])
    ending = f", which {_ending(found)}" if found.ends_in is not None else ""
    lines = [
        f"move   {found.move}",
        f"value  {found.value:+.3f} for the side to move{ending}",
        f"line   {' '.join(found.line)}",
        f"depth  {found.depth}, {found.nodes:,} nodes, {found.seconds:.3f} s",
    ]
    if arguments.top:
        lines += ["", *_ranking(moves)]
        kept = ("move", "value", "line", "ends_in")
        fields["moves"] = [
            {name: getattr(each.analysis, name) for name in kept} | {"visits": each.visits or None}
            for each in ranked
        ]
    emit(arguments, fields, lines)


def perft_command(arguments: Namespace) -> None:
    depth = text.argument("DEPTH", text.whole, arguments.depth, 0, MAX_DEPTH)
    position = find_game(arguments.game).after(arguments.moves).position
    started = time.perf_counter()
    nodes = position.perft(depth)
    seconds = time.perf_counter() - started
    emit(arguments, {"nodes": nodes, "seconds": seconds}, [f"{nodes} nodes in {seconds:.3f} s"])


def play_command(arguments: Namespace) -> None:
    from kinrow.cli.terminal import TerminalGame

    seed = secrets.randbits(64) if arguments.seed is None else arguments.seed
    state, player, record = _start(arguments, seed)
    person = state.to_move ^ arguments.second
    if not arguments.web:
        TerminalGame(state, player, person).play()
        return
    from kinrow.web.server import HOST, make_app, open_server

    server = open_server(make_app(state, player, person, record), arguments.port)
    url = f"http://{HOST}:{server.socket.getsockname()[1]}/"
    arguments.quiet = False  # the address is all that it has to say
    emit(arguments, {"url": url}, [f"Open {url} in a browser. Ctrl-C ends the game."])
    server.serve_forever()
