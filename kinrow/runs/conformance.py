"""The checks that every learner must pass, for users to run on their own."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from threadpoolctl import threadpool_limits

from kinrow.arena.match import play_whole
from kinrow.arena.spec import Conditions
from kinrow.common.errors import InputError, KinrowError
from kinrow.common.text import argument
from kinrow.common.user_code import PREFIX
from kinrow.config.document import Document
from kinrow.config.job import Job, read_job
from kinrow.config.overrides import as_overrides, with_overrides
from kinrow.games.base import Game
from kinrow.games.names import find_game
from kinrow.learners.base import Learner
from kinrow.learners.user import UserLearner
from kinrow.models import files
from kinrow.players.names import find_player, model_player
from kinrow.runs.training import play_round
from kinrow.training.rounds import Round
from kinrow.workers.pool import ProcessPool
from kinrow.workers.tasks import InlinePool, Pool

Results = dict[str, object]  # each under a description of it, for a message
_BE_PURE = (
    "Take all randomness from the generator that start and play_round are given, and keep nothing "
    "in a module or a class"
)
_USE_STATE = "A run makes a new object for each round, so keep what must last in self.state"


class _LastingLearner(UserLearner):
    """Keeps one object of a user's class for all rounds, to see if its attributes then matter."""

    _own: Any = None

    def _own_for_round(self) -> Any:
        fresh = super()._own_for_round()
        self._own = self._own or fresh
        for name in vars(self._own).keys() - vars(fresh).keys():  # such as a cached property
            delattr(self._own, name)
        self._own.weights = fresh.weights
        return self._own


def _job(learner: str | type, game: str | Game, settings: Mapping[str, object]) -> Job:
    if isinstance(learner, type):
        if learner.__qualname__ != learner.__name__:
            raise InputError(f"define {learner.__name__} at the top of a module, for the workers")
        learner = f"{PREFIX}{learner.__module__}.{learner.__name__}"
    data = {"game": find_game(game).name, "learner": {"kind": learner}, "budget": {"rounds": 3}}
    overrides = [f"learner.{each}" for each in argument("settings", as_overrides, settings)]
    return read_job(with_overrides(Document("check_learner", data), overrides))


def _train(learner: Learner[Any], numbers: Iterable[int], pool: Pool) -> Results:
    results: Results = {}
    for number in numbers:
        metrics = play_round(learner, this := Round(0, number), pool)
        pool.end_round()
        for name, array in (learner.model().arrays() | learner.state()).items():
            results[f"the array {name} of round {number}"] = array.shape, array.tobytes()
        results[f"the metrics of round {number}"] = this.games, metrics, this.warning
    return results


def _require_equal(first: Results, second: Results, when: str, advice: str = _BE_PURE) -> None:
    for what in second:
        if first.get(what) != second[what]:
            raise KinrowError(f"{what} changed {when}. {advice}")


def check_learner(
    learner: str | type, game: str | Game, settings: Mapping[str, object] | None = None
) -> None:
    """Checks a class, or a job's `learner.kind`, by training it. Give it small settings.

    Raises KinrowError unless the same seed gives the same rounds, a checkpoint resumes exactly on
    worker processes, no attribute has to last between rounds, the weights change, and the saved
    model plays whole games.
    """
    job = _job(learner, game, settings or {})
    straight, stopped, resumed = (job.new_learner() for _ in range(3))
    with threadpool_limits(1), TemporaryDirectory() as folder, ProcessPool(2) as pool:
        expected = _train(straight, [1, 2, 3], InlinePool())
        _require_equal(expected, _train(stopped, [1], InlinePool()), "with the same seed")
        files.save(path := Path(folder, "1.npz"), stopped.model(), {}, stopped.state())
        saved = files.load(path, with_state=True)
        resumed.restore(saved.model, saved.state)
        _require_equal(expected, _train(resumed, [2, 3], pool), "when resumed on two workers")
        if isinstance(straight, UserLearner):
            settings = straight.settings.model_dump(mode="json", by_alias=True)
            lasting = _LastingLearner(job.kind, straight.game, settings, straight.inputs)
            rounds = _train(lasting, [1, 2, 3], InlinePool())
            _require_equal(expected, rounds, "when the object's attributes lasted", _USE_STATE)
        first, last = saved.model.arrays(), resumed.model().arrays()
        if all(name in first and first[name].tobytes() == last[name].tobytes() for name in last):
            raise KinrowError("the weights are the same after round 3 as after round 1")
        options = "sims=8" if isinstance(resumed, UserLearner) else ""
        player, board = model_player(saved.model, options, learner=job.kind), saved.model.game
        play_whole(player, find_player("random", board), Conditions().batch(board, 2, 0), pool)
