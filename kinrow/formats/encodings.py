"""Decodes records from East Asia, which often declare no encoding."""

import codecs
import contextlib
import re
from typing import NamedTuple

from kinrow.common.reading import unicode_encoding
from kinrow.formats.record import Record

_WIDER = {"gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932", "euc_kr": "cp949"}
# Korean surnames, and the syllables of ranks and results. Chinese, misread as Korean, has few.
_COMMON_HANGUL = set("김이박최정강조윤장임한오서신권황안송홍전고문손양배백허유원변단급흑집승의는다")


class Decoded(NamedTuple):
    text: str
    guess: str = ""  # the encoding, if the file did not say

    def warn_of_guess(self, record: Record) -> None:
        if self.guess and not "".join([*record.names, record.result]).isascii():
            record.warnings.append(
                f"it declares no encoding, and its text was taken for {self.guess}; "
                "save it as UTF-8 if the names look wrong"
            )


def _is_korean(text: str) -> bool:
    letters = [c for c in text if c.isalpha() and not c.isascii()]
    hangul = [c for c in letters if "가" <= c <= "힣"]
    common = sum(c in _COMMON_HANGUL for c in hangul)
    return len(hangul) > 0.9 * len(letters) and common > len(hangul) / 8


def _is_japanese(text: str) -> bool:
    """Chinese and Korean, misread as Shift-JIS, give runs of half-width kana."""
    return not re.search("[\uff61-\uff9f]{3}", text)


_GUESSES = [
    ("EUC-KR", "cp949", _is_korean),
    ("Shift-JIS", "cp932", _is_japanese),
    ("GB18030", "gb18030", bool),
]


def decode_record(data: bytes, declared: str = "") -> Decoded:
    """Unicode wins over what is declared, since files are converted without being edited."""
    if (marked := unicode_encoding(data)) != "utf-8-sig":
        return Decoded(data.decode(marked, "replace"))
    with contextlib.suppress(UnicodeError):
        return Decoded(data.decode("utf-8-sig"))
    with contextlib.suppress(LookupError, UnicodeError):
        name = codecs.lookup(declared).name
        if b"(;B[aa]".decode(name, "replace") == "(;B[aa]":
            text = data.decode(_WIDER.get(name, name), "replace")
            return Decoded(text.encode(errors="replace").decode())
    # Western text has lone high bytes, and East Asian text has them in runs.
    for name, encoding, is_likely in _GUESSES if re.search(rb"[\x80-\xff]{4}", data) else ():
        with contextlib.suppress(UnicodeError):
            if is_likely(text := data.decode(encoding)):
                return Decoded(text, name)
    return Decoded(data.decode("latin-1"), "Latin-1")
