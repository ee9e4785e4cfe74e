"""The strength of the `alphazero` jobs."""

import shlex

import numpy as np

from kinrow.models.files import load_model
from kinrow.native.resnet import encode
from kinrow.runs.plans import plan_runs
from kinrow.stats.intervals import share_interval
from tests.benchmarks.commands import command, job_figure, match, timed_match, trained
from tests.benchmarks.connect4 import exam, grade_figure
from tests.benchmarks.engines import GNU_GO_LEVEL_10
from tests.benchmarks.growth import released
from tests.benchmarks.peers import outside
from tests.benchmarks.release import pythons
from tests.benchmarks.results import Figure, percent
from tests.support import metrics

GO_PLAYER = "pretrained:time=250ms"


def newest_model(job):
    """That of the last round, since a run that is stopped early has not been scored lately."""
    return plan_runs(job)[0].folder / "latest.npz"


def othello6_alphazero():
    """Two minutes of the 6x6 Othello job, against the heuristic at depth 6."""
    yield job_figure("othello6-alphazero", "--max-time=118s")
    what = "At 50 simulations, against `heuristic:depth=6`"
    yield match("othello:6", _othello_player(), "heuristic:depth=6", 400, what=what)


def _othello_player():
    return f"{newest_model('othello6-alphazero')}:sims=50"


def othello6_general():
    """That row's model against alpha-zero-general after 30 minutes, in KINROW_GENERAL."""
    what = "Against alpha-zero-general, at 50 simulations each"
    yield match("othello:6", _othello_player(), outside("GENERAL"), 100, what=what)


def policy_figure(path):
    """The legal move with the highest logit: no search, and none of the game's tactics."""
    model, grader = load_model(path), exam()
    states = [line.state() for line in grader._lines]
    inputs = np.stack([encode(state.position, model.spec.features) for state in states])
    legal = np.stack([state.legal_mask() for state in states])
    moves = np.where(legal, model.evaluator.predict(inputs).logits, -np.inf).argmax(1)
    kept = sum(move in good for move, good in zip(moves, grader._best_moves, strict=True))
    share = percent(kept / len(states), share_interval(kept, len(states)))
    return Figure("The same by its policy alone", share)


def connect4_alphazero():
    """Twenty minutes of the Connect Four job, graded on Pons's 6,000 positions."""
    yield job_figure("connect4-alphazero", "--max-time=1195s")
    model = newest_model("connect4-alphazero")
    what = "Moves at 600 simulations that keep the result"
    yield grade_figure(f"{model}:sims=600")._replace(what=what)
    yield policy_figure(model)


def go9_alphazero():
    """What the 9x9 Go job cost, from its run's own records. Its model is `pretrained`."""
    last = metrics(trained("go9-alphazero"))[-1]
    cost = "{seconds:,.0f} s, {cpu_seconds:,.0f} s of CPU time; {games:,} games".format(**last)
    yield Figure("Training `go9-alphazero`", cost)


def go9_release():
    """That model against the release's `go9-strong`, at 250 ms a move each."""
    strong = f"{released('go9-strong')[0]}:search=mcts,playouts=guided,time=250ms"
    served = "gtp:" + shlex.join([pythons()[0], "-I", "-m", "kinrow", "engine", "go:9", strong])
    what = "Against the release's `go9-strong` with guided playouts, in the release's engine"
    yield timed_match(what, "go:9", GO_PLAYER, served, 100)


def go9_katago():
    """That model at 250 ms a move against KataGo's b6c96 at one visit, in KINROW_KATAGO."""
    what = "Against KataGo's b6c96 at one visit"
    yield timed_match(what, "go:9", GO_PLAYER, outside("KATAGO"), 200)


def go9_pachi():
    """That model at 250 ms a move against Pachi at 10,000 playouts, in KINROW_PACHI."""
    yield timed_match("Against Pachi at 10,000 playouts", "go:9", GO_PLAYER, outside("PACHI"), 100)


def on_a_larger_board(side, games):
    what = f"On {side}x{side} at 400 simulations, against GNU Go at level 10"
    return match(f"go:{side}", "pretrained:sims=400", GNU_GO_LEVEL_10, games, what=what)


def go13_alphazero():
    """The 9x9 model on 13x13 against GNU Go's top level."""
    yield on_a_larger_board(13, 20)


def go19_alphazero():
    """The same on 19x19."""
    yield on_a_larger_board(19, 10)


def gomoku10_alphazero():
    """The 10x10 Gomoku job against the main job, at equal CPU time and then at its end."""
    main = trained("gomoku10")
    wanted, out = metrics(main)[-1]["cpu_seconds"], "runs/gomoku10-alphazero-equal"
    budget = f"--set=budget={{time: {wanted:.0f}s}}"
    command("run", "gomoku10-alphazero", budget, "--workers=1", "--out", out)
    for run in (out, trained("gomoku10-alphazero")):
        spent = metrics(run)[-1]["cpu_seconds"]
        what = f"After {spent:,.0f} s of CPU time, against `gomoku10` after {wanted:,.0f} s"
        yield match("gomoku:10", f"{run}:time=20ms", f"{main}:time=20ms", 200, what=what)


ROWS = [
    othello6_alphazero,
    othello6_general,
    connect4_alphazero,
    go9_alphazero,
    go9_release,
    go9_katago,
    go9_pachi,
    go13_alphazero,
    go19_alphazero,
    gomoku10_alphazero,
]
