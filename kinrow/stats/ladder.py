"""Rates a run's models against its own earlier ones. That Elo keeps rising after a fixed opponent
is beaten every time.

A rated model plays one anchor: the model of the last round whose number is a power of two. The
models between two anchors thus meet the same opponent, and errors add up over only as many matches
as the run has doubled in length. Nothing here looks at the budget, so a run that is extended is
rated as a longer one would have been.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

from kinrow.stats.intervals import elo

_FIRST_ROUNDS = 10  # every round up to this one is rated
_TRAINING_GAMES_EACH = 200  # for each rating game, so that ratings add about 5% in all
_MIN_GAMES, _MAX_GAMES = 64, 2000
_ANCHOR_WEIGHT = 3  # an anchor's error is in every later rating, so it plays more


class Rating(NamedTuple):
    round: int
    elo: float = 0.0
    low: float = 0.0  # the 95% interval of the lead over the first rated model
    high: float = 0.0

    @classmethod
    def of_line(cls, line: Mapping[str, Any]) -> Self:
        return cls(line["round"], line["elo"], *line["elo_interval"])

    def fields(self) -> dict[str, Any]:
        return {"elo": self.elo, "elo_interval": [self.low, self.high]}

    def after_match(
        self, number: int, games: int, score: float, interval: Sequence[float]
    ) -> "Rating":
        """Rates the round that has played this anchor. The matches are independent, so on each side
        the margins add as squares."""
        lead, low, high = (elo(share, games) for share in (score, *interval))
        rating = self.elo + lead
        below = math.hypot(self.elo - self.low, lead - low)
        above = math.hypot(self.high - self.elo, high - lead)
        return Rating(number, *(round(x, 1) for x in (rating, rating - below, rating + above)))


def is_rated(number: int) -> bool:
    """The first ten rounds are rated, and then four in each doubling: 12, 14, 16, 20, 24, ..."""
    return number <= _FIRST_ROUNDS or number % (1 << (number.bit_length() - 3)) == 0


def anchor_round(ratings: Sequence[Rating], number: int) -> int:
    """Returns the round that this one is rated against, or 0 if none has been rated. If ratings
    were turned on during a run, its first may be of any round."""
    power = 1 << max((number - 1).bit_length() - 1, 0)
    earlier = [rating.round for rating in ratings if rating.round <= power]
    return max(earlier, default=ratings[0].round if ratings else 0)


def is_behind(rating: Rating, earlier: Sequence[Rating]) -> bool:
    """Tells whether an earlier model is clearly stronger. Ratings are too noisy to pick the highest
    by: a run mostly gains, so that would often keep a lucky early round."""
    return any(rating.high < each.elo for each in earlier)


def rating_games(number: int, training_games: int, scoring_games: int) -> int:
    """Returns an even number of games. A job that scores with very few is rated with as few."""
    games = max(training_games // _TRAINING_GAMES_EACH, min(scoring_games, _MIN_GAMES))
    pairs = math.ceil(min(games, _MAX_GAMES) / 2)
    return 2 * pairs * (_ANCHOR_WEIGHT if number.bit_count() == 1 else 1)
