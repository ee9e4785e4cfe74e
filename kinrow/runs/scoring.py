"""The games that measure a run's model against the job's opponents."""

from statistics import fmean
from typing import Any

from kinrow.arena.doubts import fault_lines
from kinrow.arena.entrants import Entrant
from kinrow.arena.match import Kept, Match, play
from kinrow.config.job import Job
from kinrow.formats.record import Record
from kinrow.models.base import Model
from kinrow.players.names import model_player
from kinrow.players.player import Player
from kinrow.training.rounds import FINAL_SCORING, Round
from kinrow.workers.tasks import InlinePool, Pool

Scores = dict[str, dict[str, Any]]  # by opponent


def _searches(player: Entrant) -> bool:
    return not (isinstance(player, Player) and player.settings.method in ("random", "lookup"))


def pool_for(pool: Pool, *players: Entrant) -> Pool:
    """Games with no search take less time than sending a table of moves to the workers."""
    return pool if any(map(_searches, players)) else InlinePool(pool.watcher)


class Scorer:
    def __init__(self, job: Job, opponents: list[Entrant], pool: Pool) -> None:
        self._job = job
        self.opponents = opponents
        self._pool = pool

    def score(self, model: Model, number: int, purpose: int) -> tuple[Scores, list[Record]]:
        """Plays every opponent. A final scoring also returns a few of its games."""
        evaluation, seeds = self._job.evaluate, Round(self._job.seed, number, purpose)
        model = model.with_search(self._job.player_defaults)
        player = model_player(model, evaluation.player, learner=self._job.kind)
        game, conditions, scores = model.game, evaluation.conditions(), {}
        entrant, samples = conditions.entrant(player, game), []
        for opponent in self.opponents:
            batch = conditions.batch(game, evaluation.games, seeds.seed())
            match = Match(
                entrant, opponent, batch, kept=Kept(samples=2 * (purpose == FINAL_SCORING))
            )
            play([match], pool_for(self._pool, player, opponent))
            result = match.result()
            for line in fault_lines(result.endings):
                self._pool.watcher.warn(line)
            kept = ["score", "interval", "games", "wins", "draws", "losses", "distinct_games"]
            kept += ["forfeits"] * bool(result.forfeits)
            scores[opponent.name] = {name: getattr(result, name) for name in kept}
            samples += match.samples
        return scores, samples

    def deciding_score(self, scores: Scores) -> float | None:
        """Returns the mean score against the judges."""
        judges = {each.name for each in self.opponents[: len(self._job.evaluate.against)]}
        own = [result["score"] for name, result in scores.items() if name in judges]
        return fmean(own) if own else None
