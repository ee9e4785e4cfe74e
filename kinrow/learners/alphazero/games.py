"""The tasks that play games, and turn their searches into examples."""

import numpy as np

from kinrow.arena.games import play_batch
from kinrow.common.arrays import Array
from kinrow.games.base import Game
from kinrow.learners.alphazero.experience import Experience
from kinrow.learners.alphazero.settings import AlphaZeroSettings
from kinrow.models.resnet.model import ResnetModel, lead_input
from kinrow.native.play import Batch, replay
from kinrow.native.resnet import EXAMPLE, FOLLOWED, Searches
from kinrow.players.options import search_settings
from kinrow.players.player import Player
from kinrow.training.targets import lambda_returns

_SAME_IN_C = {"simulations", "full_share", "decided_share", "epsilon", "temperature"}
_SAME_IN_C |= {"candidates", "value_scale", "noise", "sampled_plies"}
_MAX_KOMI = 500


def value_targets(searches: Searches, signs: Array, results: Array, decay: float) -> Array:
    """By move, for its mover: TD(lambda) on the searches' values. `signs` are 1 where the first
    player moves and -1 elsewhere, and `results` are the first player's. The trace is cut at a move
    that the search did not choose."""
    values, followed = signs * searches.values, searches.flags & FOLLOWED > 0
    returns = lambda_returns(searches.games.plies, values, followed, results, decay)
    for_movers: Array = signs * np.where(followed, returns, values)
    return for_movers


def _experience(game: Game, searches: Searches, decay: float) -> Experience:
    games, is_example = searches.games, searches.flags & EXAMPLE > 0
    to_move, margins, *_ = replay(game.rules, games, before=True)
    values = value_targets(searches, 1 - 2 * to_move, np.sign(margins), decay)
    starts = np.cumsum(games.plies) - games.plies
    plies = np.arange(len(games.moves)) - np.repeat(starts, games.plies)
    counts = np.add.reduceat(is_example, starts, dtype=np.int32)
    by_game = games.plies, games.seeds, counts, np.full(len(starts), lead_input(game)), margins
    by_example = plies[is_example], values[is_example], searches.policies
    return Experience.of(game, *by_game, games.moves, *by_example)


def self_play(
    model: ResnetModel, settings: AlphaZeroSettings, batch: Batch
) -> tuple[Experience, Array]:
    """Also gives how many leaves needed an evaluation, and how many were not in the cache."""
    play, game = settings.self_play, model.game
    if play.komi_spread and game.komi is not None:
        komi = np.random.default_rng([batch.seed, batch.first]).normal(game.komi, play.komi_spread)
        komi = round(2 * min(max(komi, -_MAX_KOMI), _MAX_KOMI)) / 2
        model = model.for_game(game.with_terms(komi, len(game.handicap)))
    fields = play.model_dump(include=_SAME_IN_C)
    fields["gumbel"] = play.search == "gumbel"
    fields["fast_simulations"] = min(play.fast_simulations, play.simulations)
    if model.spec.features:
        fields["game_options"] = search_settings(game, "search=mcts", "self-play").game_options
    searches = model.evaluator.self_play(fields, batch)
    return _experience(model.game, searches, settings.targets.trace_decay), searches.counts


def teacher_play(
    teacher: Player, settings: AlphaZeroSettings, batch: Batch
) -> tuple[Experience, Array]:
    """Each move that the teacher searched for is an example, whose policy is that move alone."""
    game, records = teacher.game, play_batch(teacher, teacher, batch, keep_moves=True)
    searched, counts = records.from_search != 0, np.zeros(2, np.int64)
    moves, places = np.unique(records.moves[searched], return_inverse=True)
    actions = np.array([game.rules.action(move) for move in moves.tolist()], int)[places]
    policies = np.uint8(255) * (actions[:, None] == np.arange(game.actions))
    flags = searched * (EXAMPLE | FOLLOWED)
    searches = Searches(
        records.transcripts, teacher.values(records.scores), flags, policies, counts
    )
    return _experience(game, searches, settings.targets.trace_decay), counts
