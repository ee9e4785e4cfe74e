"""The options of a match. An option of `Conditions` reaches `match`, `eval` and `promote`, their
Python functions and tournaments, and a saved match or a run records it."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

from kinrow.arena.entrants import Entrant, find_entrant
from kinrow.common.errors import InputError, SettingError, blaming
from kinrow.common.fields import Duration, Switch, count
from kinrow.common.limits import MAX_GAMES
from kinrow.common.specs import Flag, InputFile, Seed, Spec, Workers
from kinrow.common.text import elo_range
from kinrow.common.time_control import time_control
from kinrow.common.watcher import Watcher
from kinrow.formats.openings import read_openings
from kinrow.games.base import Game
from kinrow.games.openings import opening_length
from kinrow.native.play import Batch, Book
from kinrow.players.player import Player
from kinrow.players.swap2 import check_swap2
from kinrow.protocols.client import EngineClient

DEFAULT_GAMES = 100
DEFAULT_SPRT_GAMES = 100_000

EloRange = Annotated[tuple[float, float], BeforeValidator(elo_range), Flag("ELO0,ELO1")]
_Clock = Annotated[str, BeforeValidator(lambda given: str(time_control(given)))]


class Conditions(Spec):
    """Says how each game of a match is played."""

    opening_plies: Annotated[Annotated[int, count(0, MAX_GAMES)] | None, Flag("K")] = None
    """random moves that start each pair of games (default: as suits the game)"""
    openings: InputFile = None
    """one opening on each line, taken in turn for each pair of games"""
    swap2: Switch = False
    """the players make the opening, by Gomoku's swap2 rule"""
    move_time: Annotated[Duration | None, Flag("T")] = None
    """each side's time for a move"""
    tc: Annotated[_Clock | None, Flag("T+INCREMENT")] = None
    """each side's clock for the whole game, in seconds, as in 40+0.4"""

    def conditions(self) -> dict[str, Any]:
        """Returns these options alone, without those that a subclass adds."""
        return self.model_dump(include=set(Conditions.model_fields))

    def entrant(self, given: object, game: Game, keep_running: bool = False) -> Entrant:
        """Finds a player, and puts it on the clock. An outside engine is started and greeted, to
        see that it can play."""
        if self.move_time and self.tc:
            raise InputError("give a time for each move or a clock for the whole game, not both")
        found = find_entrant(given, game)
        if self.move_time:
            found = found.within(self.move_time)
        elif self.tc and isinstance(found, Player):
            found = found.externally_timed()
        elif self.tc and isinstance(found, EngineClient):
            found = found.on_clock(time_control(self.tc))
        if isinstance(found, EngineClient):
            found.start()
            if not keep_running:
                found.close()
        return found

    def book(self, game: Game, watcher: Watcher, strict: bool = False) -> Book | None:
        """Reads the openings. A line that cannot be played is left out, or if `strict` refused."""
        if not self.openings:
            return None
        with blaming("openings"):
            book, faults = read_openings(Path(self.openings).expanduser(), game, watcher.warn)
        for fault in faults:
            if strict:
                raise SettingError("openings", fault)
            watcher.warn(f"{fault}; it is left out")
        return book

    def batch(self, game: Game, games: int, seed: int, book: Book | None = None) -> Batch:
        """Describes the games to the C core. Random plies follow a book's openings only if they
        are asked for."""
        if self.swap2:
            with blaming("swap2"):
                check_swap2(game)
                if book or self.opening_plies:
                    raise InputError("the players make the opening; give no book or random plies")
        asked = (self.opening_plies or 0) if book or self.swap2 else self.opening_plies
        with blaming("opening_plies"):
            plies = opening_length(game, asked)
        clock = time_control(self.tc) if self.tc else None
        return Batch(seed, 0, games, plies, plies, book=book, time_control=clock, swap2=self.swap2)


class MatchOptions(Conditions):
    """Has the options that `match`, `eval` and `promote` all take."""

    games: Annotated[Annotated[int, count(1, MAX_GAMES)] | None, Flag("N")] = None
    """default 100, or with a test 100,000"""
    sprt: Annotated[EloRange | None, Flag("ELO0,ELO1")] = None
    """play until the first player's lead in logistic Elo is known to be nearer one of these, or for
    at most --games"""
    seed: Seed = 0
    """decides the games (default 0)"""
    workers: Workers = None

    def whole_batch(self, game: Game, watcher: Watcher) -> Batch:
        games = self.games or (DEFAULT_SPRT_GAMES if self.sprt else DEFAULT_GAMES)
        return self.batch(game, games, self.seed, self.book(game, watcher))
