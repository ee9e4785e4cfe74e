"""A recorded game, whatever its format, and its replay by the rules."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from kinrow.core.errors import InputError, quoted
from kinrow.games.base import Game
from kinrow.games.go import Go
from kinrow.games.sitting import Sitting

MAX_MOVES = 10_000  # in one record


class Turn(NamedTuple):
    move: str
    player: int | None = None  # None for whoever is to move


class SetUp(NamedTuple):
    """Stones put on the board, or taken off it, before a turn."""

    before: int
    stones: dict[int, int]  # by cell: 0 empty, 1 the first player, 2 the second


@dataclass
class Record:
    game: Game | None = None
    turns: list[Turn] = field(default_factory=list)
    set_ups: list[SetUp] = field(default_factory=list)
    names: tuple[str, str] = ("", "")
    result: str = ""  # as it was written
    claimed: int | None = None  # the winner that the result names
    drawn: bool = False  # whether the result says so
    seed: int = 0
    # The rest is what a replay finds.
    error: str | None = None
    finished: bool = False
    winner: int | None = None
    score: float | None = None

    @classmethod
    def of_moves(cls, game: Game, moves: Iterable[str], seed: int = 0) -> "Record":
        return cls(game, list(map(Turn, moves)), seed=seed)

    def replay(self) -> "Record":
        """Fills in the findings. The turns become the legal ones, with any passes left out."""
        if self.game is None or self.error:
            return self
        sitting, turns = Sitting(self.game, self.seed), self.turns
        set_ups, number = list(reversed(self.set_ups)), 0
        try:
            if len(turns) > MAX_MOVES or len(set_ups) > MAX_MOVES:
                raise InputError(f"the record has more than the limit of {MAX_MOVES:,} moves")
            for number in range(len(turns) + 1):
                while set_ups and set_ups[-1].before <= number:
                    sitting.set_up(set_ups.pop().stones)
                if number < len(turns):
                    sitting.play(*turns[number])
        except InputError as error:
            self.error = f"move {number + 1}: {str(error).partition('; legal moves')[0]}"
        self.turns = [Turn(*played) for played in sitting.played]
        state = sitting.state
        self.finished = state.over and not self.error
        self.score = state.score() if self.game.has_points else None
        # Go records often end with dead stones on the board, which a count would take as alive.
        stated = self.claimed is not None or self.drawn
        by_rules = self.finished and not (stated and isinstance(self.game, Go))
        self.winner = state.winner if by_rules else self.claimed
        return self

    @property
    def is_plain(self) -> bool:
        """Whether its moves alone, played in turn from the start, make the game."""
        if self.game is None or self.set_ups:
            return False
        state = self.game.start(self.seed)
        for move, player in self.turns:
            if state.to_move != player or state.position.play(self.game.read_move(move)):
                return False
        return True

    def teaches(self, game: Game) -> bool:
        decided = self.finished or self.claimed is not None or self.drawn
        return (
            self.game == game and decided and not self.error and bool(self.turns) and self.is_plain
        )

    def plain_game(self, form: str) -> Game:
        """Its game, for a format that has only moves."""
        if self.game is None or not self.is_plain:
            raise InputError(f"{form} cannot hold set-up stones or moves out of turn")
        return self.game


def one_line(name: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in name).split())


def refuse_game(form: str, holds: str, game: Game | None) -> InputError:
    return InputError(f"{form} holds {holds}, not {quoted(game)}")
