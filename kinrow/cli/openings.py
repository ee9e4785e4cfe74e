"""The `openings` command."""

from argparse import Namespace
from itertools import islice
from pathlib import Path

from kinrow.arena.entrants import files_read_by
from kinrow.arena.match import can_pickle, match_pool, opening_length
from kinrow.cli.interrupts import Interrupts
from kinrow.cli.progress import display
from kinrow.common.errors import KinrowError
from kinrow.common.json_text import to_json
from kinrow.common.outputs import check_output, write_output
from kinrow.common.text import argument
from kinrow.games.names import find_game
from kinrow.players.judging import check_judge, even_openings
from kinrow.players.names import find_player
from kinrow.report.words import counted


def openings_command(arguments: Namespace) -> None:
    game = find_game(arguments.game)
    player = find_player(arguments.player, game)
    check_judge(player, "judge openings")
    plies = opening_length(game, arguments.plies or max(game.opening_plies, 2))
    if arguments.out:
        argument("--out", check_output, Path(arguments.out), files_read_by(player))
    workers = arguments.workers if can_pickle([player]) else 1
    lines: list[str] = []
    with Interrupts() as interrupts:
        try:
            with (
                display(arguments.quiet or not arguments.out) as watcher,
                match_pool(workers, watcher, [player]) as pool,
                interrupts.allowed(),
            ):
                found = even_openings(player, plies, arguments.margin, arguments.seed, pool.starmap)
                for opening in islice(found, arguments.count):
                    lines.append(" ".join(opening.moves))
                    watcher.show(len(lines) / arguments.count, counted(len(lines), "opening"))
                    if arguments.json or not arguments.out:
                        print(
                            to_json(opening._asdict()) if arguments.json else lines[-1], flush=True
                        )
        finally:
            if arguments.out and lines:
                write_output(Path(arguments.out), "\n".join(lines) + "\n")
    if len(lines) < arguments.count:
        raise KinrowError(
            f"found only {len(lines):,} of the {arguments.count:,} distinct, even openings; "
            "try other --plies, or a wider --margin"
        )
