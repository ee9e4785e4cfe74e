"""Reads users' files: within a limit, in any Unicode encoding and with any line ends."""

import codecs
import re
from pathlib import Path

from kinrow.common.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def unicode_encoding(data: bytes) -> str:
    """By the byte-order mark, or the zero bytes of UTF-16; otherwise UTF-8."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    return encoding


def decode(data: bytes, source: str) -> str:
    text = data.decode(unicode_encoding(data), "replace").replace("\r\n", "\n").replace("\r", "\n")
    # An unknown code page does no harm in a comment. Elsewhere it would have to be guessed.
    for number, line in enumerate(text.split("\n"), 1):
        if "\ufffd" in re.split(r"(?:^|\s)#", line, maxsplit=1)[0]:
            raise InputError(
                f"{source}, line {number}: this is not UTF-8 or UTF-16 text; save the file as UTF-8"
            )
    return text.replace("\xa0", " ").rstrip("\x1a")


def read_bytes(path: Path, limit: int, what: str) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit // 1024:,} kB for {what}")
    return data


def read_text(path: Path, limit: int, what: str) -> str:
    return decode(read_bytes(path, limit, what), str(path))


def loose_lines(data: bytes, strip: bool = True) -> list[str]:
    """For a file whose only text beyond ASCII is names, so that a wrong guess does no harm."""
    encoding = unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeError:
        text = data.decode("cp1252" if encoding == "utf-8-sig" else encoding, "replace")
    lines = re.split(r"\r\n?|\n", re.sub("[\ufeff\u200b]", "", text).rstrip("\x1a"))
    return [line.strip() for line in lines] if strip else lines
