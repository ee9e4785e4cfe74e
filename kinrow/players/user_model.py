"""Plays the model of a user's learner, with that learner's `evaluate` in the tree search."""

from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from kinrow.common import text
from kinrow.common.errors import InputError, quoted
from kinrow.common.fields import Settings
from kinrow.common.user_code import PREFIX, call_user, load_learner, registered_name
from kinrow.models.user import UserModel
from kinrow.native.search import SearchSettings, Strategy
from kinrow.players.user import EVALUATOR_OPTIONS, EvaluatingPlayer

_LEARNER_OPTION = {"learner": text.Option(str, "the learner's class, as MODULE.NAME")}


def learner_holding(kind: str, model: UserModel) -> Any:
    """Returns a new object of the user's class, with its own copy of the model's weights."""
    own_type = load_learner(kind)
    settings_type = getattr(own_type, "settings_type", None)
    if not (isinstance(settings_type, type) and issubclass(settings_type, Settings)):
        raise InputError(f"{kind} is not a subclass of kinrow.learning.Learner")
    try:
        settings = settings_type.model_validate(model.settings)
    except ValidationError as failure:
        fault = failure.errors()[0]
        key = ".".join(map(str, fault["loc"]))
        raise InputError(f"{kind} refuses the model's setting {key!r}: {fault['msg']}") from None
    own = call_user(f"learner {kind}", own_type, model.game, settings, may_refuse=True)
    if not {"game", "settings", "state"} <= vars(own).keys():
        raise InputError(f"the __init__ of {kind} must call super().__init__(game, settings)")
    own.weights = {name: array.copy() for name, array in model.weights.items()}
    return own


class UserModelPlayer(EvaluatingPlayer):
    model: UserModel

    def __init__(self, name: str, model: UserModel, kind: str) -> None:
        super().__init__(name, model.game, SearchSettings("batched"), None, None)
        self.model, self._kind = model, kind

    @property
    def can_pickle(self) -> bool:
        return True

    @property
    def own(self) -> Any:
        if self._kind not in self.model.evaluators:
            self.model.evaluators[self._kind] = learner_holding(self._kind, self.model)
        return self.model.evaluators[self._kind]

    @property
    def strategy(self) -> Strategy:
        return Strategy(replace(self.settings, scale=self.scale), None)


def user_model_player(model: UserModel, options: str, name: str, kind: str = "") -> UserModelPlayer:
    """Makes a player of a user's model. Its code comes from a job's `kind`, the option `learner`,
    or an installed package's entry point. The file itself can only pick among those entry
    points."""
    owner = f"player {quoted(name)}"
    given = text.read_options(options, EVALUATOR_OPTIONS | ({} if kind else _LEARNER_OPTION), owner)
    if "learner" in given:
        kind = PREFIX + given["learner"]
    if not (kind := kind or registered_name(model.learner) or ""):
        raise InputError(
            f"{owner} was made by the learner {quoted(model.learner)}, which no installed package "
            "registers, and a model file cannot name code. Install that package, or name the "
            "class with the player's option learner=MODULE.NAME"
        )
    player = UserModelPlayer(name, model, kind)
    player.configure(given)
    text.argument(owner, getattr, player, "own")  # so that a fault shows before any game
    return player
