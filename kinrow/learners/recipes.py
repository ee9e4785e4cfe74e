"""Each learner's best known settings for a kind of game, which are its defaults there.

A recipe goes by what a game declares, never by its name. It has only the keys that differ from the
settings' own defaults, which are those of the plain method. It is given the job's keys only so that
it can stand aside where they ask for another method than the one that it was measured with.
"""

import math
from collections.abc import Callable
from typing import Any

from kinrow.common.fields import Settings
from kinrow.common.sections import merge
from kinrow.games.base import Game
from kinrow.learners.alphazero.experience import policy_bytes
from kinrow.learners.alphazero.learner import long_game
from kinrow.learners.alphazero.settings import AlphaZeroSettings
from kinrow.learners.forest.settings import POPULATION_KEYS, ForestSettings
from kinrow.learners.linenet import LineSettings
from kinrow.learners.neuroevolution import EvolutionSettings
from kinrow.learners.patterns import PatternSettings
from kinrow.learners.qnet import QSettings
from kinrow.learners.supervised import SupervisedSettings
from kinrow.learners.table import TableSettings
from kinrow.learners.tuples import TupleSettings
from kinrow.learners.valuenet import ValueSettings
from kinrow.models.base import Model
from kinrow.training.checks import checked_search
from kinrow.training.fit_shapenet import NetworkSettings

Recipe = dict[str, Any]

_BUFFER_BYTES, _TASK_PLIES = 2**30, 450  # about what alphazero gives a user's game


def _area(game: Game) -> int:
    return game.width * game.height


def _asks_for_sum(network: NetworkSettings) -> bool:
    return "channels" in network.model_fields_set and not network.channels


def _network_play(game: Game) -> Recipe:
    """Returns the self-play of a network over shapes. A new one needs many quick games in small
    rounds, so its search starts small and grows."""
    if not game.line_length:
        solves = ",solve=8" * game.rules.solvable
        return {
            "games": 1500,
            "player": f"depth=2{solves},epsilon=0.04",
            "blunder_rate": 0,
            "opening_plies": 3 * game.opening_plies,
            "trace_decay": 0.8,
            "margin": 8 * game.has_points,
        }
    return {
        "games": 600,
        "player": "nodes=400,reductions=on,epsilon=0.01",
        "ramp_after": 24,
        "blunder_rate": 0.03,
        "opening_plies": min(8, _area(game) // 5),
        "trace_decay": 0.8,
    }


def _patterns(game: Game, given: PatternSettings) -> Recipe:
    if _asks_for_sum(given.network):
        return {}
    if game.has_chance and not given.network.channels:
        # Its results are so noisy that a plain sum, which plays four times the games, learns more.
        play = {"games": 2000, "blunder_rate": 0.02, "margin": 4 * game.has_points}
        # The fit is most of the work, so two shards share it; `overlap` would cost much strength.
        return {"self_play": play, "fit": {"batch_size": 32}, "parallel": {"cores_per_shard": 1}}
    recipe: Recipe = {
        "network": {"channels": 16, "widen_after": 96},
        "self_play": _network_play(game),
        "buffer_size": 100_000,
        "buffer_growth": 0.5,
        "samples": None,
        "fit": {"learning_rate": 0.8, "batch_size": 24, "decay_rounds": 8},
    }
    if game.fills_cells:
        recipe["balanced_openings"] = 0.75
    if game.rules.max_phase_parts > 1:
        network = {"hidden": [32], "max_channels": 32}
        fit = {"learning_rate": 0.7, "batch_size": 64}
        recipe = merge(recipe, {"network": network, "fit": fit, "split_after": 64})
        recipe["buffer_growth"] = 0.2
    return recipe


def _forest(game: Game, given: ForestSettings) -> Recipe:
    plain = ForestSettings()
    has_population = any(getattr(given, key) != getattr(plain, key) for key in POPULATION_KEYS)
    is_boosted = (
        given.leaves == "boosted" if "leaves" in given.model_fields_set else not has_population
    )
    if not is_boosted or _asks_for_sum(given.network):
        return {"leaves": "boosted"} if is_boosted else {}
    return {
        "leaves": "boosted",
        "population": max(3, given.survivors + 1),
        "woods": 2 + game.stacks_stones,
        "max_cells": 9,
        "window": 9,
        "mutations": ["add-wood", "add-wood", "extend", "extend", "extend", "mirror", "drop-wood"],
        "network": {"channels": 16, "widen_after": 96},
        "self_play": _network_play(game),
        "boosting": {
            "max_woods": max(6, given.woods),
            "lookup_cost": 0.0005,
            "buffer_size": 200_000,
            "buffer_growth": 0.65,
            "samples": 2400,
            "child_games": 1000,
        },
        "fit": {"learning_rate": 1, "batch_size": 24, "decay_rounds": 8},
    }


def _linenet(game: Game, given: LineSettings) -> Recipe:
    return {
        "network": {"channels": 32, "hidden": [64, 32]},
        "self_play": _network_play(game),
        "balanced_openings": 0.75,
        "buffer_size": 100_000,
        "samples": None,
        "optimiser": {"learning_rate": 0.003},
    }


def _alphazero_for_users_game(game: Game, plies: float) -> Recipe:
    """Such a game may be far longer than the built-in ones, or have no board."""
    # Where hundreds of moves are legal, a search of eight hardly moves the policy.
    candidates = min(max(round(game.typical_moves / 7), 8), 24)
    is_wide = candidates > 16
    games = min(math.ceil(_TASK_PLIES / plies / 4) * 4, 8 if is_wide else 16)
    play = {"games": 4 * games, "task_games": games, "value_scale": 0.3 if is_wide else 0.5}
    play |= {"candidates": candidates, "simulations": candidates * 4 // 3}
    affordable = _BUFFER_BYTES // (long_game(game) * (policy_bytes(game) + 12))
    recipe: Recipe = {
        "self_play": play,
        "targets": {"trace_decay": round(min(max(1 - 2 / plies, 0.9), 0.99), 2)},
        "buffer_size": min(affordable, AlphaZeroSettings().buffer_size),
        "reuse": round(candidates / 3),
        "optimiser": {"decay_rounds": 150},
    }
    return recipe | ({"network": {"channels": 96, "blocks": 2}} if _area(game) == 1 else {})


def _alphazero(game: Game, given: AlphaZeroSettings) -> Recipe:
    """The rounds are short, and their games quick, which suits a run of minutes."""
    if game.typical_plies:
        return _alphazero_for_users_game(game, game.typical_plies)
    task_games = 8 if _area(game) <= 100 else 4 if _area(game) <= 225 else 2
    play: Recipe = {"games": 6 * task_games, "task_games": task_games, "simulations": 24}
    recipe: Recipe = {"self_play": play, "reuse": 2.5, "optimiser": {"decay_rounds": 80}}
    if game.stacks_stones:
        # Long random openings and a few blunders show it positions that good play avoids.
        play |= {"games": 96, "task_games": 12, "simulations": 32}
        play |= {"opening_plies": _area(game) // 2 - 1, "epsilon": 0.03}
    elif game.line_length:
        # Good play often draws, so random openings supply the wins and losses.
        play |= {"opening_plies": min(10, _area(game) // 4)}
        recipe |= {"targets": {"ownership": 0.3}, "optimiser": {"decay_rounds": 60}}
    elif game.rules.solvable:
        play |= {"games": 64, "value_scale": 0.5, "opening_plies": 8}
        recipe["optimiser"] = {"decay_rounds": 40}
    else:
        # Such games are decided long before they end, and those moves get a quick search.
        play |= {"games": 8 * task_games, "value_scale": 0.3, "decided_share": 0.25}
        recipe |= {"reuse": 3, "optimiser": {"decay_rounds": 250}}
    if game.komi is not None:
        play |= {"games": 5 * task_games, "task_games": task_games // 2}
        play |= {"fast_simulations": 2, "komi_spread": 2}
        recipe["targets"] = {"ownership": 2, "margin_share": 0.15}
    return recipe | ({"network": {"blocks": 2}} if _area(game) <= 36 else {})


def _valuenet(game: Game, given: ValueSettings) -> Recipe:
    if given.targets.form != "lambda":
        return {}
    if game.komi is None:
        return {"network": {"features": True}, "targets": {"margin": 8 * game.has_points}}
    network = {"features": True, "hidden": [32], "by_colour": True}
    if _area(game) > 49 and (
        given.network.features or "features" not in given.network.model_fields_set
    ):
        network["inputs"] = "none"  # the counts of local shapes alone are learnt sooner
    targets = {"trace_decay": 0.8, "margin": 5 * max(game.width - 3, 1), "subsample": 0.3}
    games = min(800 // _area(game) * 100 + 100, 2000) if _area(game) < 200 else 100
    optimiser = {"decay_rounds": 30}
    return {"network": network, "optimiser": optimiser, "targets": targets, "games": games}


def _qnet(game: Game, given: QSettings) -> Recipe:
    if given.online:
        return {}
    return {
        "network": {"features": True, "hidden": [128]},
        "optimiser": {"learning_rate": 0.003, "decay_rounds": 10},
        "games": 5000,
        "softmax": {"inverse_temperature": 25},
        "opening_plies": 2 * game.opening_plies,
        "trace_decay": 0.9,
        "margin": 20 * game.has_points,  # a wide win counts for more, which says more of each move
    }


def _tuples(game: Game, given: TupleSettings) -> Recipe:
    # One ply plays three times the games, but can repeat an opening mistake through millions.
    recipe: Recipe = {"player": "depth=2,epsilon=0.02", "games": 20_000, "decay_rounds": 40}
    recipe["discount"] = 0.99  # so that the losing side resists for as long as it can
    # Second best moves find the defences that random ones miss.
    is_full = checked_search(game, "player", given.player).method == "full"
    return recipe | ({"variety": 0.2} if is_full else {})


def _table(game: Game, given: TableSettings) -> Recipe:
    """A table that cannot hold the whole game gains more from staying near its best play."""
    return {"epsilon": 0.1} if given.update == "back-up" and _area(game) > 25 else {}


def _neuroevolution(game: Game, given: EvolutionSettings) -> Recipe:
    if given.method != "strategy":
        return {}
    # With a smaller sigma it settles on a few moves, and never tries the rest.
    optimiser = {"learning_rate": 0.04, "decay_rounds": 40}
    sizes = {"mutants": 96, "games": 80, "generations": 20}
    return sizes | {"mutation": {"sigma": 0.25}, "optimiser": optimiser}


def _supervised(game: Game, given: SupervisedSettings) -> Recipe:
    if given.model != "network":
        return {}
    network = {"features": True, "hidden": [128, 32]}
    return {"network": network, "optimiser": {"learning_rate": 0.003, "decay_rounds": 10}}


_RECIPES: dict[str, Callable[[Game, Any], Recipe]] = {
    "alphazero": _alphazero,
    "forest": _forest,
    "linenet": _linenet,
    "neuroevolution": _neuroevolution,
    "patterns": _patterns,
    "qnet": _qnet,
    "supervised": _supervised,
    "table": _table,
    "tuples": _tuples,
    "valuenet": _valuenet,
}


def recipe_for(kind: str, game: Game, given: Settings, start: Model | None = None) -> Recipe:
    """Returns a learner's defaults for a game. `given` has the job's own keys. A model to start
    from decides the network, and one with no network asks for the plain method."""
    recipe = _RECIPES[kind](game, given) if kind in _RECIPES else {}
    if start is None or not hasattr(given, "network"):
        return recipe
    if not (network := start.header().get("network")):
        return {}
    keys = type(given.network).model_fields.keys() - {"by_colour"}  # which follows the game
    return dict(merge(recipe, {"network": {key: network[key] for key in keys & network.keys()}}))
