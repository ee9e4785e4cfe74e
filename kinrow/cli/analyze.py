"""The `analyze` command."""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from kinrow.cli.flags import (
    add_seed,
    reading,
)
from kinrow.cli.output import Output
from kinrow.cli.starts import add_start, start
from kinrow.common import text
from kinrow.common.errors import InputError
from kinrow.players.player import Analysis, Variation
from kinrow.players.thinking import Thinking, thinking_line


def _ending(found: Analysis) -> str:
    return f"{'wins' if found.value > 0 else 'loses'} at ply {found.ends_in}"


def _ranking(moves: list[Analysis]) -> list[str]:
    width = max(len(found.move) for found in moves)
    return [
        f"{rank:>3}. {found.move:{width}}  {found.value:+.3f}  {' '.join(found.line)}"
        + (f" ({_ending(found)})" if found.ends_in is not None else "")
        for rank, found in enumerate(moves, 1)
    ]


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add_start(parser)
    add_seed(parser)
    add("--top", type=reading(text.whole, 1, 10**9), metavar="N", help="rank the best N moves")


def run(arguments: Namespace, output: Output) -> None:
    state, player, record = start(arguments, arguments.seed)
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
    output.emit(fields, lines)
