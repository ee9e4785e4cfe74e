"""Defines a recorded game, whatever its format, and what its replay by the rules finds."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, quoted
from kinrow.formats.replay import Replayer, SetUp, Turn, replay, shared_turn
from kinrow.formats.results import GameResult
from kinrow.games.base import Game
from kinrow.games.rulesets import Ruleset, read_rules
from kinrow.games.scoring import Count, Verdict
from kinrow.games.session import GameSession

PLAYERS = ("the first player", "the second player")
# The encodings that Go servers write without declaring them, with their names for messages.
SERVER_CODE_PAGES = {
    "cp949": "EUC-KR",
    "cp932": "Shift-JIS",
    "gb18030": "GB18030",
    "cp1252": "Windows-1252",
    "latin_1": "Latin-1",
}
RANKS_AND_RESULTS = "段级級단급胜勝승"  # dan, kyu and win, in the languages of those servers
_FORBIDDEN = "is illegal: it is forbidden"  # how the rules refuse a move that loses the game


@dataclass
class Record:
    game: Game | None = None
    turns: list[Turn] = field(default_factory=list)
    set_ups: list[SetUp] = field(default_factory=list)
    names: tuple[str, str] = ("", "")
    stated: GameResult = field(default_factory=GameResult)
    seed: int = 0
    moves_inferred: bool = False  # from a final board, which is all that the file gives
    # What several formats can hold: date, event, site, round, rules, handicap, and the ranks.
    info: dict[str, str] = field(default_factory=dict)
    # The format that it was read from, and fields as that wrote them, to be written back to it.
    source: str = ""
    verbatim: dict[str, str] = field(default_factory=dict)
    original: str = field(default="", compare=False, repr=False)  # SGF's text, with variations
    warnings: list[str] = field(default_factory=list)
    # The rest is what a replay finds.
    error: str | None = None
    foul: Turn | None = None  # a forbidden move after the legal turns, which lost the game
    finished: bool = False
    board_winner: int | None = None  # by the rules
    score: float | None = None  # in Go, with every stone alive
    _agreed_score: float | None = field(default=None, init=False, compare=False, repr=False)
    empty_cells: int = 0  # that neither player holds at the end
    start: SetUp | None = None  # the whole first board, if it is not the game's own
    regular: bool = True  # whether the rules alone lead from there through the turns

    @classmethod
    def of_moves(cls, game: Game, moves: Iterable[str], seed: int = 0) -> "Record":
        return cls(game, list(map(shared_turn, moves)), seed=seed)

    @property
    def rules(self) -> Ruleset:
        """Returns the Go rules that the record names, or else those by which kinrow plays."""
        has_rulesets = self.game and self.game.scored_by_agreement
        return read_rules(self.info.get("rules", "")) if has_rulesets else Ruleset()

    @property
    def written_turns(self) -> list[Turn]:
        return [*self.turns, self.foul] if self.foul else self.turns

    @property
    def result(self) -> str:
        return self.stated.text

    @property
    def outcome(self) -> GameResult:
        """Returns the result that the record states, or if there is none, that of the final
        board."""
        if self.stated.is_given or not self.finished:
            return self.stated
        if self.game and self.game.scored_by_agreement:
            return GameResult.of_lead(self.final_score or 0)
        margin = abs(self.score) if self.score else None
        return GameResult("", self.board_winner, self.board_winner is None, margin)

    @property
    def winner(self) -> int | None:
        return self.outcome.winner

    @property
    def final_score(self) -> float | None:
        """Returns the first player's lead. In a game that was counted, the dead stones are off.

        A game was played out instead, with every stone alive, if that count is its recorded margin.
        So was a list of moves with no result, or with a winner that only that count gives.
        """
        stated, score = self.stated, self.score
        if score is None or self.error or not (self.game and self.game.scored_by_agreement):
            return score
        if not (self.finished or stated.margin or stated.drawn):
            return score
        fits = stated.is_decided and GameResult.of_lead(score).winner == stated.winner
        if (fits and stated.margin == abs(score)) or not (stated.is_given or self.source):
            return score
        if self._agreed_score is None:  # the playouts take far longer than a replay
            verdict = Verdict.of(self.final_session().state.board())
            has_territory = (verdict.owners != verdict.board.ravel()).any()
            self._agreed_score = self.lead(verdict) if has_territory else score
        contradicts = GameResult.of_lead(self._agreed_score).winner != stated.winner
        return (
            score
            if fits and contradicts and not (self.source or stated.margin)
            else self._agreed_score
        )

    def final_session(self) -> GameSession:
        assert self.game
        replayer = Replayer(self.game, self.seed, self.rules)
        replayer.play_all(self.turns, self.set_ups)
        return replayer.session

    def lead(self, count: Count) -> float:
        """Returns the first player's lead in a count of the last position, by the record's
        rules."""
        session, handicap = self.final_session(), int(self.info.get("handicap", 0))
        first, second = session.prisoners
        return count.lead(self.rules, session.game.komi or 0, handicap, first - second)

    @property
    def margin_with_empty_cells(self) -> float:
        """Returns the final score, first player minus second, if the winner gets the empty
        cells."""
        score = self.score or 0
        return score + self.empty_cells * ((score > 0) - (score < 0))

    @property
    def agrees_with_board(self) -> bool:
        """Returns whether the game was played out, and its outcome is what the rules give."""
        outcome = self.outcome
        if not (self.game and self.finished and outcome.is_decided):
            return False
        counted = self.score is not None and not (self.game.scored_by_agreement or outcome.reason)
        margins = (None, abs(self.score or 0), abs(self.margin_with_empty_cells))
        return outcome.winner == self.board_winner and (not counted or outcome.margin in margins)

    @property
    def disagrees_with_board(self) -> bool:
        return self.finished and self.stated.is_decided and not self.agrees_with_board

    def replay(self) -> "Record":
        """Plays the turns and fills in the findings. Only legal turns stay, with passes added."""
        if self.game is None or self.error:
            return self
        written = self.written_turns
        found = replay(self.game, self.seed, written, self.set_ups, self.rules)
        self.turns, self.error, self.foul = found.turns, found.error, None
        self.start, self.regular = found.start, found.regular
        view, board = found.state.position.view(), found.state.board()
        self.finished = view.over and not self.error
        self.board_winner = view.winner if self.finished else None
        if self.error and _FORBIDDEN in self.error:
            self._lose_by_foul(self.error, written[len(self.turns) :], view.to_move)
        self._agreed_score = None
        self.score = view.score if self.game.has_points else None
        self.empty_cells = board.size - int(np.count_nonzero((board == 1) | (board == 2)))
        self._compare_result_with_board(board)
        return self

    def _lose_by_foul(self, reason: str, unplayed: list[Turn], player: int) -> None:
        self.foul, self.error = Turn(unplayed[0].move, player), None
        self.finished, self.board_winner = True, 1 - player
        rest = "; the moves after it are left out" * (len(unplayed) > 1)
        self.warnings.append(f"{reason.replace(_FORBIDDEN, 'is forbidden')}, and loses{rest}")

    def _compare_result_with_board(self, board: Array) -> None:
        stated = self.stated
        if stated.is_given and not stated.is_decided:
            if stated.text.lower() not in ("void", "none"):
                self.warnings.append(f"its result {quoted(stated.text)} was not understood")
        elif self.game and self.disagrees_with_board:
            if self.game.scored_by_agreement and (stated.reason or _has_neutral_cells(board)):
                return
            score, winner = self.final_score, self.board_winner
            if self.game.scored_by_agreement:
                winner = GameResult.of_lead(score or 0).winner
                if winner == stated.winner:
                    return
            found = "a draw" if winner is None else PLAYERS[winner]
            lead = f" by {abs(score):g}" if score else ""
            self.warnings.append(
                f"record and rules disagree: the recorded result is "
                f"{quoted(stated.text or stated.as_sgf())}, but the final board gives "
                f"{found}{lead}; the recorded result is kept"
            )

    @property
    def is_plain(self) -> bool:
        """Returns whether the moves alone, played in turn from the start, make the game."""
        return self.game is not None and self.regular and self.start is None

    def teaches(self, game: Game) -> bool:
        """Returns whether a learner of this game can train on the record."""
        usable = self.outcome.is_decided and not self.error and bool(self.turns)
        return self.game == game and usable and self.is_plain

    def checked_game(self, form: str, holds_start: bool = False) -> Game:
        """Returns the game, or raises InputError if the record needs more than a format can hold.

        The format `form` holds moves played in turn, and with `holds_start` a board to start from.
        """
        if self.game is None or not self.regular or (self.start and not holds_start):
            raise InputError(
                f"{form} cannot hold set-up stones, moves out of turn or repeated positions"
            )
        return self.game

    def warn_of_encoding(self, guess: str, moves_depend: bool = False) -> None:
        """Adds a warning if the names, the result or the moves depend on a guessed encoding."""
        if guess and (moves_depend or not "".join([*self.names, self.result]).isascii()):
            self.warnings.append(
                f"it declares no encoding, and its text was taken for {SERVER_CODE_PAGES[guess]}; "
                "save it as UTF-8 if the names look wrong"
            )

    def describe(self, **info: str | None) -> None:
        """Adds to `info` what is neither empty nor a mere question mark."""
        for key, value in info.items():
            if value and (known := iso_date(value) if key == "date" else value).strip("?-. "):
                self.info[key] = known


def _has_neutral_cells(board: Array) -> bool:
    """Returns whether an empty region touches both colours, as it does around dead stones."""
    empty, reached = board == 0, np.array([board == 1, board == 2])
    while True:
        padded = np.pad(reached, ((0, 0), (1, 1), (1, 1)))
        near = (
            padded[:, 2:, 1:-1] | padded[:, :-2, 1:-1] | padded[:, 1:-1, 2:] | padded[:, 1:-1, :-2]
        )
        if not (near & empty & ~reached).any():
            return bool(reached.all(axis=0).any())
        reached |= near & empty


def iso_date(text: str) -> str:
    """Returns as much of YYYY-MM-DD as the text gives. A date in another order stays as it is."""
    found = re.match(r"([0-9]{4})(?![0-9])(?:\D ?([0-9]{1,2})(?:\D ?([0-9]{1,2}))?)?", text)
    if not found:
        return text if re.search("[1-9]", text) else ""
    return "-".join(part.zfill(2) for part in found.groups() if part and int(part))
