"""Answers the GTP commands that set a game up and score it."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from kinrow.common.errors import InputError
from kinrow.common.text import real, whole
from kinrow.formats.records import read_records
from kinrow.games.names import find_game
from kinrow.games.rulesets import equivalent_komi, read_rules
from kinrow.games.scoring import regions
from kinrow.protocols.gtp.analysis import vertex
from kinrow.protocols.gtp.board import DEFAULT_RULES, Board
from kinrow.protocols.gtp.clock import GtpClock
from kinrow.protocols.serving import ServedPlayer

_OTHER_NAMES = {"reversi": "Othello"}  # of games; Quarry has used both


class GtpError(Exception):
    """A command has failed. The message is the protocol's error text."""


class BoardCommands:
    """The commands of a GtpServer that need no search."""

    def __init__(self, served: ServedPlayer) -> None:
        self._served = served
        game = served.player.game
        self._game_name = str(game).partition(":")[0].capitalize()
        self._use(Board(game.with_komi(game.komi)))
        self._rules = DEFAULT_RULES  # a loaded record's own last only until the board is cleared
        self._set_clocks(GtpClock())
        # A server that names its rules lets the players agree on the dead stones. Others may count
        # them as alive, so they must be captured.
        self._has_named_rules = False

    # ---- Setting up ----

    def _use(self, board: Board, failure: str = "the player cannot play that game") -> None:
        try:
            _ = board.session  # replays the moves
            self._served.switch_to(board.game)
        except InputError:
            raise GtpError(failure) from None
        self._board = board

    def _set_clocks(self, timing: GtpClock) -> None:
        self._timing, self._clocks = timing, [replace(timing), replace(timing)]

    def _set_game(self, name: str) -> None:
        if _OTHER_NAMES.get(name.lower(), name.capitalize()) != self._game_name:
            raise GtpError("unsupported game")

    def _boardsize(self, side: str) -> None:
        stated, name = self._board.stated, f"{self._game_name}:{whole(side)}"
        try:
            game = stated.with_side(whole(side)) or find_game(name).with_komi(stated.komi)
        except InputError:
            raise GtpError("unacceptable size") from None
        self._use(Board(game, self._rules), "unacceptable size")
        self._set_clocks(self._timing)

    def _clear_board(self) -> None:
        self._use(Board(self._board.stated, self._rules))
        self._set_clocks(self._timing)

    def _komi(self, points: str) -> None:
        """Sets the komi, which GTP may not refuse."""
        komi, game = min(max(real(points, -1e9, 1e9), -500), 500), self._board.stated
        if game.komi is not None:
            game = game.with_komi(equivalent_komi(komi))
            self._use(replace(self._board, stated=game), "unacceptable komi")

    def _kgs_rules(self, name: str) -> None:
        if (rules := read_rules(name)).unknown:
            raise GtpError("unknown rules")
        self._use(replace(self._board, rules=rules), "the game so far breaks those rules")
        self._rules, self._has_named_rules = rules, True

    def _loadsgf(self, name: str = "", move_number: str | None = None, *unused: str) -> None:
        """Loads the position before the move with that number, or else the last position."""
        if not name:
            raise GtpError("syntax error")
        count = None if move_number is None else max(whole(move_number) - 1, 0)
        try:
            record = next(read_records(Path(name), self._board.stated))
        except InputError:
            raise GtpError("cannot load file") from None
        game, is_at_a_move = record.game, (record.error or "").startswith("move ")
        is_enough = is_at_a_move and count is not None and count <= len(record.turns)
        if (
            not game
            or type(game) is not type(self._board.stated)
            or (record.error and not is_enough)
        ):
            raise GtpError("cannot load file")
        is_unstated = self._has_named_rules and "rules" not in record.info
        rules = self._rules if is_unstated else record.rules
        handicap = int(record.info.get("handicap", 0))
        board = Board(game, rules, handicap, record.set_ups, record.turns)
        for warning in record.warnings:
            self._served.log(f"{name}: {warning}")
        self._use(
            board.first_turns(len(board.turns) if count is None else count), "cannot load file"
        )

    # ---- Handicaps ----

    def _place(self, cells: list[int], failure: str, is_handicap: bool = True) -> str:
        game = self._board.stated
        if self._board.session.state.board().any():
            raise GtpError("board not empty")
        if not 2 <= len(set(cells)) == len(cells) < game.width * game.height:
            raise GtpError(failure)
        self._use(self._board.with_stones(cells, is_handicap))
        return self._vertices(cells)

    def _vertices(self, cells: Iterable[int]) -> str:
        return " ".join(vertex(self._board.game.write_move(cell)) for cell in cells)

    def _fixed_handicap(self, stones: str) -> str:
        count, game = whole(stones), self._board.stated
        try:
            cells = game.with_komi(game.komi, count).handicap
        except InputError:
            cells = ()
        return self._place(list(cells), "invalid number of stones")

    def _place_free_handicap(self, stones: str) -> str:
        count = min(whole(stones), self._board.game.width**2)
        return self._place(self._board.free_handicap_cells(count), "invalid number of stones")

    def _set_free_handicap(self, *vertices: str) -> None:
        """Places Black's stones. Sabaki sends any set-up in this way, so they earn White points
        only under rules that the controller has named."""
        game = self._board.game
        try:
            cells = [game.move_path(game.read_move(each.lower()))[0] for each in vertices]
        except (InputError, IndexError):  # a pass has no cell
            cells = []
        self._place(cells, "bad vertex list", self._has_named_rules)

    # ---- The result ----

    def _final_score(self) -> str:
        lead = self._board.lead()
        return f"{'BW'[lead < 0]}+{abs(lead):g}" if lead else "0"

    def _final_status_list(self, status: str) -> str:
        """Lists the chains that have this status, one on each line."""
        verdict = self._board.verdict()
        alive = (verdict.board.ravel() > 0) & ~verdict.dead & ~verdict.in_seki
        listed = {"alive": alive, "dead": verdict.dead, "seki": verdict.in_seki}.get(status.lower())
        if listed is None:
            raise GtpError("syntax error")
        chains = (sorted(cells) for cells, _ in regions(verdict.board) if listed[cells[0]])
        return "\n".join(map(self._vertices, chains))

    def _showboard(self) -> str:
        board = self._board.session.state.board()
        rows = board if self._board.game.first_row_on_top else board[::-1]
        return "".join("\n" + " ".join(".XO"[content] for content in row) for row in rows)
