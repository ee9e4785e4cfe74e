"""What a learner is taught about the games that it has played: returns, and targets from them.

Values run from -1 to 1. As in LabelledGames, a target is for the position after a move and the
side to move there, or is NaN.
"""

import numpy as np

from kinrow.common.arrays import Array
from kinrow.native.rules import NOBODY
from kinrow.training.self_play import Episodes


def final_values(winners: Array, margins: Array, margin_scale: float) -> Array:
    """Returns what each game's end is worth to the first player."""
    if margin_scale:
        return np.tanh(margins / margin_scale)
    return np.where(winners == NOBODY, 0.0, 1.0 - 2 * winners)


def lambda_returns(
    plies: Array, values: Array, greedy: Array, finals: Array, decay: float, discount: float = 1
) -> Array:
    """Computes the lambda-return of the position before each move, for the first player.

        G[t] = discount * ((1 - decay) * values[t] + decay * G[t + 1])

    After a game's last move, G is its entry in `finals`. An exploratory move cuts the trace, as in
    Watkins's Q(lambda): its position has no return, and the one before uses its own value alone.
    So does a position whose value is a proven 1 or -1. A value of NaN stands for G[t + 1].
    """
    # A column for each game, and a row for each number of moves from the end.
    games = np.repeat(np.arange(len(plies)), plies)
    rows = np.cumsum(plies)[games] - 1 - np.arange(len(games))
    table, factors = np.zeros((2, plies.max(), len(plies)))
    table[rows, games], factors[rows, games] = values, np.where(greedy, discount, np.nan)
    later = finals
    for row, factor in zip(table, factors, strict=True):
        value = np.where(np.isnan(row), later, row)
        later = np.where(np.isnan(later), value, later)
        mixed = np.where(np.abs(value) == 1, value, (1 - decay) * value + decay * later)
        later = np.multiply(factor, mixed, out=row)
    returns: Array = table[rows, games]
    return returns


def q_lambda_returns(chains: Array, best: Array, rewards: Array, decay: float) -> Array:
    """Computes the return after each decision by Peng and Williams's Q(lambda), with no cuts.

    A chain is one player's decisions in one game, and `chains` numbers them for each decision, in
    the order played. `best` has each one's highest Q, and `rewards` each chain's result. With no
    cuts the recursion is one matrix product, which is far quicker for a step of a few games.
    """
    lengths = np.bincount(chains, minlength=len(rewards))
    order, places = np.argsort(chains, kind="stable"), np.empty_like(chains)
    places[order] = np.arange(len(chains)) - (np.cumsum(lengths) - lengths)[chains[order]]
    terms = np.zeros((len(rewards), lengths.max() + 1), np.float32)
    terms[chains, places] = (1 - decay) * best
    terms[np.arange(len(rewards)), lengths] = rewards
    if decay:
        ahead = np.subtract.outer(*[np.arange(terms.shape[1])] * 2)
        terms = terms @ np.where(ahead >= 0, decay ** np.abs(ahead), 0).astype(np.float32)
    returns: Array = terms[chains, places + 1]
    return returns


def _signs(episodes: Episodes) -> Array:
    """Returns 1 for each move of the first player, and -1 for the others."""
    signs: Array = 1.0 - 2 * episodes.positions.to_move
    return signs


def _finals(episodes: Episodes, margin_scale: float) -> Array:
    return final_values(episodes.records.winners, episodes.positions.margins, margin_scale)


def _as_targets(episodes: Episodes, values: Array, wanted: Array) -> Array:
    """Converts the first player's values of the position after each move into targets. A finished
    game's position gets none, because the rules judge it."""
    targets = np.where(wanted, values * np.roll(_signs(episodes), -1), np.nan).astype(np.float32)
    targets[np.cumsum(episodes.records.plies) - 1] = np.nan
    return targets


def lambda_targets(episodes: Episodes, decay: float, margin_scale: float = 0) -> Array:
    """Makes TD(lambda) targets from the values that the player's searches found.

    An opponent's mistakes are to be expected, so its moves never cut the trace. The positions after
    them get no target, because the player never has to evaluate those.
    """
    records, own = episodes.records, episodes.own
    values = np.where(own, episodes.player.values(records.scores) * _signs(episodes), np.nan)
    if margin_scale:
        values[np.abs(values) == 1] = np.nan  # a proven result may not say by how much
    finals = _finals(episodes, margin_scale)
    returns = lambda_returns(records.plies, values, episodes.greedy | ~own, finals, decay)
    return _as_targets(episodes, np.roll(returns, -1), own)


def outcome_targets(episodes: Episodes, margin_scale: float) -> Array:
    """Makes Monte Carlo targets: the game's result, after each of the player's greedy moves."""
    results = _finals(episodes, margin_scale)[episodes.games]
    return _as_targets(episodes, results, episodes.own & episodes.greedy)


def one_step_targets(
    episodes: Episodes, step_size: float, discount: float, margin_scale: float
) -> Array:
    """Makes Brenninkmeijer and Hardeman's TD(0) targets: the value of each of the player's greedy
    moves, moved a step towards that of its next. The last gets the result.

    Their discount applies to the chance of winning, which is (1 + value) / 2.
    """
    signs, wanted = _signs(episodes), episodes.own & episodes.greedy
    values = episodes.player.values(episodes.records.scores)  # for the side that moved
    targets = _finals(episodes, margin_scale)[episodes.games] * signs
    chains, places = 2 * episodes.games + episodes.positions.to_move, np.flatnonzero(wanted)
    places = places[np.argsort(chains[places], kind="stable")]
    has_next = np.diff(chains[places]) == 0
    now, then = places[:-1][has_next], places[1:][has_next]
    targets[now] = values[now] + step_size * (discount * (1 + values[then]) - 1 - values[now])
    return _as_targets(episodes, targets * signs, wanted)
