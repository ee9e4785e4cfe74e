"""A user's learner: the manual's example, and small ones with faults."""

import json
import shlex
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import pytest

import kinrow
from kinrow import learning
from kinrow.common import user_code
from kinrow.models import files
from kinrow.runs.runner import Runner
from kinrow.workers.tasks import Packer, Task, run_packed
from tests.runs.support import write_job
from tests.support import manual_blocks, metrics, outcome

IDEAS = """\
from functools import partial

import numpy as np

import kinrow
from kinrow import learning


def draw(seed, weights):
    weights += 1  # must not reach the learner's own
    return np.random.default_rng(seed).normal(size=weights.shape)


def broken():
    return 1 / 0


class WalkSettings(learning.Settings):
    games: int = 3
    step: float = 0.1
    sizes: tuple[int, ...] = (1, 2)


class Walk(learning.Learner):
    settings_type = WalkSettings

    def start(self, random):
        self.weights["header"] = random.normal(size=self.game.actions)
        self.state["chunk.steps"] = 0

    def evaluate(self, observations, legal):
        return legal * self.weights["header"], np.zeros(len(legal))

    def play_round(self, this):
        self.state["chunk.steps"] += 1
        seeds = this.random.integers(2**32, size=this.take_games(self.settings.games))
        steps = yield [partial(draw, seed, self.weights["header"]) for seed in seeds]
        self.weights["header"] += self.settings.step * sum(steps) / self.state["chunk.steps"]
        return {"loss": np.float32(self.state["chunk.steps"])}


class Replayer(Walk):
    def play_round(self, this):
        kept = this.replay((yield from this.self_play(3, "sims=2")), buffer_size=40)
        self.weights["header"] += kept.policies.mean(0)
        return {"kept": len(kept)}
"""
JOB = """\
game: tictactoe
learner:
  kind: python:ideas.Walk
budget: {rounds: 3}
evaluate: {against: [random], games: 4, player: sims=4}
"""


@pytest.fixture(autouse=True)
def _own_modules(monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.setattr(user_code, "_folders", [])
    yield
    for name in ("ideas", "expert"):
        sys.modules.pop(name, None)


def write_ideas(change="pass", job=JOB):
    """A job, and beside it a module in which `Mine` is `Walk` with this change."""
    Path("mine").mkdir()
    Path("mine/ideas.py").write_text(f"{IDEAS}\n\nclass Mine(Walk):\n    {change}\n")
    return write_job(job.replace("Walk", "Mine"), "mine/job.yaml")


def register(package, entries, folder="site"):
    """Leaves what pip does, in a folder on the search path."""
    info = Path(folder, f"{package}-1.0.dist-info")
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    lines = [f"{name} = {value}" for name, value in entries.items()]
    (info / "entry_points.txt").write_text("\n".join(["[kinrow.learners]", *lines]))
    sys.path.append(str(Path(folder).absolute()))


def test_the_manuals_learner_conforms_and_learns(shell):
    project = tomllib.loads(manual_blocks("own-methods.md", "toml")[0])["project"]
    register(project["name"], project["entry-points"]["kinrow.learners"])
    Path("site/expert.py").write_text(manual_blocks("own-methods.md", "python")[2])
    learning.check_learner(import_module("expert").Expert, "tictactoe", {"games": 4, "sims": 4})

    job = write_job(manual_blocks("own-methods.md", "yaml")[0], "expert.yaml")
    small = {"game": "tictactoe", "learner.games": 100, "budget.rounds": 6, "evaluate.games": 2}
    kinrow.run(job, settings=small | {"evaluate.against": []}, workers=1)
    blank = files.load_model(Path("runs/expert"))
    blank.weights["last"] *= 0
    files.save(Path("blank.npz"), blank, {})
    players = "runs/expert:sims=4", "blank.npz:sims=4"
    assert kinrow.match("tictactoe", *players, games=300, workers=1).interval[0] > 0.55
    assert "expert.Expert" in shell("list", "learners").out


def test_a_run_resumes_exactly_with_any_workers(shell):
    job = write_ideas()
    kinrow.run(job, "straight", workers=1)
    kinrow.run(job, "resumed", settings={"budget.rounds": 1, "evaluate.against": []}, workers=1)
    assert kinrow.run(job, "resumed", workers=2).rounds == 3
    assert outcome("resumed") == outcome("straight")
    assert [line["loss"] for line in metrics("resumed")] == [1, 2, 3]
    changed = shell.refusal("run", job, "--out", "resumed", "--set", "learner.step=1")
    assert "learner.step (0.1 there, 1.0 here)" in changed


def test_a_run_carries_on_without_its_manifest(shell):
    job = write_ideas()
    kinrow.run(job, "run", settings={"budget.rounds": 1}, workers=1)
    Path("run/kinrow.json").unlink()
    assert "(0.1 there, 1.0 here)" in shell.refusal("run", job, "--out=run", "--set=learner.step=1")
    assert kinrow.run(job, "run", workers=1).rounds == 3
    changes = json.loads(Path("run/kinrow.json").read_text())["changes"]
    assert [change["key"] for change in changes] == ["budget.rounds"]


def test_a_sweep_a_budget_of_games_and_start_from(shell):
    sweep = JOB.replace("rounds: 3", "games: 7") + "sweep: {learner.games: [2, 1e1]}"
    job = write_ideas(job=sweep)
    assert shell("run", job, "--workers", 1, "--quiet").status == 0
    rows = [(row["learner.games"], row["games"]) for row in kinrow.table("runs/job")]
    assert rows == [(2, 2), (2, 4), (2, 6), (2, 7), (10, 7)]
    kinrow.run(job, "heir", settings={"start_from": "runs/job/0", "learner.step": 0}, index=1)
    heir, parent = (files.load_model(Path(run)).weights for run in ("heir/1", "runs/job/0"))
    assert (heir["header"] == parent["header"]).all()


def test_a_budget_of_games_that_are_never_counted_gets_a_warning(shell):
    run = ["run", write_ideas("def play_round(self, this): pass"), "--workers", 1]
    assert "take_games" in shell(*run, "--set", "budget.games=5").err
    assert "take_games" not in shell(*run, "--restart").err


@pytest.mark.parametrize(
    ("job", "raised"),
    [
        (JOB, "budget.rounds"),
        (
            "game: tictactoe\ntournament: {players: [python:ideas.Left, random], games: 2}",
            "tournament.games",
        ),
    ],
)
def test_a_run_warns_once_that_the_users_module_has_changed(shell, job, raised):
    left = "pass\nclass Left:\n def __init__(self, game): pass\n def choose(self, state): "
    run = ["run", write_ideas(left + "return state.legal_moves()[0]", job), "--workers", 1]
    assert shell(*run).status == 0
    with Path("mine/ideas.py").open("a") as file:
        file.write("# edited\n")
    after_edit, later = (shell(*run, "--set", f"{raised}={number}") for number in (4, 6))
    assert after_edit.status == later.status == 0
    assert "the module ideas has changed" in after_edit.err
    assert "has changed" not in later.err


def test_reading_a_run_imports_nothing_and_its_model_plays_once_the_class_is_named(shell):
    advice = shell("run", write_ideas(), "--workers", 1).out.splitlines()[-1]
    del sys.modules["ideas"]
    for _ in ("with a manifest", "without"):
        assert shell.json("status", "runs/job")["rounds"] == 3
        assert shell("report", "runs/job").status == 0
        assert len(kinrow.table("runs/job")) == 3
        Path("runs/job/kinrow.json").unlink(missing_ok=True)
    register("stray", {"walk": "ideas:Mine"}, "mine")  # beside the job, and not installed
    assert "learner=MODULE.NAME" in shell.refusal("match", "tictactoe", "runs/job", "random")
    assert "learner=MODULE.NAME" in shell.refusal("eval", "runs/job", "--against", "random")
    assert "ideas" not in sys.modules

    assert shell.json(*shlex.split(advice)[1:-1], 2)["games"] == 2
    scoring = ["eval", "runs/job", "--against", "random", "--games", 2]
    assert shell.json(*scoring, "--player-options", "learner=ideas.Mine")["round"] == 3
    assert "not a subclass" in shell.refusal(*scoring, "--player-options", "learner=ideas.draw")
    register("walks", {"walk": "ideas:Mine"})
    assert shell.json(*scoring)["games"] == 2


def test_a_finished_runs_manifest_cannot_name_code(shell, monkeypatch):
    kinrow.run(job := write_ideas(), workers=1)
    Path("planted.py").write_text("open('imported', 'w').close()")
    manifest = json.loads(Path("runs/job/kinrow.json").read_text())
    manifest["opponents"] = {"python:planted.X": "", "runs/job:learner=planted.X": ""}
    Path("runs/job/kinrow.json").write_text(json.dumps(manifest))
    monkeypatch.delattr(Runner, "_set_up")  # it must be found finished
    assert shell("run", job).status == 0
    assert not Path("imported").exists()


def test_a_worker_that_was_not_forked_finds_the_module_beside_the_job(shell):
    assert shell("check", write_ideas()).status == 0
    packed, _ = Packer().pack(Task(sys.modules["ideas"].broken))
    del sys.modules["ideas"]
    sys.path.remove(str(Path("mine").absolute()))
    assert "ZeroDivisionError" in str(run_packed(packed, {}).error)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("learner.stepp=1", "did you mean 'step'"),
        ("learner.games=2.5", "learner.games: '2.5' is not a whole number"),
        ("learner.step=nan", "learner.step: Input should be a finite number"),
        ("learner.kind=python:ideas.Lost", "defines no 'Lost'"),
        ("learner.kind=python:lost.Walk", "there is no module 'lost'"),
        ("learner.kind=python:ideas.draw", "is not a subclass of kinrow.learning.Learner"),
        ("learner.kind=python:kinrow.learning.Learner", "must define evaluate and play_round"),
        ("learner.kind=wakl", "did you mean 'walk'"),
        ("learner.kind=walk", "write python:ideas.Mine or python:ideas.Walk"),
        ("evaluate.player=depth=2", "unknown option 'depth'"),
        ("game=othello", "learner: only small boards"),
    ],
)
def test_a_wrong_job_is_refused(shell, setting, message):
    register("one", {"walk": "ideas:Walk"})
    register("two", {"walk": "ideas:Mine"})
    job = write_ideas(
        "def __init__(self, game, settings):\n        super().__init__(game, settings)\n"
        "        if game.actions > 9: raise kinrow.InputError('only small boards')"
    )
    assert message in shell.refusal("run", job, "--set", setting)
    assert not Path("runs").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("def start(self, random): broken()", "in broken"),
        ("def evaluate(self, *arrays): broken()", "in broken"),
        ("def play_round(self, this): broken()", "in broken"),
        ("def play_round(self, this): yield [broken]", "in broken"),
        ("def play_round(self, this): yield [lambda: 1]", "cannot be sent to workers"),
        ("def play_round(self, this): yield this.self_play(2)", "use `yield from`"),
        ("def play_round(self, this): return {'games': 1}", "cannot call a metric 'games'"),
        ("def play_round(self, this): return 0.5", "returned a float"),
        ("def play_round(self, this): self.state['a'] = None", "not an array of numbers"),
        ("def play_round(self, this): self.weights['a'] = np.nan", "has diverged"),
    ],
)
def test_a_fault_in_the_users_code_is_named(shell, change, message):
    finished = shell("run", write_ideas(change), "--workers", 2, "--quiet")
    assert finished.status == 1
    assert message in finished.err
    assert ('ideas.py", line' in finished.err) == (message == "in broken")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("self.weights['a'] = np.random.default_rng().random()", "changed with the same seed"),
        ("return {'a': (yield [__import__('os').getpid])[0]}", "changed when resumed"),
        ("pass", "the weights are the same"),
    ],
)
def test_the_conformance_check_finds_faults(body, message):
    write_ideas(f"def play_round(self, this): {body}")
    sys.path.append(str(Path("mine").absolute()))
    with pytest.raises(kinrow.KinrowError, match=message):
        learning.check_learner("python:ideas.Mine", "tictactoe")


HOARDER = """def __init__(self, game, settings):
        super().__init__(game, settings)
        self.buffer = []

    def play_round(self, this):
        self.buffer.append(this.random.normal())
        self.weights["header"] += {step}"""


def test_an_attribute_that_would_be_emptied_each_round_is_named(shell):
    done = shell("run", write_ideas(HOARDER.format(step="sum(self.buffer)")), "--workers=1")
    assert done.err.count("changed self.buffer, but each round gets a new object") == 1
    with pytest.raises(kinrow.KinrowError, match=r"round 2 changed when the object's.*self\.state"):
        learning.check_learner("python:ideas.Mine", "tictactoe")


def test_an_array_that_changes_inside_an_attribute_is_named(shell):
    body = HOARDER.format(step=1).replace("= []", "= {'seen': [0]}")
    body = body.replace(".append(this.random.normal())", "['seen'][0] += 1")
    assert "changed self.buffer" in shell("run", write_ideas(body), "--workers=1").err


def test_an_attribute_that_need_not_last_passes_the_check(shell):
    assert shell("check", write_ideas(HOARDER.format(step="self.buffer[-1]"))).status == 0
    learning.check_learner("python:ideas.Mine", "tictactoe")


def test_a_learner_that_skips_its_bases_init_is_told_so(shell):
    job = write_ideas("def __init__(self, game, settings): pass")
    assert "must call super().__init__(game, settings)" in shell.refusal("run", job)


def test_a_learner_with_a_replay_buffer_resumes_exactly(shell):
    Path("ideas.py").write_text(IDEAS)
    job = write_job(JOB.replace("Walk", "Replayer"))
    for rounds, out in [(1, "a"), (3, "a"), (3, "b")]:
        shell.json("run", job, f"--set=budget.rounds={rounds}", "--out", out, "--workers=1")
    assert outcome("a")[0] == outcome("b")[0]
    assert metrics("a")[0]["kept"] < metrics("a")[2]["kept"] == 40
