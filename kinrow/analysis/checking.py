"""Tests a game's rules by random play, in a process of its own, which may crash or hang."""

import faulthandler
import mmap
import signal
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import multiprocess
import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, KinrowError, RulesError
from kinrow.common.results import Result
from kinrow.games.base import Game
from kinrow.games.names import find_game
from kinrow.games.survey import TRAIL, RandomGame, Step, fault, random_games, steps, where
from kinrow.games.symmetries import NAMES
from kinrow.games.user import UserGame
from kinrow.native.rules import Position

MOST_GAMES, MOST_PLIES = 1000, 8000  # no game begins after either count
HANG_SECONDS = 20.0  # in one position
_LONGEST_GAME = 10_000  # in a game of any kind
_TRIED_ACTIONS = 24  # of the illegal ones, in each position
_COMMON = 20  # times that a step was seen, after which its image should have been too


@dataclass(frozen=True)
class GameCheck(Result):
    game: str
    fingerprint: str | None  # of a user's game
    actions: int
    observation_shape: list[int]
    games: int
    mean_plies: float
    first_wins: int
    second_wins: int
    draws: int
    symmetries: list[str]
    untested_symmetries: list[str]  # they change the start, so no game is the image of another


def _looks(position: Position) -> tuple[object, ...]:
    return position.view(), position.board().tobytes(), sorted(position.moves())


def _position_problems(game: Game, step: Step, number: int) -> Iterator[str]:
    """Yields what is wrong with a position's refusals, or with taking one of its moves back."""
    position, legal = step.position, list(step.moves.values())
    for action, move in step.moves.items():
        if reason := position.refusal(move):
            yield f"action {action} is listed as legal, and refused: {reason}"
        if position.action_move(action) != move:
            yield f"action {action} does not name the move that has it"
    first = number * _TRIED_ACTIONS
    for action in {each % game.actions for each in range(first, first + _TRIED_ACTIONS)}:
        named = position.action_move(action)
        if action not in step.moves and named is not None and not position.refusal(named):
            yield f"action {action} is not listed as legal, and is not refused"
    if legal:
        trial, action = position.copy(), list(step.moves)[number % len(legal)]
        before = _looks(trial)
        trial.play(step.moves[action])
        after = _looks(trial)
        trial.undo()
        if _looks(trial) != before:
            yield f"taking back action {action} does not restore the position"
        trial.play(step.moves[action])
        if _looks(trial) != after:
            yield f"action {action}, taken back and played again, gives another position"


class _Mirror:
    """Plays the image of a game under one symmetry, and compares the two."""

    def __init__(self, game: Game, row: int) -> None:
        self._game, self.name = game, NAMES[game.rules.symmetries[row]]
        self._cells, self._actions = (images[row] for images in game.rules.images())
        self._image: Position | None = None
        self.is_tested = False

    def _seen(self, position: Position) -> Array:
        return position.observation().reshape(self._game.rules.planes, -1)

    def difference(self, step: Step, game: RandomGame) -> str | None:
        if not game.actions:
            board = step.board.ravel()
            self._image = step.position.copy() if (board[self._cells] == board).all() else None
        if (image := self._image) is None:
            return None
        self.is_tested = True
        if game.actions:
            image.play(image.action_move(int(self._actions[game.actions[-1]])) or 0)
        if image.view() != step.view:
            return "another result or player to move"
        if (image.board().ravel()[self._cells] != step.board.ravel()).any():
            return "another board"
        if sorted(image.actions()) != sorted(self._actions[list(step.moves)]):
            return "other legal actions"
        if step.moves and (self._seen(image)[:, self._cells] != self._seen(step.position)).any():
            return "another observation"
        return None


class _Steps:
    """Counts the directions in which each player's pieces move. That can refute a symmetry which
    changes the start, such as one that would have pawns go backwards."""

    def __init__(self) -> None:
        self._counts: Counter[tuple[int, int, int]] = Counter()
        self._examples: dict[tuple[int, int, int], list[int]] = {}

    def add(self, before: Step, after: Step, actions: Sequence[int]) -> None:
        mover = before.view.to_move
        had, has = ((each.board > 0) & (each.board % 2 != mover) for each in (before, after))
        left, entered = np.argwhere(had & ~has), np.argwhere(has & ~had)
        if len(left) == len(entered) == 1:
            dy, dx = (entered[0] - left[0]).tolist()
            self._counts[mover, dx, dy] += 1
            self._examples.setdefault((mover, dx, dy), list(actions))

    def without_image(self, symmetry: int) -> list[int] | None:
        """Returns the actions that end with a common step whose image was never seen."""
        for (mover, dx, dy), count in self._counts.items():
            x, y = -dx if symmetry & 1 else dx, -dy if symmetry & 2 else dy
            if count >= _COMMON and not self._counts[mover, *((y, x) if symmetry & 4 else (x, y))]:
                return self._examples[mover, dx, dy]
        return None


def _check(given: object) -> GameCheck:
    game = find_game(given)
    rules, directions, winners, plies = game.rules, _Steps(), Counter[int | None](), 0
    mirrors = [_Mirror(game, row) for row in range(1, len(rules.symmetries))]
    for played in random_games(MOST_GAMES, MOST_PLIES):
        before = None
        for step in steps(game.name, rules, played, game.highest_piece):
            if isinstance(game, UserGame):
                game.check_position(step, played)
            for problem in _position_problems(game, step, plies := plies + 1):
                raise fault(game.name, problem, played.actions)
            for mirror in mirrors:
                if found := mirror.difference(step, played):
                    problem = f"the symmetry {mirror.name} is false, since its image has {found}"
                    raise fault(game.name, problem, played.actions)
            if before:
                directions.add(before, step, played.actions)
            before = step
        winners[step.view.winner] += 1
    for symmetry in rules.symmetries:
        if example := directions.without_image(symmetry):
            problem = f"the symmetry {NAMES[symmetry]} is false, since no move is the last's image"
            raise fault(game.name, problem, example)
    games = winners.total()
    return GameCheck(
        game.name,
        game.fingerprint,
        game.actions,
        list(game.observation_shape),
        games,
        plies / games - 1,
        winners[0],
        winners[1],
        winners[None],
        symmetries=[mirror.name for mirror in mirrors],
        untested_symmetries=[mirror.name for mirror in mirrors if not mirror.is_tested],
    )


def _check_and_send(given: object, trail: Any, pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent acts for both
    faulthandler.disable()  # and says what a crash means
    TRAIL.set(trail)
    try:
        pipe.send(_check(given))
    except KinrowError as error:
        kind = InputError if isinstance(error, InputError) else type(error)
        pipe.send(kind(str(error)))


def check_game(given: object) -> GameCheck:
    """Does the work of `kinrow check --game`. Raises RulesError at the first fault."""
    trail = memoryview(mmap.mmap(-1, 4 * (2 + _LONGEST_GAME))).cast("i")
    context = multiprocess.get_context("fork")
    reader, writer = context.Pipe(duplex=False)
    child = context.Process(target=_check_and_send, args=(given, trail, writer), daemon=True)
    child.start()
    writer.close()
    updates, since = 0, time.monotonic()
    try:
        while not reader.poll(0.1):
            if not updates or updates != trail[0]:  # it may compile or import before it plays
                updates, since = trail[0], time.monotonic()
            elif time.monotonic() - since > HANG_SECONDS:
                ending = f"gave no answer for {HANG_SECONDS:g} s"
                break
        else:
            outcome: GameCheck | KinrowError = reader.recv()
            if isinstance(outcome, KinrowError):
                raise outcome
            return outcome
    except EOFError:
        child.join()
        code = child.exitcode or 0
        ending = f"crashed ({signal.strsignal(-code) if code < 0 else f'exit status {code}'})"
    finally:
        child.kill()
        child.join()
        reader.close()
    raise RulesError(
        f"the game {given} {ending}. That is {where(trail[2 : 2 + trail[1]].tolist())}"
    )
