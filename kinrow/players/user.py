"""Makes a player of a user's own object, which either chooses moves or evaluates positions."""

import inspect
import re
import time
import uuid
from functools import cached_property, lru_cache, partial
from typing import Any

from kinrow.common import text
from kinrow.common.errors import InputError, quoted
from kinrow.common.user_code import PREFIX, call_user, load_named
from kinrow.games.base import Game, State
from kinrow.native.mcts import MAX_LEAVES, MAX_TREES
from kinrow.native.search import Clock, SearchSettings
from kinrow.players.options import EPSILON, MCTS_OPTIONS
from kinrow.players.player import Analysis, Player, Variation
from kinrow.players.user_search import UserSearcher

DEFAULT_SIMULATIONS = 200
DEFAULT_BATCH = 256
_SIMULATIONS_PER_LEAF = 50  # by default, so that virtual losses blur a search little
_MAX_DEFAULT_LEAVES = 8

EVALUATOR_OPTIONS = {
    "sims": text.Option(
        MCTS_OPTIONS["sims"].read,
        f"simulations for each move (default {DEFAULT_SIMULATIONS}, or no limit with time)",
    ),
    "time": MCTS_OPTIONS["time"],
    "batch": text.Option(
        partial(text.whole, low=1, high=MAX_TREES),
        f"the most positions in one call of evaluate (default {DEFAULT_BATCH})",
    ),
    "leaves": text.Option(
        partial(text.whole, low=1, high=MAX_LEAVES),
        "the most positions from one game in a call "
        f"(default 1 for each {_SIMULATIONS_PER_LEAF} sims, up to {_MAX_DEFAULT_LEAVES})",
    ),
    **EPSILON,
}


def is_user_name(name: object) -> bool:
    return isinstance(name, str) and name.strip().lower().startswith(PREFIX)


@lru_cache(maxsize=32)
def _instance(factory_name: str, game: Game, token: str) -> Any:
    """Makes the user's object, once for each player in a process, so that its weights load once."""
    if not callable(factory := load_named(factory_name)):
        raise InputError(f"{factory_name} is not a class or a function")
    return call_user(f"{factory_name}(game)", factory, game)


class UserPlayer(Player):
    """A player around a user's object. One with a factory can go to workers, which make the object
    again."""

    def __init__(
        self,
        name: str,
        game: Game,
        settings: SearchSettings,
        own: Any,
        factory: tuple[str, str] | None,
    ) -> None:
        super().__init__(name, game, settings)
        self._own = own
        self._factory = factory  # its name, and a token that tells this player from its namesakes

    def __copy__(self) -> "UserPlayer":
        clone = object.__new__(type(self))
        vars(clone).update(super().__getstate__())
        return clone

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | ({"_own": None} if self._factory else {})

    @property
    def can_pickle(self) -> bool:
        return self._factory is not None

    @property
    def own(self) -> Any:
        if self._own is None and self._factory:
            self._own = _instance(self._factory[0], self.game, self._factory[1])
        return self._own

    def for_game(self, game: Game) -> "UserPlayer":
        if game == self.game:
            return self
        if not self._factory:
            raise InputError(f"player {self.name} is for {self.game}, not {game}")
        clone = self.with_settings(self.settings)
        clone.game, clone._own = game, _instance(self._factory[0], game, self._factory[1])
        return clone


class ChoosingPlayer(UserPlayer):
    """A player whose object has `choose(state)`. It reports no value, and ignores limits."""

    is_stateless = False

    @property
    def searcher(self) -> Any:
        raise InputError(f"player {self.name} only chooses moves; this needs a search")

    @cached_property
    def _takes_clock(self) -> bool:
        return "clock" in inspect.signature(self.own.choose).parameters

    @cached_property
    def _owner(self) -> str:
        return f"player {quoted(self.name)}"

    def choose(self, state: State, clock: Clock | None = None) -> str:
        state = self.own_state(state)
        if state.over:
            raise InputError("the game is over, so there is no move to make")
        choose = self.own.choose
        if clock and self._takes_clock:
            choose = partial(choose, clock=clock)
        move = call_user(self._owner + ": choose", choose, state.copy())
        if not isinstance(move, str):  # in Connect Four, action 3 would be played as column 3
            raise InputError(
                f"{self._owner}: choose returned {type(move).__name__}; return a move as text, as "
                "state.move(action) gives it"
            )
        try:
            return state.checked_move(move)
        except InputError as error:
            before = " ".join(state.moves) or "no moves"
            raise InputError(f"{self._owner}, after {before}: {error}") from None

    def think(
        self, state: State, top: int = 1, clock: Clock | None = None, *limits: Any, **named: Any
    ) -> list[Variation]:
        started, move = time.perf_counter(), self.choose(state, clock)
        return [
            Variation(Analysis(move, 0.0, [move], 0, 0, time.perf_counter() - started, None), 0)
        ]


class EvaluatingPlayer(UserPlayer):
    """A player whose object has `evaluate(observations, legal)`, which guides the C tree search."""

    batch = DEFAULT_BATCH
    leaves = 1

    def configure(self, given: dict[str, Any]) -> None:
        """Applies the values that were read for EVALUATOR_OPTIONS."""
        sims = given.get("sims", 0 if "time" in given else DEFAULT_SIMULATIONS)
        self.settings = SearchSettings(
            "batched",
            nodes=sims,
            seconds=given.get("time", 0.0),
            epsilon=given.get("epsilon", 0.0),
            open_ended=not given.keys() & {"sims", "time"},
        )
        self.batch = given.get("batch", DEFAULT_BATCH)
        default = sims // _SIMULATIONS_PER_LEAF if sims else _MAX_DEFAULT_LEAVES
        self.leaves = given.get("leaves", min(max(default, 1), _MAX_DEFAULT_LEAVES, self.batch))
        if self.leaves > self.batch:
            owner = f"player {quoted(self.name)}"
            raise InputError(f"{owner}: leaves is more than the batch of {self.batch}")

    @property
    def games_at_once(self) -> int:
        """Counts the games that share a batch. With a time limit a move is searched alone."""
        return 1 if self.settings.seconds else self.batch // self.leaves

    @cached_property
    def searcher(self) -> Any:
        shape, owner = (self.games_at_once, self.leaves), f"player {quoted(self.name)}"
        return UserSearcher(
            self.game.rules, self.strategy.settings, self.own.evaluate, owner, shape
        )


def user_player(
    own: Any, game: Game, options: str = "", name: str = "", factory: tuple[str, str] | None = None
) -> UserPlayer:
    """Makes a player of an object. One with both methods uses `choose`, unless it is given
    options."""
    name = name or type(own).__name__ + f":{options}" * bool(options)
    owner = f"player {quoted(name)}"
    if isinstance(own, type):
        raise InputError(f"player {own.__name__} is a class; give an instance of it")
    chooses, evaluates = (callable(getattr(own, each, None)) for each in ("choose", "evaluate"))
    if chooses and not options:
        return ChoosingPlayer(name, game, SearchSettings("random"), own, factory)
    if not evaluates:
        raise InputError(
            f"{owner}: options are for an object with evaluate(observations, legal)"
            if chooses
            else f"{owner} is not a player's name, and has no method choose(state) or "
            "evaluate(observations, legal)"
        )
    player = EvaluatingPlayer(name, game, SearchSettings("batched"), own, factory)
    player.configure(text.read_options(options, EVALUATOR_OPTIONS, owner))
    return player


def named_user_player(name: str, game: Game) -> UserPlayer:
    """Makes the player that `python:MODULE.NAME[:options]` names."""
    factory_name, options = (*re.split("[:,]", name[len(PREFIX) :], maxsplit=1), "")[:2]
    factory = factory_name.strip(), uuid.uuid4().hex
    own = text.argument(f"player {quoted(name)}", _instance, factory[0], game, factory[1])
    return user_player(own, game, options, name, factory)
