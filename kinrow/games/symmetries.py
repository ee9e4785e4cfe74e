"""Reads the symmetries that a game in Python claims, or finds them, and completes the group."""

from collections.abc import Mapping, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, unknown

# By the C core's numbers: bit 0 mirrors the columns, bit 1 the rows, and bit 2 then swaps them.
NAMES = ["identity", "left-right", "top-bottom", "half-turn", "diagonal"]
NAMES += ["quarter-turn-back", "quarter-turn", "anti-diagonal"]
_MOST_WAYS = 16  # actions for each cell, in a game whose symmetries are sought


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


class _Trial:
    """Tries one symmetry on a game whose action is `ways` * its cell + its way.

    It plays the image of some games, and narrows down which way is the image of each.
    """

    def __init__(self, rules: Any, cells: Array, ways: int) -> None:
        self._rules, self._cells, self._ways = rules, cells, ways
        self._candidates: dict[int, set[int]] = {}

    def _is_image(self, position: Any, image: Any) -> bool:
        rules, area = self._rules, len(self._cells)
        views = [rules.board] + [rules.observation] * (rules.result(position) is None)
        return rules.result(position) == rules.result(image) and all(
            np.array_equal(
                view(image).reshape(-1, area)[:, self._cells].ravel(), view(position).ravel()
            )
            for view in views
        )

    def _next_image(self, action: int, after: Any, image: Any) -> Any:
        """Returns the image of the position after an action, or None if no action gives it."""
        rules, (cell, way) = self._rules, divmod(action, self._ways)
        tried = {way: action}
        if cell < len(self._cells):
            ways = self._candidates.setdefault(way, set(range(self._ways)))
            tried = {each: int(self._cells[cell]) * self._ways + each for each in ways}
        legal = set(rules.legal_actions(image))
        played = {each: rules.play(image, own) for each, own in tried.items() if own in legal}
        fitting = {each: own for each, own in played.items() if self._is_image(after, own)}
        if cell < len(self._cells):
            self._candidates[way] = set(fitting)
        return next(iter(fitting.values()), None)

    def action_images(self, games: Sequence[Sequence[Any]]) -> Array | None:
        rules, pairs = self._rules, []
        for positions in games:
            if not self._is_image(image := positions[0], image):
                return None
            for before, after in pairwise(positions):
                pairs.append((before, image))
                if (image := self._next_image(rules.last_action(after), after, image)) is None:
                    return None
        ways = [self._candidates.get(way, {way}) for way in range(self._ways)]
        if sorted(each for found in ways for each in found) != list(range(self._ways)):
            return None
        by_cell = (self._cells[:, None] * self._ways + [min(found) for found in ways]).ravel()
        images = np.append(by_cell, np.arange(len(by_cell), rules.actions))
        holds = all(
            rules.to_move(own) == rules.to_move(image)
            and sorted(images[rules.legal_actions(own)]) == sorted(rules.legal_actions(image))
            for own, image in pairs
        )
        return images if holds else None


def found_symmetries(rules: Any, games: Sequence[Sequence[Any]]) -> dict[str, Array]:
    """Returns the symmetries that keep the start, and turn each of these games into another. A game
    is its positions, and the rules also have `last_action(position)`."""
    height, width = rules.board(games[0][0]).shape
    ways, found = rules.actions // (width * height), {0: np.arange(rules.actions)}
    for number in range(1, 8 if width == height else 4) if 1 <= ways <= _MOST_WAYS else ():
        if number not in found:
            images = _Trial(rules, cell_images(number, width, height), ways).action_images(games)
            found = found if images is None else closure(found | {number: images})
    return {NAMES[number]: images for number, images in found.items()}
