"""The tasks of `alphazero` that play games and turn their searches into examples."""

import numpy as np

from kinrow.common.arrays import Array
from kinrow.games.base import Game
from kinrow.learners.alphazero.experience import Experience, stored_policies
from kinrow.learners.alphazero.settings import AlphaZeroSettings
from kinrow.models.resnet.model import ResnetModel, lead_input
from kinrow.native.play import Batch, replay
from kinrow.native.self_play import Searches, network_self_play
from kinrow.players.options import search_settings
from kinrow.players.player import Player
from kinrow.training.self_play import Episodes
from kinrow.training.targets import lambda_returns

_SAME_IN_C = {"simulations", "full_share", "decided_share", "epsilon", "temperature"}
_SAME_IN_C |= {"candidates", "value_scale", "noise", "sampled_plies"}
_MAX_KOMI = 500


def value_targets(searches: Searches, signs: Array, results: Array, decay: float) -> Array:
    """Returns each move's TD(lambda) target for its mover, from the searches' values.

    `signs` are 1 where the first player moves and -1 elsewhere, and `results` are the first
    player's. The trace is cut at a move that the search did not choose.
    """
    values, followed = signs * searches.values, searches.followed
    returns = lambda_returns(searches.games.plies, values, followed, results, decay)
    for_movers: Array = signs * np.where(followed, returns, values)
    return for_movers


def _experience(game: Game, searches: Searches, decay: float) -> Experience:
    games, is_example = searches.games, searches.examples
    to_move, margins, *_ = replay(game.rules, games, before=True)
    values = value_targets(searches, 1 - 2 * to_move, np.sign(margins), decay)
    starts = np.cumsum(games.plies) - games.plies
    plies = np.arange(len(games.moves)) - np.repeat(starts, games.plies)
    counts = np.add.reduceat(is_example, starts, dtype=np.int32)
    by_game = games.plies, games.seeds, counts, np.full(len(starts), lead_input(game)), margins
    policies = stored_policies(game, searches.policies[is_example])
    by_example = plies[is_example], values[is_example], policies
    return Experience.of(game, *by_game, games.moves, *by_example)


def self_play(
    model: ResnetModel, settings: AlphaZeroSettings, batch: Batch
) -> tuple[Experience, Array]:
    """Plays the network against itself. Also returns the counts of `network_self_play`."""
    play, game = settings.self_play, model.game
    if play.komi_spread and game.komi is not None:
        komi = np.random.default_rng([batch.seed, batch.first]).normal(game.komi, play.komi_spread)
        komi = round(2 * min(max(komi, -_MAX_KOMI), _MAX_KOMI)) / 2
        model = model.for_game(game.with_komi(komi, len(game.handicap)))
    fields = play.model_dump(include=_SAME_IN_C)
    fields["gumbel"] = play.search == "gumbel"
    fields["fast_simulations"] = min(play.fast_simulations, play.simulations)
    if model.spec.features:
        fields["game_options"] = search_settings(game, "search=mcts", "self-play").game_options
    searches, counts = network_self_play(model.game.rules, model.evaluator, fields, batch)
    return _experience(model.game, searches, settings.targets.trace_decay), counts


def teacher_play(
    teacher: Player, settings: AlphaZeroSettings, batch: Batch
) -> tuple[Experience, Array]:
    """Plays a teacher against itself. Each move that it searched for becomes an example, whose
    policy is that move alone."""
    game, records = teacher.game, Episodes(teacher, None, batch).records
    policies = np.zeros((len(records.moves), game.actions), np.float32)
    policies[np.arange(len(policies)), game.rules.actions_of(records.moves)] = 1
    values, searched = teacher.values(records.scores), records.from_search != 0
    searches = Searches(records.transcripts, values, policies, searched, searched)
    return _experience(game, searches, settings.targets.trace_decay), np.zeros(2, np.int64)
