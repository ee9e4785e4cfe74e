"""Checks a job against its game and this machine, and loads what its run needs. Nothing is
written, so bad input costs nothing."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from kinrow.arena.entrants import Entrant, files_read_by
from kinrow.arena.recording import RecordsFile
from kinrow.arena.referee import check_openings
from kinrow.arena.tournament import MAX_GAMES, MAX_PLAYERS
from kinrow.arena.wildcards import has_wildcards
from kinrow.common.errors import InputError, quoted
from kinrow.common.machine import available_memory
from kinrow.common.plugins import require_extra
from kinrow.common.watcher import Watcher
from kinrow.config.inputs import JobInputs
from kinrow.config.learner_checks import check_learner
from kinrow.games.names import find_game
from kinrow.games.openings import opening_state
from kinrow.learners.base import Learner
from kinrow.learners.user import UserLearner
from kinrow.native.play import Batch
from kinrow.players.names import model_player, with_search_options
from kinrow.players.options import lookup_settings, search_settings
from kinrow.players.player import Player
from kinrow.runs.base import Run, RunContext
from kinrow.runs.plans import Plan
from kinrow.runs.tournament import TournamentRun
from kinrow.runs.training import TrainingRun
from kinrow.store.digests import game_digests
from kinrow.store.manifest import Digests
from kinrow.store.run_folder import RunFolder
from kinrow.training.inputs import DEFAULT_CORES

_OPENINGS_TRIED = 100


class RunSetup(NamedTuple):
    make_run: Callable[[RunContext], Run]
    inputs: Digests
    opponents: Digests


def _check_can_play(entrant: Entrant, openings: Batch) -> None:
    """Refuses `perfect` where the games start too early for the exact solver."""
    if not (isinstance(entrant, Player) and entrant.settings.method == "perfect"):
        return
    for number in range(0, 2 * _OPENINGS_TRIED, 2):
        if not opening_state(entrant.game, openings, number)[0].position.is_small():
            raise InputError(
                f"{quoted(entrant.name)} cannot play these games, since they start too early for "
                f"the exact solver of {entrant.game}; raise opening_plies, or name another player"
            )


def checked_learner(plan: Plan, inputs: JobInputs, fresh: bool, watcher: Watcher) -> Learner[Any]:
    """Returns the job's learner, once it is known to suit the game and this machine."""
    with plan.blaming("learner"):
        learner = plan.job.new_learner(inputs)
        needed, available = learner.memory(), available_memory()
        if needed > available:
            wide = plan.job.cores > DEFAULT_CORES
            smaller = f"lower cores from {plan.job.cores:,}, or " * wide
            raise InputError(
                f"these settings need about {needed / 2**30:,.1f} GB of memory, and the limit "
                f"here is {available / 2**30:,.1f} GB; {smaller}make the model, the "
                "rounds or the replay buffer smaller"
            )
    if not fresh:
        return learner
    for warning in check_learner(learner, plan.job, plan.document, plan.sweep):
        watcher.warn(warning)
    if plan.job.start_from:
        with plan.blaming("start_from"):
            learner.start_from(inputs.model(plan.job.start_from))
    with plan.blaming("learner"):
        learner.prepare()
    return learner


def _check_options(plan: Plan, learner: Learner[Any], options: str) -> None:
    if isinstance(learner, UserLearner):
        model_player(learner.model(), options, learner=plan.job.kind)
    else:
        searching = partial(search_settings, default=plan.job.player_defaults)
        read = searching if learner.searches else lookup_settings
        read(learner.game, options, "the player")


def checked_opponents(plan: Plan, learner: Learner[Any], inputs: JobInputs) -> list[Entrant]:
    """Checks all of `evaluate`, and returns the run's opponents."""
    evaluation, game, opponents = plan.job.evaluate, learner.game, []
    if plan.job.player_defaults:
        with plan.blaming("player_defaults"):
            if isinstance(learner, UserLearner) or not learner.searches:
                raise InputError(f"a {plan.job.kind} model carries no search; leave it out")
            _check_options(plan, learner, "")
    with plan.blaming("evaluate", "player"):
        _check_options(plan, learner, evaluation.player)
    with plan.blaming("evaluate", "elo", "player"):
        _check_options(plan, learner, evaluation.elo.player)
    with plan.blaming("evaluate"):
        openings = evaluation.conditions().batch(game, 0, 0)
    with plan.blaming("evaluate", "opening_plies"):
        opening_state(game, openings, 0)
    for key in ("against", "report"):
        for number, name in enumerate(getattr(evaluation, key)):
            with plan.blaming("evaluate", key, number):
                opponents.append(inputs.note_player(evaluation.conditions().entrant(name, game)))
                _check_can_play(opponents[-1], openings)
    return opponents


def _entrants(
    plan: Plan, inputs: JobInputs, watcher: Watcher, untrained: Path | None
) -> tuple[list[Entrant], Batch]:
    """Checks and returns a tournament's players and games. A model that is still to be
    trained in the folder `untrained` has only its options checked."""
    rules, game, entrants = plan.job.tournament, find_game(plan.job.game), []
    assert rules
    with plan.blaming("tournament", "players"):
        unmatched = list(filter(has_wildcards, rules.players))
        if unmatched and not untrained:
            raise InputError(f"no model file or run matches {quoted(unmatched[0])}")
        if not 2 <= len(rules.players) + len(unmatched) <= MAX_PLAYERS:
            raise InputError(f"list 2 to {MAX_PLAYERS} players, not {len(rules.players)}")
    with plan.blaming("tournament", "games"):
        if rules.games * len(rules.pairings()) > MAX_GAMES:
            raise InputError(f"the limit is {MAX_GAMES:,} games in all")
    with plan.blaming("tournament", "options"):
        search_settings(game, rules.options, "the players")
    for number, name in enumerate(rules.players):
        with plan.blaming("tournament", "players", number):
            if name in rules.players[:number]:
                raise InputError(f"{quoted(name)} is listed twice")
            full = with_search_options(name, rules.options)
            if untrained and Path(full.partition(":")[0]).is_relative_to(untrained):
                full = "heuristic:" + full.partition(":")[2]
            entrants.append(inputs.note_player(rules.entrant(full, game)))
    if rules.openings:
        inputs.note_file(rules.openings)
    with plan.blaming("tournament"):
        openings = rules.batch(game, rules.games, 0, rules.book(game, watcher, strict=True))
    with plan.blaming("tournament", "swap2" if rules.swap2 else "openings"):
        check_openings(entrants, openings)
    for number, entrant in enumerate(entrants):
        with plan.blaming("tournament", "players", number):
            _check_can_play(entrant, openings)
    return entrants, openings


def _records_file(plan: Plan, entrants: list[Entrant]) -> RecordsFile | None:
    """Checks a tournament's file of records."""
    rules, path = plan.job.tournament, plan.records_path()
    if not (rules and path):
        return None
    inputs = files_read_by(*entrants)
    with plan.blaming("tournament", "records"):
        games = rules.games * len(rules.pairings())
        inputs += filter(None, [rules.openings])
        return RecordsFile(path, entrants[0].game, games, inputs, make_folder=True)


def set_up(plan: Plan, watcher: Watcher, fresh: bool, untrained: Path | None = None) -> RunSetup:
    """Prepares a run. Doubts about its job are told only if it is `fresh`, not at every start."""
    if plan.job.tensorboard:
        with plan.blaming("tensorboard"):
            require_extra("tensorboard", "tensorboardX")
    before = None if fresh else RunFolder(plan.folder).manifest()
    begun = (before.inputs, before.opponents) if before else ({}, {})
    inputs, judges = (JobInputs(find_game(plan.job.game), each) for each in begun)
    inputs.digests |= game_digests(find_game(plan.job.game))
    if plan.job.tournament:
        entrants, batch = _entrants(plan, inputs, watcher if fresh else Watcher(), untrained)
        records = _records_file(plan, entrants)
        tournament = partial(TournamentRun, entrants=entrants, batch=batch, records=records)
        return RunSetup(tournament, inputs.digests, {})
    learner = checked_learner(plan, inputs, fresh, watcher)
    training = partial(
        TrainingRun, learner=learner, opponents=checked_opponents(plan, learner, judges)
    )
    return RunSetup(training, inputs.digests, judges.digests)


def check_plan(plan: Plan, watcher: Watcher) -> None:
    """Checks a job as for a new run, with any job that it has to train first."""
    if first := plan.prerequisite():
        set_up(first, watcher, fresh=not first.folder.exists())
    set_up(plan, watcher, fresh=True, untrained=first.folder if first else None)
