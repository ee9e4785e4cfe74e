"""Finds the format of a file of game records, and reads or writes the file."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from kinrow.common.errors import InputError, quoted
from kinrow.common.reading import read_bytes, unpacked
from kinrow.formats import ggf, gib, move_lists, pgn, psq, rif, sgf, wthor
from kinrow.formats.record import Record
from kinrow.games.base import Game

MAX_BYTES = 256 * 2**20


class Format(NamedTuple):
    name: str
    suffix: str
    signature: str  # a pattern that the start of such a file matches
    read: Callable[[bytes, Game | None], Iterator[Record]]
    encode: Callable[[Record], bytes] | None = None
    lacks: tuple[str, ...] = ()  # what a record may say that it has no place for
    # Returns the start of a file, given its number of games and their year.
    header: Callable[[int, int | None], bytes] = lambda games, year: b""

    def check_writable(self) -> Callable[[Record], bytes]:
        if self.encode is None:
            raise InputError(f"kinrow reads {self.name.upper()}, but does not write it")
        return self.encode

    def write(self, record: Record) -> bytes:
        encode = self.check_writable()
        if record.game is None or self.name not in record.game.record_formats:
            others = ", ".join(record.game.record_formats if record.game else ())
            raise InputError(
                f"{self.name.upper()} does not hold {quoted(record.game)}; choose from: {others}"
            )
        return encode(record)

    def loses(self, record: Record) -> list[str]:
        """Returns the kinds of information in the record that this format has no place for."""
        given = {
            "names": any(record.names),
            "dates": "date" in record.info,
            "days": len(record.info.get("date", "")) > len("2000"),
            "rules": record.info.get("rules", "").lower()
            not in ("", "freestyle", "exact", "chinese"),
            "unknown results": not record.outcome.is_decided,
        }
        return [name for name in self.lacks if given[name]]


# In the order in which their signatures are tried.
_FORMATS = [
    Format(
        "moves",
        ".txt",
        r"\Agame\s*:",
        move_lists.read,
        move_lists.write,
        ("names", "dates", "rules"),
    ),
    Format("psq", ".psq", r"\Apiskvorky\b", psq.read, psq.write, ("dates",)),
    Format("pgn", ".pgn", r'\A\[\s*\w+\s*"', pgn.read, pgn.write),
    Format("gib", ".gib", r"\A\\HS\b", gib.read),
    Format("rif", ".rif", r"\A<(\?xml|database|!--)", rif.read),
    Format("ggf", ".ggf", r"\A[^(]*\(\s*;[^;]*?\bGM\[[a-z]", ggf.read, ggf.write),
    Format("sgf", ".sgf", r"\(\s*(;\s*|[a-z]+\s*\[)", sgf.read, sgf.write),
    Format(
        "wthor",
        ".wtb",
        "(?!)",
        wthor.read,
        wthor.write,
        ("names", "days", "unknown results"),
        wthor.header,
    ),
]
FORMATS = {each.name: each for each in _FORMATS}

# Formats that kinrow does not read, with their signatures and suffixes.
_OTHERS = {
    "NGF (WBaduk)": (r"^PM[A-Z]{2}[BW][A-Z]{4}$", ".ngf"),
    "UGF (PandaNet)": (r"\A\[header\]", ".ugf .ugi"),
    "a RenLib library": (r"\A.RenLib", ".lib"),
}
_ARCHIVE = re.compile(
    rb"PK\x03\x04|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar[\0 ]", re.DOTALL
)


def format_named_by(path: Path) -> Format:
    return next((each for each in _FORMATS if each.suffix == path.suffix.lower()), FORMATS["moves"])


def format_for_match(path: Path, game: Game) -> str:
    """Returns the name of the format that a file's suffix asks for, if it can hold the game."""
    form = format_named_by(path)
    form.write(Record(game))
    return form.name


def format_of(data: bytes, path: Path) -> Format:
    """Returns a file's format, judged by its content or, failing that, by its name."""
    if wthor.is_wthor(data):
        return FORMATS["wthor"]
    if _ARCHIVE.match(data):
        raise InputError("it is an archive, which kinrow does not read; unpack it first")
    if path.suffix.lower() in (".gz", ".bz2", ".xz"):
        path = path.with_suffix("")
    # The signatures are in ASCII, so it is enough to drop byte-order marks and UTF-16's zeros.
    head = data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
    start = head.decode("latin-1").replace("\r", "\n")
    start = "\n".join(line for line in map(str.strip, start.split("\n")) if line[:1] not in "#%")
    flags = re.IGNORECASE | re.MULTILINE | re.DOTALL
    other = next(
        (name for name, (signature, _) in _OTHERS.items() if re.search(signature, start, flags)), ""
    )
    if not other:
        for form in _FORMATS:
            if re.search(form.signature, start, flags):
                return form
        suffix = path.suffix.lower()
        other = next((name for name, (_, ends) in _OTHERS.items() if suffix in ends.split()), "")
    if other:
        raise InputError(f"it is {other}, which kinrow does not read; convert it to SGF first")
    return format_named_by(path)


def read_records(path: Path, game: Game | None = None) -> Iterator[Record]:
    """Yields each game, replayed. A wrong one has an `error`.

    `game` is for formats that do not name one. Raises InputError if the file as a whole is wrong.
    """
    data, found = read_bytes(path, MAX_BYTES, "a file of records"), False
    try:
        data = unpacked(data, MAX_BYTES)
        for record in format_of(data, path).read(data, game):
            found = True
            yield record
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if not found:
        raise InputError(f"{path} holds no game record")
