"""Does the work of `kinrow openings`: makes a book of openings that a player finds even."""

from collections.abc import Generator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from kinrow.arena.entrants import files_read_by, pool_for
from kinrow.common import fields
from kinrow.common.errors import KinrowError, blaming
from kinrow.common.outputs import check_output, write_output
from kinrow.common.results import Result
from kinrow.common.specs import Flag, OutputFile, Seed, Spec, Workers
from kinrow.common.text import counted
from kinrow.common.watcher import Watcher
from kinrow.formats.lists.survey import line_of
from kinrow.games.names import GAME_HELP, find_game
from kinrow.games.openings import opening_length
from kinrow.players.judging import check_judge, even_openings
from kinrow.players.names import PLAYER_HELP, any_player


class OpeningsSpec(Spec):
    game: Annotated[Any, Flag("GAME", positional=True), Field(description=GAME_HELP)]
    player: Annotated[Any, Flag("PLAYER", positional=True), Field(description=PLAYER_HELP)]
    count: Annotated[int, fields.count(1, 10**6), Flag("N")] = 100
    """default 100"""
    plies: Annotated[Annotated[int, fields.count(1, 10**6)] | None, Flag("K")] = None
    """the length of each (default: as suits the game)"""
    margin: Annotated[fields.Probability, Flag("VALUE")] = 0.1
    """how far from 0 an opening's value may be, where 1 is a win (default 0.1)"""
    out: OutputFile = None
    """write the book here (default: standard output)"""
    seed: Seed = 0
    """decides the openings (default 0)"""
    workers: Workers = None


@dataclass(frozen=True)
class EvenOpening(Result):
    moves: list[str]
    value: float  # for the side to move


def make_book(spec: OpeningsSpec, watcher: Watcher) -> Generator[EvenOpening, None, None]:
    """Yields each opening as it is found. `out` gets those so far, however the search ends."""
    game = find_game(spec.game)
    player = any_player(spec.player, game)
    check_judge(player, "judge openings")
    plies = opening_length(game, spec.plies or max(game.opening_plies, 2))
    if spec.out:
        with blaming("out"):
            check_output(Path(spec.out), files_read_by(player))
    lines: list[str] = []
    try:
        with pool_for([player], spec.workers, watcher) as pool, watcher.interruptible():
            found = even_openings(player, plies, spec.margin, spec.seed, pool.starmap)
            for opening in islice(found, spec.count):
                lines.append(line_of(game, opening.moves))
                watcher.show(len(lines) / spec.count, counted(len(lines), "opening"))
                yield EvenOpening(*opening)
    finally:
        if spec.out and lines:
            write_output(Path(spec.out), "\n".join(lines) + "\n")
    if len(lines) < spec.count:
        raise KinrowError(
            f"found only {len(lines):,} of the {spec.count:,} distinct, even openings; "
            "try other --plies, or a wider --margin"
        )
