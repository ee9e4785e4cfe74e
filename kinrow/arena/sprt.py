"""A sequential test of whether A is at least `elo1` better than B, or at most `elo0`."""

import math
from dataclasses import dataclass, replace

import numpy as np

from kinrow.arena.conducting import Chooser
from kinrow.arena.match import play_records
from kinrow.arena.statistics import MADE_UP_PAIRS, PAIR_SCORES, half_points, pair_points
from kinrow.core.native import Array
from kinrow.core.play import Batch, Records
from kinrow.games.base import Game
from kinrow.workers.tasks import Pool

ERROR_RATE = 0.05  # of either kind
BOUND = math.log((1 - ERROR_RATE) / ERROR_RATE)


@dataclass(frozen=True)
class Sprt:
    elo0: float
    elo1: float
    llr: float = 0.0
    bounds: tuple[float, float] = (-BOUND, BOUND)
    accepted: str | None = None  # H0 or H1; None if the games ran out first

    def ratios(self, pairs: Array) -> Array:
        """The log-likelihood ratio after each pair, by the normal approximation.

        The variance has a few made-up pairs in it, or the first alike pairs would decide the test.
        """
        low, high = (1 / (1 + 10 ** (-elo / 400)) for elo in (self.elo0, self.elo1))
        scores, seen = pairs / 4, np.arange(1, len(pairs) + 1) + MADE_UP_PAIRS.sum()
        mean = (np.cumsum(scores) + MADE_UP_PAIRS @ PAIR_SCORES) / seen
        variance = (np.cumsum(scores**2) + MADE_UP_PAIRS @ PAIR_SCORES**2) / seen - mean**2
        ratios: Array = (high - low) * np.cumsum(scores - (low + high) / 2) / variance
        return ratios

    def judge(self, records: Records) -> tuple["Sprt", int]:
        """The test at the first pair that decides it, or else at the last; and its games.

        A pair that only repeats an earlier one is no evidence, and is passed over.
        """
        count = len(records.winners) // 2
        _, firsts = np.unique(records.digests[: 2 * count].reshape(-1, 2), True, axis=0)
        firsts.sort()
        ratios = self.ratios(pair_points(half_points(records.winners))[firsts])
        for place in np.flatnonzero(np.abs(ratios) >= BOUND)[:1]:
            llr = float(ratios[place])
            return replace(self, llr=llr, accepted=f"H{int(llr > 0)}"), 2 * int(firsts[place] + 1)
        return replace(self, llr=float(ratios[-1]) if count else 0.0), len(records.winners)


def play_until_decided(
    test: Sprt,
    game: Game,
    players: tuple[Chooser, Chooser],
    batch: Batch,
    pool: Pool,
    keep_moves: bool,
) -> tuple[Sprt, Records]:
    """Games past the deciding pair are dropped, so the workers make no difference."""
    parts: list[Records] = []
    played = 0
    while played < batch.count and not test.accepted:
        count = min(max(8 * pool.size, played // 16 * 2), batch.count - played)
        wave = replace(batch, first=played, count=count)
        parts = [Records.join([*parts, play_records(game, *players, wave, pool, keep_moves)])]
        played += count
        test, games = test.judge(parts[0])
    return test, parts[0].first(games)
