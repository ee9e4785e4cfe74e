"""Reads the symmetries that a game in Python claims, and completes them to a group."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, unknown

# By the C core's numbers: bit 0 mirrors the columns, bit 1 the rows, and bit 2 then swaps them.
NAMES = ["identity", "left-right", "top-bottom", "half-turn", "diagonal"]
NAMES += ["quarter-turn-back", "quarter-turn", "anti-diagonal"]


def cell_images(number: int, width: int, height: int) -> Array:
    y, x = np.divmod(np.arange(width * height), width)
    x, y = width - 1 - x if number & 1 else x, height - 1 - y if number & 2 else y
    images: Array = x * width + y if number & 4 else y * width + x
    return images


def closure(actions: Mapping[int, Array]) -> dict[int, Array]:
    """Takes where some symmetries send the actions, and adds all that they make in turn."""
    corners = [cell_images(number, 2, 2).tolist() for number in range(8)]
    found, count = dict(actions), 0
    while count < (count := len(found)):
        for first, second in product(list(found), repeat=2):
            both = corners.index([corners[second][cell] for cell in corners[first]])
            images = found[second][found[first]]
            if (found.setdefault(both, images) != images).any():
                raise InputError(
                    f"{NAMES[first]} and then {NAMES[second]} should move the actions as "
                    f"{NAMES[both]} does, and they do not"
                )
    return found


def _action_images(number: int, given: Any, width: int, height: int, actions: int) -> Array:
    if given is not None:
        return np.array([*map(given, range(actions))] if callable(given) else given)
    area = width * height
    if area <= actions < 2 * area:
        return np.append(cell_images(number, width, height), np.arange(area, actions))
    if actions == width and number < 4:
        return cell_images(number, width, 1)
    raise InputError(
        "its actions are neither cells nor columns, so say where each goes, as in "
        f"symmetries = {{{NAMES[number]!r}: function_of_an_action}}"
    )


def read_symmetries(claimed: Any, width: int, height: int, actions: int) -> dict[int, Array]:
    """Returns where each symmetry sends the actions, by its number. `claimed` is a name, a list of
    names, or a mapping from names to a function of an action or a list with an item for each."""
    claimed = [claimed] if isinstance(claimed, str) else claimed
    if not isinstance(claimed, Mapping | list | tuple | set | frozenset):
        raise InputError(f"give a list of names, from: {', '.join(NAMES[1:])}")
    found = {0: np.arange(actions)}
    for name in sorted(claimed, key=str):
        if not isinstance(name, str) or name not in NAMES:
            raise InputError(unknown("symmetry", str(name), NAMES[1:]))
        if (number := NAMES.index(name)) >= 4 and width != height:
            raise InputError(f"{name} needs a square board")
        given = claimed[name] if isinstance(claimed, Mapping) else None
        found[number] = images = _action_images(number, given, width, height, actions)
        if images.dtype.kind not in "iu" or not np.array_equal(np.sort(images), np.arange(actions)):
            raise InputError(f"{name} must send each action to another, and no two to the same")
    return closure(found)
