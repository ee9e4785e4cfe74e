"""A user's learner: the classes that `kinrow.learning` publishes, and the runner's side of them.

A user's round is written as a built-in one is. But its base class has none of the runner's methods,
whose names (`model`, `memory`) users need for their own attributes, and all that it hands over is
checked. `UserLearner` does that, and holds its arrays from one round to the next.
"""

import contextlib
import math
import pickle
import re
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Mapping, Sequence
from typing import Any, ClassVar, Generic, TypeAlias, TypeVar

import numpy as np
from pydantic import ConfigDict, ValidationInfo, field_validator

from kinrow.arena.games import split
from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, KinrowError, quoted
from kinrow.common.fields import Settings
from kinrow.common.limits import MAX_GAMES
from kinrow.common.text import argument, optional, whole
from kinrow.common.user_code import call_user, load_learner
from kinrow.formats.npz import Dataset
from kinrow.games.base import Game
from kinrow.games.openings import opening_length
from kinrow.learners.base import Learner
from kinrow.models.base import Arrays, Model
from kinrow.models.user import UserModel
from kinrow.native.play import Batch
from kinrow.players.user_model import learner_holding, user_model_player
from kinrow.rl.self_play import play_batch
from kinrow.training.inputs import Inputs
from kinrow.training.position_buffer import PositionBuffer
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.workers.tasks import Task

T = TypeVar("T")

# Yields lists of calls for the workers, is sent each list's results in order, and returns a T.
UserSteps: TypeAlias = Generator[Sequence[Callable[[], Any]], list[Any], T]

_STATE = "own."  # keeps the user's names apart from those that a checkpoint gives a meaning
_RESERVED_METRICS = {"round", "games", "seconds", "cpu_seconds", "scores", "elo", "elo_interval"}
_RESERVED_METRICS |= {"elo_player", "elo_match", "elo_matches", "elo_final_matches"}
_RESERVED_METRICS |= {"best_round", "best_score", "run"}


class UserSettings(Settings):
    """A learner's keys in a job, as the fields of a pydantic model."""

    model_config = ConfigDict(allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _read_whole_number(cls, value: object, field: ValidationInfo) -> object:
        """Reads 1e6 as a whole number, as the rest of a job does."""
        is_whole = cls.model_fields[str(field.field_name)].annotation is int
        return whole(value, -(2**63), 2**64) if is_whole and isinstance(value, str) else value


S = TypeVar("S", bound=UserSettings)


class UserRound:
    """What `Learner.play_round` is given."""

    number: int  # from 1
    random: np.random.Generator  # decided by the job's seed and the round's number

    def __init__(
        self, this: Round, current_model: Callable[[], UserModel], buffer: PositionBuffer
    ) -> None:
        self.number, self.random = this.number, this.random
        self._round, self._current_model, self._buffer = this, current_model, buffer

    def take_games(self, games: int) -> int:
        """Counts games that the learner plays itself, and returns how many to play: fewer if that
        is all that `budget.games` has left, but at least 1."""
        return self._round.take_games(argument("games", whole, games, 1, MAX_GAMES))

    def self_play(
        self, games: int, options: str = "", *, opening_plies: int | None = None, tasks: int = 8
    ) -> UserSteps[Dataset]:
        """Plays the present weights against themselves, in `tasks` parts for the workers. Call it
        with `yield from`. `options` are the search's, as in "sims=50,epsilon=0.1"."""
        model, games = self._current_model(), self.take_games(games)
        player = user_model_player(model, options, "self-play", model.learner)
        self._round.search = player.settings
        plies = opening_length(model.game, optional("opening_plies", whole, opening_plies))
        batch = Batch(self._round.seed(), 0, games, plies, plies, paired=False)
        size = math.ceil(games / argument("tasks", whole, tasks, 1))
        return Dataset.join((yield [Task(play_batch, player, part) for part in split(batch, size)]))

    def replay(self, data: Dataset, buffer_size: int = 100_000) -> Dataset:
        """Adds a data set to the run's replay buffer, and returns its newest `buffer_size`
        positions, oldest first. Checkpoints keep the buffer, and write each position only once."""
        return self._buffer.add(data, argument("buffer_size", whole, buffer_size, 1, 10**9))


class ArrayLearner(ABC, Generic[S]):
    """The base of a user's learner. A new object is made for each round and for each player, so
    only `weights` and `state` last, which makes a resumed run exact."""

    settings_type: ClassVar[type[UserSettings]] = UserSettings

    def __init__(self, game: Game, settings: S) -> None:
        """A subclass may raise `kinrow.InputError` for a game or settings that do not suit."""
        self.game = game
        self.settings = settings
        self.weights: dict[str, Array] = {}  # the model: all that `evaluate` needs
        self.state: dict[str, Array] = {}  # what else the next round needs

    @abstractmethod
    def start(self, random: np.random.Generator) -> None:
        """Fills `weights` and `state` before the first round."""

    @abstractmethod
    def play_round(self, this: UserRound) -> UserSteps[Metrics | None] | Metrics | None:
        """Changes `weights` and `state`, and returns any metrics."""

    @abstractmethod
    def evaluate(self, observations: Array, legal: Array) -> tuple[Any, Any]:
        """Returns logits [n, actions], and values [n] from -1 to 1 for the side to move."""


def user_learner_type(kind: str) -> type[ArrayLearner[Any]]:
    """Imports the class that a job names, and checks that it is a learner."""
    found = load_learner(kind)
    if not (isinstance(found, type) and issubclass(found, ArrayLearner)):
        raise InputError(f"{kind} is not a subclass of kinrow.learning.Learner")
    if missing := sorted(found.__abstractmethods__):
        raise InputError(f"{kind} must define {' and '.join(missing)}")
    if not (
        isinstance(found.settings_type, type) and issubclass(found.settings_type, UserSettings)
    ):
        raise InputError(f"the settings_type of {kind} must subclass kinrow.learning.Settings")
    for name in found.settings_type.model_fields:
        if name == "kind" or name != name.lower():
            rule = "a setting's name is in lower case, and is not 'kind'"
            raise InputError(f"{kind} has a setting {quoted(name)}; {rule}")
    return found


def _copied_arrays(given: Any, what: str) -> Arrays:
    """Copies a user's arrays into the form that they would have if read from a file."""
    if not isinstance(given, Mapping):
        raise KinrowError(f"{what} is a {type(given).__name__}, not a dictionary of arrays")
    arrays = {}
    for name, value in given.items():
        if not (isinstance(name, str) and re.fullmatch(r"[\w.-]{1,200}", name)):
            raise KinrowError(f"{what} has the key {name!r}; use letters, digits, '_', '.' and '-'")
        arrays[name] = call_user(f"reading {what}[{name!r}]", np.asarray, value).copy(order="C")
        if arrays[name].dtype.kind not in "biufc":
            raise KinrowError(f"{what}[{name!r}] is not an array of numbers")
    return arrays


def _plain_attributes(own: ArrayLearner[Any]) -> dict[str, object]:
    """Returns enough of each number, array and container in an object to tell if it changes."""
    found: dict[str, object] = {}
    for name in vars(own).keys() - {"weights", "state"}:
        if isinstance(value := vars(own)[name], np.ndarray):
            found[name] = hash(value.tobytes())
        elif isinstance(value, list | tuple | dict | set | deque):
            found[name] = len(value)
            with contextlib.suppress(Exception):  # it may hold what cannot be pickled
                found[name] = hash(pickle.dumps(value))
        elif value is None or isinstance(value, int | float):
            found[name] = repr(value)
    return found


def _run_pickled(call: bytes) -> bytes:
    """Runs a user's task. Every pool pickles it both ways, so it cannot tell them apart."""
    return pickle.dumps(pickle.loads(call)(), pickle.HIGHEST_PROTOCOL)


def _resumed(steps: UserSteps[Any], results: Any) -> tuple[bool, Any]:
    """Returns whether the generator has ended, and what it returned or yielded."""
    try:
        return False, steps.send(results)
    except StopIteration as end:
        return True, end.value


class UserLearner(Learner[UserSettings]):
    """Keeps a user's arrays between rounds, and checks all that their code hands over."""

    def __init__(self, kind: str, game: Game, settings: dict[str, Any], inputs: Inputs) -> None:
        self._kind, self._owner = kind, f"learner {kind}"
        self._model = UserModel(game, kind, settings, {})
        self._state: Arrays | None = None  # until the first round
        self._buffer = PositionBuffer(game)
        super().__init__(game, learner_holding(kind, self._model).settings, inputs)

    def memory(self) -> int:
        return 0  # unknown

    def _model_of(self, own: ArrayLearner[Any]) -> UserModel:
        weights = _copied_arrays(own.weights, f"{self._owner}: weights")
        for name, array in weights.items():
            if not np.isfinite(array).all():
                raise KinrowError(f"training has diverged: weights[{name!r}] is not finite")
        return UserModel(self.game, self._kind, self._model.settings, weights)

    def _started(self, random: np.random.Generator) -> tuple[UserModel, Arrays]:
        own = learner_holding(self._kind, UserModel(self.game, "", self._model.settings, {}))
        call_user(f"{self._owner}: start", own.start, random, may_refuse=True)
        return self._model_of(own), _copied_arrays(own.state, f"{self._owner}: state")

    def _task(self, call: Callable[[], Any]) -> Task:
        if isinstance(call, Task):
            return call
        try:
            pickled = pickle.dumps(call, pickle.HIGHEST_PROTOCOL)
        except Exception as error:  # pickle raises several kinds
            raise KinrowError(
                f"{self._owner}: a task cannot be sent to workers ({error}); "
                "make it a functools.partial of a module's own function"
            ) from None
        return Task(call_user, f"{self._owner}: a task", _run_pickled, pickled)

    def _run_steps(self, steps: UserSteps[Any]) -> Steps[Any]:
        what, results = f"{self._owner}: play_round", None
        while True:
            ended, given = call_user(what, _resumed, steps, results)
            if ended:
                return given
            if not (isinstance(given, list | tuple) and all(map(callable, given))):
                raise KinrowError(
                    f"{what} yielded a {type(given).__name__}; yield a list of functools.partial, "
                    "and use `yield from` for self_play"
                )
            done = yield list(map(self._task, given))
            results = [
                result if isinstance(call, Task) else call_user(what, pickle.loads, result)
                for call, result in zip(given, done, strict=True)
            ]

    def _metrics(self, given: Any) -> Metrics:
        what = f"{self._owner}: play_round"
        if not isinstance(given, Mapping):
            raise KinrowError(f"{what} returned a {type(given).__name__}, not a dictionary")
        metrics = {}
        for name, value in given.items():
            if not isinstance(name, str) or name in _RESERVED_METRICS:
                raise KinrowError(f"{what} cannot call a metric {name!r}; give it another name")
            reading = f"{self._owner}: reading the metric {name!r}"
            metrics[name] = None if value is None else call_user(reading, float, value)
        return metrics

    def _own_for_round(self) -> Any:
        return learner_holding(self._kind, self._model)

    def play_round(self, this: Round) -> Steps[Metrics]:
        if self._state is None:
            model, self._state = self._started(np.random.default_rng(this.seed()))
            self._model = self._model if self._model.weights else model  # as from `start_from`
        own = self._own_for_round()
        own.state = self._state
        before = _plain_attributes(own) if this.number == 1 else {}
        public = UserRound(this, lambda: self._model_of(own), self._buffer)
        given = call_user(f"{self._owner}: play_round", own.play_round, public)
        if isinstance(given, Generator):
            given = yield from self._run_steps(given)
        self._model = self._model_of(own)
        self._state = _copied_arrays(own.state, f"{self._owner}: state")
        after = _plain_attributes(own) if before else {}
        if lost := sorted(name for name in before if after.get(name) != before[name]):
            this.warning = (
                f"{self._owner} changed self.{lost[0]}, but each round gets a new object; keep "
                "what must last in self.state, as arrays"
            )
        if this.number == 1 and not this.games and this.games_left is not None:
            this.warning = (
                f"{self._owner} counted no games in its first round, so budget.games may never "
                "end the run; count them with take_games, or give budget.rounds"
            )
        return self._metrics({} if given is None else given)

    def model(self) -> Model:
        return self._model

    def state(self) -> Arrays:
        own = {_STATE + name: array for name, array in (self._state or {}).items()}
        return own | self._buffer.state()

    def _take_weights(self, model: Model) -> Arrays:
        if not isinstance(model, UserModel):
            raise InputError(f"it is a {model.kind} model, which {self._kind} cannot learn")
        self._model = UserModel(self.game, self._kind, self._model.settings, model.weights)
        return model.weights

    def restore(self, model: Model, state: Arrays) -> None:
        self._take_weights(model)
        self._state = {n.removeprefix(_STATE): a for n, a in state.items() if n.startswith(_STATE)}
        self._buffer.restore(state)

    def start_from(self, model: Model) -> None:
        given, (fresh, _) = self._take_weights(model), self._started(np.random.default_rng(0))
        theirs, ours = ({n: a.shape for n, a in each.items()} for each in (given, fresh.weights))
        if theirs != ours:
            raise InputError(f"its weights are {theirs}, and this job's are {ours}")
