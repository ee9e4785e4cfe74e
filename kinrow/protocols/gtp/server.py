"""Serves a player as a GTP engine."""

import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from kinrow.common.errors import InputError
from kinrow.games.base import State
from kinrow.games.scoring import accepts_pass
from kinrow.players.player import Variation
from kinrow.players.resigning import Resigner
from kinrow.players.territory import Territory
from kinrow.players.thinking import Thinking, thinking_line
from kinrow.protocols.gtp.analysis import COLOURS, AnalysisRequest, katago_lines, leela_line, vertex
from kinrow.protocols.gtp.board_commands import BoardCommands, GtpError
from kinrow.protocols.gtp.clock import GtpClock
from kinrow.protocols.serving import TREE_SEARCHES, Lookahead, ServedPlayer
from kinrow.version import VERSION

# Lizzie takes any engine but KataGo for Leela Zero, and objects to a version below 0.15.
_GTP_VERSION = f"0.17 compatible, kinrow {VERSION}"
_ANY = -1  # in place of a number of arguments: it takes all that there are


def _colour(word: str) -> int:
    if word.lower() not in COLOURS:
        raise GtpError("syntax error")
    return COLOURS[word.lower()]


class GtpServer(BoardCommands):
    def __init__(self, served: ServedPlayer) -> None:
        super().__init__(served)
        self._resigner = Resigner()
        self._input = Lookahead(())
        self._unsent = ""  # the start of the answer, unless analysis has already sent it
        self._commands: dict[str, tuple[int, Callable[..., str | None]]] = {
            "protocol_version": (0, lambda: "2"),
            "name": (0, lambda: served.name),
            "version": (0, lambda: _GTP_VERSION),
            "known_command": (1, lambda name: str(name in self._commands).lower()),
            "list_commands": (0, lambda: "\n".join(self._commands)),
            "quit": (0, lambda: None),
            "list_games": (0, lambda: self._game_name),
            "set_game": (1, self._set_game),
            "boardsize": (1, self._boardsize),
            "clear_board": (0, self._clear_board),
            "komi": (1, self._komi),
            "loadsgf": (_ANY, self._loadsgf),
            "play": (2, self._play),
            "genmove": (1, lambda colour: self._genmove(_colour(colour))),
            "reg_genmove": (1, lambda colour: self._written(self._choose(_colour(colour)))),
            "lz-genmove_analyze": (_ANY, self._genmove_analyze),
            "lz-analyze": (_ANY, self._analyze),
            "undo": (0, self._undo),
            "time_settings": (3, lambda *words: self._set_clocks(GtpClock.canadian(*words))),
            "kgs-time_settings": (_ANY, lambda *words: self._set_clocks(GtpClock.named(*words))),
            "kata-time_settings": (_ANY, lambda *words: self._set_clocks(GtpClock.named(*words))),
            "time_left": (3, lambda colour, *words: self._clocks[_colour(colour)].set(*words)),
            "final_score": (0, self._final_score),
            "showboard": (0, self._showboard),
        }
        if self._board.game.scored_by_agreement:
            self._commands |= {
                "fixed_handicap": (1, self._fixed_handicap),
                "place_free_handicap": (1, self._place_free_handicap),
                "set_free_handicap": (_ANY, self._set_free_handicap),
                "final_status_list": (1, self._final_status_list),
                "kata-genmove_analyze": (_ANY, partial(self._genmove_analyze, as_katago=True)),
                "kata-analyze": (_ANY, partial(self._analyze, as_katago=True)),
                "kgs-genmove_cleanup": (1, lambda colour: self._genmove(_colour(colour), True)),
                "kgs-rules": (1, self._kgs_rules),
                "kgs-game_over": (0, lambda: None),
                "kgs-chat": (1, self._kgs_chat),
            }

    def serve(self, lines: Iterable[str]) -> Iterator[str]:
        self._input = Lookahead(lines)
        for line in self._input:
            words = re.sub(r"[\x00-\x08\x0a-\x1f\x7f]", "", line).partition("#")[0].split()
            number = words.pop(0) if words and words[0].isascii() and words[0].isdigit() else ""
            if not (words or number):
                continue
            self._unsent = f"={number} "
            try:
                answer = self._run(words) or ""
                yield f"{self._unsent}{answer}\n\n" if self._unsent or answer else "\n"
            except GtpError as failure:
                yield f"?{number} {failure}\n\n" if self._unsent else "\n"
            if words[:1] == ["quit"]:
                return

    def _run(self, words: list[str]) -> str | None:
        if not words or words[0] not in self._commands:
            raise GtpError("unknown command")
        count, command = self._commands[words[0]]
        if len(words) <= count:
            raise GtpError("syntax error")
        try:
            return command(*words[1 : None if count == _ANY else count + 1])
        except InputError:
            raise GtpError("syntax error") from None

    # ---- Playing ----

    def _play(self, colour: str, move: str) -> None:
        player = _colour(colour)
        if not re.fullmatch(r"pass|swap(-pieces)?|[a-z]\d{1,2}", move.lower()):
            raise GtpError("syntax error")
        try:
            if (swap := (game := self._board.game).swap_move) and player and not self._board.turns:
                # Some controllers send a swap as White's stone on a cleared board.
                mirrored = game.after(f"{move} {swap}").board().argmax()
                self._board.play(game.write_move(int(mirrored)), 0)
                move = swap
            self._board.play(move.lower(), player)
        except InputError:
            raise GtpError("illegal move") from None
        if self._board.handicap and [turn.player for turn in self._board.turns] == [1, 1]:
            self._use(replace(self._board, handicap=0))  # White is being set up too

    def _turn_of(self, player: int) -> State:
        try:
            return self._board.session.turn_of(player)
        except InputError as error:
            raise GtpError(error) from None

    def _choose(
        self, player: int, cleans_up: bool = False, thinking: Thinking | None = None
    ) -> str:
        board, state = self._board, self._turn_of(player)
        if state.over:
            return "pass" if board.game.passes_unwritten else "resign"
        if self._has_named_rules and not cleans_up and accepts_pass(state):
            return "pass"
        seconds, clock = self._clocks[player].allowance(state)
        try:
            move = self._served.choose(state, seconds, clock, thinking or Thinking(self._log))
        except InputError as error:
            raise GtpError(error) from None
        if not board.allows(move, player):
            move = "pass"
        return board.capturing_move(state) if cleans_up and move == "pass" else move

    def _resigns(self) -> bool:
        served, game = self._served, self._served.player.game
        if not (served.may_resign and game.scored_by_agreement):
            return False
        ply = len(self._board.turns)
        return self._resigner.gives_up(served.value, ply, game.width * game.height)

    def _genmove(
        self, player: int, cleans_up: bool = False, thinking: Thinking | None = None
    ) -> str:
        started = time.monotonic()
        self._served.value = 0  # a pass may come with no search
        move = self._choose(player, cleans_up, thinking)
        if move == "resign" or (not cleans_up and self._resigns()):
            return "resign"
        self._board.play(move, player)
        self._clocks[player].spend(time.monotonic() - started)
        return self._written(move)

    def _written(self, move: str) -> str:
        return move if move == "resign" else self._board.game.engine_move(move)

    def _undo(self) -> None:
        if not self._board.turns:
            raise GtpError("cannot undo")
        self._use(self._board.first_turns(len(self._board.turns) - 1))

    def _kgs_chat(self, kind: str) -> str:
        if kind != "private":
            raise GtpError("it does not chat during a game")
        return f"I am kinrow {VERSION}, a program. I play, but cannot chat."

    # ---- Analysis ----

    def _log(self, variations: list[Variation]) -> None:
        self._served.log(thinking_line(variations[0].analysis, vertex))

    def _begin_analysis(self, words: Sequence[str], as_katago: bool) -> tuple[int, Thinking]:
        request = AnalysisRequest.read(words)
        player = self._board.session.state.to_move if request.player is None else request.player
        state = self._turn_of(player)  # it can fail only until the answer has begun
        line: Callable[[Sequence[Variation]], str] = leela_line
        if as_katago and (territory := Territory.of(self._served.player)):
            line = katago_lines(territory, state.copy(), request.ownership)
        self._served.write(self._unsent.rstrip() + "\n")
        self._unsent = ""
        return player, Thinking(
            lambda found: self._served.write(line(found)), request.interval, request.top
        )

    def _genmove_analyze(self, *words: str, as_katago: bool = False) -> str:
        player, thinking = self._begin_analysis(words, as_katago)
        if self._served.player.settings.method not in TREE_SEARCHES:
            thinking = replace(thinking, top=1)  # ranking more moves would weaken this one
        return f"play {self._genmove(player, thinking=thinking)}"

    def _analyze(self, *words: str, as_katago: bool = False) -> None:
        """Sends lines of analysis until the next line of input comes."""
        player, thinking = self._begin_analysis(words, as_katago)
        state, arrived = self._turn_of(player), self._input.await_line()
        try:
            self._served.ponder(state, replace(thinking, is_enough=arrived.is_set))
        except InputError as error:
            self._served.log(str(error))
        arrived.wait()
