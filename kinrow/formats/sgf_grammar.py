"""Splits SGF into its games, and finds the main line of each, in one pass.

The grammar is looser than the standard's. Old files have small letters within property names, some
lack a semicolon after a bracket, and some leave the brackets in a comment unescaped.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from kinrow.common.errors import InputError
from kinrow.formats.replay import MAX_MOVES

MAX_GAME = 4 * 2**20  # characters
MAX_NESTING = MAX_MOVES  # some servers nest every move in the one before

Properties = dict[str, list[str]]  # the values as they are written, without their brackets
# Most nodes hold one move, and nothing else that a record keeps. Such a node is text, as B[pd].
Node = Properties | str

_UNBRACKETED = r"(?:[^\\\[\]]++|\\.)*+"
# Some servers do not escape a rank in a comment, as in C[guest [5k]: hi]. No valid value matches
# this pattern beyond its own end, since valid SGF has no closing bracket outside a value.
_BALANCED_VALUE = rf"\[{_UNBRACKETED}(?:(?<!;[BW])\[{_UNBRACKETED}\]{_UNBRACKETED})*+\]"
_VALUE = rf"(?>{_BALANCED_VALUE}|\[(?:[^\\\]]++|\\.)*+\]?)"
_REMARK = rf"\s*+(?:C|[BW]L|O[BW]|N|V|LB|TR|SQ|CR|MA|BM|MN|SBKV|LZ|KT)(?:\s*+{_VALUE})++"
_PLAIN_NODE = rf";\s*+([BW]\[[a-z0-9]{{0,6}}\])(?:{_REMARK})*+\s*+(?=[;()])"
TOKEN = re.compile(rf"{_VALUE}|[A-Za-z]+|[();]", re.DOTALL)
_NODE_OR_TOKEN = re.compile(f"{_PLAIN_NODE}|{TOKEN.pattern}", re.DOTALL)
_STRAY_MOVE = re.compile(r"[^(]*?;\s*+[BW]\s*+\[", re.IGNORECASE)


@dataclass
class Tree:
    """One game, as far as it has been read."""

    start: int
    main_line: list[Node] = field(default_factory=list)
    depth: int = 1
    deepest: int = 1
    on_main_line: bool = True  # which ends at the first closing bracket
    in_sequence: bool = True  # whether a node may come next, which after a variation none may
    node: Properties | None = None  # that takes the next property
    name: str = ""  # that waits for its first value
    values: list[str] | None = None  # of the latest property
    has_values: bool = False
    has_names: bool = False
    stray: int | None = None  # the offset of its first name that has no value
    fault: str = ""

    def add_node(self, node: Node) -> None:
        if not self.in_sequence:
            self.fault = self.fault or "a node follows a variation"
        if self.on_main_line:
            self.main_line.append(node)

    def add_move(self, move: str, offset: int) -> None:
        """Adds a whole node. A delimiter is known to follow it."""
        if self.name:
            self.stray, self.name = self.stray or offset, ""
        self.has_values = True
        self.add_node(move)

    def add_name(self, token: str, offset: int) -> None:
        """A line break may have cut a name of two letters in half."""
        was_waiting, self.has_names = self.name, True
        self.name += re.sub("[a-z]", "", token) or token.upper()
        if was_waiting and len(self.name) > 2:
            self.stray = self.stray or offset

    def add_value(self, value: str) -> None:
        self.has_values = True
        if self.name:
            if self.node is None:
                self.node = {}
                self.add_node(self.node)
            self.values, self.name = self.node.setdefault(self.name, []), ""
        if self.values is None:
            self.fault = self.fault or "a value has no name"
        else:
            self.values.append(value)

    def add_delimiter(self, token: str, offset: int) -> None:
        if self.name:
            self.stray, self.name = self.stray or offset, ""
        self.node = self.values = None
        if token == ";":
            self.node = {}
            self.add_node(self.node)
        elif token == "(":
            self.depth, self.in_sequence = self.depth + 1, True
            self.deepest = max(self.deepest, self.depth)
        else:
            self.depth, self.in_sequence, self.on_main_line = self.depth - 1, False, False

    def add(self, token: str, offset: int) -> None:
        if token[0] == "[":
            self.add_value(token[1:-1])
        elif token[0].isalpha():
            self.add_name(token, offset)
        else:
            self.add_delimiter(token, offset)

    def problem(self, text: str, end: int) -> tuple[int | None, str] | None:
        """Returns what is wrong with the whole game, and where if that is known."""
        if self.deepest > MAX_NESTING:
            return None, f"it is nested deeper than the limit of {MAX_NESTING:,}"
        if end - self.start > MAX_GAME:
            return None, f"it is larger than the limit of {MAX_GAME >> 20} MB for a game"
        if self.has_values and _STRAY_MOVE.match(text, end):
            return end, (
                "line {line}: a ) closes the game, but more moves follow; remove it, or if it is "
                "in a comment, write each ] within that as \\]"
            )
        if self.has_values and self.stray:
            return self.stray, (
                "it is not SGF: line {line} has text outside brackets; if that is part of a "
                "comment, write each ] within it as \\]"
            )
        return (None, f"it is not SGF: {self.fault}") if self.has_values and self.fault else None

    @property
    def is_remark(self) -> bool:
        """Tells whether it is only text in brackets between two games."""
        return not self.has_values and (
            self.has_names or self.deepest > 1 or len(self.main_line) > 1
        )


def main_lines(text: str) -> Iterator[tuple[list[Node], str] | InputError]:
    """Yields the nodes of each game's main line with the game's whole text, or else why it cannot
    be read."""
    tree, line, counted = None, 1, 0  # `line` is that of the offset `counted`
    for match in _NODE_OR_TOKEN.finditer(text, max(text.find("("), 0)):
        if tree is None:
            tree = Tree(match.start()) if match[0] == "(" else None
        elif move := match[1]:
            tree.add_move(move, match.start())
        else:
            tree.add(match[0], match.start())
            if tree.depth:
                continue
            if problem := tree.problem(text, match.end()):
                offset = problem[0] or counted
                line, counted = line + text.count("\n", counted, offset), offset
                yield InputError(problem[1].format(line=line))
            elif not tree.is_remark:
                yield tree.main_line or [{}], text[tree.start : match.end()]
            tree = None
    if tree:
        yield InputError("it ends before its closing bracket")
