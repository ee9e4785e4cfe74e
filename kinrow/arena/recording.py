"""A match's games as records."""

from collections.abc import Iterator
from pathlib import Path

from kinrow.core.disk import replacing
from kinrow.core.errors import InputError
from kinrow.core.play import Records
from kinrow.core.rules import NOBODY
from kinrow.formats.record import Record
from kinrow.formats.records import format_named_by
from kinrow.games.base import Game

_RESULTS = {"forfeit": "Forfeit", "resignation": "Resign"}


def as_records(game: Game, names: tuple[str, str], played: Records) -> Iterator[Record]:
    for number, (seed, moves) in enumerate(played.transcripts.each()):
        record = Record.of_moves(game, map(game.write_move, moves), seed)
        record.names = names[::-1] if number % 2 else names
        ending = played.endings[number] if len(played.endings) else None
        if ending and ending.kind in _RESULTS and played.winners[number] != NOBODY:
            record.claimed = int(played.winners[number])
            record.result = f"{'BW'[record.claimed]}+{_RESULTS[ending.kind]}"
        yield record.replay()


def check_records_file(path: Path, game: Game) -> None:
    """Before the games, so that none is wasted."""
    if path.is_dir() or not path.parent.is_dir() or path.suffix.lower() in (".npz", ".yaml"):
        raise InputError("name a file for the records, in a folder that exists")
    format_named_by(path).write(Record(game))


def write_records(path: Path, game: Game, names: tuple[str, str], played: Records) -> None:
    form = format_named_by(path)
    with replacing(path) as file:
        file.write(form.joined([form.write(each) for each in as_records(game, names, played)]))
