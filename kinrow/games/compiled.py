"""A user's game in one C file, named `PATH.c[:options]`."""

import re
from functools import cached_property, partial
from pathlib import Path
from weakref import WeakValueDictionary

import numpy as np

from kinrow.common import text
from kinrow.common.errors import InputError, KinrowError, quoted
from kinrow.games.survey import MAX_PIECE, RandomGame, Step, check_limits, fault, survey
from kinrow.games.symmetries import closure
from kinrow.games.user import NAMED, UserGame
from kinrow.native.compiler import CompiledFamily, read_source, source_digest
from kinrow.native.library import code_path
from kinrow.native.rules import Rules

_FAMILIES: dict[tuple[str, str], CompiledFamily] = {}  # by the source's digest and the code path
_RULES_IN_USE: WeakValueDictionary[tuple[object, ...], Rules] = WeakValueDictionary()


def _number(value: str) -> int:
    if value.strip().lower() in ("on", "off", "true", "false", "yes", "no"):
        return int(text.switch(value))
    return text.whole(value, -(2**31), 2**31 - 1)


def _read_options(given: str, declared: str, owner: str) -> tuple[int, ...]:
    """Reads numbers such as `6x5,3`, and then any `key=value` of those that the game declares. One
    number stands for both `width` and `height`, if the game begins with those."""
    items = [item.strip() for item in given.split(",") if item.strip()]
    words = [word for item in items if "=" not in item for word in re.split("[xX]", item)]
    numbers = [text.argument(owner, _number, word) for word in words]
    pairs = [each.partition("=") for each in re.findall(r"[^\s,]+", declared.lower())]
    values = {key: text.argument("GAME_OPTIONS", _number, value) for key, _, value in pairs}
    known = dict.fromkeys(values, text.Option(_number, ""))
    named = text.read_options(",".join(item for item in items if "=" in item), known, owner)
    if not values:
        return tuple(numbers)
    if list(values)[:2] == ["width", "height"] and numbers and "x" not in items[0].lower():
        numbers.insert(0, numbers[0])
    placed = dict(zip(values, numbers, strict=False))
    if len(numbers) > len(values) or placed.keys() & named.keys():
        raise InputError(f"{owner}: give each of its options once: {', '.join(values)}")
    return tuple((values | placed | named).values())


class CompiledGame(UserGame):
    def __init__(self, name: str, source: str, options: str) -> None:
        self.name, self._source, self.code_digest = name, source, source_digest(source)
        family = self._family()
        self.has_points, self.has_chance = family.has_points, family.has_chance
        numbers = _read_options(options, family.options, f"game {quoted(name)}")
        super().__init__(name, self.code_digest, numbers)
        self._check_description(family.most_moves)
        inspect = partial(self.check_ending, family)
        self._take_survey(survey(name, self.rules, self.highest_piece, inspect))

    def _family(self) -> CompiledFamily:
        if (key := (self.code_digest or "", code_path())) not in _FAMILIES:
            _FAMILIES[key] = CompiledFamily(self.name, self._source)
        return _FAMILIES[key]

    @cached_property
    def rules(self) -> Rules:
        address, key = self._family().address, (*self.identity, code_path())
        try:
            return _RULES_IN_USE.get(key) or _RULES_IN_USE.setdefault(key, Rules(address, key[1]))
        except KinrowError:
            given = f"the options {', '.join(map(str, key[1]))}" if key[1] else "no options"
            raise InputError(
                f"the game {self.name} refuses to start with {given}; its game_init takes whole "
                f"numbers, as in {self.name.partition('.c:')[0].removesuffix('.c')}.c:6x5"
            ) from None

    def _check_description(self, most_moves: int) -> None:
        """Checks what game_init has set, before the core sizes any array by it."""
        rules, wrong = self.rules, f"the game {self.name} is faulty:"
        if not 1 <= rules.max_moves <= most_moves:
            raise InputError(f"{wrong} max_moves is {rules.max_moves}, not 1 to MAX_MOVES")
        sizes = rules.width, rules.height, rules.actions, rules.max_plies, rules.planes
        check_limits(self.name, *sizes)
        if not 1 <= 2 * rules.piece_kinds <= MAX_PIECE:
            raise InputError(f"{wrong} piece_kinds is not 1 to {MAX_PIECE // 2}")
        claimed = [*rules.symmetries, rules.side_symmetry]
        if not 0 <= rules.side_symmetry < 8 or (max(claimed) >= 4 and rules.width != rules.height):
            raise InputError(f"{wrong} it claims a symmetry that its board does not have")
        if sorted(closure({n: np.arange(0) for n in rules.symmetries})) != rules.symmetries:
            raise InputError(f"{wrong} two of its symmetries make a third that it does not claim")
        images = np.sort([rules.images(side)[1] for side in (0, 1)])
        if (images != np.arange(rules.actions)).any():
            raise InputError(
                f"{wrong} its symmetries do not permute its actions; where moves are not cells, "
                "they need action_image"
            )

    def check_ending(self, family: CompiledFamily, step: Step, game: RandomGame) -> None:
        if step.view.over and not family.has_ended(step.position.handle):
            problem = f"it does not end within its max_plies of {self.rules.max_plies}"
            raise fault(self.name, f"{problem}; have state_view call that a draw", game.actions)

    def check_position(self, step: Step, game: RandomGame) -> None:
        self.check_ending(self._family(), step, game)


def compiled_game(name: str, path: Path, options: str) -> UserGame:
    source, known = read_source(path), NAMED.get(name)
    if isinstance(known, CompiledGame) and known.code_digest == source_digest(source):
        return known
    return CompiledGame(name, source, options)
