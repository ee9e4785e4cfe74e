"""Serves a player by NBoard's protocol, version 2. A line that it does not know is ignored."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from kinrow.common.errors import InputError
from kinrow.common.text import one_line, whole
from kinrow.formats import ggf
from kinrow.formats.dialects.othello import PASSES
from kinrow.formats.replay import replay
from kinrow.games.base import State
from kinrow.native.search import Clock
from kinrow.players.player import Analysis, Variation
from kinrow.players.thinking import Thinking
from kinrow.protocols.serving import Lookahead, ServedPlayer

_WIN = 64  # the evaluation that stands for a value of 1
_MOVES = re.compile(r"(?<![a-z])([bw])\[([^\]]*)", re.IGNORECASE)


def _seconds(text: str) -> float:
    """Reads seconds, m:ss or h:mm:ss. Anything else counts as 0."""
    if not re.fullmatch(r"(\d{1,6}:){0,2}\d{1,9}(\.\d*)?", text := text.strip(), re.ASCII):
        return 0.0
    return sum(float(part) * 60.0**place for place, part in enumerate(reversed(text.split(":"))))


def _clock(text: str) -> Clock | None:
    """Reads GGF's form of a clock: the time, and perhaps an increment after a slash."""
    seconds, increment = map(_seconds, [*text.split("/"), ""][:2])
    return Clock(seconds, increment) if seconds else None


def _square(move: str) -> str:
    return move[:2].upper()  # a pass is PA


def _status(error: InputError) -> str:
    return f"status {one_line(str(error).partition('; legal moves')[0])}\n"


def _search_line(found: Analysis) -> str:
    depth = "100%W" if abs(found.value) == 1 else found.depth
    return f"search {'-'.join(map(_square, found.line))} {_WIN * found.value:.2f} 0 {depth}\n"


class NboardServer:
    def __init__(self, served: ServedPlayer) -> None:
        self._served = served
        self._state: State | None = served.player.game.start()  # None after a faulty game or move
        self._clocks: list[Clock | None] = [None, None]
        self._best: Analysis | None = None  # of the last search

    def serve(self, lines: Iterable[str]) -> Iterator[str]:
        ahead = Lookahead(lines)
        for line in ahead:
            word, argument = (*line.removeprefix("set ").split(None, 1), "", "")[:2]
            if word == "quit":
                return
            try:
                yield from self._run(word, argument.strip(), ahead)
            except InputError as error:
                yield _status(error)

    def _run(self, command: str, argument: str, ahead: Lookahead) -> Iterator[str]:
        match command:
            case "nboard":
                yield "set myname kinrow\n"
            case "depth":
                self._served.limits = replace(self._served.limits, depth=whole(argument, 1, 1000))
            case "game":
                self._set_game(argument)
            case "move":
                self._play(argument)
            case "go":
                yield self._choose(ahead)
            case "hint":
                self._hint(whole(argument or 1, 1, 1000), ahead)
            case "ping":
                yield f"pong {one_line(argument)}\n"
            case "learn":
                yield "learned\n"

    def _position(self) -> State:
        if self._state is None:
            raise InputError("the last game or move was faulty; set the game again")
        return self._state

    def _set_game(self, text: str) -> None:
        self._state, game = None, self._served.player.game
        record = next(ggf.read(text.encode(), game), None)
        if not record or record.error or record.game != game:
            raise InputError(
                f"the game cannot be set: {(record and record.error) or 'it is not GGF'}"
            )
        self._state = replay(game, 0, record.turns, record.set_ups, record.rules).state
        tags = record.verbatim
        self._clocks = [_clock(tags.get(own, tags.get("TI", ""))) for own in ("TB", "TW")]
        for colour, move in _MOVES.findall(text):
            self._charge("BW".index(colour.upper()), move)

    def _charge(self, colour: int, move: str) -> None:
        """Takes a move's time off its side's clock. GGF writes a move as square/evaluation/time."""
        if clock := self._clocks[colour]:
            left = clock.remaining - _seconds([*move.split("/"), "", ""][2]) + clock.increment
            self._clocks[colour] = clock._replace(remaining=left)

    def _play(self, text: str) -> None:
        state, self._state = self._position(), None
        move = text.partition("/")[0].strip().lower()
        if move not in PASSES and state.legal_moves() == ["pass"]:
            state.play("pass")
        self._charge(state.to_move, text)
        state.play("pass" if move in PASSES else move)
        self._state = state

    def _show(self, variations: list[Variation]) -> None:
        self._best = best = variations[0].analysis
        lines = [_search_line(each.analysis) for each in variations]
        self._served.write("".join([*lines, f"nodestats {best.nodes} {best.seconds:.3f}\n"]))

    def _choose(self, ahead: Lookahead) -> str:
        """Answers `go`. The board stays as it is until the manager sends the move back."""
        if (state := self._position()).over:
            return "=== PA\n"
        clock = self._clocks[state.to_move]
        thinking = Thinking(self._show, is_enough=ahead.await_command("ping"))
        move = self._served.choose(state, clock=clock, thinking=thinking)
        assert self._best
        return f"=== {_square(move)}/{_WIN * self._best.value:.2f}/{self._best.seconds:.3f}\n"

    def _hint(self, top: int, ahead: Lookahead) -> None:
        """Sends the best moves until the depth is reached or the next line of input comes."""
        if (state := self._position()).over:
            return
        arrived = ahead.await_line()
        try:
            self._served.ponder(state, Thinking(self._show, top=top, is_enough=arrived.is_set))
        except InputError as error:
            self._served.write(_status(error))
        arrived.wait()
