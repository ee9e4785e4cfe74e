"""How a learner checks the players that it names, and declares settings that have no effect.

A section of settings lists the latter in a class variable, `unused_settings`, and
`config/learner_checks.py` refuses a job that changes one of them. A pydantic union would not do,
because a stored job lists the keys of every variant.
"""

from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from kinrow.common.errors import SettingError, blaming
from kinrow.common.fields import Settings
from kinrow.games.base import Game
from kinrow.native.search import SearchSettings
from kinrow.players.options import search_settings
from kinrow.players.player import Player
from kinrow.training.inputs import Inputs


def checked_search(game: Game, key: str, options: str) -> SearchSettings:
    """Reads the player's options that a setting holds."""
    with blaming(key):
        return search_settings(game, options, "the player")


def checked_opponent(inputs: Inputs, key: str, name: str, *own_names: str) -> Player | None:
    """Finds the player that a setting names. `own_names` stand for the model, and give None."""
    with blaming(key):
        return None if name.lower() in own_names else inputs.player(name)


def checked_teacher(inputs: Inputs, key: str, name: str) -> Player:
    """Finds a player whose values are to be learnt."""
    with blaming(key):
        player = inputs.player(name)
    if player.settings.method in ("random", "lookup"):
        raise SettingError(key, "it must search, or be perfect")
    return player


class Unused(NamedTuple):
    """A case in which a learner ignores some settings. Keys are relative to their section."""

    keys: Sequence[str]
    applies: Callable[[Any, Any], object]  # called with the section and the learner
    reason: str  # completes "it has no effect ...", and may hold {game}, {switch} and {value}
    switch: str = ""  # the setting that causes it, if one does


def written(section: Settings, key: str) -> str:
    """Returns a setting's value as a job would write it."""
    value = attrgetter(key)(section)
    if isinstance(value, bool):
        return "on" if value else "off"
    return (", ".join(value) if isinstance(value, list) else str(value)).lower()


def tagged_union(tag: str, variants: Mapping[str, Sequence[str]]) -> list[Unused]:
    """Declares that each key acts only when the setting `tag` has a value that lists the key."""

    def case(key: str) -> Unused:
        def applies(section: Settings, _: object) -> bool:
            return key not in variants.get(written(section, tag), ())

        return Unused([key], applies, "with {switch}: {value}", tag)

    return [*map(case, dict.fromkeys(key for keys in variants.values() for key in keys))]


def unused_with(switch: str, value: str, *keys: str) -> Unused:
    """Declares that these keys have no effect when the setting `switch` has this value."""
    reason = "with {switch}: {value}"
    return Unused(keys, lambda section, _: written(section, switch) == value, reason, switch)


def unused_without(what: str, has_it: Callable[[Game], object], *keys: str) -> Unused:
    """Declares that these keys have no effect in a game that lacks something, such as komi."""
    reason = f"in {{game}}, which has no {what}"
    return Unused(keys, lambda _, learner: not has_it(learner.game), reason)
