"""Rates a run's models against its own earlier ones. That Elo keeps rising after a fixed opponent
is beaten every time.

A rated model plays a few anchors, both recent and early, since strength is not transitive and a
chain of neighbours drifts. All the matches are then fitted together, so each rating also improves
the earlier ones. What is played only because the budget has ended is left out of later fits, so a
run that is extended is rated as a longer one would have been.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from kinrow.common.arrays import Array
from kinrow.stats.intervals import PAIR_SCORES, Z_95, capped
from kinrow.stats.ratings import ELO_PER_LOGIT, fit_ratings
from kinrow.stats.seeds import t_critical

_FIRST_ROUNDS = 10  # every round up to this one is rated
_EARLY_ANCHORS, _RECENT_ANCHORS = 2, 3
_FINAL_WEIGHT = 6  # of the early anchors in a run's final matches, which measure its whole gain
_LEAST_WEIGHT = 0.05  # of an anchor that always loses, where an equal one has 1
_WALK_SPEEDS = np.geomspace(40, 1280, 11)  # standard deviations, in Elo over one doubling
_WIDE_ELO = 500.0  # a standard deviation that rules nothing out
_TREND_FROM_ROUND, _TREND_RATINGS = 16, 6  # the least that a trend needs of each
_SMALL_GAIN = 10.0  # in Elo for each doubling of the rounds


class AnchorMatch(NamedTuple):
    round: int  # the anchor's
    pairs: tuple[int, ...]  # how many pairs of games gave the newer model 0 to 4 half points
    distinct_games: int

    @property
    def games(self) -> int:
        return 2 * sum(self.pairs)

    def summary(self) -> dict[str, Any]:
        score = float(np.average(PAIR_SCORES, weights=self.pairs))
        return {"round": self.round, "games": self.games, "score": score}

    def fields(self) -> dict[str, Any]:
        return self.summary() | self._asdict()


class Rating(NamedTuple):
    """Holds a round's rating. One with no matches is fixed: later games do not change it."""

    round: int
    elo: float = 0.0
    low: float = 0.0  # the 95% interval of the lead over the first rated model
    high: float = 0.0
    player: str = ""  # the options of both sides in the matches
    matches: tuple[AnchorMatch, ...] = ()  # the most recent anchor's first
    final_matches: tuple[AnchorMatch, ...] = ()  # played as the run finished

    @classmethod
    def of_json(cls, items: Sequence[Any]) -> Self:
        rating = cls(*items)
        matches = (AnchorMatch(number, tuple(pairs), n) for number, pairs, n in rating.matches)
        return rating._replace(matches=tuple(matches), final_matches=())

    @classmethod
    def of_line(cls, line: Mapping[str, Any]) -> Self:
        played = line.get("elo_matches", ())
        matches = [[each[key] for key in AnchorMatch._fields] for each in played]
        value = line["round"], line["elo"], *line["elo_interval"]
        return cls.of_json([*value, line.get("elo_player", ""), matches])

    def at(self, elo: float, low: float, high: float) -> Self:
        return self._replace(elo=round(elo, 1), low=round(low, 1), high=round(high, 1))

    def fields(self) -> dict[str, Any]:
        return {"elo": self.elo, "elo_interval": [self.low, self.high]}

    def revised(self, line: Mapping[str, Any]) -> dict[str, Any]:
        """Returns its round's line of metrics, with this rating in place of the one there."""
        line = {key: value for key, value in line.items() if key != "elo_final_matches"}
        if self.final_matches:
            line["elo_final_matches"] = [each.fields() for each in self.final_matches]
        return line | self.fields()

    def line(self) -> dict[str, Any]:
        """Returns the rating's part of its round's line of metrics."""
        if not self.matches:
            return self.fields()
        return self.fields() | {
            "elo_player": self.player,
            "elo_match": self.matches[0].summary(),
            "elo_matches": [each.fields() for each in self.matches],
        }


Ladder = tuple[Rating, ...]  # by round


class Trend(NamedTuple):
    """Holds the Elo that a run now gains each time that its rounds double, and the 95% interval."""

    elo: float
    low: float
    high: float

    def fields(self) -> dict[str, Any]:
        return {
            "elo_per_doubling": self.elo,
            "elo_per_doubling_interval": [self.low, self.high],
            "stopped_gaining": self.elo < _SMALL_GAIN and self.high < 2 * _SMALL_GAIN,
        }


def is_rated(number: int) -> bool:
    """The first ten rounds are rated, and then four in each doubling: 12, 14, 16, 20, 24, ..."""
    return number <= _FIRST_ROUNDS or number % (1 << (number.bit_length() - 3)) == 0


def _fitted(ladder: Ladder) -> list[Rating]:
    """Returns the ratings that are fitted together. They rest on the first, which is fixed."""
    anchors = {match.round for rating in ladder for match in rating.matches}
    return [rating for rating in ladder if rating.matches or rating.round in anchors]


def lasting(ladder: Ladder) -> Ladder:
    """Drops a last rating that was made only because the budget ended there."""
    is_extra = ladder and ladder[-1].matches and not is_rated(ladder[-1].round)
    return ladder[:-1] if is_extra else ladder


def anchors(ladder: Ladder, player: str | None = None) -> list[Rating]:
    """Returns the ratings whose models the next one plays, the most recent first: those of the last
    three rounds that are powers of two, and the first two. Games with another `player` than before
    begin a new fit, which rests on the newest rating alone."""
    fitted = _fitted(lasting(ladder))
    if not fitted or player not in (None, fitted[-1].player):
        return [*lasting(ladder)[-1:]]
    recent = [each for each in fitted if each.round.bit_count() == 1][-_RECENT_ANCHORS:]
    return sorted({*fitted[:_EARLY_ANCHORS], *recent}, reverse=True)


def share_games(games: int, newest: Rating, opponents: Sequence[Rating], final: bool) -> list[int]:
    """Shares games among the anchors in whole pairs. A one-sided match says little, so it gets few.
    The first anchor always gets some."""
    leads = np.array([newest.elo - each.elo for each in opponents])
    weights = np.maximum(1 - np.tanh(leads / ELO_PER_LOGIT / 2) ** 2, _LEAST_WEIGHT)
    weights[-_EARLY_ANCHORS:] *= _FINAL_WEIGHT if final else 1
    totals = np.cumsum(weights)
    ends = np.ceil(totals / totals[-1] * math.ceil(games / 2))
    return [2 * int(pairs) for pairs in np.diff(ends, prepend=0)]


def _fit(fitted: Sequence[Rating]) -> tuple[Array, Array]:
    """Returns each rating's lead over the first, and their covariance."""
    place = {rating.round: index for index, rating in enumerate(fitted)}
    played = [(each, match) for each in fitted for match in each.matches + each.final_matches]
    pairings = [(place[rating.round], place[match.round]) for rating, match in played]
    counts = np.array([capped(np.array(each.pairs), each.distinct_games) for _, each in played])
    # Virtual draws with a distant anchor would pull the whole curve down.
    is_nearest = np.array([match is rating.matches[0] for rating, match in played])
    fit = fit_ratings(len(fitted), pairings, counts, is_nearest)
    over_first = ELO_PER_LOGIT * (np.eye(len(fitted)) - np.eye(len(fitted))[0])
    covariance = over_first @ fit.covariance @ over_first.T
    return over_first @ fit.strengths, covariance * max(fit.dispersion, 1)


def _smoothed(rounds: Array, leads: Array, covariance: Array) -> tuple[Array, Array]:
    """Lets neighbouring rounds inform each other, and returns the leads and their variances.

    As in Coulom's whole-history rating, strength is a random walk, here in the logarithm of the
    round. Its first step and its drift are free, so smoothing takes nothing from a run's gain. Each
    speed of the walk counts by how well it explains the games, so real jumps are hardly smoothed.
    """
    times, leads, covariance = np.log2(rounds[1:] / rounds[0]), leads[1:], covariance[1:, 1:]
    priors = _WALK_SPEEDS[:, None, None] ** 2 * np.minimum.outer(times, times)
    priors += _WIDE_ELO**2 * (1 + np.outer(times, times))
    inverses = np.linalg.inv(priors + covariance)
    evidence = (np.linalg.slogdet(inverses)[1] - inverses @ leads @ leads) / 2
    weights = np.exp(evidence - evidence.max())
    means = priors @ inverses @ leads
    mean = np.average(means, axis=0, weights=weights)
    variances = np.diagonal(priors @ inverses @ covariance, axis1=1, axis2=2) + (means - mean) ** 2
    return mean, np.average(variances, axis=0, weights=weights)


def with_rating(ladder: Ladder, new: Rating) -> Ladder:
    """Adds a round's matches, and fits them with all the earlier ones of the same search."""
    ladder = lasting(ladder)
    if not new.matches:
        return (*ladder, new)
    fitted = _fitted(ladder)
    if (
        new.matches[0].round not in {each.round for each in fitted}
        or new.player != fitted[-1].player
    ):
        ladder = tuple(each._replace(matches=()) for each in ladder)
    return _refitted((*ladder, new))


def with_final_matches(ladder: Ladder, matches: tuple[AnchorMatch, ...]) -> Ladder:
    return _refitted((*ladder[:-1], ladder[-1]._replace(final_matches=matches)))


def _refitted(ladder: Ladder) -> Ladder:
    base, *others = fitted = _fitted(ladder)
    leads, variances = _smoothed(np.array([each.round for each in fitted]), *_fit(fitted))
    revised = {each.round: each for each in ladder}
    for rating, lead, variance in zip(others, leads, variances, strict=True):
        elo, margin = base.elo + float(lead), Z_95 * math.sqrt(variance)
        low = elo - math.hypot(base.elo - base.low, margin)
        high = elo + math.hypot(base.high - base.elo, margin)
        revised[rating.round] = rating.at(elo, low, high)
    return tuple(revised.values())


def is_behind(rating: Rating, earlier: Sequence[Rating]) -> bool:
    """Tells whether an earlier model is clearly stronger. Ratings are too noisy to pick the highest
    by: a run mostly gains, so that would often keep a lucky early round."""
    return any(rating.high < each.elo for each in earlier)


def trend(ladder: Ladder) -> Trend | None:
    """Fits a line to the ratings of the last three quarters of the rounds, against the logarithm of
    the round. Its error is that of the games, or that of the scatter about the line if greater.

    The many final games against the early anchors are left out, since a model may go on gaining
    when its score against a far weaker one does not.
    """
    fitted = _fitted(ladder)
    rounds = np.array([each.round for each in fitted])
    recent = 4 * rounds >= rounds.max(initial=0)
    if recent.sum() < _TREND_RATINGS or rounds[-1] < _TREND_FROM_ROUND:
        return None
    late = tuple(each for each in fitted[-1].final_matches if each.round > rounds[1])
    leads, covariance = _fit([*fitted[:-1], fitted[-1]._replace(final_matches=late)])
    doublings = np.log2(rounds[recent]) - np.log2(rounds[recent]).mean()
    weights, freedom = doublings / (doublings @ doublings), len(doublings) - 2
    slope = float(weights @ leads[recent])
    residuals = leads[recent] - leads[recent].mean() - slope * doublings
    margin = max(
        Z_95 * math.sqrt(weights @ covariance[np.ix_(recent, recent)] @ weights),
        t_critical(freedom) * math.sqrt(residuals @ residuals / freedom * (weights @ weights)),
    )
    return Trend(*(round(each, 1) for each in (slope, slope - margin, slope + margin)))
