"""What a job may say, and the messages for a job that says something else."""

import contextlib
import re
from functools import cache, partial
from typing import Annotated, Any, Self, TypeVar, get_args

import yaml
from pydantic import AfterValidator, ValidationError, ValidationInfo

from kinrow.arena.spec import Conditions
from kinrow.arena.tournament import PlayerNames, TournamentSettings
from kinrow.common.errors import InputError, blaming, quoted, unknown
from kinrow.common.fields import Duration, PlayerOptions, Settings, Switch, Text, choice, count
from kinrow.common.limits import MAX_CORES, MAX_GAMES
from kinrow.common.plugins import discover
from kinrow.common.sections import dotted, merge
from kinrow.common.text import MAX_SEED
from kinrow.common.user_code import LEARNER_GROUP, PREFIX, call_user, registered
from kinrow.config.document import Document, Key
from kinrow.config.inputs import JobInputs
from kinrow.games.base import Game
from kinrow.games.names import find_game, stored_game
from kinrow.learners.base import Learner
from kinrow.learners.recipes import recipe_for
from kinrow.learners.user import UserLearner, user_learner_type
from kinrow.models.base import Model
from kinrow.players.names import find_model
from kinrow.players.options import DEFAULT_SIMULATIONS
from kinrow.store.digests import module_digests
from kinrow.store.run_folder import Progress
from kinrow.store.status import RunStatus
from kinrow.training.inputs import DEFAULT_CORES
from kinrow.workers.slurm import SlurmSettings

S = TypeVar("S", bound=Settings)

# They say where a job runs and what it keeps, not what it computes, so a run may change them.
INCIDENTAL = ("name", "revision", "checkpoints", "tensorboard", "slurm")
_STORED = "stored"  # the context of validation for a job from a run's folder
_SLOW_PLAYOUTS = 100_000  # plies, to which scoring holds a game's playouts if its rules are Python


class Budget(Settings):
    rounds: Annotated[int, count(1, 10**9)] | None = None
    games: Annotated[int, count(1, 10**15)] | None = None
    time: Duration | None = None
    cpu: Duration | None = None  # summed over all processes

    @staticmethod
    def used(done: Progress | RunStatus) -> dict[str, float]:
        """Returns how much a run has spent, by the name of each limit."""
        times = {"time": done.seconds, "cpu": done.cpu_seconds}
        return {"rounds": done.rounds, "games": done.games, **times}

    def spent(self, done: Progress | RunStatus) -> float:
        """Returns the share used of the nearest limit. A share of 1 or more ends the job."""
        used = self.used(done)
        return max((used[name] / limit for name, limit in self if limit), default=0)


class EloSettings(Settings):
    games: Annotated[int, count(0, MAX_GAMES)] | None = None  # of each rating; 0 for no ratings
    player: PlayerOptions = ""


class EvaluateSettings(Settings):
    against: PlayerNames = ["random", "heuristic"]
    report: PlayerNames = []  # scored too, but with no say in which model is the best
    every: Annotated[int, count(1, 10**9)] = 5
    games: Annotated[int, count(1, MAX_GAMES)] = 200
    player: PlayerOptions = ""
    opening_plies: Annotated[int, count(0, 1000)] | None = None
    move_time: Duration | None = None
    elo: EloSettings = EloSettings()
    best_by: Annotated[str, choice("score", "elo")] = "score"

    def conditions(self) -> Conditions:
        return Conditions(opening_plies=self.opening_plies, move_time=self.move_time)

    def with_default_best_by(self) -> Self:
        """A job that names no players to judge its models chooses the best one by Elo."""
        given = self.model_fields_set
        if "best_by" in given or ("against" in given and self.against):
            return self
        return self.model_copy(update={"best_by": "elo"})


class CheckpointSettings(Settings):
    keep: Annotated[int, count(1, 1_000_000)] = 32


def _folder_name(name: str) -> str:
    if not name.strip(".") or "/" in name or not name.isprintable() or len(name) > 100:
        raise InputError(f"{quoted(name)} cannot name a folder; use --out for a path")
    return name


def _game_name(name: str, info: ValidationInfo) -> str:
    return (stored_game if info.context == _STORED else find_game)(name).name


class Job(Settings):
    name: Annotated[Text, AfterValidator(_folder_name)] | None = None
    revision: Annotated[int, count(1, 10**9)] = 1
    game: Annotated[Text, AfterValidator(_game_name)]
    seed: Annotated[int, count(0, MAX_SEED)] = 0
    cores: Annotated[int, count(1, MAX_CORES)] = DEFAULT_CORES  # that the recipe is cut for
    learner: dict[str, Any] | None = None  # its kind, and its settings with every default
    tournament: TournamentSettings | None = None
    start_from: Text | None = None
    player_defaults: PlayerOptions = ""  # the search that the run's model files carry
    budget: Budget = Budget()
    evaluate: EvaluateSettings = EvaluateSettings()
    checkpoints: CheckpointSettings = CheckpointSettings()
    tensorboard: Switch = False
    slurm: SlurmSettings | None = None
    sweep: dict[str, Any] | None = None

    @property
    def kind(self) -> str:
        return str(self.learner["kind"]) if self.learner else "tournament"

    def spent(self, done: Progress | RunStatus) -> float:
        """Returns the share of the job that is done. A share of 1 or more ends it."""
        spent, rules = self.budget.spent(done), self.tournament
        return max(spent, done.games / (rules.games * len(rules.pairings()))) if rules else spent

    def new_learner(self, inputs: JobInputs | None = None) -> Learner[Any]:
        settings = dict(self.learner or {})
        name, game = settings.pop("kind"), find_game(self.game)
        inputs = inputs or JobInputs(game)
        inputs.cores = self.cores
        if not (kind := learner_kinds().get(name)):
            inputs.digests |= module_digests(user_learner_type(name))
            return UserLearner(name, game, settings, inputs)
        if not kind.reads_planes:
            with blaming("kind"):
                game.check_board_suffices()
        return kind(game, kind.settings_type(**settings), inputs)

    def threads(self) -> int:
        """Returns the most that any player asks for, wherever in the job its options stand."""
        asked = re.findall(r"\bthreads\s*=\s*0*([1-9]\d{0,8})", str(self.dotted()), re.IGNORECASE)
        return max(map(int, asked), default=1)

    def as_yaml(self) -> str:
        return yaml.safe_dump(self.model_dump(context="yaml"), sort_keys=False, allow_unicode=True)

    def dotted(self) -> dict[str, Any]:
        """Returns the settings that decide what the job computes, by their dotted keys."""
        return dict(dotted(self.model_dump(exclude=set(INCIDENTAL))))


@cache
def learner_kinds() -> dict[str, type[Learner[Any]]]:
    return discover("kinrow.learners", "LEARNERS")


def _keys_of(section: Any, key: Key) -> list[str]:
    for name in key:
        if field := getattr(section, "model_fields", {}).get(name):  # else a place in a list
            section = (*get_args(field.annotation), field.annotation)[0]
    return list(getattr(section, "model_fields", ()))


def _validated(section: type[S], data: Any, document: Document, at: Key, context: str = "") -> S:
    try:
        return section.model_validate(data, context=context or None)
    except ValidationError as failure:
        # A misspelt key also makes the right one go missing; the spelling is the cause.
        fault = min(failure.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    key = fault["loc"]
    problem = {
        "missing": "this key is required",
        "model_type": "it takes further keys, each on its own indented line",
        "dict_type": "it takes further keys, each on its own indented line",
        "list_type": "it takes a list, as in [a, b]",
    }.get(fault["type"]) or fault.get("ctx", {}).get("error", fault["msg"])
    if fault["type"] == "extra_forbidden":
        problem = unknown("key", str(key[-1]), _keys_of(section, key[:-1]))
    raise document.error((*at, *key), problem)


def read_heading(document: Document) -> Job | None:
    """Returns a job of the document's name, revision and game alone, or None if one is wrong."""
    with contextlib.suppress(ValidationError):
        return Job(**{k: v for k, v in document.data.items() if k in ("name", "revision", "game")})
    return None


def _user_settings(kind: str, settings: dict[str, Any], document: Document) -> dict[str, Any]:
    """Returns them as JSON holds them, so that they equal those that a run has stored."""
    try:
        section = user_learner_type(kind).settings_type
    except InputError as error:
        raise document.error(("learner", "kind"), error) from None
    what = f"the settings of {kind}"
    filled = call_user(what, _validated, section, settings, document, ("learner",), may_refuse=True)
    return dict(filled.model_dump(mode="json", by_alias=True))


def _evaluation_defaults(job: Job) -> dict[str, Any]:
    """Returns the keys of `evaluate` whose defaults depend on the game."""
    game, evaluation = find_game(job.game), dict[str, Any]()
    if not game.rules.has_heuristic:
        evaluation["against"] = ["random", "mcts"]
    if game.rules.calls_back:
        evaluation |= {"games": 20, "every": 50}
        affordable = _SLOW_PLAYOUTS / (game.typical_plies or 1) ** 2
        if affordable < DEFAULT_SIMULATIONS:
            simulations = next((n for n in (300, 100, 30, 10) if n <= affordable), 3)
            evaluation["against"] = ["random", f"mcts:sims={simulations}"]
    if game.typical_plies and job.kind == "alphazero":
        evaluation |= {"player": "sims=32", "every": 50}
    return evaluation


def starting_model(start_from: object, game: Game) -> Model | None:
    """Returns the model that a job starts from. Any fault is named when its run is set up."""
    with contextlib.suppress(InputError):
        return find_model(start_from, game, True) if isinstance(start_from, str) else None
    return None


def learner_defaults(job: Job, given: Settings) -> dict[str, Any]:
    """Returns the recipe of the job's learner for its game. `given` has the job's own keys."""
    game = find_game(job.game)
    with contextlib.suppress(InputError):  # the learner names the key that is at fault
        return recipe_for(
            job.kind.strip().lower(), game, given, starting_model(job.start_from, game)
        )
    return {}


def _learner_section(job: Job, document: Document, stored: bool) -> dict[str, Any]:
    settings, kinds = dict(job.learner or {}), learner_kinds()
    if not settings.get("kind"):
        raise document.error(("learner", "kind"), f"give one of: {', '.join(kinds)}")
    written = str(settings.pop("kind")).strip()
    if (kind := written.lower()) in kinds:
        read = partial(_validated, kinds[kind].settings_type, document=document, at=("learner",))
        defaults = {} if stored else learner_defaults(job, read(settings))
        return {"kind": kind, **read(merge(defaults, settings)).model_dump()}
    if kind.startswith(PREFIX):
        kind = PREFIX + written[len(PREFIX) :].strip()
    elif not stored and kind not in registered(LEARNER_GROUP):
        problem = unknown("learner", written, [*kinds, *registered(LEARNER_GROUP)])
        raise document.error(("learner", "kind"), f"{problem}, or {PREFIX}MODULE.NAME")
    return {"kind": kind, **(settings if stored else _user_settings(kind, settings, document))}


def read_job(document: Document, stored: bool = False) -> Job:
    """Checks each key on its own, and imports a user's learner to check its settings. For a job
    `stored` in a run's folder it imports and reads nothing, so that always opens, and safely."""
    job = _validated(Job, document.data, document, (), _STORED * stored)
    if job.tournament:
        if (
            job.learner is not None
            or job.start_from
            or job.player_defaults
            or job.evaluate != EvaluateSettings()
        ):
            raise document.error(
                ("tournament",),
                "it takes the place of learner, start_from, player_defaults and evaluate; "
                "drop those",
            )
        return job
    for key in ("learner", "budget"):
        if key not in document.data:
            raise document.error((key,), "this key is required")
    if not any(job.budget.model_dump().values()):
        raise document.error(("budget",), "give at least one of rounds, games, time and cpu")
    job = job.model_copy(update={"learner": _learner_section(job, document, stored)})
    defaults = {} if stored else _evaluation_defaults(job)
    changes = {key: defaults[key] for key in defaults.keys() - job.evaluate.model_fields_set}
    evaluation = job.evaluate.with_default_best_by().model_copy(update=changes)
    return job.model_copy(update={"evaluate": evaluation})
