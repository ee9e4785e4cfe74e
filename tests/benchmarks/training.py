"""`kinrow train`, the learners' defaults, and models outside a search.

Runs are kept in runs/training, so that the rows share them.
"""

import re
import subprocess
import time
import timeit
from functools import partial
from itertools import pairwise
from pathlib import Path

import onnxruntime

import kinrow
from kinrow.config.job import learner_kinds
from kinrow.players.names import default_opponent, model_player
from kinrow.runs.plans import plan_runs
from tests.benchmarks.commands import command, played, score_figure
from tests.benchmarks.results import Figure
from tests.models.test_evaluate import random_states
from tests.support import KINROW

PYTHON_GAME = "python:tests.games.python_games.ConnectFour"
BOARDS = ["connect4:8x7", "mnk:9x7,k=5,gravity=on", "mnk:6x5,k=4,gravity=on", "gomoku:12"]
BOARDS += ["mnk:14x9,k=5", "mnk:6x5,k=4", "connect6:11", "othello:6", "go:7", "hex:7"]
BOARDS += ["breakthrough:6", PYTHON_GAME]
UNSCORED = {"against": [], "elo": {"games": 0}}
TUNED = ["gomoku15", "connect4", "connect4-strong", "connect4-table"]
TUNED += ["connect4-supervised", "othello-patterns", "othello-qnet", "go9-strong", "go13"]
TUNED += ["go9-alphazero", "hex9", "breakthrough"]


def folder(game, name):
    return f"runs/training/{re.sub(r'[^a-z0-9]+', '-', game.lower())}-{name}"


def chosen(game):
    return command("train", game, "--cpu=2m", "--out", folder(game, "chosen"))["dir"]


def on_the_clock(game, a, b):
    """At 2 ms a move, or 10 where the rules are in Python. Random openings make the games vary."""
    rules = kinrow.game(game)
    limit = "10ms" if rules.rules.calls_back else "2ms"
    plies = max(rules.opening_plies, 4 * rules.stacks_stones)
    games = 100 if rules.rules.calls_back else 400
    return played(game, a, b, games, f"--move-time={limit}", f"--opening-plies={plies}")


def name_of(game):
    return "Connect Four in Python" if game == PYTHON_GAME else f"`{game}`"


def train_heuristic():
    """`train --cpu 2m` against the game's own opponent, at equal time."""
    for game in BOARDS:
        opponent = default_opponent(kinrow.game(game))
        result = on_the_clock(game, chosen(game), opponent)
        yield score_figure(f"{name_of(game)}, against `{opponent}`", result)


def default_run(game, kind, cpu):
    job = {"game": game, "learner": {"kind": kind}, "budget": {"cpu": cpu}, "evaluate": UNSCORED}
    return kinrow.run(job, folder(game, f"{kind}-{cpu}")).dir


def train_choice():
    """The same against each other learner's defaults that take the game, at the same CPU time."""
    for game in BOARDS:
        own, results = plan_runs({"game": game, "budget": {"cpu": 1}})[0].job.kind, {}
        for kind in learner_kinds().keys() - {own}:
            try:
                results[kind] = on_the_clock(game, chosen(game), default_run(game, kind, "2m"))
            except kinrow.InputError:
                continue
            yield f"{game}: {own} scores {results[kind]['score']:.1%} against {kind}"
        best = min(results, key=lambda kind: results[kind]["score"])
        yield score_figure(f"{name_of(game)}: `{own}` against `{best}`", results[best])


def default_recipes():
    """A job of only a game, a kind and a budget against the tuned job, after 2 CPU minutes each."""
    for name in TUNED:
        job, budget = plan_runs(name)[0].job, {"cpu": "2m", "rounds": None, "time": None}
        shortened = {"extends": name, "budget": budget, "evaluate": UNSCORED | {"report": []}}
        tuned = kinrow.run(shortened, folder(name, "tuned")).dir
        result = on_the_clock(job.game, default_run(job.game, job.kind, "2m"), tuned)
        yield score_figure(f"`{job.kind}` against `{name}`", result)


def train_waits():
    """The longest wait for the first model, and for a line of the log, in 30 s of each board."""
    first, silence = {}, {}
    for game in BOARDS:
        out = Path(folder(game, f"waits-{time.time_ns()}"))
        words, times = [*KINROW, "train", game, "--time=30s", "--out", out], [time.time()]
        with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as run:
            times += [time.time() for _ in run.stdout]
        first[game] = (out / "checkpoints/000001.npz").stat().st_mtime - times[0]
        silence[game] = max(after - before for before, after in pairwise(times))
    for what, seconds in ("The first saved model", first), ("The longest silence", silence):
        worst = max(seconds, key=seconds.get)
        yield Figure(f"{what}, at worst", f"{seconds[worst]:.1f} s, in {name_of(worst)}")


def search_speed(model, states):
    """Nodes or simulations a second, in searches of some of the states."""
    player = model_player(model, "sims=200" if model.default_search else "nodes=20000")
    found = [player.analyze(state) for state in states[:: len(states) // 20]]
    return sum(each.nodes for each in found) / sum(each.seconds for each in found)


def evaluate_speed():
    """`model.evaluate` on 1,000 positions of random games, beside the same model's search."""
    for game in ("go:9", "gomoku", "connect6", "othello", "connect4"):
        model = kinrow.load("pretrained", game)
        states = random_states(model.game, 1000)
        speed = 1000 / min(timeit.repeat(partial(model.evaluate, states), number=1, repeat=5))
        ratio = speed / search_speed(model, states)
        yield Figure(f"The `{model.kind}` for `{game}`", f"{speed:,.0f} a second, {ratio:.2f}x")


def onnx_agreement():
    """The largest difference between ONNX Runtime's outputs and kinrow's, on 1,000 positions."""
    models = {"`pretrained` for `go:9`": kinrow.load("pretrained", "go:9")}
    for game, kind in [("hex:7", "alphazero"), ("go:7", "valuenet"), ("othello", "qnet")]:
        models[f"`{kind}` for `{game}`"] = kinrow.load(default_run(game, kind, "10s"))
    for what, model in models.items():
        states = random_states(model.game, 1000)
        session = onnxruntime.InferenceSession(kinrow.export(model, "runs/training/a.onnx").onnx)
        own = [each for each in model.evaluate(states) if each is not None]
        pairs = zip(session.run(None, model.inputs(states)), own, strict=True)
        yield Figure(what, f"{max(abs(a - b).max() for a, b in pairs):.0e}")


ROWS = [train_heuristic, train_choice, default_recipes, train_waits, evaluate_speed, onnx_agreement]
