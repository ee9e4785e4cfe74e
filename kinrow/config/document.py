"""Reads a YAML file into plain text, lists and dictionaries, remembering where each key stood.

No value is interpreted here. YAML 1.1 would take `off` for false, `010` for eight, `12:00:00` for
a number in base 60 and `1e-3` for text; each setting reads its own text instead.
"""

import copy
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import yaml

from kinrow.common.errors import InputError, quoted
from kinrow.common.reading import read_text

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


@dataclass
class Document:
    source: str
    data: Any = None
    places: dict[Key, str] = field(default_factory=dict)
    written: dict[Key, str] = field(default_factory=dict)  # for keys given by an older name
    is_json: bool = False

    def error(self, key: Key, problem: object) -> InputError:
        """Names the key, and where it or the nearest section around it was written."""
        ancestors = (key[:length] for length in range(len(key), 0, -1))
        place = next((self.places[k] for k in ancestors if k in self.places), self.source)
        parts = (self.written.get(key[:depth], part) for depth, part in enumerate(key, 1))
        dotted = ".".join(part for part in parts if isinstance(part, str))
        return InputError(f"{place}: {dotted}: {problem}" if dotted else f"{place}: {problem}")

    def with_value(
        self, dotted: str, value: Any, place: str, synonyms: Mapping[str, str] | None = None
    ) -> "Document":
        """`synonyms` gives a dotted key's other name. A value under that name is replaced too, and
        the key keeps its turn among the others, which numbers a sweep's runs."""
        key: list[str] = [key_name(part) for part in dotted.split(".")]
        if key[0] == "sweep" and len(key) > 1:  # a sweep's own keys are dotted
            key = ["sweep", ".".join(key[1:])]
            other = (synonyms or {}).get(key[1])
        else:
            other = (synonyms or {}).get(".".join(key), "").rpartition(".")[2] or None
        kept = {k: at for k, at in self.places.items() if k[: len(key)] != tuple(key)}
        changed = replace(self, data=copy.deepcopy(self.data), places=kept)
        section = changed.data
        for depth, part in enumerate(key, 1):
            changed.places.setdefault(tuple(key[:depth]), place)
            if not isinstance(section, dict):
                raise InputError(f"{place}: {'.'.join(key[: depth - 1])} has no keys of its own")
            if depth == len(key):
                items = [(part if name == other else name, v) for name, v in section.items()]
                section.clear()
                section.update([*items, (part, value)])
            elif section.get(part) is None:
                section[part] = {}
            section = section[part]
        return changed


class _Reader:
    def __init__(self, source: str, numbered: bool) -> None:
        self.document = Document(source)
        self._numbered = numbered
        self._values = 0

    def place(self, mark: Any) -> str:
        source = self.document.source
        return f"{source}, line {mark.line + 1}" if mark and self._numbered else source

    def check_limits(self, text: str) -> None:
        """On the stream of events, before anything recurses."""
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
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{source}, line {line}: remove the control character there") from None
    reader.document.data = None if root is None else reader.plain(root, ())
    reader.document.is_json = bool(re.match(r'\s*{\s*"', text))
    return reader.document


def read_document(path: Path) -> Document:
    return parse(read_text(path, MAX_BYTES, "a job file"), str(path))
