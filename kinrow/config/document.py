"""Reads a YAML file into plain text, lists and dictionaries, remembering where each key stood.

No value is interpreted here. YAML 1.1 would take `off` for false, `010` for eight, `12:00:00` for
a number in base 60 and `1e-3` for text; each setting reads its own text instead.
"""

import copy
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from kinrow.common.errors import InputError, quoted
from kinrow.common.reading import read_bytes
from kinrow.common.sections import merge

MAX_BYTES = 256 * 1024
MAX_NESTING = 16
MAX_ALIASES = 100
MAX_VALUES = 20_000  # once aliases are written out

# In a path that is not UTF-8, Python gives each stray byte as a surrogate, which YAML refuses.
# Those pass through it as characters for private use.
_HIDE_BYTES = {0xDC00 + byte: 0x10FE00 + byte for byte in range(128, 256)}
_SHOW_BYTES = {hidden: byte for byte, hidden in _HIDE_BYTES.items()}

Key = tuple[str | int, ...]


def key_name(written: str) -> str:
    return written.strip().lower().replace("-", "_")


class Override(NamedTuple):
    key: tuple[str, ...]
    value: Any
    place: str


@dataclass(frozen=True)
class Document:
    """Holds a job's keys, from its file and any overrides, with the place of each."""

    source: str
    data: Any = None
    places: dict[Key, str] = field(default_factory=dict)
    files: tuple[Path, ...] = ()  # its own, and then those that it extends
    blank: set[Key] = field(default_factory=set)  # keys with nothing after their colon
    overrides: tuple[Override, ...] = ()  # from --set and from a sweep, in order

    def error(self, key: Key, problem: object) -> InputError:
        """Names the key, and where it or the nearest section around it was written."""
        ancestors = (key[:length] for length in range(len(key), 0, -1))
        place = next((self.places[k] for k in ancestors if k in self.places), self.source)
        dotted = ".".join(part for part in key if isinstance(part, str))
        return InputError(f"{place}: {dotted}: {problem}" if dotted else f"{place}: {problem}")

    def with_value(self, dotted: str, value: Any, place: str) -> "Document":
        """Sets a dotted key. A section is merged in key by key. A whole sweep is not, since its
        keys together number the runs."""
        key = tuple(key_name(part) for part in dotted.split("."))
        if key[0] == "sweep" and len(key) > 1:  # a sweep's own keys are dotted
            key = ("sweep", ".".join(key[1:]))
        data = section = copy.deepcopy(self.data)
        places = dict(self.places)
        for depth, part in enumerate(key, 1):
            places.setdefault(key[:depth], place)
            if not isinstance(section, dict):
                raise InputError(f"{place}: {'.'.join(key[: depth - 1])} has no keys of its own")
            if depth == len(key):
                base = None if key == ("sweep",) else section.get(part)
                section[part] = merge(base, copy.deepcopy(value))
            elif section.get(part) is None:
                section[part] = {}
            section = section[part]
        places |= dict.fromkeys(_keys_in(value, key), place)
        overrides = (*self.overrides, Override(key, value, place))
        return _tidied(replace(self, data=data, places=places, overrides=overrides))

    def over(self, base: "Document") -> "Document":
        """Merges this document's keys into another's. A section with no keys changes nothing."""
        data = copy.deepcopy(self.data)
        for key in self.blank:
            if isinstance(_value_at(base.data, key), dict) and _value_at(data, key[:-1]):
                _value_at(data, key[:-1])[key[-1]] = {}
        places, files = base.places | self.places, self.files + base.files
        return _tidied(Document(self.source, merge(base.data, data), places, files))

    def folders(self) -> list[str]:
        """Returns the folders of the files that were read, where a user's modules may lie."""
        return [str(path.absolute().parent) for path in self.files]

    def merged_keys(self) -> set[str]:
        """Returns the file's dotted keys inside the sections that --set or a sweep gave."""
        given = {inner for key, value, _ in self.overrides for inner in _keys_in(value, key)}
        sections = [key for key, value, _ in self.overrides if isinstance(value, dict)]
        inside = {key for each in sections for key in _keys_in(_value_at(self.data, each), each)}
        return {".".join(map(str, key)) for key in inside - given}


def _value_at(data: Any, key: Key) -> Any:
    for part in key:
        data = data.get(part) if isinstance(data, dict) else None
    return data


def _keys_in(value: Any, key: Key) -> Iterator[Key]:
    """Yields the key of a value, and the keys of everything inside it."""
    yield key
    if isinstance(value, dict | list):
        for name, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _keys_in(inner, (*key, name))


def _tidied(document: Document) -> Document:
    """Forgets the places of the keys that are gone."""
    keys = set(_keys_in(document.data, ()))
    return replace(document, places={k: at for k, at in document.places.items() if k in keys})


class _Reader:
    def __init__(self, source: str, numbered: bool) -> None:
        self.document = Document(source)
        self._numbered = numbered
        self._values = 0

    def place(self, mark: Any) -> str:
        source = self.document.source
        return f"{source}, line {mark.line + 1}" if mark and self._numbered else source

    def check_limits(self, text: str) -> None:
        """Checks the stream of events, before anything recurses."""
        depth = aliases = 0
        for count, event in enumerate(yaml.parse(text, yaml.SafeLoader)):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            aliases += isinstance(event, yaml.AliasEvent)
            self._check(event.start_mark, depth, count, aliases)

    def _check(self, mark: Any, depth: int, values: int, aliases: int = 0) -> None:
        for amount, limit, what in (
            (depth, MAX_NESTING, "levels of nesting"),
            (aliases, MAX_ALIASES, "aliases"),
            (values, MAX_VALUES, "values, with aliases written out"),
        ):
            if amount > limit:
                raise InputError(f"{self.place(mark)}: more than the limit of {limit:,} {what}")

    def plain(self, node: yaml.Node, key: Key, depth: int = 0) -> Any:
        self._values += 1
        self._check(node.start_mark, depth, self._values)
        if not node.tag.startswith("tag:yaml.org,2002:") or "python" in node.tag:
            raise InputError(f"{self.place(node.start_mark)}: remove the tag {quoted(node.tag)}")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key, depth)
        if isinstance(node, yaml.SequenceNode):
            for number, item in enumerate(node.value):
                self.document.places[*key, number] = self.place(item.start_mark)
            return [self.plain(item, (*key, n), depth + 1) for n, item in enumerate(node.value)]
        return None if node.tag.endswith(":null") else node.value.translate(_SHOW_BYTES)

    def _mapping(self, node: yaml.MappingNode, key: Key, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for name_node, value in node.value:
            place = self.place(name_node.start_mark)
            if not isinstance(name_node, yaml.ScalarNode):
                raise InputError(f"{place}: a key must be a plain name")
            if name_node.value == "<<":
                for other in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                    if not isinstance(other, yaml.MappingNode):
                        raise InputError(f"{place}: << needs a section of keys to merge")
                    merged = self.plain(other, (*key, "<<"), depth + 1) | merged
                continue
            name = key_name(name_node.value)
            if name in own:
                first = self.document.places[*key, name].rpartition(", ")[2]
                raise InputError(f"{place}: key {quoted(name)} is also at {first}; keep one")
            self.document.places[*key, name] = place
            if value.value == "" and value.tag.endswith(":null"):
                self.document.blank.add((*key, name))
            own[name] = self.plain(value, (*key, name), depth + 1)
        return merged | own


def parse(text: str, source: str, numbered: bool = True) -> Document:
    reader = _Reader(source, numbered)
    tabbed, spaced = (re.search(rf"^ *{blank}[ \t]*[^#\s]", text, re.MULTILINE) for blank in "\t ")
    if tabbed and spaced and numbered:  # the nesting would depend on the width of a tab
        line = text.count("\n", 0, tabbed.start()) + 1
        raise InputError(
            f"{source}, line {line}: it is indented with a tab, and the file also indents with "
            "spaces; use only one of the two"
        )
    text = text.expandtabs(8).translate(_HIDE_BYTES)
    try:
        reader.check_limits(text)
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        problem = ", ".join(filter(None, (error.context, error.problem)))
        raise InputError(
            f"{reader.place(error.problem_mark)}: this is not valid YAML: {problem}. "
            "Check the indentation, brackets and quotes, and the space after each key's colon"
        ) from None
    except yaml.reader.ReaderError:
        raise InputError(f"{source}: remove the control character there") from None
    return replace(reader.document, data=None if root is None else reader.plain(root, ()))


def _decoded(data: bytes, source: str) -> str:
    try:
        text = yaml.reader.Reader(data).buffer.strip("\0\ufeff")
    except yaml.reader.ReaderError as error:
        line = data.count(b"\n", 0, error.position) + 1
        if error.encoding == "unicode" and error.character:
            raise InputError(f"{source}, line {line}: remove the control character there") from None
        raise InputError(
            f"{source}, line {line}: this is not UTF-8 text; save the file as UTF-8"
        ) from None
    # Text that is pasted from a web page has no-break spaces.
    return "\n".join(text.splitlines()).replace("\xa0", " ") + "\n"


def read_document(path: Path) -> Document:
    text = _decoded(read_bytes(path, MAX_BYTES, "a job file"), str(path))
    return replace(parse(text, str(path)), files=(path,))
