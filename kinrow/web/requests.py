"""Validates what the page sends, which includes the game as the server last described it."""

from typing import Annotated, Any, Literal

from pydantic import Base64Bytes, BaseModel, Field

from kinrow.common.errors import InputError
from kinrow.common.text import MAX_SEED, argument, whole
from kinrow.formats.playback import checked, game_of
from kinrow.formats.record import Record
from kinrow.formats.replay import MAX_MOVES, SetUp, Turn
from kinrow.formats.results import read_result
from kinrow.games.base import Game

MAX_UPLOAD = 256 * 1024  # bytes of a record
MAX_REQUEST = 2 * MAX_UPLOAD  # base 64 adds a third

_Side = Literal[0, 1]
_Number = Annotated[int, Field(ge=0, le=MAX_MOVES)]


class GameDescription(BaseModel):
    """Everything in a record except its moves."""

    name: str = ""  # of the game; empty for the one that is served
    players: list[_Side] = []  # of the first moves; the rest are played in turn
    set_ups: list[tuple[_Number, dict[_Number, Literal[0, 1, 2]], _Side | None]] = []
    names: tuple[str, str] = ("", "")
    result: str = ""
    info: dict[str, str] = {}
    fixed: _Number | None = None  # how many of the first moves cannot be undone

    @staticmethod
    def of(record: Record, fixed: int) -> dict[str, Any]:
        return {
            "name": game_of(record).name,
            "players": [turn.player for turn in record.turns],
            "set_ups": record.set_ups,
            "names": record.names,
            "result": record.stated.as_sgf(),
            "info": record.info,
            "fixed": fixed,
        }


class PageRequest(BaseModel):
    moves: list[str] = Field(max_length=MAX_MOVES)
    action: Literal["show", "reply", "undo", "cut", "new", "load", "save", "graph"]
    seed: int = Field(ge=0, le=MAX_SEED)
    strength: str
    values: bool
    territory: bool = False
    person: _Side
    game: GameDescription = GameDescription()
    ply: _Number | None = None  # the position to show or cut at, if not the last
    dead: list[_Number] | None = None  # the cells that the person has marked
    toggle: _Number | None = None  # a cell whose chain changes between dead and alive
    komi: float | None = None  # of a new game
    handicap: _Number = 0
    plies: list[_Number] = Field([], max_length=16)  # the positions to value for the graph
    file: Base64Bytes = b""  # to load
    file_name: str = ""

    def record(self, game: Game) -> Record:
        described = self.game
        if "handicap" in described.info:
            handicap = argument("handicap", whole, described.info["handicap"], 0, MAX_MOVES)
            described.info["handicap"] = str(handicap)
        cells = [cell for _, stones, _ in described.set_ups for cell in stones]
        if max([*cells, *(self.dead or ()), self.toggle or 0]) >= game.width * game.height:
            raise InputError("a cell is off the board")
        players = [*described.players, *[None] * len(self.moves)]
        record = Record(
            game,
            [Turn(move, player) for move, player in zip(self.moves, players, strict=False)],
            [SetUp(before, dict(stones), side) for before, stones, side in described.set_ups],
            described.names,
            read_result(described.result if len(self.moves) == len(described.players) else ""),
            self.seed,
            info=described.info,
        )
        return checked(record)
