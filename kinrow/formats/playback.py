"""Steps through the positions of a record that has been replayed."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from kinrow.common.errors import InputError
from kinrow.formats.record import Record
from kinrow.formats.records import read_records
from kinrow.formats.replay import Replayer, SetUp, Turn
from kinrow.formats.results import GameResult
from kinrow.games.base import Game, State


def one_record(
    path: Path,
    game: Game | None,
    number: int | None,
    warn: Callable[[str], None],
    before: int | None = None,
) -> Record:
    """Returns the game of a file that has this number, counted from 1, or else the first.

    With `before`, a game that is wrong only at that move or later is cut off at the wrong move.
    """
    numbered = enumerate(read_records(path, game), 1)
    count, record = deque(islice(numbered, number or 1), maxlen=1)[0]
    if count < (number or 1):
        raise InputError(f"{path} has no game {number:,}; its last is game {count:,}")
    if before and (record.error or "").startswith("move ") and before <= len(record.turns) + 1:
        warnings = [*record.warnings, f"it is read only up to {record.error}"]
        set_ups = [each for each in record.set_ups if each.before <= len(record.turns)]
        record = replace(record, error=None, set_ups=set_ups, warnings=warnings)
        record = replace(record, stated=GameResult()).replay()
    if record.error or not record.game:
        raise InputError(f"{path}, game {count}: {record.error}")
    for warning in record.warnings:
        warn(f"{path}, game {count}: {warning}")
    if not number and next(numbered, None):
        warn(f"{path} holds several games, and this is the first; --number picks another")
    return record


def game_of(record: Record) -> Game:
    assert record.game is not None
    return record.game


def first_turns(record: Record, count: int) -> Record:
    if count >= len(record.turns):
        return record
    set_ups = [each for each in record.set_ups if each.before <= count]
    earlier = replace(record, turns=record.turns[:count], set_ups=set_ups, foul=None, warnings=[])
    earlier.stated, player = GameResult(), record.turns[count].player
    if not record.regular and earlier.final_session().state.to_move != player:
        set_ups.append(SetUp(count, {}, player))  # the next move was out of turn
    return earlier.replay()


def continued(record: Record, moves: Iterable[str]) -> Record:
    """Returns the record with more moves and no result. Raises InputError if a move is illegal."""
    turns = [*record.turns, *map(Turn, moves)]
    return checked(replace(record, turns=turns, stated=GameResult(), foul=None, warnings=[]))


def checked(record: Record) -> Record:
    """Replays a record, and raises InputError unless every move is legal."""
    if record.replay().error or record.foul:
        raise InputError(record.error or record.warnings[-1])
    return record


def positions(record: Record) -> Iterator[State]:
    """Yields the position in which each turn was played, and then the last position."""
    replayer = Replayer(game_of(record), record.seed, record.rules)
    for turn in replayer.steps(record.turns, record.set_ups):
        session, player = replayer.session, turn.player if turn else None
        yield (session.state if player is None else session.turn_of(player)).copy()
