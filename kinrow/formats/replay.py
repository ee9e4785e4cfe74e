"""Plays a record's turns by the rules, with its set-up stones and under its own Go rules."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from kinrow.common.errors import InputError
from kinrow.games.base import Game, State
from kinrow.games.rulesets import Ruleset
from kinrow.games.session import GameSession, after_suicide, repetition_error

MAX_MOVES = 10_000  # in one record


class Turn(NamedTuple):
    move: str
    player: int | None = None  # None for whoever is to move


shared_turn = lru_cache(maxsize=4096)(
    Turn
)  # for a reader, since a new Turn costs as much as a move


class SetUp(NamedTuple):
    """Stones that are put on the board, or taken off it, before a turn."""

    before: int
    stones: dict[int, int]  # by cell: 0 empty, 1 the first player, 2 the second
    to_move: int | None = None  # None to leave the turn as it is

    @classmethod
    def of_state(cls, state: State, before: int = 0) -> "SetUp":
        return cls(before, dict(enumerate(state.board().ravel().tolist())), state.to_move)


@dataclass
class Replay:
    state: State  # after the last legal turn; its list of moves is not kept
    turns: list[Turn]  # the legal ones, each with its player, and with unwritten passes added
    error: str | None = None
    start: SetUp | None = None  # the whole first board, if it is not the game's own
    regular: bool = True  # whether the rules alone lead from there through the turns


@lru_cache(maxsize=16)
def _turns_by_move(game: Game) -> dict[str, tuple[Turn, Turn]]:
    """Returns a cache of each player's Turn for the moves read so far, as they were written."""
    return {}


def _play_quickly(state: State, turns: Sequence[Turn]) -> list[Turn] | None:
    """Plays the turns of an ordinary record, and returns them as a Replay has them. Returns None if
    any turn needs the Replayer."""
    game, played = state.game, []
    known, may_skip_passes = _turns_by_move(game), game.passes_unwritten
    try:
        for move, player in turns:
            if may_skip_passes and move != "pass" and state.legal_moves() == ["pass"]:
                played.append(Turn("pass", state.to_move))
                state.play("pass")
            to_move = state.to_move
            if player is not None and player != to_move:
                return None
            state.play(move)
            if move not in known:
                name = state.moves[-1]
                known[move] = Turn(name, 0), Turn(name, 1)
            played.append(known[move][to_move])
    except InputError:
        return None
    return played


class Replayer:
    """Replays any record, turn by turn, and says what is wrong with it."""

    def __init__(self, game: Game, seed: int, rules: Ruleset) -> None:
        self.session = GameSession(game, seed, rules.allows_suicide)
        self.start: SetUp | None = None
        self.regular = True
        self.turns_played = 0  # by `steps`
        self._rules = rules
        self._history: dict[bytes, list[int]] = {}  # by board, the turns played from it

    def set_up(self, set_up: SetUp) -> None:
        session = self.session
        state, game = session.state, session.game
        to_move = state.to_move if set_up.to_move is None else set_up.to_move
        cells = state.board().ravel()[list(set_up.stones)]
        if to_move == state.to_move and np.array_equal(cells, list(set_up.stones.values())):
            return
        session.set_up(set_up.stones)
        session.state = game.arrange(session.state.board(), to_move)
        self._history.clear()
        if session.played:
            self.regular = False
        else:
            self.start = SetUp.of_state(session.state)

    def play(self, turn: Turn) -> None:
        game, view = self.session.game, self.session.state.position.view()
        if turn.move == "pass" and game.passes_unwritten and view.over:
            return
        if game.free_turn_order and (view.over or turn.player not in (None, view.to_move)):
            self.regular = False
        if self._rules.allows_suicide and after_suicide(self.session.state, turn.move):
            self.regular = False
        if self._rules.repetition == "positional":
            self.session.play(*turn)
        else:
            self._play_with_repeats(turn)

    def steps(self, turns: Sequence[Turn], set_ups: Sequence[SetUp]) -> Iterator[Turn | None]:
        """Plays a whole record. Yields each turn before playing it, and None at the end."""
        waiting = list(reversed(set_ups))
        for turn in (*turns, None):
            while waiting and waiting[-1].before <= self.turns_played:
                self.set_up(waiting.pop())
            yield turn
            if turn:
                self.play(turn)
                self.turns_played += 1

    def play_all(self, turns: Sequence[Turn], set_ups: Sequence[SetUp]) -> None:
        for _ in self.steps(turns, set_ups):
            pass

    def _play_with_repeats(self, turn: Turn) -> None:
        """Plays a turn under simple ko or situational superko.

        The game's own rules forbid every repeated board, so their history is cleared where they
        object.
        """
        session, history = self.session, self._history
        before = session.state
        history.setdefault(session.state.board().tobytes(), []).append(len(session.played))
        try:
            session.play(*turn)
        except InputError:
            session.set_up({})
            session.play(*turn)
            self.regular = False
        move, player = session.played[-1]
        earlier = [] if move == "pass" else history.get(session.state.board().tobytes(), [])
        if self._rules.repetition == "simple":
            repeats = len(session.played) - 2 in earlier
        else:
            repeats = any(session.played[number][1] != player for number in earlier)
        if repeats:
            session.played.pop()
            if session.state is before:
                before.undo()
            session.state = before
            raise repetition_error(move)


def _replay_quickly(
    game: Game, seed: int, turns: Sequence[Turn], set_ups: Sequence[SetUp]
) -> Replay | None:
    """Replays a record whose turns follow the game's own rules, after any stones at its start."""
    if any(each.before for each in set_ups):
        return None
    state, start = game.start(seed), None
    if set_ups:
        replayer = Replayer(game, seed, Ruleset())
        try:
            replayer.play_all([], set_ups)
        except InputError:
            return None
        state, start = replayer.session.state, replayer.start
    played = _play_quickly(state, turns)
    return None if played is None else Replay(state, played, None, start)


def replay(
    game: Game, seed: int, turns: Sequence[Turn], set_ups: Sequence[SetUp], rules: Ruleset
) -> Replay:
    if max(len(turns), len(set_ups)) > MAX_MOVES:
        too_long = f"move 1: the record has more than the limit of {MAX_MOVES:,} moves"
        return Replay(game.start(seed), [], too_long)
    if quickly := _replay_quickly(game, seed, turns, set_ups):
        return quickly
    replayer, fault = Replayer(game, seed, rules), None
    try:
        replayer.play_all(turns, set_ups)
    except InputError as error:
        fault = f"move {replayer.turns_played + 1}: {str(error).partition('; legal moves')[0]}"
    played = [Turn(*each) for each in replayer.session.played]
    return Replay(replayer.session.state, played, fault, replayer.start, replayer.regular)
