import codecs
import shutil
from pathlib import Path

import pytest
import yaml

from kinrow.common.text import duration
from kinrow.config.job_files import read_job_file
from kinrow.config.shipped import shipped_jobs
from kinrow.players.pretrained import model_file
from kinrow.runs.plans import plan_runs
from tests.support import SMALL_JOB, write_job

COMMENTED = "# Café\n" + SMALL_JOB


def resolved(data, *overrides):
    Path("job.yaml").write_bytes(data if isinstance(data, bytes) else data.encode())
    (plan,) = plan_runs("job.yaml", overrides)
    return plan.job


@pytest.mark.parametrize(
    "data",
    [
        *(COMMENTED.encode(name) for name in ("utf-8-sig", "utf-16")),
        codecs.BOM_UTF16_BE + COMMENTED.encode("utf-16-be"),
        SMALL_JOB.replace("\n", "\r\n"),
        SMALL_JOB.replace("\n", "\r"),
        SMALL_JOB.replace("\n", "  \n\n").rstrip(),
        SMALL_JOB.replace("  ", "\t"),
        SMALL_JOB.replace(": ", ":\t"),
        SMALL_JOB.replace(" ", "\xa0"),
        "---\n" + SMALL_JOB + "...\n",
        SMALL_JOB.replace("kind: forest", "KIND: Forest").replace("game: mnk", "Game: MNK"),
        SMALL_JOB.replace("random", "Random").replace("heuristic:depth", "HEURISTIC:Depth"),
        SMALL_JOB.replace("max_cells", "max-cells"),
        SMALL_JOB.replace("games: 100", "games: 1e2"),
        SMALL_JOB.replace("games: 100", "games: 1_00"),
        SMALL_JOB.replace("games: 100", "games: '100.0'"),
        SMALL_JOB.replace("games: 20", "games: 020"),
        SMALL_JOB.replace("player: depth=1", "player: {depth: 1}"),
        SMALL_JOB.replace("woods: 2", "woods: &two 2").replace("every: 2", "every: *two"),
        SMALL_JOB.replace("  woods: 2", "  <<: {woods: 2, cells: 9}"),
        SMALL_JOB + "checkpoints:\n  # keep: 4\n",
    ],
)
def test_other_spellings_give_the_same_job(data):
    assert resolved(data) == resolved(SMALL_JOB)


def test_yaml_does_not_get_to_guess():
    job = resolved(
        SMALL_JOB,
        "learner.fit.learning_rate=1e-3",
        "budget.time=12:00:00",
        "learner.features=off",
        "evaluate.player={quiescence: off}",
        "seed=010",
    )
    assert (job.learner["fit"]["learning_rate"], job.budget.time, job.seed) == (0.001, 43200, 10)
    assert (job.learner["features"], job.evaluate.player) == (False, "quiescence=off")


@pytest.mark.parametrize(
    "text", ["2h", "2H", "120m", "2:00:00", "1h60m", "2 hours", "7200", "0-2:00:00"]
)
def test_durations(text):
    assert duration(text) == 7200


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("budget:", "bugdet:", "line 11: bugdet: unknown key 'bugdet'; did you mean 'budget'?"),
        ("  woods", "  wods", "line 6: learner.wods: unknown key 'wods'; did you mean 'woods'?"),
        ("    games: 100", "    game: 1", "line 10: learner.self_play.game: unknown key 'game'"),
        ("    games: 100", "    gamble: 0", "line 10: learner.self_play.gamble: unknown key"),
        ("seed: 3", "seed: 3\nSeed: 4", "line 3: key 'seed' is also at line 2"),
        ("forest", "forrest", "line 4: learner.kind: unknown learner 'forrest'; did you mean"),
        ("  kind: forest\n", "", "The job gives no learner.kind, so it is patterns"),
        ("mnk:6,k=4", "gomoku:27", "line 1: game: game 'gomoku:27': size 27x27 is impossible"),
        ("rounds: 4", "rounds: 4.5", "line 12: budget.rounds: '4.5' is not a whole number"),
        ("rounds: 4", "rounds: 1,000", "line 12: budget.rounds: '1,000' is not a whole number"),
        ("rounds: 4", "time: 12:00", "line 12: budget.time: '12:00' could be hours or minutes"),
        ("rounds: 4", "time: .inf", "is not a duration"),
        ("rounds: 4", "", "line 11: budget: give at least one of rounds, games, time and cpu"),
        ("budget:\n  rounds: 4", "budget: 4", "line 11: budget: it takes further keys"),
        ("woods: 2", "woods:", "line 6: learner.woods: it has no value"),
        ("woods: 2", "woods: [2]", "line 6: learner.woods: it takes a single value"),
        ("woods: 2", "woods: 900", "line 6: learner.woods: the limit on mnk:6,k=4 is 227"),
        ("population: 3", "population: 2", "line 3: learner.survivors: must be below"),
        ("[random", "[randon", "line 14: evaluate.against: unknown player 'randon'; did you"),
        ('"heuristic:depth=1"', "heuristic:depth=1,radius=1", "put quotes around it"),
        ("player: depth=1", "player: depht=1", "line 15: evaluate.player: the player: unknown"),
        ("seed: 3", "start_from: nowhere.npz", "line 2: start_from: cannot read nowhere.npz"),
        ("  woods", "\twoods", "line 6: it is indented with a tab"),
        ("kind: forest", "kind:", "line 4: learner.kind: give one of: "),
        ("seed: 3", "name: ../up", "cannot name a folder"),
        ("seed: 3", "seed: [3", "line 3: this is not valid YAML"),
        ("seed: 3", "seed: 3\x01", "line 2: remove the control character"),
        ("seed: 3", "seed: !!python/object/apply:os.getpid []", "line 2: remove the tag"),
        ("seed: 3", "seed: 3\n---", "expected a single document"),
        ("seed: 3", "sweep: {seed: 3}", "line 2: sweep.seed: a sweep maps each dotted key"),
        ("seed: 3", "sweep: {sede: [3]}", "line 2: sede: unknown key 'sede'"),
        ("seed: 3", "slurm: {cores: 2, memroy: 1GB}", "did you mean 'memory'?"),
        (SMALL_JOB, "", "a job needs the keys game and budget"),
        ("seed: 3", "#" * 300_000, "larger than the limit of 256 kB"),
        ("seed: 3", "seed: " + "[" * 5000, "limit of 16 levels of nesting"),
        ("seed: 3", "seed: &loop [*loop]", "limit of 16 levels of nesting"),
        ("seed: 3", "a: &a 1\nb: [" + "*a," * 101 + "]", "limit of 100 aliases"),
        (
            "seed: 3",
            "a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(10)),
            "limit of 20,000 values",
        ),
        (
            "seed: 3",
            f"sweep: {{seed: {[*range(40)]}, budget.rounds: {[*range(40)]}}}",
            "1,600 runs",
        ),
        (
            "population: 3\n  woods: 2\n  cells: 4",
            "population: 1024\n  woods: 200\n  max_cells: 10",
            "line 3: learner: these settings need about",
        ),
    ],
    ids=lambda text: text[:30],
)
def test_a_wrong_job_is_refused_with_its_place(shell, old, new, message):
    assert old in SMALL_JOB
    job = write_job(SMALL_JOB.replace(old, new))
    for command in ("check", "run"):
        refusal = shell.refusal(command, job)
        assert refusal.startswith("kinrow: job.yaml")
        assert message in refusal
    assert not Path("runs").exists()


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16-be", "utf-32"])
def test_an_encoding_that_yaml_lacks_is_not_guessed(shell, encoding):
    Path("job.yaml").write_bytes(COMMENTED.encode(encoding))
    assert "line 1: this is not UTF-8" in shell.refusal("check", "job.yaml")


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("budget.runds=3", "--set budget.runds: budget.runds: unknown key"),
        ("seed", "write key=value"),
        ("seed.x=1", "seed has no keys of its own"),
    ],
)
def test_a_wrong_override_is_named(shell, override, message):
    assert message in shell.refusal("check", write_job(), "--set", override)


@pytest.mark.parametrize("name", shipped_jobs())
def test_check_prints_a_job_that_means_the_same(shell, name):
    Path("runs/pretrained-gomoku15").mkdir(parents=True)  # that some jobs begin from
    shutil.copy(model_file("pretrained/gomoku15"), "runs/pretrained-gomoku15/best.npz")
    printed = shell("check", name)
    assert printed.status == 0, printed.err
    assert yaml.safe_load(printed.out)["checkpoints"]["keep"] > 0
    assert [p.job for p in plan_runs(write_job(printed.out))] == [p.job for p in plan_runs(name)]


def test_each_shipped_job_has_a_folder_of_its_own_and_begins_from_a_shipped_jobs():
    jobs = {path: read_job_file(path).data for path in shipped_jobs().values()}
    folders = {f"runs/{job.get('name', path.stem)}" for path, job in jobs.items()}
    assert len(folders) == len(jobs)
    assert {job["start_from"] for job in jobs.values() if "start_from" in job} <= folders
