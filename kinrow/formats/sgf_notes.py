"""Adds a review's notes to a game in SGF, and keeps all that the game already has."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kinrow.formats import sgf
from kinrow.formats.record import Record
from kinrow.formats.replay import Turn
from kinrow.formats.sgf_grammar import TOKEN, Properties, Tree

_JUDGEMENTS = {"BM", "TE", "DO", "IT"}  # a move may have only one


class Note(NamedTuple):
    """The annotation that a review gives to one move."""

    comment: str
    first_players_share: float  # its expected score, from which Sabaki draws a graph
    badness: int = 0  # 1 for a bad move, and 2 for a very bad one
    better: Sequence[Turn] = ()  # a line to play in its place


class _Node(NamedTuple):
    """A node of the main line."""

    properties: Properties
    variations: list[str]  # that take its place, as they are written


def _main_line(text: str) -> list[_Node]:
    tree, variations = Tree(0), dict[int, list[str]]()
    opened: list[int] = []  # for each open bracket of the main line, the node that follows it
    branch = start = 0
    for match in TOKEN.finditer(text, 1):
        token, is_outside = match[0], tree.depth == len(opened) + 1
        if token == "(" and tree.on_main_line:
            opened.append(len(tree.main_line))
        elif token == "(" and is_outside:
            start = match.start()
        elif token == ")" and is_outside and opened:
            branch = opened.pop()
        elif token == ")" and tree.depth == len(opened) + 2:
            variations.setdefault(branch, []).append(text[start : match.end()])
        tree.add(token, match.start())
    nodes = [each for each in tree.main_line if not isinstance(each, str)]
    nodes += [{} for _ in range(len(nodes), max(variations, default=0) + 1)]
    return [_Node(each, variations.get(number, [])) for number, each in enumerate(nodes)]


def _noted_nodes(
    record: Record, nodes: list[_Node], notes: Sequence[Note]
) -> Iterator[tuple[_Node, list[Turn], Note]]:
    """Yields each note with its node, and the moves before its own in that node. A pass that the
    text leaves out has no node, and one after the end has no note."""
    assert record.game
    waiting = list(zip(record.written_turns, notes, strict=True))[::-1]
    for node in nodes:
        turns = sgf.moves_in(record.game, node.properties)
        for place, turn in enumerate(turns):
            while waiting and waiting[-1][0].move == "pass" != turn.move:
                waiting.pop()
            if waiting and waiting[-1][0].move == turn.move:
                yield node, turns[:place], waiting.pop()[1]


def _add_note(node: _Node, earlier: list[Turn], note: Note, points: dict[str, str]) -> None:
    properties, comment = node.properties, re.sub(r"[\\\]]", r"\\\g<0>", note.comment)
    properties["C"] = ["\n\n".join([*filter(None, properties.get("C", [])), comment])]
    properties["SBKV"] = [f"{100 * note.first_players_share:.2f}"]
    if note.badness and not _JUDGEMENTS & properties.keys():
        properties["BM"] = [str(note.badness)]
    if not note.better:
        return
    if (point := points[note.better[0].move]) and note.better[0].move != "pass":
        properties["TR"] = list(dict.fromkeys([*properties.get("TR", []), point]))
    moves = (f";{'BW'[side or 0]}[{points[move]}]" for move, side in (*earlier, *note.better))
    if (line := f"({''.join(moves)})") not in node.variations:
        node.variations.append(line)


def _written(properties: Properties) -> str:
    """Escapes the closing brackets that a server has left bare."""
    escaped = (
        name
        + "".join(
            "[" + re.sub(r"(?s)(\\.)|\]", lambda m: m[1] or "\\]", each) + "]" for each in values
        )
        for name, values in properties.items()
    )
    return f";{''.join(escaped)}\n"


def annotated(record: Record, notes: Sequence[Note]) -> str:
    """Returns the game with a note on each of its written turns."""
    assert record.game
    nodes = _main_line(record.original or sgf.write(record).decode().strip())
    points = sgf.sgf_points(sgf.dialect_of(record.game), record.game)
    for each in _noted_nodes(record, nodes, notes):
        _add_note(*each, points)
    root, *others = nodes
    if root.variations:  # the root has no siblings, so what is not its move goes in a new root
        own = {
            name: root.properties.pop(name)
            for name in [*root.properties]
            if name in ("B", "W", "BM", "TR", "SBKV")
        }
        others.insert(0, _Node(own, root.variations))
    root.properties["CA"] = ["UTF-8"]
    body = "".join("(" * bool(node.variations) + _written(node.properties) for node in others)
    ends = "".join(
        ")\n" + "\n".join(each.variations) for each in reversed(others) if each.variations
    )
    return f"({_written(root.properties)}{body}{ends})\n"
