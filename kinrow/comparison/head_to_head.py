"""Plays the games that a comparison needs: groups against each other, and stopped runs' scores."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from kinrow.arena.match import play_whole
from kinrow.arena.scoreboard import MatchResult
from kinrow.arena.spec import Conditions
from kinrow.common.errors import InputError
from kinrow.common.user_code import names_code
from kinrow.comparison.contrasts import Contrast
from kinrow.comparison.groups import Group, StoredRun
from kinrow.models.files import load_model
from kinrow.players.names import engine_protocol, model_player
from kinrow.players.player import Player
from kinrow.stats.seeds import Estimate, pooled
from kinrow.training.rounds import FINAL_SCORING, Round
from kinrow.workers.tasks import Pool


class MatchRules(NamedTuple):
    games: int  # between each two models
    seed: int
    options: str | None  # every model's player options; None for its job's `evaluate.player`


class GroupMatch(NamedTuple):
    a: Group
    b: Group
    results: list[tuple[StoredRun, MatchResult]]  # for each of a's runs that played

    @property
    def score(self) -> Estimate:
        return pooled(*zip(*((r.score, r.interval) for _, r in self.results), strict=True))


def _player(run: StoredRun, options: str | None) -> Player:
    """Loads a run's best model. A user's learner must be installed, since a run cannot name
    code."""
    evaluation, model = run.job.evaluate, load_model(run.folder.best_file, run.game)
    if options is not None:
        return model_player(model, options if model.searches else "", run.name)
    player = model_player(model, evaluation.player, run.name)
    return player.within(evaluation.move_time) if evaluation.move_time else player


def score_stopped(run: StoredRun, pool: Pool) -> None:
    """Scores a stopped run's best model on fresh games, as it would have been had it finished.

    A folder cannot name code or a command, so a run with such an opponent keeps its latest scores.
    """
    evaluation = run.job.evaluate
    names, conditions = [*evaluation.against, *evaluation.report], evaluation.conditions()
    if any(names_code(name) or engine_protocol(name) for name in names):
        return
    with contextlib.suppress(InputError):  # its model or an opponent's is gone
        player, scores = _player(run, None), {}
        seeds = Round(run.job.seed, run.status.rounds, FINAL_SCORING)
        for opponent in [conditions.entrant(name, run.game) for name in names]:
            batch = conditions.batch(run.game, evaluation.games, seeds.seed())
            scores[opponent.name] = play_whole(player, opponent, batch, pool).json_fields()
        run.status = replace(run.status, scores=scores)
    pool.end_round()


def _play(a: Group, b: Group, rules: MatchRules, pool: Pool) -> GroupMatch:
    """Plays each model against one of the other group's, so that the matches are independent."""
    results = []
    for number, (ours, theirs) in enumerate(zip(a.counted, b.counted, strict=False)):
        players = _player(ours, rules.options), _player(theirs, rules.options)
        plies = ours.job.evaluate.opening_plies or None  # with none, they would play one game
        seed = Round(rules.seed, number).seed()
        batch = Conditions(opening_plies=plies).batch(ours.game, rules.games, seed)
        results.append((ours, play_whole(*players, batch, pool)))
        pool.end_round()
    return GroupMatch(a, b, results)


def play_groups(
    contrasts: Sequence[Contrast], rules: MatchRules, pool: Pool
) -> Iterator[GroupMatch]:
    """Plays each pair of groups, and warns of a pair whose models cannot be loaded. If the user
    gave player options, such a failure is an error."""
    for a, b, _ in contrasts:
        try:
            yield _play(a, b, rules, pool)
        except InputError as error:
            if rules.options is not None:
                raise
            pool.watcher.warn(f"{a.name} and {b.name} did not play each other: {error}")
