"""Chooses the learner of a job that names none, and how such a run is scored.

docs/benchmarks.md has the matches that the choices rest on.
"""

from typing import Any, NamedTuple

from kinrow.games.base import Game
from kinrow.models.base import Model

_ALPHA_BETA = "nodes=500,reductions=on"
_LEARNER_OF = {"resnet": "alphazero", "lines": "linenet", "network": "valuenet"}
_LEARNER_OF |= dict.fromkeys(["patterns", "shapenet"], "patterns")


class Choice(NamedTuple):
    kind: str
    reason: str  # completes "since ..."
    keys: dict[str, Any]  # of the job, outside `learner`


def _searching_by_alpha_beta(reason: str) -> Choice:
    against = ["random", f"heuristic:{_ALPHA_BETA}"]
    evaluation = {"against": against, "player": _ALPHA_BETA, "games": 100, "every": 64}
    elo = {"elo": {"player": "nodes=100,reductions=on"}, "best_by": "elo"}
    return Choice("patterns", reason, {"evaluate": evaluation | elo})


def _searching_by_tree(game: Game, reason: str) -> Choice:
    evaluation = {"player": "sims=32", "games": 20 if game.rules.calls_back else 40, "every": 256}
    elo = {"elo": {"player": "sims=8"}, "best_by": "elo"}
    return Choice("alphazero", reason, {"evaluate": evaluation | elo})


def choose_learner(game: Game, start: Model | None = None) -> Choice:
    """`start` is the model that the job starts from, which only its own kind of learner can."""
    choice = _best_for(game)
    if start is None or (kind := _LEARNER_OF.get(start.kind, choice.kind)) == choice.kind:
        return choice
    reason = f"the job starts from a {start.kind} model"
    choice = (
        _searching_by_tree(game, reason)
        if kind == "alphazero"
        else _searching_by_alpha_beta(reason)
    )
    return choice._replace(kind=kind)


def _best_for(game: Game) -> Choice:
    if game.line_length:
        return _searching_by_alpha_beta(
            "a game that is won by a line is learnt soonest from the lines through each cell"
        )
    if game.typical_plies:
        return _searching_by_tree(game, "it needs nothing of a game but its rules")
    if game.komi is not None:
        evaluation: dict[str, Any] = {
            "against": ["random", "mcts:sims=50"],
            "player": "sims=50",
            "games": 40,
        }
        evaluation |= {"every": 256, "elo": {"player": "depth=1"}, "best_by": "elo"}
        keys = {"evaluate": evaluation, "player_defaults": "search=mcts,playouts=guided"}
        return Choice("valuenet", "in minutes, territory is learnt best from local shapes", keys)
    if game.won_by_connection:
        return _searching_by_tree(game, "this game is won by a chain that no small shape can see")
    return _searching_by_alpha_beta(
        "this game is played best by a deep search with a quick evaluation"
    )
