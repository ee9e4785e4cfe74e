"""Jobs, models and commands for users' games, beginning with the manual's page."""

import shlex
import shutil
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
import yaml

import kinrow
from kinrow.games.user import NAMED
from kinrow.learners.alphazero.experience import Experience, stored_policies
from tests.games import python_games
from tests.support import arrays, manual_blocks, outcome, write_job
from tests.workers.dask_cluster import start_scheduler, start_worker

pytestmark = pytest.mark.usefixtures("own_modules", "quick_compiler")

PAGE = "own-games.md"
NAME = "python:domineering.Domineering"
TINY = """\
game: {game}
learner:
  kind: alphazero
  network: {{channels: 16, blocks: 1}}
  self_play: {{games: 8, task_games: 2, simulations: 4}}
budget: {{rounds: 3}}
evaluate: {{against: [random], games: 2, player: sims=2, elo: {{games: 0}}}}
"""


def write_domineering(folder="."):
    Path(folder).mkdir(exist_ok=True)
    for suffix, language in (("py", "python"), ("c", "c"), ("yaml", "yaml")):
        Path(folder, f"domineering.{suffix}").write_text(manual_blocks(PAGE, language)[0])


def as_a_new_process():
    NAMED.clear()
    sys.modules.pop("domineering", None)


def test_the_manuals_game_goes_from_a_class_to_a_trained_player_and_to_c(shell, monkeypatch):
    monkeypatch.setattr("kinrow.analysis.checking.MOST_PLIES", 200)
    monkeypatch.setattr("builtins.input", lambda prompt, typed=["quit", "a1"]: typed.pop())
    write_domineering()
    job = yaml.safe_load(Path("domineering.yaml").read_text())
    write_job(TINY.format(game=job["game"]), "domineering.yaml")
    printed = []
    for line in "".join(manual_blocks(PAGE, "bash")).splitlines():
        line = line.replace("--games 20", "--games 2").replace("sims=50", "sims=4")
        finished = shell(*shlex.split(line.removesuffix(" --web"))[1:])
        assert finished.status == 0, (line, finished.err)
        printed.append(finished.out)
    assert "runs/domineering plays" in printed[4]
    assert printed[0].splitlines()[1:] == printed[5].splitlines()[1:]  # with the fingerprints
    exec(manual_blocks(PAGE, "python")[1], names := {})
    assert names["result"].score > 0.7

    defaults = shell.json("check", write_job(manual_blocks(PAGE, "yaml")[0]))["evaluate"]
    assert defaults["against"] == ["random", "mcts:sims=300"]
    assert shell.json("check", "job.yaml", "--set", "game=domineering.c")["evaluate"][
        "against"
    ] == [
        "random",
        "mcts",
    ]


@pytest.mark.parametrize("game", [f"{NAME}:size=4", "domineering.c:4"])
def test_a_job_gives_one_model_on_any_workers_and_resumed(shell, game):
    """The game's file lies beside the job."""
    write_domineering("project")
    job = write_job(TINY.format(game=game), "project/job.yaml")
    kinrow.run(job, "one", workers=1)
    kinrow.run(job, "two", workers=2, settings={"budget.rounds": 1})
    as_a_new_process()
    kinrow.run(job, "two", workers=2)
    assert arrays("one/latest.npz") == arrays("two/latest.npz")


def test_dask_and_a_sweep_give_the_local_model(shell):
    scheduler = start_scheduler(shell)
    start_worker(shell, scheduler, "one")
    write_domineering()
    job = write_job(
        TINY.format(game="x") + f"sweep: {{game: ['{NAME}:size=4', 'domineering.c:4']}}"
    )
    kinrow.run(job, "local", workers=2)
    kinrow.run(job, "dask", scheduler=scheduler.address)
    assert [outcome(f"local/{n}") for n in (0, 1)] == [outcome(f"dask/{n}") for n in (0, 1)]
    assert arrays("dask/0/latest.npz")["weights"] == arrays("dask/1/latest.npz")["weights"]


def test_a_job_takes_an_object_and_its_model_knows_the_game_by_its_fingerprint():
    own = python_games.Subtraction(7)
    run = kinrow.run(write_job(TINY.format(game="hex")), settings={"game": own}, workers=2)
    as_a_new_process()
    with pytest.raises(kinrow.InputError, match="that game was a Python object"):
        kinrow.evaluate(run, "random")
    name = "python:tests.games.python_games.Subtraction:stones=7"
    assert kinrow.player(run.model, name).game.name == name


@pytest.fixture
def trained():
    write_domineering()
    kinrow.run(write_job(TINY.format(game=f"{NAME}:size=4")), "run", workers=1)
    as_a_new_process()
    return f"{NAME}:size=4"


def test_no_stored_file_runs_code_and_every_command_works_once_the_game_is_named(shell, trained):
    match = ["match", trained, "run:sims=2", "random", "--games", 2, "--records", "games.txt"]
    assert shell(*match).status == 0
    as_a_new_process()
    for command in (["status", "run"], ["report", "run"], ["compare", "run"]):
        assert shell(*command).status == 0
    quick = ["--player-options", "sims=2", "--games", 2]
    needing = [["eval", "run", "--against", "random", *quick], ["promote", "run", "top.npz"]]
    needing += [["analyze", "games.txt", "run:sims=2"], ["review", "games.txt", "run:sims=2"]]
    for command in needing:
        assert f"give --game {trained}" in shell.refusal(*command)
    assert f"give --game {trained}" in "".join(shell("records", "games.txt")[1:])
    assert f"is a model for {trained}, not hex" in shell.refusal("match", "hex", "run", "random")
    assert "domineering" not in sys.modules
    for command in needing:
        finished = shell(*command, "--game", trained, *["--before", 3] * (command[0] == "analyze"))
        assert finished.status == 0, finished.err
    tournament = f"game: {trained}\ntournament: {{players: ['top.npz:sims=2', random], games: 2}}"
    assert kinrow.run(write_job(tournament), "tournament", workers=1).status == "finished"


def test_changed_rules_are_noticed_and_other_edits_only_mentioned(shell, trained):
    source, carry_on = Path("domineering.py"), ["run", "job.yaml", "--out", "run", "--workers", 1]
    original = source.read_text()
    source.write_text(original.replace("-1 if position[1] == 0", "-1 if position[1] == 1"))
    assert "rules have changed" in shell.refusal("match", trained, "run", "random")
    assert f"the rules of {trained}" in shell.refusal(*carry_on, "--set", "budget.rounds=4")
    as_a_new_process()
    source.write_text(original + "# A comment.\n")
    finished = shell(*carry_on, "--set", "budget.rounds=4")
    assert (finished.status, "has changed since round 3" in finished.err) == (0, True)


def test_a_worker_reports_the_users_traceback(shell):
    write_domineering()
    with Path("domineering.py").open("a") as file:
        file.write("import os\nPARENT, play = os.getpid(), Domineering.play\n")
        file.write("Domineering.play = lambda *a: play(*a) if os.getpid() == PARENT else 1 / 0\n")
    finished = shell("run", write_job(TINY.format(game=NAME)), "--workers", 2)
    assert finished.status == 1
    assert 'domineering.py", line' in finished.err
    assert "ZeroDivisionError" in finished.err


def test_ctrl_c_ends_a_job_whose_game_hangs_as_it_is_loaded(shell):
    write_domineering()
    with Path("domineering.py").open("a") as file:
        file.write("import signal, time\n")
        file.write("Domineering.play = lambda *a: (signal.raise_signal(2), time.sleep(1000))\n")
    assert shell("run", "domineering.yaml").status == 130


def test_a_package_registers_a_name(shell):
    entries = tomllib.loads(manual_blocks(PAGE, "toml")[0])["project"]["entry-points"]
    ((group, ((name, value),)),) = ((group, each.items()) for group, each in entries.items())
    (info := Path("site/mine-1.0.dist-info")).mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[{group}]\n{name} = {value}\n")
    Path("site/my_package").mkdir()
    Path("site/my_package/games.py").write_text(manual_blocks(PAGE, "python")[0])
    sys.path.append(str(Path("site").absolute()))
    assert kinrow.game("Domineering:size=4").name == "domineering:size=4"
    assert "my_package.games.Domineering" in shell("list", "games").out
    assert "did you mean 'size'" in shell.refusal("perft", "domineering:sise=4", 1)


@pytest.mark.parametrize("game", ["Subtraction", "Stacks:spare_actions=1100"])
def test_alphazero_learns_a_game_whose_actions_are_not_cells(game):
    shutil.copy(python_games.__file__, "mine.py")
    job = write_job(TINY.format(game=f"python:mine.{game}"))
    more = {"budget.rounds": 8, "learner.self_play": {"games": 40, "task_games": 20}}
    more |= {"learner.self_play.simulations": 12, "learner.batch_size": 32}
    run = kinrow.run(job, settings=more, workers=1)
    by_policy = f"{run.dir}/latest.npz:sims=1"
    assert kinrow.match(f"python:mine.{game}", by_policy, "random", 200, workers=1).score > 0.65


def test_alphazeros_defaults_follow_the_game_and_give_way_to_the_job(shell):
    job = write_job("game: openspiel:pentago\nlearner: {kind: alphazero}\nbudget: {rounds: 1}")
    wide = shell.json("check", job)["learner"]["self_play"]
    narrow = shell.json("check", job, "--set", "game=openspiel:clobber")["learner"]["self_play"]
    assert (wide["candidates"], narrow["candidates"]) == (24, 8)
    puct = shell.json("check", job, "--set", "learner.self_play={search: puct, games: 5}")
    assert (puct["learner"]["self_play"]["games"], puct["learner"]["reuse"]) == (5, 8)


def test_a_policy_over_thousands_of_actions_is_stored_as_its_likeliest():
    game, policies = kinrow.game(python_games.Stacks(5000)), np.zeros((1, 5012))
    policies[0, [3, 5011]] = 0.36, 0.64
    stored = stored_policies(game, policies)
    experience = Experience.of(game, *[np.empty(0)] * 8, stored)
    assert stored.size < 400
    assert (experience.policy_roots(np.arange(1)) == 255 * np.sqrt(policies).round(1)).all()


@pytest.mark.parametrize("kind", ["patterns", "valuenet"])
def test_a_learner_over_the_board_takes_a_game_that_suits_it_and_no_other(shell, kind):
    shutil.copy(python_games.__file__, "mine.py")
    job = f"learner: {{kind: {kind}}}\nbudget: {{games: 200}}\n"
    write_job(job + "game: python:mine.ConnectFour:4x4,k=3\nevaluate: {against: [random]}")
    assert kinrow.run("job.yaml", workers=1).scores["random"]["score"] > 0.6
    refusal = shell.refusal("check", "job.yaml", "--set", "game=python:mine.Stacks")
    assert "several kinds of piece; use alphazero" in refusal
