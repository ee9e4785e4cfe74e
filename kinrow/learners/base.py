"""What a learner is. A learner knows no files, processes or signals: it proposes tasks, learns from
their results, and gives its state as arrays."""

from abc import ABC, abstractmethod
from typing import ClassVar, Generic, TypeVar

from kinrow.common.fields import Settings
from kinrow.games.base import Game
from kinrow.models.base import Arrays, Model
from kinrow.training.inputs import Inputs
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.training.shards import ParallelSettings, RoundSize
from kinrow.training.trainers import Weights

S = TypeVar("S", bound=Settings)


class Learner(ABC, Generic[S]):
    """An algorithm, as the runner sees it.

    The constructor is cheap, and raises SettingError if the settings do not suit the game. A
    subclass either sets `trainer`, or overrides `model`, `state`, `restore` and `start_from`.
    """

    summary: ClassVar[str]  # what it is for, and then what it is
    main_settings: ClassVar[tuple[str, ...]]  # the few that are worth changing first
    settings_type: ClassVar[type[Settings]]
    searches: ClassVar[bool] = True  # as Model.searches
    reads_planes: ClassVar[bool] = False  # whether its models see more than whose each piece is

    trainer: Weights[Model]
    parallel: ParallelSettings | None = None  # None if rounds do not grow with the job's cores

    def __init__(self, game: Game, settings: S, inputs: Inputs) -> None:
        self.game = game
        self.settings = settings
        self.inputs = inputs

    @abstractmethod
    def memory(self) -> int:
        """Estimates the most bytes that one process will need."""

    @abstractmethod
    def play_round(self, this: Round) -> Steps[Metrics]:
        """Trains for one round, and counts its games with `this.take_games`."""

    def round_size(self, this: Round) -> RoundSize:
        if self.parallel is None:
            return RoundSize(age=this.number)
        return self.parallel.size(self.inputs.cores, this.number)

    def full_size(self) -> RoundSize:
        """Returns the size that the rounds grow to."""
        return self.parallel.full_size(self.inputs.cores) if self.parallel else RoundSize()

    def full_round(self) -> int:
        """Returns the first round that fills the job's cores, where projections of speed start."""
        return self.parallel.full_round(self.inputs.cores) if self.parallel else 1

    def total_games(self, budget: int) -> int:
        """Returns the most games that a run with this budget of games plays."""
        return budget

    def prepare(self) -> None:
        """Runs before a new run's first round, but not when a run is carried on."""

    def model(self) -> Model:
        """Returns the best player so far, once a round has been played."""
        return self.trainer.model()

    def state(self) -> Arrays:
        """Returns all that the next round needs, apart from the model."""
        return self.trainer.state()

    def restore(self, model: Model, state: Arrays) -> None:
        """Carries on from a checkpoint, or raises InputError if that does not fit."""
        self.trainer.restore(model, state)

    def start_from(self, model: Model) -> None:
        """Begins from another run's model of this game, or raises InputError if it cannot."""
        self.trainer.start_from(model)
