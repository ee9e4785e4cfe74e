"""Files of game records: which format one has, and reading and writing each."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from kinrow.core.errors import InputError
from kinrow.core.reading import read_bytes, unicode_encoding
from kinrow.formats import move_lists, othello, psq, sgf
from kinrow.formats.record import Record
from kinrow.games.base import Game

MAX_BYTES = 256 * 2**20


class Format(NamedTuple):
    suffix: str
    read: Callable[[bytes, Game | None], Iterator[Record]]
    write: Callable[[Record], bytes]
    header: Callable[[Sequence[bytes]], bytes] = lambda games: b""

    def joined(self, games: Sequence[bytes]) -> bytes:
        return self.header(games) + b"".join(games)


FORMATS = {
    "sgf": Format(".sgf", sgf.read, sgf.write),
    "psq": Format(".psq", psq.read, psq.write),
    "pgn": Format(".pgn", othello.read_pgn, othello.write_pgn),
    "wthor": Format(".wtb", othello.read_wthor, othello.write_wthor, othello.wthor_header),
    "moves": Format(".txt", move_lists.read, move_lists.write),
}
_SIGNS = {
    "moves": r"\Agame\s*:",
    "psq": r"\Apiskvorky\b",
    "pgn": r'\A\[\s*\w+\s+"',
    "sgf": r"\(\s*(;\s*|[a-z]+\s*\[)",
}


def format_named_by(path: Path) -> Format:
    by_suffix = (each for each in FORMATS.values() if each.suffix == path.suffix.lower())
    return next(by_suffix, FORMATS["moves"])


def _format_of(data: bytes, path: Path) -> Format:
    """By its content, or failing that by its name."""
    if othello.is_wthor(data):
        return FORMATS["wthor"]
    start = data[:4096].decode(unicode_encoding(data), "replace").replace("\r", "\n")
    start = "\n".join(line for line in map(str.strip, start.split("\n")) if line[:1] not in "#%")
    found = (name for name, sign in _SIGNS.items() if re.search(sign, start, re.IGNORECASE))
    return FORMATS.get(next(found, "")) or format_named_by(path)


def read_records(path: Path, game: Game | None = None) -> Iterator[Record]:
    """Each game, replayed; one that is wrong has an `error`. `game` is for formats that do not say.

    Raises InputError if the file as a whole cannot be read.
    """
    data, found = read_bytes(path, MAX_BYTES, "a file of records"), False
    try:
        for record in _format_of(data, path).read(data, game):
            found = True
            yield record
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if not found:
        raise InputError(f"{path} holds no game record")
