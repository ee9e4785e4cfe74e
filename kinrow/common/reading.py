"""Reads users' files: as bytes within a limit, as text, or as XML."""

import importlib
import io
import math
import re
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from kinrow.common.errors import InputError

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

# UTF-16 needs its byte-order mark here. Without one, text in many encodings would pass for it.
_UNICODE = ("utf_8", "utf_16", "utf_32")

_WESTERN = ("cp1252", "latin_1")

# The parser refuses a declaration that follows a blank line. It says nothing once text is decoded.
_XML_DECLARATION = re.compile(r"<\?xml\b[^<>]*\?>", re.IGNORECASE)

# The signatures of compressed files, by the standard module that opens them.
_COMPRESSED = {"gzip": rb"\x1f\x8b\x08", "bz2": rb"BZh[1-9]1AY", "lzma": rb"\xfd7zXZ"}


class Decoded(NamedTuple):
    text: str
    guess: str  # the code page that the file was taken for, if it is not Unicode and declares none

    @property
    def lines(self) -> list[str]:
        return [line.strip() for line in self.text.split("\n")]


def read_bytes(path: Path, limit: int, what: str) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit // 1024:,} kB for {what}")
    return data


def unpacked(data: bytes, limit: int) -> bytes:
    """Returns what gzip, bzip2 or xz compressed, within a limit. Other data is unchanged."""
    name = next((name for name, start in _COMPRESSED.items() if re.match(start, data)), None)
    if name is None:
        return data
    try:
        with importlib.import_module(name).open(io.BytesIO(data)) as file:
            data = bytes(file.read(limit + 1))
    except Exception as error:  # each module has its own errors for damaged data
        raise InputError(f"it is compressed, and cannot be unpacked: {error}") from None
    if len(data) > limit:
        raise InputError(f"it unpacks to more than the limit of {limit // 1024:,} kB")
    return data


def decode_text(
    data: bytes, code_pages: Collection[str] = _WESTERN, declared: str = "", expected: str = ""
) -> Decoded:
    """Decodes a file that is in Unicode or in one of the code pages. Every line then ends in \\n.

    An encoding that the file declares takes the place of the code pages. UTF-8 is still tried
    first, since files are converted without being edited. Of the code pages, one that gives any of
    the `expected` characters is preferred, since a few names are too little for the library.
    """
    from charset_normalizer import from_bytes

    candidates = ["utf_8"] if declared else [*_UNICODE, *code_pages]
    # Moves and brackets look like noise to the library, so it may neither refuse a file for its
    # noise nor rank a code page above valid Unicode.
    if matches := from_bytes(data, cp_isolation=candidates, threshold=math.inf):
        match = max(  # of equals, the library's best comes first
            matches, key=lambda m: (m.encoding in _UNICODE, any(c in str(m) for c in expected))
        )
        text, guess = str(match), match.encoding if match.encoding in code_pages else ""
    elif declared:
        text, guess = data.decode(declared, "replace"), ""
    else:
        raise InputError("it is not text in an encoding that kinrow reads; save it as UTF-8")
    text = re.sub("[\0\ufeff\u200b]", "", text).rstrip("\x1a")
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), guess)


def parse_xml(text: str) -> "Element":
    """Returns the root of a document, with the names of elements and attributes in lower case."""
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(_XML_DECLARATION.sub("", text, count=1))
    except DefusedXmlException:
        raise InputError("kinrow does not read an XML entity; write it out") from None
    except ElementTree.ParseError as error:
        raise InputError(f"it is not XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.lower()
        element.attrib = {name.lower(): value for name, value in element.attrib.items()}
    return root
