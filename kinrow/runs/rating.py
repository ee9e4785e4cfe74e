"""Plays the games of a run's Elo curve, and chooses their search and their number.

Both follow from counts of nodes, and never from a clock. The curve can pick the run's best model,
so it must not depend on the machine's speed or on the workers.
"""

from dataclasses import replace

import numpy as np

from kinrow.arena.match import Kept, Match, play
from kinrow.arena.scoreboard import total_effort
from kinrow.models.base import Model
from kinrow.native.play import Batch
from kinrow.native.search import SearchSettings
from kinrow.players.names import model_player
from kinrow.players.player import Player
from kinrow.players.user import UserPlayer
from kinrow.runs.base import RunContext
from kinrow.runs.scoring import pool_for
from kinrow.stats.ladder import (
    AnchorMatch,
    Ladder,
    Rating,
    anchors,
    lasting,
    share_games,
    with_final_matches,
    with_rating,
)
from kinrow.store.checkpoints import Checkpoints
from kinrow.store.run_folder import Progress
from kinrow.training.rounds import FINAL_RATING, PROBING, RATING, Round

# The ratings' nodes, as a share of self-play's. With the fit, that is about 5% of the CPU time.
_SHARE = 0.06
_MAX_GAMES = 20_000  # of one rating
# Even an early rating may cost this share of a round, within these numbers of games.
_LEAST_ROUNDS, _LEAST_GAMES = 0.25, (8, 32)
# The part of all rating games that is kept for a run's final matches, and the most that they get.
_FINAL_SHARE, _MAX_FINAL_GAMES = 0.6, 2000
# A search's nodes are counted in this share of the training games, within these numbers.
_PROBE_SHARE, _PROBE_GAMES = 0.0003, (4, 24)
# A search is too slow if its game costs more than this many of self-play's, and more than this
# share of a round.
_SLOW_GAMES, _SLOW_ROUNDS = 5, 0.02
_NODES_A_SECOND = 1_000_000  # that stand in for a clock
_TASKS_PER_WORKER = 2  # few, since a worker is sent the anchor of each task that it gets
_TREES = ("mcts", "batched")
_SEARCH_KEYS = ("evaluate.player", "evaluate.move_time", "evaluate.elo.player")


def repeatable_options(options: str, search: SearchSettings) -> str:
    """Returns a player's options with no threads and no clock, under which games would vary.

    Alpha-beta gets a limit of nodes for its clock. A tree search keeps its limit of simulations, or
    gets the default one.
    """
    given = dict(item.split("=") for item in "".join(options.lower().split()).split(",") if item)
    kept = {key: value for key, value in given.items() if key not in ("time", "threads")}
    if search.seconds and search.method not in (*_TREES, "lookup"):
        nodes = max(round(search.seconds * _NODES_A_SECOND), 1)
        kept["nodes"] = str(min(search.nodes or nodes, nodes))
        if search.reductions and search.method == "full":
            kept["reductions"] = "on"
    return ",".join(map("=".join, kept.items()))


def _limit_option(search: SearchSettings) -> str:
    if search.nodes:
        return f"{'sims' if search.method in _TREES else 'nodes'}={search.nodes}"
    return f"depth={1 if search.seconds else search.depth}"


def _final_games(earned: float) -> float:
    return min(_FINAL_SHARE * earned, _MAX_FINAL_GAMES)


class Rater:
    def __init__(self, context: RunContext, checkpoints: Checkpoints) -> None:
        self._job, self._pool, self._watcher = context.job, context.pool, context.watcher
        self._checkpoints = checkpoints
        changes = (c.after_round for c in context.manifest.changes if c.key in _SEARCH_KEYS)
        self._changed_after = max(changes, default=0)

    def rate(self, model: Model, progress: Progress) -> Ladder:
        """Returns the run's ratings, with the newest round's added."""
        number, ladder = progress.rounds, lasting(progress.ratings)
        if not ladder:
            return (Rating(number),)
        is_settled = ladder[-1].matches and ladder[-1].round > self._changed_after
        options = ladder[-1].player if is_settled else self._choose_search(model, progress)
        if not (opponents := self._opponents(ladder, options)):
            self._watcher.warn(
                "the checkpoints of the rated rounds are all lost or damaged, so the Elo starts "
                f"again from 0 at round {number}"
            )
            return (Rating(number),)
        player = self._player(model, options)
        games = self._job.evaluate.elo.games or self._games_due(player, progress)
        counts = share_games(games, ladder[-1], [*opponents], final=False)
        matches = self._matches(player, options, opponents, counts, number, RATING)
        return with_rating(ladder, Rating(number, player=options, matches=matches))

    def finish(self, model: Model, progress: Progress) -> Ladder:
        """Returns the ratings after the final matches, which measure the run's whole gain."""
        ladder, number = progress.ratings, progress.rounds
        if self._job.evaluate.elo.games or not (ladder and ladder[-1].matches):
            return ladder
        newest = ladder[-1]
        opponents = self._checkpoints.models(each for each in anchors(ladder) if each != newest)
        if newest.round != number or not opponents:
            return ladder
        player = self._player(model, newest.player)
        games = round(_final_games(self._games_earned(player, progress)))
        counts = share_games(games, newest, [*opponents], final=True)
        matches = self._matches(player, newest.player, opponents, counts, number, FINAL_RATING)
        return with_final_matches(ladder, matches)

    def _opponents(self, ladder: Ladder, options: str) -> dict[Rating, Model]:
        """Loads the anchors. If all are lost, the latest rated model that is left stands in."""
        choices = (anchors(ladder, options), *([each] for each in reversed(ladder)))
        return next(filter(None, map(self._checkpoints.models, choices)), {})

    def _player(self, model: Model, options: str) -> Player:
        model = model.with_search(self._job.player_defaults)
        return model_player(model, options, learner=self._job.kind)

    def _self_play(self, player: Player, progress: Progress) -> Player:
        """Gives a player the search of the newest round's games, or else hardly any search."""
        if progress.search:
            search = SearchSettings(**progress.search)
            return player.with_settings(replace(search, game_options=tuple(search.game_options)))
        assert player.model
        options = "sims=16" if isinstance(player, UserPlayer) else "depth=1"
        return self._player(player.model, options)

    def _choose_search(self, model: Model, progress: Progress) -> str:
        evaluation = self._job.evaluate
        if evaluation.elo.player:
            return evaluation.elo.player
        scored = self._player(model, evaluation.player)
        scored = scored.within(evaluation.move_time) if evaluation.move_time else scored
        options = repeatable_options(evaluation.player, scored.settings)
        player = self._player(model, options)
        most = max(_SLOW_GAMES, _SLOW_ROUNDS * progress.games / progress.rounds)
        if evaluation.elo.games or self._cost(player, progress) <= most:
            return options
        options = _limit_option(self._self_play(player, progress).settings)
        self._watcher.note(
            f"The Elo curve is rated at {options}, since the search that the job is scored by is "
            "too slow for it; evaluate.elo.player sets another"
        )
        return options

    def _cost(self, player: Player, progress: Progress) -> float:
        """Returns this player's nodes for each of self-play's, by a few games of each."""
        self_play = self._self_play(player, progress)
        searches = player.settings, self_play.settings
        if all(each.method in _TREES and each.nodes for each in searches):
            return searches[0].nodes / searches[1].nodes
        seed = Round(self._job.seed, progress.rounds, PROBING).seed()
        games = int(np.clip(_PROBE_SHARE * progress.games, *_PROBE_GAMES))
        batch = replace(self._batch(player, games, seed), paired=False)
        probes = [Match(each, each, batch, kept=Kept(efforts=True)) for each in (player, self_play)]
        self._play(probes)
        efforts = [total_effort(each.scoreboard.efforts) for each in probes]
        own, other = (1 + int(each["nodes"]) / max(int(each["moves"]), 1) for each in efforts)
        if player.settings.method == "mcts" and self_play.settings.method != "mcts":
            # With no policy, a simulation evaluates each move of a node, or plays a game out.
            own *= player.game.rules.max_moves
        return own / other

    def _games_earned(self, player: Player, progress: Progress) -> float:
        """Returns how many games of this player the training so far pays for."""
        return _SHARE * progress.games / self._cost(player, progress)

    def _games_due(self, player: Player, progress: Progress) -> int:
        """Returns the games that the rounds since the last rating pay for, less any that earlier
        ratings took in advance."""
        ladder, earned = lasting(progress.ratings), self._games_earned(player, progress)
        least = np.clip(_LEAST_ROUNDS * earned / _SHARE / progress.rounds, *_LEAST_GAMES)
        if progress.rounds.bit_count() == 1:  # an anchor's error is in the later ratings too
            least = max(_LEAST_GAMES)
        earned -= _final_games(earned)
        spent = sum(match.games for rating in ladder for match in rating.matches)
        due = min(earned * (1 - ladder[-1].round / progress.rounds), earned - spent)
        return round(min(max(due, min(float(least), self._job.evaluate.games)), _MAX_GAMES))

    def _matches(
        self,
        player: Player,
        options: str,
        opponents: dict[Rating, Model],
        counts: list[int],
        number: int,
        purpose: int,
    ) -> tuple[AnchorMatch, ...]:
        seeds, matches = Round(self._job.seed, number, purpose), {}
        for (anchor, model), games in zip(opponents.items(), counts, strict=True):
            if games:
                batch = self._batch(player, games, seeds.seed())
                matches[anchor.round] = Match(player, self._player(model, options), batch)
        if matches:
            self._play([*matches.values()])
        boards = ((anchor, match.scoreboard) for anchor, match in matches.items())
        return tuple(
            AnchorMatch(anchor, tuple(board.pairs().tolist()), board.distinct_games())
            for anchor, board in boards
        )

    def _batch(self, player: Player, games: int, seed: int) -> Batch:
        """Openings are never shorter than the game's own, or two models would repeat few games."""
        plies = max(self._job.evaluate.opening_plies or 0, player.game.opening_plies)
        return Batch(seed, 0, games, plies, plies)

    def _play(self, matches: list[Match]) -> None:
        pool = pool_for(self._pool, *matches[0].players)
        play(matches, pool, pieces=_TASKS_PER_WORKER * pool.size)
