import csv
import re
import shutil
import subprocess
from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest

import kinrow
from kinrow.common.tables import fitted_lines
from kinrow.comparison.contrasts import mean_curve
from kinrow.comparison.groups import Point, StoredRun, grouped
from kinrow.models import files
from kinrow.report.curves import Curves
from kinrow.report.latex import latex_text
from kinrow.store.run_folder import RunFolder
from kinrow.store.status import read_status, write_status
from tests.runs.simulated import write_run
from tests.strategies import random_patterns
from tests.support import manual_blocks, write_job

LEARNERS = {"patterns": 0.8, "forest": 0.3, "valuenet": 0.31}


@pytest.fixture
def sweep():
    for number, (kind, strength) in enumerate(LEARNERS.items()):
        for seed in range(3):
            scores = {"random": 0.99, "heuristic": strength + 0.02 * (seed - 1)}
            write_run(Path(f"sweep/{3 * number + seed}"), seed, scores, learner={"kind": kind})
    return ["compare", "sweep", "--games=0"]


def test_seeds_are_pooled_and_groups_are_named_by_what_differs(shell, sweep):
    first, second, third = shell(*sweep[:2], "./sweep/1", "--games=0", "--json").records()
    assert (first["settings"], first["seeds"]) == ({"learner.kind": "patterns"}, 3)
    assert (first["against"], first["score"]) == ("heuristic", pytest.approx(0.8))
    assert first["interval"] == pytest.approx([0.7503, 0.8497], abs=1e-4)
    assert [(each["group"], each["differs"]) for each in first["versus"]] == [
        ("C", True),
        ("B", True),
    ]
    assert (second["versus"], third["versus"][0]["differs"]) == ([], False)
    assert shell(*sweep, "--against=random", "--json").records()[0]["score"] == pytest.approx(0.99)


def test_status_and_the_report_pool_too(shell, sweep):
    compared, status = shell(*sweep).out, shell("status", "sweep").out
    assert "A is better" in compared
    assert status.endswith(compared)
    assert max(map(len, status.splitlines())) <= 120
    assert shell("report", "sweep", "--quiet").status == 0
    assert "80.0% (75.0 to 85.0)" in Path("sweep/report.html").read_text()


def test_a_learners_settings_name_a_group_only_among_its_kind(shell):
    learners = [{"kind": "forest", "woods": 2}, {"kind": "forest", "woods": 3}, {"kind": "tuples"}]
    for number, learner in enumerate(learners):
        write_run(
            Path(f"s/{number}"), 0, {"random": 0.5}, learner=learner, evaluate={"games": number + 1}
        )
    found = shell("compare", "s", "--games=0", "--json").records()
    assert [each["name"] for each in found] == ["forest, woods=2", "forest, woods=3", "tuples"]
    assert [each["interval"] for each in found] == [None] * 3
    for command in (["compare", "s", "--games=0"], ["status", "s"]):
        assert "one seed gives no band" in shell(*command).out


def test_a_wide_table_is_folded_and_loses_nothing():
    rows = [[f"{row}.{column}" + "x" * (9 * column) for column in range(20)] for row in range(3)]
    lines = fitted_lines(rows)
    assert max(map(len, lines)) <= 120
    assert "".join(lines).count("x") == "".join(map("".join, rows)).count("x")


def test_runs_that_are_left_out_are_named(shell, sweep):
    write_run(Path("sweep/9"), 7, {}, "failed")
    write_run(Path("copy"), 1, {"random": 0.1, "heuristic": 0.1})
    ended = shell("compare", "sweep", "copy", "--games=0", "--json")
    assert ("sweep/9 (failed)" in ended.err, "and seed: copy" in ended.err) == (True, True)
    assert ended.records()[0]["score"] == pytest.approx(0.8)
    assert "no run has finished" in shell.refusal("compare", "sweep/9")


def test_a_stopped_run_is_scored_as_far_as_it_got(shell, run):
    whole = shell.json("compare", run)
    status = replace(read_status(RunFolder(run)), status="stopped", scores={}, progress=0.4)
    write_status(RunFolder(run), status)
    ended = shell("compare", run, "--json", "--workers=1")
    assert "before they were stopped: runs/job (40% of its budget)" in ended.err
    assert ended.records() == [whole]


def test_a_stopped_run_s_folder_starts_no_engine(shell):
    evaluate = {"against": ["gtp:touch started"]}
    write_run(Path("a"), 1, {"gtp:touch started": 0.3}, "stopped", game="go:5", evaluate=evaluate)
    files.save(Path("a/best.npz"), random_patterns(kinrow.game("go:5"), 1), {})
    assert shell.json("compare", "a")["score"] == pytest.approx(0.3)
    assert not Path("started").exists()


def test_a_curve_ends_at_the_mean_of_last_rounds_that_differ():
    curves = [[Point({"round": n, "games": 10 * n}, n) for n in (1, last)] for last in (2, 4)]
    assert [point[:2] for point in mean_curve(curves, "games", False)] == [(10, 1), (30, 3)]


@pytest.mark.parametrize(
    ("other", "named"),
    [
        ({"game": "othello"}, "a is a run of connect4 and b of othello"),
        ({"scores": {"random": 0.5}}, "b was scored against random; a was scored against m.npz"),
        ({"scores": {}}, "b was scored against nobody"),
        ({"digests": {"m.npz": "2"}}, "m.npz was a different model for each of a, b"),
        (
            {"learner": None, "tournament": {"players": ["random", "heuristic"]}},
            "b is a tournament",
        ),
    ],
)
def test_runs_that_cannot_be_compared_are_refused_by_name(shell, other, named):
    usual = {"scores": {"m.npz": 0.5}, "digests": {"m.npz": "1"}}
    write_run(Path("a"), 1, **usual)
    write_run(Path("b"), 2, **usual | other)
    assert named in shell.refusal("compare", "a", "b")
    assert shell("report", "a", "b", "--quiet") == (0, "", "")


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("--figure f.jpg", ".pdf, .svg or .png"),
        ("--figure nowhere/f.pdf", "a folder that exists"),
        ("--figure f.pdf --y eror", "did you mean 'error'"),
        ("--figure f.pdf --y error", "measures something else"),
        ("--figure f.pdf --size 5", "a width and a height in inches"),
        ("--figure f.pdf --size 5x0", "--size"),
        ("--figure f.pdf --size 2x1", "no room for the curves"),
        ("--label Z=x", "A is patterns; B is forest"),
        ("--label A=", "no text"),
        ("--label A=x --label patterns=y", "labelled twice"),
        ("--latex --csv", "both want standard output"),
        ("--latex --json", "both want standard output"),
        ("--latex f --csv f", "name one file"),
        ("--latex sweep/0/metrics.jsonl", "one of the files to read"),
        ("--against gnugo", "choose from: random, heuristic"),
    ],
)
def test_bad_flags_are_refused(shell, sweep, flags, named):
    assert named in shell.refusal(*sweep, *flags.split())


def test_the_csv_is_tidy(shell, sweep):
    rows = list(csv.DictReader(shell(*sweep, "--csv").out.splitlines()))
    assert len(rows) == 9 * (3 + 2 * 4)
    assert list(rows[0])[:4] == ["group", "learner.kind", "seed", "run"]
    (final,) = (
        r
        for r in rows
        if (r["run"], r["measure"], r["against"]) == ("sweep/1", "final score", "heuristic")
    )
    assert (float(final["value"]), final["cpu_seconds"]) == (pytest.approx(0.8), "6")


def test_names_stay_text(shell):
    name = r"_50%&#$x^2$~\input{a}<b>"
    for number, start in enumerate([name, "two\nlines"]):
        write_run(Path(f"s/{number}"), 0, {name: 0.5}, start_from=start)
    table = shell("compare", "s", "--games=0", "--latex", "--figure=f.svg").out
    escaped = latex_text(name)
    assert escaped == (
        r"\_50\%\&\#\$x\textasciicircum{}2\$\textasciitilde{}\textbackslash{}input\{a\}"
        r"\textless{}b\textgreater{}"
    )
    assert (table.replace(r"\allowbreak{}", "").count(escaped), "two\n" in table) == (3, False)
    assert r"$x^2$~\input{a}&lt;b&gt; (one seed, so no band)" in Path("f.svg").read_text()


def test_figures(shell, sweep):
    assert shell(*sweep, "--figure=f.pdf", "--figure=f.PNG", "--x=cpu", "--quiet") == (0, "", "")
    assert (Path("f.pdf").read_bytes()[:4], Path("f.PNG").read_bytes()[1:4]) == (b"%PDF", b"PNG")


@pytest.mark.usefixtures("sweep")
def test_labels_name_the_groups_everywhere_and_a_figure_has_its_size_and_no_caption():
    labels = {"A": "TD(λ), λ=0.8", "forest": "$GA$", "sweep/7": "_net"}
    outputs = {"figure": "f.svg", "latex": "t.tex", "csv": "t.csv"}
    groups = kinrow.compare("sweep", games=0, label=labels, size=(3.5, 2.5), **outputs)
    assert [group.name for group in groups] == [*labels.values()]
    figure, table, rows = (Path(name).read_text() for name in outputs.values())
    assert all(f">{label}<" in figure and label in rows for label in labels.values())
    assert ('width="252pt" height="180pt"' in figure, "intervals" in figure) == (True, False)
    assert r"TD($\lambda$)" in table


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("opponents", [1, 2, 5])
def test_the_tables_and_the_figure_fit_a_default_article(shell, opponents):
    names = [f"heuristic:depth={n},quiescence=off" for n in range(opponents)]
    for number, seed in product(range(6), range(2)):
        scores = dict.fromkeys(names, 1 - (number % 2) * (0.98 if seed else 0.3))
        learner = {"kind": "forest", "self_play": {"warm_up": {"games": 10**number}}}
        write_run(folder := Path(f"s/{2 * number + seed}"), seed, scores, learner=learner)
        files.save(folder / "best.npz", random_patterns(kinrow.game("connect4"), number), {})
    labels = ["--label=A=" + "W" * 30, r"--label=B=[Q(λ) ≥ 5% & é_#{\x}]"]
    flags = ["--games=2", "--workers=1", "--latex=t.tex", "--figure=f.pdf", "--quiet", *labels]
    assert shell("compare", "s", *flags) == (0, "", "")
    page = r"\documentclass{article}\usepackage{graphicx}\begin{document}\input{t}"
    page += r"\noindent\includegraphics{f}\end{document}"
    log = subprocess.check_output(["pdflatex", "-halt-on-error", page], stdin=subprocess.DEVNULL)
    assert (b"Output written" in log, b"Overfull" in log) == (True, False)


@pytest.mark.usefixtures("sweep")
def test_a_group_keeps_its_look_and_unlike_losses_are_apart():
    groups = grouped(list(map(StoredRun, RunFolder(Path("sweep")).sweep_members())))
    charts = Curves([(group, group.name) for group in groups], True).all_charts("heuristic")
    assert charts[0].title.startswith("Elo")
    assert all(chart.note for chart in charts)
    assert len({(line.name.split()[0], line.style) for c in charts for line in c.lines}) == 3
    losses = [chart.title for chart in charts if chart.title.startswith("Error")]
    assert losses == [f"Error of {kind}" for kind in LEARNERS]
    (by_cpu,) = (chart for chart in charts if chart.x_label == "CPU seconds")
    assert by_cpu.lines[3].points[-1] == pytest.approx((6, 0.8, 0.7503, 0.8497), abs=1e-4)


def test_the_final_models_play_each_other(shell):
    job = "game: tictactoe\nlearner: {kind: table}\nbudget: {rounds: 1}\n"
    job += (
        "evaluate: {against: [random], games: 40}\nsweep: {learner.games: [1, 20000], seed: [1, 2]}"
    )
    assert shell("run", write_job(job), "--workers=1", "--quiet").status == 0
    _, trained = shell("compare", "runs/job", "--workers=1", "--json").records()
    assert trained["versus"][0]["match"]["score"] > 0.7
    Path("runs/job/0/best.npz").unlink()
    assert re.search("did not play each other.*0/best.npz", shell("compare", "runs/job").err)


def test_the_manuals_sweep_over_learners_is_a_good_job(shell):
    job = write_job(manual_blocks("comparing.md", "yaml")[0])
    assert shell("check", job, "--quiet") == (0, "", "")
