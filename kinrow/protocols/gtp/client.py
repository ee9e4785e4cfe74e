"""Drives an outside engine that speaks GTP."""

import contextlib
import math
import re

from kinrow.common.errors import InputError, quoted
from kinrow.common.time_control import TimeControl
from kinrow.formats.replay import Turn, replay
from kinrow.games.base import State
from kinrow.games.rulesets import Ruleset
from kinrow.protocols.client import RESIGN, EngineClient, Refusal
from kinrow.protocols.process import EngineFault

_RESPONSE = re.compile(r"[=?](?![=?])")  # not a banner's row of equals signs
_RESULT = re.compile(r"[bw]\+[a-z0-9.]{0,12}|0(\.0)?$")
_VERTICES = re.compile(r"([a-z]\d{1,2}\s*)+")
_CLEANUP = "kgs-genmove_cleanup"
# GTP cannot tell an engine the rules. So a move that only these allow counts as a pass, as an
# illegal move does under the AGA's rules.
_LOOSEST_RULES = Ruleset("simple", allows_suicide=True)
# KataGo takes Black's first moves in a row for a handicap, which its own rules may add to the komi.
_KATAGO_RULES = (
    '{"ko":"POSITIONAL","scoring":"AREA","tax":"NONE","suicide":false,"hasButton":false,'
    '"whiteHandicapBonus":"0"}'
)


class GtpClient(EngineClient):
    """A GTP engine. Othello's forced passes are not sent or asked for, as gtp-rhino refuses
    them."""

    quit_command = "quit\n"
    _takes_time_left = False
    _takes_fractions = False  # of a second
    _genmove = "genmove"

    def _command(self, command: str, for_move: bool = False) -> str:
        """Returns the first line of the response, which is all that these commands have."""
        response = self._ask(command + "\n", _RESPONSE.match, for_move)
        if response[0] == "?":
            raise Refusal(f"it refused '{command}': {quoted(response[1:].strip())}")
        return response[1:].strip().lower()

    def _optional(self, command: str) -> str | None:
        try:
            return self._command(command)
        except Refusal:
            return None

    def _initialise(self) -> None:
        self._command(f"boardsize {self.game.width}")
        self._command("clear_board")
        if self.game.komi is not None:
            self._optional(f"kata-set-rules {_KATAGO_RULES}")
            self._command(f"komi {self.game.komi:g}")
        for cell in self.game.handicap:  # an engine that is sent a handicap may add it to the komi
            self._command(f"play b {self.game.write_move(cell)}")
        if self.time_control:
            self._set_game_clock(self.time_control)
        elif self.move_time:
            self._set_clock(math.ceil(self.move_time))

    def _reuse_process(self) -> bool:
        self._initialise()
        return True

    def _set_clock(self, seconds: int) -> None:
        """Sets a time for each move.

        GTP's form for that is byo-yomi of one stone with no main time, but Edax takes a move's time
        from the main time. So both are given, and `time_left` before each move says that the main
        time is over.
        """
        self._optional(f"time_settings {seconds} {seconds} 1")
        self._takes_time_left = self._optional(f"time_left b {seconds} 1") is not None
        if not self._takes_time_left:
            self._optional(f"time_settings 0 {seconds} 1")

    def _set_game_clock(self, control: TimeControl) -> None:
        """Sets a clock for the whole game.

        GTP has only whole seconds and no increment, so KataGo's extension is tried first. An engine
        without it learns of each increment from `time_left`.
        """
        fischer = f"kata-time_settings fischer {control.seconds:.3f} {control.increment:.3f}"
        self._takes_fractions = self._optional(fischer) is not None
        if not self._takes_fractions:
            self._optional(f"time_settings {max(int(control.seconds), 1)} 0 0")

    def _send_moves(self, state: State, known: int) -> None:
        if known <= 2 and state.moves[1:2] == [self.game.swap_move]:
            # Engines differ on what a swap does to the stone, so they are sent its outcome.
            stone = int(self.game.after(" ".join(state.moves[:2])).board().argmax())
            self._command("clear_board")
            self._command(f"play w {self.game.write_move(stone)}")
            known = 2
        for ply, move in enumerate(state.moves[known:], known + bool(self.game.handicap)):
            if move != "pass" or not self.game.passes_unwritten:
                self._command(f"play {'bw'[ply % 2]} {move}")

    def _move(self, state: State, known: int) -> str:
        self._send_moves(state, known)
        if self.game.passes_unwritten and state.legal_moves() == ["pass"]:
            return "pass"
        colour = "bw"[state.to_move]
        if clock := self._clock:
            left = f"{clock.remaining:.3f}" if self._takes_fractions else int(clock.remaining)
            self._optional(f"time_left {colour} {left} 0")
        elif self.move_time and self._takes_time_left:
            self._optional(f"time_left {colour} {math.ceil(self.move_time)} 1")
        move = self._command(f"{self._genmove} {colour}", for_move=True)
        if not self._is_legal_only_elsewhere(state, move):
            return move
        self._initialise()  # not every engine has `undo`
        self._send_moves(state, 0)
        self._command(f"play {colour} pass")
        self.took_back_move = True
        return "pass"

    def _is_legal_only_elsewhere(self, state: State, move: str) -> bool:
        """Tells whether a move is forbidden here, but not by all the rules that Go engines know."""
        if not self.game.scored_by_agreement or move in (RESIGN, *state.legal_moves()):
            return False
        turns = [*map(Turn, [*state.moves, move])]
        return not replay(self.game, 0, turns, [], _LOOSEST_RULES).error

    def dead_stones(self, state: State) -> list[int] | None:
        if self._known is None:
            return None
        lines: list[str] = []

        def is_next_response(line: str) -> bool:
            lines.append(line.lower())
            return bool(_RESPONSE.match(line))

        try:
            self._send_moves(state, len(self._known))
            self._known = list(state.moves)
            if (first := self._optional("final_status_list dead")) is None:
                return None
            # The list has a line for each chain, so it is read up to the next command's response.
            self._ask("protocol_version\n", is_next_response)
        except EngineFault:  # the game has been played, so this costs it nothing
            self.close(send_quit=False)
            return None
        words = " ".join([first, *filter(_VERTICES.fullmatch, lines)]).split()
        with contextlib.suppress(InputError):
            return [self.game.read_move(word) for word in words if word != "pass"]
        return None

    def resume_game(self) -> bool:
        self._known = None
        self.begin_game()  # the closing passes are taken back, and not every engine has `undo`
        try:
            if self._optional(f"known_command {_CLEANUP}") == "true":
                self._genmove = _CLEANUP
        except EngineFault:
            self.close(send_quit=False)
        return self._genmove == _CLEANUP

    def begin_game(self) -> None:
        super().begin_game()
        self._genmove = "genmove"

    def end_game(self, state: State, winner: int | None) -> str | None:
        result, known, self._known = "", self._known, None
        try:
            if state.over and known is not None:
                self._send_moves(state, len(known))
                result = self._optional("final_score") or ""
        except EngineFault:  # the game has been played, so this costs it nothing
            self.close(send_quit=False)
        found = _RESULT.match(result)
        if not found or {"b": 0, "w": 1, "0": None}[result[0]] == winner:
            return None
        return found[0].upper()
