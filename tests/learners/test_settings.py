"""Every setting that a job accepts acts, and a budget of games is kept."""

import re
from operator import eq

import pytest

import kinrow
from kinrow.common.sections import dotted
from kinrow.config.job import learner_kinds
from kinrow.config.learner_checks import check_learner
from kinrow.config.shipped import shipped_jobs
from kinrow.runs.plans import plan_runs
from tests.learners.support import everything, job_text, new_learner, train
from tests.support import write_job

PLAY = "self_play: {games: 6, player: 'depth=1,epsilon=0.1'}"
WARM_PLAY = "self_play: {games: 6, warm_up: {rounds: 1, games: 5}}"
NETWORK = "network: {hidden: 4}"
TREES = "kind: forest, leaves: id3, mutations: replace, woods: 6, cells: 3, trees: {seed_games: 40}"
TINY = {
    "alphazero": (
        "go:3",
        "kind: alphazero, network: {channels: 16, blocks: 1}, batch_size: 16, reuse: 1, "
        "averaging: 1, self_play: {games: 4, simulations: 12, full_share: 0.9}",
    ),
    "patterns": (
        "mnk:6,k=4",
        f"kind: patterns, shapes: a1 b1, network: {{channels: 0}}, {WARM_PLAY}",
    ),
    "shapenet": (
        "mnk:6,k=4",
        f"kind: patterns, shapes: a1 b1, network: {{channels: 8, hidden: 16}}, samples: 20, {PLAY}",
    ),
    "forest": (
        "mnk:6,k=4",
        f"kind: forest, leaves: fitted, population: 6, survivors: 4, woods: 2, cells: 2, {PLAY}",
    ),
    "boosted": (
        "mnk:6,k=4",
        "kind: forest, leaves: boosted, population: 4, survivors: 3, woods: 2, cells: 3, "
        f"max_cells: 4, selection: random, mutations: add-wood, {PLAY}, "
        "boosting: {child_games: 2}, network: {channels: 0}",
    ),
    "trees": (
        "mnk:4,k=4",
        f"{TREES}, population: 7, survivors: 4, fitness: tournament, wood_mutation: 0.9, "
        "tournament: {player: 'depth=1,epsilon=0.7', games: 4}",
    ),
    "linenet": ("mnk:4,k=4", f"kind: linenet, samples: 8, batch_size: 4, {PLAY}"),
    "qnet": ("connect4:4x4,k=3", f"kind: qnet, games: 8, batch_size: 4, {NETWORK}"),
    "valuenet": ("connect4:4x4,k=3", f"kind: valuenet, games: 8, {NETWORK}"),
    "frozen": (
        "tictactoe",
        "kind: valuenet, games: 8, test_games: 4, opponent: frozen, targets: {form: td}, "
        "network: {hidden: 4}, optimiser: {learning_rate: 0.5}",
    ),
    "strategy": (
        "connect4:4x4,k=3",
        f"kind: neuroevolution, mutants: 2, games: 6, generations: 2, {NETWORK}, "
        "mutation: {sigma: 1}",
    ),
    "best": (
        "connect4:4x4,k=3",
        f"kind: neuroevolution, method: best, mutants: 3, games: 6, generations: 2, {NETWORK}, "
        "mutation: {sigma: 1}",
    ),
    "supervised": ("connect4:4x4,k=3", f"kind: supervised, games: 8, {NETWORK}"),
    "labelled-patterns": ("tictactoe", "kind: supervised, model: patterns, games: 8"),
    "back-up": ("tictactoe", "kind: table, games: 200"),
    "add": ("connect4", "kind: table, games: 1500, update: add"),
    "tuples": ("connect4:4x4,k=3", "kind: tuples, tuples: 2, cells: 2, games: 16"),
}
# Another value for a setting, by the end of its key. The others are worked out from their types.
OTHER_VALUES = {
    "player": "depth=3,epsilon=0.5",
    "opponent": "random",
    "labeller": "perfect",
    "against": "heuristic",
    "shapes": "a1 b2",
    "placement": "fixed",
    "new_woods": "snakes",
    "mutations": "drop",
    "leaves": "id3",
    "fitness": "tournament",
    "selection": "random",
    "mating": "all",
    "tournament.form": "all",
    "targets.form": "outcome",
    "optimiser.method": "sgd",
    "learner.method": "best",
    "inputs": "signed",
    "activation": "relu",
    "output": "arctan",
    "cost": "quadratic",
    "update": "add",
    "model": "patterns",
    "by_colour": True,
    "overlap": True,
    "sharded": True,
    "hidden": 3,
    "channels": 32,
    "search": "puct",
    "population": 5,
    "step_size": 0.5,
    "discount": 0.5,
    "subsample": 0.5,
    "probability": 0.5,
    "deepening.games": 0.5,
    "games": 3,
    "opening_plies": 1,
    "warm_up.rounds": 2,
    "warm_up.trace_decay": 0.3,
    "cells": 1,
    "max_cells": 1,
    "window": 1,
    "tolerance": 50,
    "records": "missing.txt",
    "initial_buffers": "missing.npz",
}
# Limits that are obeyed without being reached, and switches that are off where nothing is on.
NO_CHANGE = {("back-up", "memory"), ("add", "draw"), ("trees", "features")}
NO_CHANGE |= {(name, "buffer_growth") for name in ("alphazero", "linenet", "shapenet")}
NO_CHANGE |= {("boosted", "boosting.buffer_growth"), ("shapenet", "network.max_channels")}
NO_CHANGE |= {("alphazero", "self_play.decided_share")}


REFUSALS = "no effect|it must be|it needs|lambda needs|missing\\.|use self|must be below"


def other_value(key, value):
    if key == "learner.shapes" and value == "lines":  # those of `tuples` are chosen by a word
        return "walks"
    for ending, other in OTHER_VALUES.items():
        if f".{key}".endswith(f".{ending}"):
            return other
    if isinstance(value, bool):
        return not value
    if isinstance(value, float):
        return value / 4 or 0.5
    return 2 if value == 1 else 1


def checked(plan):
    learner = plan.job.new_learner()
    return learner, check_learner(learner, plan.job, plan.document, plan.sweep)


def rounds_of(job, *overrides):
    """Lazily, because most settings already show in the first."""
    learner, warnings = checked(*plan_runs(job, overrides))
    learner.prepare()
    for number in (1, 2):
        yield warnings, train(learner, [number]), everything(learner)


def test_every_learner_is_audited():
    kinds = {settings.split(",")[0] for _, settings in TINY.values()}
    assert kinds == {f"kind: {kind}" for kind in learner_kinds()}


@pytest.mark.parametrize("name", TINY)
def test_every_setting_acts_or_is_refused(name):
    job, ignored = write_job(job_text(*TINY[name])), []
    usual = list(rounds_of(job))
    assert list(rounds_of(job)) == usual
    for key, value in dotted(plan_runs(job)[0].job.learner):
        if key in ("kind", "parallel.widening_rounds") or (name, key) in NO_CHANGE:
            continue
        other = other_value(f"learner.{key}", value)
        try:
            if other != value and all(map(eq, rounds_of(job, f"learner.{key}={other}"), usual)):
                ignored.append(key)
        except kinrow.InputError as refusal:  # but not for a value that the key never takes
            assert re.search(REFUSALS, str(refusal)), refusal
    assert not ignored


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("kind: linenet, self_play: {margin: 5}", "self_play.margin: it has no effect in"),
        (
            "kind: forest, leaves: fitted, trees: {buffer_size: 5}",
            "trees.buffer_size: it has no effect with leaves: fitted",
        ),
        ("kind: supervised, labeller: 'heuristic:epsilon=0.5'", "labeller: it has no effect"),
        (
            "kind: patterns, self_play: {player: sims=9, blunder_rate: 0.3}",
            "blunder_rate: it has no effect",
        ),
    ],
)
def test_a_refusal_names_the_key_and_the_cause(settings, message):
    with pytest.raises(kinrow.InputError, match=message):
        checked(*plan_runs(write_job(job_text("tictactoe", settings))))


def test_an_override_or_a_sweep_may_switch_a_files_settings_off():
    text = job_text("tictactoe", "kind: valuenet, targets: {trace_decay: 0.5}")
    warning = (
        "job.yaml, line 1: learner.targets.trace_decay: it has no effect with targets.form: td"
    )
    assert checked(*plan_runs(write_job(text), ["learner.targets.form=td"]))[1] == [warning]
    swept = plan_runs(write_job(text), ["sweep.learner.targets.form=[lambda, td]"])
    assert [checked(plan)[1] for plan in swept] == [[], [warning]]
    with pytest.raises(kinrow.InputError, match="no effect"):
        checked(*plan_runs("job.yaml", ["learner.targets={form: td, trace_decay: 0.1}"]))


def test_a_wide_value_network_keeps_its_rounds_small_while_it_needs_steps():
    size = new_learner("go:7", "kind: valuenet").parallel.size
    assert [size(16, number).shards for number in (32, 97)] == [1, 4]


def test_a_setting_that_cannot_act_may_be_at_its_default():
    text = job_text("tictactoe", "kind: forest, boosting: {max_woods: 16}")
    assert checked(*plan_runs(write_job(text)))[1] == []


def test_the_shipped_jobs_have_no_unused_setting():
    plans = [plan for name in shipped_jobs() for plan in plan_runs(name) if plan.job.learner]
    assert [checked(plan)[1] for plan in plans] == [[]] * len(plans)


@pytest.mark.parametrize("name", [*TINY, "replicas"])
@pytest.mark.parametrize("budget", [1, 5, 67])
def test_a_budget_of_games_is_kept_or_the_job_is_told(name, budget):
    game, settings = TINY.get(name, ("tictactoe", "kind: qnet, replicas: 3, games: 9"))
    learner, warnings = checked(*plan_runs(write_job(job_text(game, settings, f"games: {budget}"))))
    played = 0
    for number in range(1, 100):
        played += train(learner, [number], games_left=budget - played)[0].games
        if played >= budget:
            break
    if name in ("trees", "strategy", "best"):
        assert f"it plays up to {played} games" in warnings[0]
    else:
        assert (played, warnings) == (budget, [])


def test_a_budget_of_games_that_would_never_be_reached_is_refused():
    assert train(new_learner("tictactoe", TREES), [1, 2])[1].games == 0
    with pytest.raises(kinrow.InputError, match="plays only 40 games in all; give budget"):
        checked(*plan_runs(write_job(job_text("tictactoe", TREES, "games: 41"))))
