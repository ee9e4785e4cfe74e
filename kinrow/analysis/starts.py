"""Finds the position and the player that analyze, play and review start from."""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from kinrow.common.errors import InputError, SettingError, blaming, quoted
from kinrow.common.text import MAX_SEED, whole
from kinrow.common.watcher import Watcher
from kinrow.formats.playback import continued, first_turns, game_of, one_record
from kinrow.formats.record import Record
from kinrow.games.base import Game, State
from kinrow.games.names import find_game, is_rules, names_code
from kinrow.models.files import OtherGameError
from kinrow.players.names import DEFAULT_PLAYER_SECONDS, any_player, default_player
from kinrow.players.player import Player

MAX_COUNT = 10**9  # of games in a file, or of moves


class Start(NamedTuple):
    state: State
    player: Player
    record: Record | None  # the game that led to the state, if a file was named


def optional_count(name: str, value: object, low: int = 1, high: int = MAX_COUNT) -> int | None:
    """Reads an option as a spec would. These commands have none, since pydantic is slow to load."""
    with blaming(name):
        return None if value is None else whole(value, low, high)


def position_after(start: Any, moves: object, seed: int = 0) -> State:
    """Returns the position after some moves from a state or from a game's start.

    The moves are text or a list. With a game, they may also be a diagram.
    """
    text = " ".join(map(str, moves)) if isinstance(moves, list | tuple) else str(moves or "")
    if not isinstance(start, State):
        game = find_game(start)
        return game.read_diagram(text) or game.after(text, seed)
    state = start.copy()
    for move in state.game.split_moves(text):
        state.play(move)
    return state


def record_player(given: object, game: Game, watcher: Watcher) -> Player:
    """Returns a player for a record's game. A model takes the record's komi, whatever its own."""
    given = given or default_player(game)
    try:
        return any_player(given, game)
    except OtherGameError as error:
        if not game.has_rules_of(error.own):
            raise
        watcher.warn(f"{given} was trained for {error.own}, and this game is {game}")
        return any_player(given, error.own).for_game(game)


def _names_a_file(source: object) -> bool:
    """Returns whether a source is a file: it is no game, and it exists or has a dot or a slash."""
    if isinstance(source, State | Game) or is_rules(source) or names_code(source):
        return False
    if isinstance(source, os.PathLike):
        return True
    if not isinstance(source, str):
        raise InputError(f"{quoted(source)} is not a state, a game or a file")
    try:
        find_game(source)
    except InputError:
        if os.access(source, os.F_OK) or re.fullmatch(r"[^:,]*[./][^:,]*", source):
            return True
        raise
    return False


def find_start(
    source: Any,
    player: object,
    watcher: Watcher,
    *,
    moves: Any = None,
    before: object = None,
    number: object = None,
    game: str | Game | None = None,
    seed: object = None,
) -> Start:
    """Returns the position that a state, a game or a file of records leads to, and its player."""
    ply, index = optional_count("before", before), optional_count("number", number)
    chance, record = optional_count("seed", seed, 0, MAX_SEED), None
    if _names_a_file(source):
        path = Path(source).expanduser()
        record = one_record(path, find_game(game) if game else None, index, watcher.warn, ply)
        if ply and ply > len(record.turns) + 1:
            raise SettingError("before", f"the game ends with move {len(record.turns)}")
        record = first_turns(record, ply - 1) if ply else record
        if moves:
            with blaming("moves"):
                more = game_of(record).split_moves(moves) if isinstance(moves, str) else moves
                record = continued(record, more)
        state = record.final_session().state
        found = record_player(player, state.game, watcher)
    else:
        for name, given in (("before", ply), ("number", index), ("game", game)):
            if given:
                kind = "a state" if isinstance(source, State) else "a game"
                raise SettingError(name, f"it is for a file of records, and {source} is {kind}")
        state = position_after(source, moves, chance or 0)
        found = any_player(player or default_player(state.game), state.game)
    if not player or found.settings.open_ended:
        found = found.within(DEFAULT_PLAYER_SECONDS)
    if chance is not None:
        found.seed = chance
    return Start(state, found, record)
