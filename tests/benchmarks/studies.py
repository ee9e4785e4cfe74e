"""The published studies, repeated."""

import os
import tempfile

import numpy as np

import kinrow
from kinrow.learners.qnet_online import learn_online
from kinrow.models.network import NetworkLayout, NetworkModel, NetworkSpec
from kinrow.models.network.gradient import xavier_weights
from kinrow.native.play import Batch
from kinrow.native.qnet import QRule
from kinrow.players.names import model_player
from kinrow.training.optimisers import TrainState
from tests.benchmarks.commands import command, job_figure, json_lines, match, trained
from tests.support import metrics

OTHELLO_OPENING = "--opening-plies=10"


def won_by_colour(game, player, opponent, games, *more):
    result = command("match", game, player, opponent, "--games", games, "--seed", 2012, *more)
    first, second = (2 * result[side]["wins"] / games for side in ("as_first", "as_second"))
    return f"{player} against {opponent}: won {first:.2%} as first, {second:.2%} as second"


def won_by_million(run):
    scores = [line["scores"]["max-stable"] for line in metrics(run)]
    won = [score["wins"] / score["games"] for score in scores]
    parts = [won[start : start + 10] for start in range(0, len(won), 10)]
    return ", ".join(f"{sum(part) / len(part):.1%} (best {max(part):.1%})" for part in parts)


def reproduce_quick():
    """`kinrow reproduce --quick` from nothing."""
    with tempfile.TemporaryDirectory() as out:
        before = os.times()
        claims = json_lines("reproduce", "--quick", "--out", out)
    after = os.times()
    cpu, wall = sum(after[2:4]) - sum(before[2:4]), after.elapsed - before.elapsed
    agreed, studies = sum(c["agrees"] for c in claims), len({c["study"] for c in claims})
    yield f"{wall:.0f} s, {cpu:.0f} s of CPU: {agreed} of {len(claims)} agree, in {studies} studies"


def published_othello():
    """Both published Othello jobs against `max-stable`: by the million, and at their best."""
    for job in ("published/othello-selfplay", "published/othello-vs-stable"):
        run = trained(job)
        yield f"{job}: {won_by_million(run)}"
        yield won_by_colour("othello", f"{run}:depth=1", "max-stable", 20_000, OTHELLO_OPENING)


def won_in_a_short_run(softmax, add_reward=False, limit=None, activation="arctan"):
    """Five checkpoints of self-play with the published settings and 40 hidden units."""
    game, random = kinrow.game("othello"), np.random.default_rng(1)
    spec = NetworkSpec("signed", False, (40,), activation, activation, True, False)
    layout = NetworkLayout(game, spec)
    if limit:
        weights = random.uniform(-limit, limit, (1, layout.size)).astype(np.float32)
    else:
        weights = xavier_weights(layout, random)
    state, rule = (
        TrainState.starting(weights),
        QRule(0.1, 0.9, 0.1, add_reward, softmax, 1 / 3e6, 1),
    )
    for first in range(0, 200_000, 40_000):
        state, _ = learn_online(layout, state, rule, None, Batch(1, first, 40_000, paired=False))
        player = model_player(NetworkModel(layout, state.weights), "depth=1")
        yield kinrow.match(game, player, "max-stable", 2000, 5, opening_plies=10).wins / 2000


def othello_choices():
    """What the Othello study's open or unusual choices do, from three starting temperatures."""
    for choices in (
        {"softmax": 3, "add_reward": True},
        {"softmax": 3},
        {"softmax": 10},
        {"softmax": 0, "activation": "bipolar"},
        {"softmax": 0, "limit": 1},
    ):
        yield f"{choices}: " + ", ".join(f"{won:.0%}" for won in won_in_a_short_run(**choices))


def published_forest():
    """Loos's Connect Four forest."""
    yield job_figure("published/connect4-forest")
    player = "runs/published-connect4-forest:depth=6"
    for opponent in ("random", "heuristic:depth=2", "heuristic:depth=6"):
        yield match("connect4:7x7", player, opponent, 400)


def published_go(side, games, *options):
    run = trained(f"published/go{side}")
    for each in options:
        player = f"{run}:search=alphabeta,{each}"
        yield won_by_colour(f"go:{side}", player, "smart-random", games, "--opening-plies=0")


def published_go9():
    """The published 9x9 recipe, without and with its look-ahead."""
    yield from published_go(9, 20_000, "depth=1", "depth=1,extend=17")


def published_go13():
    """The published 13x13 recipe."""
    yield from published_go(13, 20_000, "depth=1")


def published_go19():
    """The published 19x19 recipe."""
    yield from published_go(19, 2000, "depth=1")


ROWS = [
    reproduce_quick,
    published_othello,
    othello_choices,
    published_forest,
    published_go9,
    published_go13,
    published_go19,
]
