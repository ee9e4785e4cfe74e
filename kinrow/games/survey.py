"""Learns what shared code needs to know of a user's game by playing it at random.

The games are the same in every process and release, since models store their digest: it is the
fingerprint of the rules. It depends on what the rules do, and not on how they are written.
"""

import hashlib
import random
from collections.abc import Callable, Iterator, MutableSequence, Sequence
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, RulesError
from kinrow.native import rules as core
from kinrow.native.callback import MAX_PLIES
from kinrow.native.rules import Position, Rules, View

MOST_GAMES, MOST_PLIES = 64, 2000  # no game of the survey begins after either count
MAX_PIECE = 126
_SHOWN = 300  # actions in a message

# Where another process can read the game in progress, should this one crash or hang: a count of
# updates, the number of actions, and the actions.
TRAIL: ContextVar[MutableSequence[int] | None] = ContextVar("trail", default=None)


def where(actions: Sequence[int]) -> str:
    if not actions:
        return "at the start"
    more = f" and {len(actions) - _SHOWN:,} more" * (len(actions) > _SHOWN)
    return f"after the actions {' '.join(map(str, actions[:_SHOWN]))}{more}"


def fault(name: str, problem: object, actions: Sequence[int]) -> RulesError:
    return RulesError(f"the game {name} is faulty: {problem}. That is {where(actions)}")


def check_limits(name: str, width: int, height: int, actions: int, plies: int, planes: int) -> None:
    for what, size, limit in (
        ("cells", max(width, 0) * height, core.MAX_CELLS),
        ("actions", actions, core.MAX_ACTIONS),
        ("plies", plies, MAX_PLIES),
        ("planes in its observation", planes, core.MAX_PLANES),
        ("numbers in its observation", planes * width * height, core.MAX_OBSERVATION),
    ):
        if not 1 <= size <= limit:
            raise InputError(f"the game {name} has {size:,} {what}; the limit is 1 to {limit:,}")


class RandomGame:
    """The random choices of one numbered game, and the actions so far."""

    def __init__(self, number: int) -> None:
        self.number = number
        self.actions: list[int] = []
        self._random = random.Random(number)  # Python keeps `random()` the same in every release
        self._mark()

    def choose(self, legal: Sequence[int]) -> int:
        """Draws one of the legal actions, which are in order."""
        self.actions.append(legal[int(self._random.random() * len(legal))])
        self._mark()
        return self.actions[-1]

    def _mark(self) -> None:
        if (trail := TRAIL.get()) is not None:
            trail[0], trail[1] = trail[0] + 1, len(self.actions)
            if self.actions:
                trail[1 + len(self.actions)] = self.actions[-1]


def random_games(games: int = MOST_GAMES, plies: int = MOST_PLIES) -> Iterator[RandomGame]:
    for number in range(games):
        yield (game := RandomGame(number))
        if (plies := plies - len(game.actions)) <= 0:
            return


class Step(NamedTuple):
    position: Position  # it moves on with the game
    view: View
    board: Array
    moves: dict[int, int]  # the legal ones by their actions, in order


def _problem(rules: Rules, step: Step, listed: list[int], plies: int, top: int) -> str | None:
    view, actions = step.view, list(step.moves)
    if view.plies != plies:
        return f"it counts {view.plies} plies, and {plies} have been played"
    if view.to_move not in (0, 1) or view.winner not in (0, 1, None):
        return f"to_move is {view.to_move} and the winner {view.winner}; a player is 0 or 1"
    if (highest := int(step.board.view(np.uint8).max())) > top:
        return f"its board shows a {np.uint8(highest).view(np.int8)}, and its pieces are 1 to {top}"
    if view.over:
        return None if plies else "it is over before the first move"
    if not listed:
        return "it goes on, but has no legal move; end it there, or give the player a pass"
    if len(listed) > rules.max_moves:
        return f"it lists {len(listed)} moves, and max_moves is {rules.max_moves}"
    if outside := [each for each in actions if not 0 <= each < rules.actions]:
        return f"action {outside[0]} is out of range; the actions are 0 to {rules.actions - 1}"
    return "it lists an action twice" if len(actions) < len(listed) else None


def steps(name: str, rules: Rules, game: RandomGame, highest_piece: int) -> Iterator[Step]:
    """Yields each position of a random game, the last included. Raises RulesError at one that the
    C core could not safely search."""
    position = rules.start(game.number)
    while True:
        listed = position.moves(room=core.MAX_ACTIONS // 8)
        moves = dict(sorted((rules.action(move), move) for move in listed))
        step = Step(position, position.view(), position.board(), moves)
        if problem := _problem(rules, step, listed, len(game.actions), highest_piece):
            raise fault(name, problem, game.actions)
        yield step
        if step.view.over:
            return
        if reason := position.play(moves[game.choose(list(moves))]):
            raise fault(name, f"its last move was listed, and refused: {reason}", game.actions)


class Survey(NamedTuple):
    fingerprint: str
    action_layout: str  # as Game has it
    moves_are_actions: bool
    shows_pieces: bool  # whether its board ever changes
    mean_plies: float
    mean_moves: float  # that are legal in a position
    plane_peaks: tuple[int, ...]  # the largest size of a number in each plane of an observation


def _action_layout(rules: Rules, played: list[tuple[int, Array]]) -> str:
    """`played` has actions, each with the cells that it changed. An action of a cell need not
    always change that cell, since it may pass, or move its piece on."""
    planes = rules.actions // (rules.width * rules.height)
    if planes and np.mean([action // planes in cells for action, cells in played]) > 0.5:
        return "cells"
    in_column = np.mean([action in cells % rules.width for action, cells in played])
    return "columns" if rules.actions == rules.width and in_column > 0.9 else "other"


def survey(
    name: str, rules: Rules, highest_piece: int, inspect: Callable[[Step, RandomGame], None]
) -> Survey:
    """Plays the games, and shows `inspect` each of their positions."""
    sizes = [*rules.observation_shape, rules.actions, rules.side_symmetry, *rules.symmetries]
    digest = hashlib.sha256(np.array(sizes, "<i4").tobytes())
    digest.update(rules.images()[1].astype("<i4").tobytes())
    peaks, played, lengths, are_actions = np.zeros(rules.observation_shape, int), [], [], True
    moves = 0
    for game in random_games():
        before = None
        for step in steps(name, rules, game, highest_piece):
            inspect(step, game)
            outcome = -1 if step.view.winner is None else step.view.winner
            facts = [outcome if step.view.over else step.view.to_move, len(step.moves), *step.moves]
            digest.update(np.array(facts, "<i4").tobytes() + step.board.tobytes())
            if not step.view.over:
                digest.update((planes := step.position.observation()).tobytes())
                np.maximum(peaks, np.abs(planes), out=peaks)
            if before is not None:
                played.append((game.actions[-1], np.flatnonzero(step.board != before)))
            before, moves = step.board, moves + len(step.moves)
            are_actions &= list(step.moves) == list(step.moves.values())
        lengths.append(len(game.actions))
    return Survey(
        digest.hexdigest()[:16],
        _action_layout(rules, played),
        are_actions,
        any(len(cells) for _, cells in played),
        sum(lengths) / len(lengths),
        moves / sum(lengths),
        tuple(peaks.max(axis=(1, 2)).tolist()),
    )
