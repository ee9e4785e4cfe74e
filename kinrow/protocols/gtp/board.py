"""Holds the game that a GTP controller has set up."""

import contextlib
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from kinrow.common.errors import InputError
from kinrow.formats.replay import Replayer, SetUp, Turn
from kinrow.games.base import Game, State
from kinrow.games.rulesets import Ruleset, read_rules
from kinrow.games.scoring import Verdict
from kinrow.games.session import GameSession

DEFAULT_RULES = read_rules("chinese")


@dataclass
class Board:
    """A game with its rules, handicap and moves. Change them with `dataclasses.replace`."""

    stated: Game  # with the controller's komi, and an empty board
    rules: Ruleset = DEFAULT_RULES
    handicap: int = 0
    set_ups: list[SetUp] = field(default_factory=list)
    turns: list[Turn] = field(default_factory=list)

    @cached_property
    def game(self) -> Game:
        """Returns the game to search. It counts by area, so its komi includes the handicap's
        worth."""
        if self.stated.komi is None or not self.handicap:
            return self.stated
        by_territory = self.rules.by_territory
        extra = self.handicap if by_territory else self.rules.compensation(self.handicap)
        return self.stated.with_komi(min(self.stated.komi + extra, 500))

    @cached_property
    def _replayer(self) -> Replayer:
        replayer = Replayer(self.game, 0, self.rules)
        replayer.play_all(self.turns, self.set_ups)
        return replayer

    @property
    def session(self) -> GameSession:
        return self._replayer.session

    def with_stones(self, cells: list[int], is_handicap: bool) -> "Board":
        stones = SetUp(0, dict.fromkeys(cells, 1), 1)
        return replace(self, handicap=len(cells) * is_handicap, set_ups=[stones], turns=[])

    def first_turns(self, count: int) -> "Board":
        set_ups = [each for each in self.set_ups if each.before <= count]
        return replace(self, set_ups=set_ups, turns=self.turns[:count])

    def play(self, move: str, player: int) -> None:
        """Plays a move. An illegal move raises InputError and changes nothing."""
        played = self.session.played
        try:
            self._replayer.play(Turn(move, player))
        except InputError:
            if self.rules.repetition != "positional":  # the attempt has cost it its history
                del self._replayer
            raise
        self.turns = self.turns + [Turn(*each) for each in played[len(self.turns) :]]

    def allows(self, move: str, player: int) -> bool:
        """Returns whether a move that the state allows is also legal in the whole game.

        A state does not know the positions from before a move out of turn.
        """
        if self._replayer.regular and self.session.turn_of(player) is self.session.state:
            return True
        try:
            replace(self).play(move, player)
        except InputError:
            return False
        return True

    def verdict(self) -> Verdict:
        return Verdict.of(self.session.state.board())

    def lead(self) -> float:
        """Returns the first player's lead once the dead stones are off the board."""
        if self.stated.komi is None or not self.stated.scored_by_agreement:
            return self.session.state.score()
        first, second = self.session.prisoners
        return self.verdict().lead(self.rules, self.stated.komi, self.handicap, first - second)

    def capturing_move(self, state: State) -> str:
        """Returns a move against the opponent's dead stones, or `pass` if there are none."""
        moves = self.verdict().capturing_moves(state)
        return next((move for move in moves if self.allows(move, state.to_move)), "pass")

    def free_handicap_cells(self, count: int) -> list[int]:
        """Returns the fixed handicap points, and then those with the most room around them."""
        game, cells = self.stated, []
        for fixed in range(2, min(count, 9) + 1):
            with contextlib.suppress(InputError):
                cells = list(game.with_komi(game.komi, fixed).handicap)
        points = np.indices((game.height, game.width)).reshape(2, -1).T
        room = 1.5 * np.minimum(points + 1, game.width - points).min(axis=1)
        for number in range(count):
            if number == len(cells):
                cells.append(int(room.argmax()))
            room = np.minimum(room, np.hypot(*(points - points[cells[number]]).T))
        return cells
