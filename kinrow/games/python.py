"""A user's game in Python: an object with `actions` and six methods.

The searches stay in C, and call back for the rules. What the C core must know beforehand, such as
how many kinds of piece there are, is found by random play.
"""

import contextlib
import inspect
import pickle
import re
import secrets
import sys
from collections import deque
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from kinrow.common import text
from kinrow.common.errors import InputError, KinrowError, quoted, unknown
from kinrow.common.user_code import PREFIX, call_user, load_named, module_digest
from kinrow.games.base import State
from kinrow.games.kept import BrokenRuleError, Kept, KeptPositions
from kinrow.games.survey import MAX_PIECE, RandomGame, Step, check_limits, random_games, survey
from kinrow.games.symmetries import read_symmetries
from kinrow.games.user import NAMED, UserGame
from kinrow.native.callback import MAX_PLIES, CallbackRules
from kinrow.native.rules import MAX_ACTIONS, MAX_MOVES

METHODS = ("start", "to_move", "legal_actions", "play", "result", "board")
DEFAULT_MAX_PLIES = 1000

# By a game's token, which its pickles carry. So a worker's tasks share their kept positions, and a
# forked worker has the user's very object, even one that cannot be pickled.
_RULES_IN_USE: WeakValueDictionary[str, "PythonRules"] = WeakValueDictionary()
_LAST_REBUILT: deque["PythonRules"] = deque(maxlen=2)  # keeps them alive between a worker's tasks


def _count(name: str, own: object, attribute: str, limit: int, default: int | None = None) -> int:
    value = call_user(f"the game {name}", getattr, own, attribute, None)
    try:
        return text.whole(default if value is None else value, 1, limit)
    except InputError as error:
        raise InputError(f"the game {name}: {attribute}: {error}") from None


class PythonRules(CallbackRules):
    def __init__(self, name: str, own: Any) -> None:
        if missing := [each for each in METHODS if not callable(getattr(own, each, None))]:
            raise InputError(f"{name} is not a game, since it lacks {', '.join(missing)}")
        actions = _count(name, own, "actions", MAX_ACTIONS)
        self.own, self.kept = own, KeptPositions(name, own, actions)
        self._limit = _count(name, own, "max_plies", MAX_PLIES, DEFAULT_MAX_PLIES)
        self._highest_piece = _count(name, own, "highest_piece", MAX_PIECE, 2)
        self._planes, self._peak, self._is_whole = 0, 0.0, True
        self.may_run_out = getattr(own, "max_plies", None) is None  # of plies, and be drawn
        self.seen_actions: set[int] = set()
        for game in random_games():
            self.kept.guarded(game.actions, self._explore, game)

        height, width = (1, *(self.kept.board_shape or ()))[-2:]
        kinds = (self._highest_piece + 1) // 2
        planes = 1 + 2 * kinds + self._planes
        check_limits(name, width, height, actions, self._limit, planes)
        self.kept.fit_memory(planes * width * height)
        if not self._is_whole or self._peak > 127:
            self.kept.plane_unit = 127 / (1 if self._peak <= 1 else 2 * self._peak)
        claimed = call_user(f"the game {name}", getattr, own, "symmetries", None)
        read = partial(text.argument, f"the game {name}: symmetries", read_symmetries)
        arguments = () if claimed is None else claimed, width, height, actions
        symmetries = call_user(f"the game {name}", read, *arguments, may_refuse=True)
        images = np.array([symmetries.get(n, symmetries[0]) for n in range(8)], np.int32)
        info = {"width": width, "height": height, "actions": actions, "planes": self._planes}
        info |= {"max_moves": min(actions, MAX_MOVES), "max_plies": self._limit}
        info |= {"piece_kinds": kinds, "symmetries": sum(1 << n for n in symmetries)}
        super().__init__(info, images, self.kept.answer)

    def _explore(self, game: RandomGame) -> None:
        """Plays one random game, and notes what its positions hold."""
        now = self.kept.start()
        if not now.legal:
            raise BrokenRuleError("it is over before the first move; result is None until the end")
        while True:
            now.board = self.kept.board_of(now.position)
            self._highest_piece = max(self._highest_piece, max(now.board))
            if not now.legal:
                return
            if len(game.actions) == self._limit:
                return self._run_out()
            if len(set(now.legal)) < len(now.legal):
                raise BrokenRuleError("it lists an action twice; give numbers, and not a mask")
            self.seen_actions.update(now.legal)
            if hasattr(self.own, "observation"):
                numbers = self.kept.observation_of(now.position).astype(float)
                if not np.isfinite(numbers).all():
                    raise BrokenRuleError("observation gave a number that is not finite")
                self._planes, self._peak = len(numbers), max(self._peak, np.abs(numbers).max())
                self._is_whole &= bool((numbers == np.rint(numbers)).all())
            before, now = now, self.kept.child(now, game.choose(now.legal))
            self._check_unchanged(before)

    def _run_out(self) -> None:
        if getattr(self.own, "max_plies", None) is None:
            raise BrokenRuleError(
                f"it never ends, or not within {self._limit:,} plies; mend result, or give it a "
                f"max_plies of up to {MAX_PLIES:,}, after which it is drawn"
            )
        self.may_run_out = True

    def _check_unchanged(self, kept: Kept) -> None:
        with contextlib.suppress(BrokenRuleError):
            now = self.kept.summary_of(kept.position), self.kept.board_of(kept.position)
            if now == (kept.summary, kept.board or now[1]):
                return
        raise BrokenRuleError(
            "the position before the last action has changed; play must leave a position as it is, "
            "not change it in place, and the methods may depend on nothing else"
        )

    def check_position(self, actions: Sequence[int]) -> None:
        """Makes the checks that are too slow for every move, at the position after these."""
        kept = self.kept
        now = before = kept.start()
        for action in actions:
            before, now = now, kept.child(now, action)
        board = kept.board_of(now.position)
        if actions:
            self._check_unchanged(before)
            again = self.own.play(before.position, actions[-1])
            if (kept.summary_of(again), kept.board_of(again)) != (now.summary, board):
                raise BrokenRuleError(
                    "the same action from the same position gave another; a game may have no "
                    "chance, and a position must hold all that matters"
                )
        if max(board) > 2 * self.piece_kinds:
            raise BrokenRuleError(
                f"the board shows a {max(board)}, which is too rare for kinrow to have found; say "
                "the most that it can show, as highest_piece"
            )
        if now.legal and len(actions) == self._limit:
            self._run_out()
        if now.legal and self._planes:
            scaled = kept.observation_of(now.position) * kept.plane_unit
            if np.abs(scaled).max() > 127.5 or (kept.plane_unit == 1 and (scaled % 1).any()):
                raise BrokenRuleError(
                    "observation gave a number unlike those of the first random games; keep to "
                    "whole numbers within 127, or to fractions within 1"
                )


class PythonGame(UserGame):
    """`make` gives the user's object again in another process, and is pickled with the game."""

    def __init__(self, name: str, own: Any, make: Callable[[], Any], origin: object = None) -> None:
        self._token, self._make = secrets.token_hex(16), make
        self.rules = _RULES_IN_USE[self._token] = rules = PythonRules(name, own)
        self.origin = origin
        found = survey(name, rules, MAX_PIECE, lambda step, game: None)
        super().__init__(name, name, (int(found.fingerprint, 16),))
        self._take_survey(found, rules.kept.plane_unit)
        self.can_be_cut_short = rules.may_run_out
        self.code_digest = module_digest(type(own).__module__)
        self.write_move(0)  # so that a fault in move_name is found now

    @cached_property
    def origin(self) -> object:
        """Holds what the game's name stood for, in the process that looked it up."""
        return None

    @cached_property
    def rules(self) -> PythonRules:
        if not (rules := _RULES_IN_USE.get(self._token)):
            rules = _RULES_IN_USE[self._token] = PythonRules(self.name, self._make())
            _LAST_REBUILT.append(rules)
        return rules

    def _given_names(self) -> Sequence[str] | None:
        rules = self.rules

        def name_of(action: int) -> str:
            try:
                return str(rules.own.move_name(action))
            except Exception:
                if action in rules.seen_actions:
                    raise
                return str(action)  # such as a step off the board

        if getattr(rules.own, "move_name", None) is None:
            return None
        return call_user(f"the game {self.name}", lambda: [*map(name_of, range(self.actions))])

    def diagram(self, state: State) -> str | None:
        kept, actions = self.rules.kept, [*map(self.read_move, state.moves)]

        def draw() -> str:
            now = kept.start()
            for action in actions:
                now = kept.child(now, action)
            return str(kept.own.diagram(now.position))

        return kept.guarded(actions, draw) if hasattr(kept.own, "diagram") else None

    def check_position(self, step: Step, game: RandomGame) -> None:
        self.rules.kept.guarded(game.actions, self.rules.check_position, game.actions)


# ---- From a name ----


def _value(written: str) -> object:
    word = written.strip()
    if word.lower() in ("on", "off", "true", "false"):
        return text.switch(word)
    for read in (int, float):
        with contextlib.suppress(ValueError):
            return read(word)
    return word


def _instance(name: str, target: str, options: str) -> Any:
    """Makes a game from a class or a function. `6x5` among the options is two arguments."""
    found, placed, named = load_named(target), list[object](), dict[str, object]()
    for item in filter(str.strip, options.split(",")):
        key, equals, value = (part.strip() for part in item.partition("="))
        if equals and key in named:
            raise InputError(f"game {quoted(name)}: option {key} is given twice; keep one")
        if equals:
            named[key] = _value(value)
        else:
            placed += map(_value, key.split("x") if re.fullmatch(r"\d+x\d+", key) else [key])
    if not callable(found) or (hasattr(found, "play") and not isinstance(found, type)):
        if options:
            raise InputError(f"game {quoted(name)}: {target} is no class, so it takes no options")
        return found
    signature = inspect.signature(found)
    try:
        signature.bind(*placed, **named)
    except TypeError as error:
        strangers = [key for key in named if key not in signature.parameters]
        problem = unknown("option", strangers[0], signature.parameters) if strangers else error
        raise InputError(f"game {quoted(name)}: {problem}") from None
    try:
        return call_user(f"making the game {name}", lambda: found(*placed, **named))
    except KinrowError as error:
        raise InputError(str(error)) from error.__cause__


def named_python_game(name: str, target: str, options: str) -> UserGame:
    """Returns the game that MODULE.NAME makes."""
    found, known = load_named(target), NAMED.get(name)
    if isinstance(known, PythonGame) and known.origin is found:
        return known
    make = partial(_instance, name, target, options)
    return PythonGame(name, make(), make, found)


# ---- From an object ----


def _pickled(own: object) -> bytes | None:
    try:
        return pickle.dumps(own)
    except Exception:  # pickle raises several kinds
        return None


def _unpickled(name: str, data: bytes | None) -> Any:
    if data is None:
        raise InputError(
            f"the game {name} cannot be pickled for another process; define its class at the top "
            "of a module"
        )
    return pickle.loads(data)


def _is_as_named(own: object, data: bytes | None) -> bool:
    """Tells whether the name of an object's class, with no options, would make its like."""
    kind = type(own)
    if not data or getattr(sys.modules.get(kind.__module__), kind.__qualname__, None) is not kind:
        return False
    try:
        return _pickled(call_user("making a game", kind)) == data
    except KinrowError:
        return False


def object_game(own: Any) -> UserGame:
    """Returns the game of an object, or of a class that needs no arguments. If no name would make
    the same game, its name ends with its fingerprint, and holds only in this process."""
    kind = own if isinstance(own, type) else type(own)
    name = f"{PREFIX}{kind.__module__}.{kind.__name__}"
    own = call_user(f"making the game {name}", own) if own is kind else own
    data = _pickled(own)
    is_as_named = _is_as_named(own, data)
    game = PythonGame(name, own, partial(_unpickled, name, data))
    if not is_as_named:
        game.name = f"{name}@{game.fingerprint}"
    return game
