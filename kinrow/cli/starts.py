"""The position and the player that analyze, play and review are given."""

import os
import re
from argparse import ArgumentParser, Namespace
from pathlib import Path

from kinrow.cli.display import Display
from kinrow.cli.flags import (
    add_optional_player,
    add_position,
    add_record_choice,
    reading,
)
from kinrow.common import text
from kinrow.common.errors import InputError
from kinrow.common.text import argument
from kinrow.formats.playback import continued, final_session, first_turns, game_of, one_record
from kinrow.formats.record import Record
from kinrow.games.base import Game, State
from kinrow.games.names import GAME_HELP, find_game
from kinrow.models.files import OtherGameError
from kinrow.players.names import DEFAULT_PLAYER_SECONDS, default_player, find_player
from kinrow.players.player import Player

warn = Display(quiet=True).warn


def add_start(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("game", metavar="GAME|FILE", help=f"a record, or a game {GAME_HELP}")
    add_optional_player(parser)
    add_position(parser)
    before = "the record's position before move N (default: its last)"
    add("--before", type=reading(text.whole, 1, 10**9), metavar="N", help=before)
    add_record_choice(parser)


def named_record(arguments: Namespace, file: str) -> Record:
    game = find_game(arguments.list_game) if arguments.list_game else None
    return one_record(Path(file), game, arguments.number, warn)


def starting_record(arguments: Namespace) -> Record | None:
    """The game up to the position that is asked for, if GAME names a file and not a game."""
    try:
        find_game(arguments.game)
    except InputError:
        path = Path(arguments.game)
        if not (os.access(path, os.F_OK) or re.fullmatch(r"[^:,]*[./][^:,]*", arguments.game)):
            raise
    else:
        for flag, given in (
            ("before", arguments.before),
            ("number", arguments.number),
            ("game", arguments.list_game),
        ):
            if given:
                raise InputError(
                    f"--{flag} is for a file of records, and {arguments.game} is a game"
                )
        return None
    record = named_record(arguments, arguments.game)
    if (arguments.before or 0) > len(record.turns) + 1:
        raise InputError(
            f"--before {arguments.before}: the game ends with move {len(record.turns)}"
        )
    record = first_turns(record, arguments.before - 1) if arguments.before else record
    moves = game_of(record).split_moves(arguments.moves)
    return argument("--moves", continued, record, moves) if moves else record


def record_player(name: str | None, game: Game) -> Player:
    """A record's komi is not the user's choice, so a model is taken to it."""
    name = name or default_player(game)
    try:
        return find_player(name, game)
    except OtherGameError as error:
        if not game.has_rules_of(error.own):
            raise
        warn(f"{name} was trained for {error.own}, and this game is {game}")
        return find_player(name, error.own).for_game(game)


def start(arguments: Namespace, seed: int) -> tuple[State, Player, Record | None]:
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
