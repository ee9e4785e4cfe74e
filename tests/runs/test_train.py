"""`kinrow train`, jobs with no learner, and the learners' defaults for a game."""

import json
from pathlib import Path

import pytest
import yaml

import kinrow
from kinrow.config import choice
from kinrow.config.job import learner_kinds
from kinrow.config.job_files import stored_job
from kinrow.learners import recipes
from kinrow.models import files
from kinrow.runs import choices
from kinrow.runs.plans import plan_runs
from kinrow.store.run_folder import RunFolder
from tests.games.python_games import Stacks
from tests.learners.support import train
from tests.runs.support import write_job
from tests.strategies import random_network, random_patterns
from tests.support import metrics, outcome

QUICK = ["--set=learner.self_play.games=20", "--set=evaluate.games=4", "--workers=1"]
TRAIN = ["train", "mnk:5x4,k=3", *QUICK]
FOLDER = Path("runs/train-mnk-5x4-k-3")
BOARDS = ["mnk:1x3,k=2", "tictactoe", "mnk:9x4,k=6", "connect4:8x7", "renju:9", "connect6:7"]
BOARDS += ["othello", "othello:6", "go:2", "go:9", "hex:3", "breakthrough:3x5", "ants"]


def job_of(game, **keys):
    return plan_runs({"game": game, "budget": {"rounds": 1}, **keys})[0].job


def test_it_says_what_it_chose_how_strong_that_is_and_how_to_play_it(shell):
    ended = shell(*TRAIN, "--cpu=1ms")
    assert ended.err.startswith("Learner: patterns, since a game that is won by a line")
    assert "against heuristic" in ended.out
    assert f"kinrow play mnk:5x4,k=3 {FOLDER} --web" in ended.out
    job = stored_job(RunFolder(FOLDER))
    assert (job.kind, job.budget.cpu, job.budget.time) == ("patterns", 0.001, None)


def test_it_is_the_job_with_only_a_game_and_a_budget_and_carries_on(shell):
    shell.json(*TRAIN, "--time=1ms")
    assert shell.json(*TRAIN, "--set=budget.rounds=3")["rounds"] == 3
    job = write_job("{game: 'mnk:5x4,k=3', budget: {rounds: 3}}")
    shell.json("run", job, *QUICK)
    assert outcome("runs/job")[:2] == outcome(FOLDER)[:2]


def test_a_run_keeps_what_was_chosen_on_another_machine_and_in_another_release(shell, monkeypatch):
    monkeypatch.setattr(choices, "available_cores", lambda: 3)
    words = ["train", "tictactoe", *QUICK[:2], "--workers=3"]
    shell.json(*words, "--set=budget.rounds=2", "--out=whole")
    shell.json(*words, "--set=budget.rounds=1", "--out=begun")
    monkeypatch.setattr(choices, "available_cores", lambda: 2)
    monkeypatch.setattr(choices, "choose_learner", lambda *_: choice.Choice("table", "", {}))
    monkeypatch.setitem(recipes._RECIPES, "patterns", lambda game, given: {"features": False})
    for _ in range(2):
        shell.json(*words, "--set=budget.rounds=2", "--out=begun")
    assert outcome("begun")[:2] == outcome("whole")[:2]
    assert stored_job(RunFolder(Path("begun"))).cores == 3


def test_it_is_cut_for_the_cores_that_it_may_use(monkeypatch):
    monkeypatch.setattr(choices, "available_cores", lambda: 64)
    job = {"game": "hex:5", "budget": {"time": 1}}
    asked = [(job, None), (job, 8), (job, 1), (job | {"cores": 5}, 8)]
    asked.append((job | {"sweep": {"seed": [1, 2]}}, None))
    assert [plan_runs(keys, workers=n)[0].job.cores for keys, n in asked] == [64, 8, 2, 5, 2]


def test_the_choice_follows_what_a_game_declares():
    games = ["connect4:8x7", "othello:6", "ants", "go:7", "hex:7", kinrow.game(Stacks()).name]
    kinds = ["patterns"] * 3 + ["valuenet", "alphazero", "alphazero"]
    assert [job_of(game).kind for game in games] == kinds
    assert job_of("mnk:7x6,k=4,gravity=on").learner == job_of("connect4").learner


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("--time=1m --cpu=1m", "--cpu: give either"),
        ("--time=soon", "--time: "),
        ("--set=learner.woods=3", "The job gives no learner.kind, so it is patterns"),
    ],
)
def test_bad_input_is_named(shell, flags, named):
    assert named in shell.refusal("train", "connect4", *flags.split())
    assert "did you mean 'connect4'" in shell.refusal("train", "conect4")


def test_the_python_call_takes_a_game_object_and_reports_each_round():
    lines, small = [], {"learner.self_play.games": 2, "evaluate.games": 2, "budget.rounds": 2}
    run = kinrow.train(Stacks(), settings=small, on_round=lines.append, out="a", workers=1)
    assert [line["round"] for line in lines] == [line["round"] for line in metrics(run)] == [1, 2]
    assert kinrow.load(run).kind == "resnet"


@pytest.mark.parametrize("game", BOARDS)
def test_the_chosen_job_and_every_learner_s_defaults_are_good_jobs(shell, game):
    job = {"game": game, "budget": {"rounds": 1}}
    assert shell("check", write_job(json.dumps(job)), "--quiet") == (0, "", "")
    for kind in learner_kinds():
        checked = shell("check", write_job(json.dumps(job | {"learner": {"kind": kind}})))
        assert not checked.err or "learner.kind: " in checked.err, kind
        if not checked.status:
            assert shell.json("check", write_job(checked.out)) == yaml.safe_load(checked.out)


@pytest.mark.parametrize("game", BOARDS)
def test_the_chosen_recipe_plays_its_first_rounds_on_any_board(game):
    job = job_of(game)
    key = "games" if job.kind == "valuenet" else "self_play.games"
    job = plan_runs({"game": game, "budget": {"rounds": 1}}, [f"learner.{key}=2"])[0].job
    assert train(job.new_learner(), [1, 2])[-1].games == 2


@pytest.mark.parametrize(
    "learner",
    [
        {"kind": "forest", "fitness": "tournament"},
        {"kind": "forest", "leaves": "id3", "mutations": ["replace"]},
        {"kind": "forest", "woods": 9, "survivors": 5},
        {"kind": "forest", "leaves": "boosted", "network": {"channels": 0}},
        {"kind": "patterns", "network": {"channels": 0}},
        {"kind": "patterns", "self_play": {"opening_plies": 0, "player": "depth=1"}},
        {"kind": "qnet", "online": True, "symmetries": False, "trace_decay": 0}
        | {"optimiser": {"method": "sgd"}},
        {"kind": "tuples", "player": "depth=1,search=alphabeta"},
        {"kind": "valuenet", "targets": {"form": "td"}},
        {"kind": "alphazero", "self_play": {"search": "puct", "value_scale": 0.1}},
    ],
    ids=str,
)
def test_a_recipe_never_makes_a_job_for_another_method_a_bad_one(shell, learner):
    for game in ("connect4", "gomoku:8", "othello:6")[: 1 if learner["kind"] == "tuples" else 3]:
        job = {"game": game, "learner": learner, "budget": {"rounds": 1}}
        assert shell("check", write_job(json.dumps(job)), "--quiet") == (0, "", "")


def test_a_model_to_start_from_decides_the_learner_and_its_network(shell):
    game, found = kinrow.game("connect4"), []
    job = write_job("{game: connect4, start_from: start.npz, budget: {rounds: 1}}")
    for model in random_patterns(game, 1), random_network(game, 1, by_colour=False):
        files.save(Path("start.npz"), model, {})
        found.append(shell.json("check", job)["learner"])
    assert (found[0]["kind"], found[0]["network"]["channels"]) == ("patterns", 0)
    assert (found[1]["kind"], found[1]["network"]["hidden"]) == ("valuenet", [12, 5])
    assert job_of("go:7", start_from="pretrained").kind == "alphazero"


def test_the_list_of_learners_leads_with_their_uses_and_shows_a_game_s_defaults(shell):
    assert shell("list", "learners").out.splitlines()[1].split()[:2] == ["change", "first:"]
    for entry in shell("list", "learners", "--game=gomoku", "--json").records():
        listed = {f"learner.{key}": option["default"] for key, option in entry["options"].items()}
        assert listed.items() <= job_of("gomoku", learner={"kind": entry["name"]}).dotted().items()
        assert next(iter(entry["options"].values()))["main"]
