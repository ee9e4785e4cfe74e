"""Reads and writes forests of voting trees, in the XML whose elements Loos's thesis lists.

The thesis does not say what the attributes hold. Here `attributeIndxs` has a placement's cells, as
row * width + column with commas between; `headerIndx` is a place in that list; `branchValue` is 0
for an empty cell and 1 or 2 for a player; and `categoryValue` is the winner, or 0 for a draw.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, quoted
from kinrow.common.reading import decode_text, parse_xml, read_bytes
from kinrow.common.text import argument, real, whole
from kinrow.games.base import Game
from kinrow.games.names import find_game, stored_game
from kinrow.models import files
from kinrow.models.patterns import DRAW, VoteModel
from kinrow.models.patterns.shapes import Shape
from kinrow.native.patterns import MAX_SHAPE

MAX_BYTES = 128 * 2**20
_DEFAULT_WORTH = "2,1,-0.5"


def _branches(table: Array, cells: list[int]) -> Iterator[str]:
    """Yields the children of a node that tests `cells[0]`, which is the table's first axis."""
    for content, part in enumerate(table):
        rest = cells[1:]
        while rest and (part == part[0]).all():
            part, rest = part[0], rest[1:]
        if rest:
            yield f'<TreeNode branchValue="{content}" headerIndx="{rest[0]}">'
            yield from _branches(part, rest)
            yield "</TreeNode>"
        else:
            yield f'<TreeLeaf branchValue="{content}" categoryValue="{(int(part) + 1) % 3}"/>'


def forest_to_xml(model: VoteModel) -> str:
    game, geometry, layout = model.game, model.geometry, model.geometry.layout(repeats=True)
    worth = ",".join(map(repr, model.worth.tolist()))
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', f'<?kinrow game="{game}" worth="{worth}"?>']
    lines.append("<RandomForest>")
    for shape, start in zip(geometry.shapes, geometry.bounds, strict=False):
        size, own = len(shape), tuple(y * game.width + x for x, y in shape)
        placements = map(tuple, layout.cells[layout.offsets == start, :size].tolist())
        lines.append("<RandomWoods><TrainingAttributesList>")
        for cells in dict.fromkeys([own, *placements]):
            lines.append(f'<TrainingAttributes attributeIndxs="{",".join(map(str, cells))}"/>')
        lines.append(f'</TrainingAttributesList><ForestTree decisionAttr="{size}">')
        table = model.predictions[start : start + 3**size].reshape([3] * size, order="F")
        lines += ['<TreeRoot headerIndx="0">', *_branches(table, list(range(size))), "</TreeRoot>"]
        lines.append("</ForestTree></RandomWoods>")
    return "\n".join([*lines, "</RandomForest>", ""])


def _parse(data: bytes) -> tuple[ElementTree.Element, dict[str, str]]:
    """Returns the root element, and the values in the processing instruction `kinrow`."""
    text = decode_text(data).text
    instructions = " ".join(re.findall(r"<\?kinrow\s[^<>]*", text.lower()))
    return parse_xml(text), dict(re.findall(r'(game|worth)="([^"]*)"', instructions))


def _number(element: ElementTree.Element, name: str, most: int) -> int:
    return argument(name, whole, element.get(name.lower(), ""), 0, most)


def _fill(table: Array, node: ElementTree.Element) -> None:
    """Writes a subtree's predictions into a table that has an axis for each cell.

    An axis has length 1 if a node above this one has tested its cell.
    """
    axis = _number(node, "headerIndx", table.ndim - 1)
    if table.shape[axis] == 1:
        raise InputError(f"a tree tests attribute {axis} twice on one path")
    for child in node:
        part = np.split(table, 3, axis)[_number(child, "branchValue", 2)]
        if child.tag == "treeleaf":
            part[...] = (_number(child, "categoryValue", 2) - 1) % 3
        else:
            _fill(part, child)


def _wood(game: Game, wood: ElementTree.Element) -> tuple[Shape, Array]:
    """Returns a wood's shape and its table of predictions. A missing branch predicts a draw."""
    first, root = wood.find(".//trainingattributes"), wood.find(".//treeroot")
    if first is None or root is None:
        raise InputError("it needs TrainingAttributes and a TreeRoot")
    listed = re.findall(r"[^\s,;\[\]]+", first.get("attributeindxs", ""))
    if not 1 <= len(listed) <= MAX_SHAPE:
        raise InputError(f"attributeIndxs must list 1 to {MAX_SHAPE} cells")
    cells = [argument("attributeIndxs", whole, c, 0, game.width * game.height - 1) for c in listed]
    table = np.full([3] * len(cells), DRAW, np.uint8)
    _fill(table, root)
    return tuple((cell % game.width, cell // game.width) for cell in cells), table.ravel("F")


def _forest(data: bytes, game: Game | None) -> VoteModel:
    root, notes = _parse(data)
    if root.tag != "randomforest" or not 1 <= len(root) <= 1000:
        raise InputError(f"it has {quoted(root.tag)}, not a RandomForest of 1 to 1,000 RandomWoods")
    if game is None and "game" not in notes:
        raise InputError("it does not name its game; give --game")
    game = game or stored_game(notes["game"])
    woods = [argument(f"wood {n}", _wood, game, wood) for n, wood in enumerate(root, 1)]
    bound = VoteModel.largest_worth
    worth = [real(each, -bound, bound) for each in notes.get("worth", _DEFAULT_WORTH).split(",")]
    shapes, tables = zip(*woods, strict=True)
    arrays = {"predictions": np.concatenate(tables), "worth": np.array(worth)}
    return VoteModel.restore(game, {"shapes": shapes, "placement": "shared"}, arrays)


def read_forest(path: Path, game: Game | None) -> VoteModel:
    return argument(str(path), _forest, read_bytes(path, MAX_BYTES, "a forest"), game)


def import_forest(xml: Path, model: Path, game: str | Game | None = None) -> VoteModel:
    """Reads a forest's XML, and saves it as a new model file."""
    if model.suffix.lower() != ".npz" or model.exists():
        raise InputError(f"{model}: name a new file that ends in .npz")
    forest = read_forest(xml, find_game(game) if game else None)
    files.save(model, forest, {})
    return forest
