"""A player as a GTP engine."""

import math
import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from kinrow.common.errors import InputError
from kinrow.common.text import real, whole
from kinrow.formats.records import read_records
from kinrow.formats.replay import Repetition
from kinrow.games.base import State
from kinrow.games.names import find_game
from kinrow.games.scoring import Counting, accepts_pass, regions
from kinrow.players.player import Variation
from kinrow.players.resigning import Resigner
from kinrow.players.thinking import Thinking, thinking_line
from kinrow.protocols.gtp.analysis import COLOURS, AnalysisRequest, Lookahead, info_line, vertex
from kinrow.protocols.gtp.board import USUAL_RULES, Board
from kinrow.protocols.gtp.clock import GtpClock
from kinrow.protocols.serving import TREE_SEARCHES, ServedPlayer
from kinrow.version import VERSION

_OTHER_NAMES = {"reversi": "Othello"}  # of games; Quarry has used both
_KGS_RULES: dict[str, Repetition] = {
    "chinese": "positional",
    "japanese": "simple",
    "aga": "situational",
    "new_zealand": "situational",
}
_ANY = -1  # in place of a number of arguments: it takes all that there are


class _Failure(Exception):
    """Its text is the protocol's error message."""


def _colour(word: str) -> int:
    if word.lower() not in COLOURS:
        raise _Failure("syntax error")
    return COLOURS[word.lower()]


class GtpServer:
    def __init__(self, served: ServedPlayer) -> None:
        self._served = served
        game = served.player.game
        self._game_name = game.identity[0].capitalize()
        self._use(Board(game.with_terms(game.komi)))
        self._rules = USUAL_RULES  # a loaded record's own last only until the board is cleared
        self._set_clocks(GtpClock())
        # A server that names its rules lets the players agree on the dead stones. Others may count
        # them as alive, so they must be captured.
        self._leaves_dead_stones = False
        self._resigner = Resigner()
        self._input = Lookahead(())
        self._unsent = ""  # the start of the answer, unless analysis has already sent it
        self._commands: dict[str, tuple[int, Callable[..., str | None]]] = {
            "protocol_version": (0, lambda: "2"),
            "name": (0, lambda: "kinrow"),
            "version": (0, lambda: VERSION),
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
            "reg_genmove": (1, lambda colour: vertex(self._choose(_colour(colour)))),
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
        if game.scored_by_agreement:
            self._commands |= {
                "fixed_handicap": (1, self._fixed_handicap),
                "place_free_handicap": (1, self._place_free_handicap),
                "set_free_handicap": (_ANY, self._set_free_handicap),
                "final_status_list": (1, self._final_status_list),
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
            except _Failure as failure:
                yield f"?{number} {failure}\n\n" if self._unsent else "\n"
            if words[:1] == ["quit"]:
                return

    def _run(self, words: list[str]) -> str | None:
        if not words or words[0] not in self._commands:
            raise _Failure("unknown command")
        count, command = self._commands[words[0]]
        if len(words) <= count:
            raise _Failure("syntax error")
        try:
            return command(*words[1 : None if count == _ANY else count + 1])
        except InputError:
            raise _Failure("syntax error") from None

    # ---- Setting up ----

    def _use(self, board: Board, failure: str = "the player cannot play that game") -> None:
        try:
            _ = board.session  # replays the moves
            self._served.switch_to(board.game)
        except InputError:
            raise _Failure(failure) from None
        self._board = board

    def _set_clocks(self, timing: GtpClock) -> None:
        self._timing, self._clocks = timing, [replace(timing), replace(timing)]

    def _set_game(self, name: str) -> None:
        if _OTHER_NAMES.get(name.lower(), name.capitalize()) != self._game_name:
            raise _Failure("unsupported game")

    def _boardsize(self, side: str) -> None:
        name = f"{self._game_name}:{whole(side)}"
        try:
            game = find_game(name).with_terms(self._board.stated.komi)
        except InputError:
            raise _Failure("unacceptable size") from None
        self._use(Board(game, *self._rules), "unacceptable size")
        self._set_clocks(self._timing)

    def _clear_board(self) -> None:
        self._use(Board(self._board.stated, *self._rules))
        self._set_clocks(self._timing)

    def _komi(self, points: str) -> None:
        """Any komi must be taken. Between two whole numbers, all give the same winners."""
        komi, game = min(max(real(points, -1e9, 1e9), -500), 500), self._board.stated
        if game.komi is not None:
            game = game.with_terms(komi if komi == int(komi) else math.floor(komi) + 0.5)
            self._use(replace(self._board, stated=game), "unacceptable komi")

    def _kgs_rules(self, name: str) -> None:
        if (repetition := _KGS_RULES.get(name.lower())) is None:
            raise _Failure("unknown rules")
        board = replace(self._board, counting=Counting.named(name), repetition=repetition)
        self._use(board, "the game so far breaks those rules")
        self._rules, self._leaves_dead_stones = (board.counting, repetition), True

    def _kgs_chat(self, kind: str) -> str:
        if kind != "private":
            raise _Failure("it does not chat during a game")
        return f"I am kinrow {VERSION}, a program. I play, but cannot chat."

    def _loadsgf(self, name: str = "", move_number: str | None = None, *unused: str) -> None:
        """The position before that move, or at the end."""
        if not name:
            raise _Failure("syntax error")
        count = None if move_number is None else max(whole(move_number) - 1, 0)
        try:
            record = next(read_records(Path(name), self._board.stated))
        except InputError:
            raise _Failure("cannot load file") from None
        game, is_enough = record.game, count is not None and 0 < count <= len(record.turns)
        if (
            not game
            or type(game) is not type(self._board.stated)
            or (record.error and not is_enough)
        ):
            raise _Failure("cannot load file")
        rules, handicap = record.info.get("rules"), int(record.info.get("handicap", 0))
        counting = Counting.named(rules) if rules else self._board.counting
        board = Board(game, counting, record.repetition, handicap, record.set_ups, record.turns)
        self._use(
            board.first_turns(len(board.turns) if count is None else count), "cannot load file"
        )

    # ---- Handicaps ----

    def _place(self, cells: list[int], failure: str) -> str:
        game = self._board.stated
        if self._board.session.state.board().any():
            raise _Failure("board not empty")
        if not 2 <= len(set(cells)) == len(cells) < game.width * game.height:
            raise _Failure(failure)
        self._use(self._board.with_handicap(cells))
        return self._vertices(cells)

    def _vertices(self, cells: Iterable[int]) -> str:
        return " ".join(vertex(self._board.game.write_move(cell)) for cell in cells)

    def _fixed_handicap(self, stones: str) -> str:
        count, game = whole(stones), self._board.stated
        try:
            cells = game.with_terms(game.komi, count).handicap
        except InputError:
            cells = ()
        return self._place(list(cells), "invalid number of stones")

    def _place_free_handicap(self, stones: str) -> str:
        count = min(whole(stones), self._board.game.width**2)
        return self._place(self._board.free_handicap_cells(count), "invalid number of stones")

    def _set_free_handicap(self, *vertices: str) -> None:
        game = self._board.game
        try:
            cells = [game.move_path(game.read_move(each.lower()))[0] for each in vertices]
        except (InputError, IndexError):  # a pass has no cell
            cells = []
        self._place(cells, "bad vertex list")

    # ---- Playing ----

    def _play(self, colour: str, move: str) -> None:
        player = _colour(colour)
        if not re.fullmatch(r"pass|[a-z]\d{1,2}", move.lower()):
            raise _Failure("syntax error")
        try:
            self._board.play(move.lower(), player)
        except InputError:
            raise _Failure("illegal move") from None

    def _turn_of(self, player: int) -> State:
        try:
            return self._board.session.turn_of(player)
        except InputError as error:
            raise _Failure(error) from None

    def _choose(
        self, player: int, cleans_up: bool = False, thinking: Thinking | None = None
    ) -> str:
        board, state = self._board, self._turn_of(player)
        if state.over:
            return "pass"
        if self._leaves_dead_stones and not cleans_up and accepts_pass(state):
            return "pass"
        seconds, clock = self._clocks[player].allowance(state)
        try:
            move = self._served.choose(state, seconds, clock, thinking or Thinking(self._log))
        except InputError as error:
            raise _Failure(error) from None
        if not board.allows(move, player):
            move = "pass"
        return board.capturing_move(state) if cleans_up and move == "pass" else move

    def _gives_up(self) -> bool:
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
        if not cleans_up and self._gives_up():
            return "resign"
        self._board.play(move, player)
        self._clocks[player].spend(time.monotonic() - started)
        return vertex(move)

    def _undo(self) -> None:
        if not self._board.turns:
            raise _Failure("cannot undo")
        self._use(self._board.first_turns(len(self._board.turns) - 1))

    # ---- Analysis ----

    def _log(self, variations: list[Variation]) -> None:
        self._served.log(thinking_line(variations[0].analysis, vertex))

    def _begin_analysis(self, words: Sequence[str]) -> tuple[int, Thinking]:
        asked = AnalysisRequest.read(words)
        player = self._board.session.state.to_move if asked.player is None else asked.player
        self._turn_of(player)  # it can fail only until the answer has begun
        self._served.write(self._unsent.rstrip() + "\n")
        self._unsent = ""
        return player, Thinking(
            lambda found: self._served.write(info_line(found)), asked.interval, asked.top
        )

    def _genmove_analyze(self, *words: str) -> str:
        player, thinking = self._begin_analysis(words)
        if self._served.player.settings.method not in TREE_SEARCHES:
            thinking = replace(thinking, top=1)  # ranking more moves would weaken this one
        return f"play {self._genmove(player, thinking=thinking)}"

    def _analyze(self, *words: str) -> None:
        """The answer lasts until the next line of input."""
        player, thinking = self._begin_analysis(words)
        state, arrived = self._turn_of(player), self._input.await_line()
        try:
            self._served.ponder(state, replace(thinking, is_enough=arrived.is_set))
        except InputError as error:
            self._served.log(str(error))
        arrived.wait()

    # ---- The result ----

    def _final_score(self) -> str:
        lead = self._board.lead()
        return f"{'BW'[lead < 0]}+{abs(lead):g}" if lead else "0"

    def _final_status_list(self, status: str) -> str:
        """A chain on each line."""
        verdict = self._board.verdict()
        alive = (verdict.board.ravel() > 0) & ~verdict.dead & ~verdict.in_seki
        listed = {"alive": alive, "dead": verdict.dead, "seki": verdict.in_seki}.get(status.lower())
        if listed is None:
            raise _Failure("syntax error")
        chains = (sorted(cells) for cells, _ in regions(verdict.board) if listed[cells[0]])
        return "\n".join(map(self._vertices, chains))

    def _showboard(self) -> str:
        board = self._board.session.state.board()
        rows = board if self._board.game.first_row_on_top else board[::-1]
        return "".join("\n" + " ".join(".XO"[content] for content in row) for row in rows)
