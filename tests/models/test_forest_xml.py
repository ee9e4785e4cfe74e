import contextlib
import random
from pathlib import Path

import pytest

import kinrow
from kinrow.models import files
from kinrow.models.patterns.forest_xml import forest_to_xml, read_forest
from tests.strategies import random_votes
from tests.support import FIXTURES

MODEL = random_votes(kinrow.game("mnk:5,k=4"), 3)
XML = forest_to_xml(MODEL)


def essence(model):
    return model.game, model.geometry.shapes, model.predictions.tolist(), model.worth.tolist()


@pytest.mark.parametrize(
    "data",
    [XML.encode(), XML.encode("utf-16"), XML.replace("\n", "\r\n").encode(), XML.upper().encode()],
    ids=["plain", "utf-16", "crlf", "upper"],
)
def test_a_forest_reads_back(data):
    Path("f.xml").write_bytes(data)
    assert essence(read_forest(Path("f.xml"), None)) == essence(MODEL)


def test_a_trained_forest_plays_the_same_after_export_and_import(shell):
    run = FIXTURES / "format1/id3-forest"
    assert shell("export", run, "f.xml").status == shell("import", "f.xml", "f.npz").status == 0
    game = files.load_model(run).game
    results = [kinrow.match(game, each, "random", games=20, workers=1) for each in (run, "f.npz")]
    assert results[0].plies == results[1].plies
    assert "trees that vote" in shell.refusal("export", FIXTURES / "format1/patterns", "g.xml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE r [<!ENTITY a "b">]><RandomForest>&a;</RandomForest>', "XML entity"),
        ('<!DOCTYPE r [<!ENTITY a SYSTEM "notes.txt">]><RandomForest/>', "XML entity"),
        (f"<RandomForest>{'<a>' * 100_000}{'</a>' * 100_000}</RandomForest>", "name its game"),
        (XML[:-30], "not XML"),
    ],
    ids=["internal", "external", "deep", "cut"],
)
def test_bad_xml_is_refused(shell, text, message):
    Path("f.xml").write_text(text)
    assert message in shell.refusal("import", "f.xml", "f.npz")


def test_damage_gives_an_error_and_never_a_crash():
    chance, models = random.Random(1), 0
    digits = [place for place, mark in enumerate(XML) if mark.isdigit()]
    for place in chance.choices(digits, k=150):
        scrap = chance.choice(["", "0", "2", "9", "-1", "x", "1,1", "9" * 30])
        Path("f.xml").write_text(XML[:place] + scrap + XML[place + 1 :])
        with contextlib.suppress(kinrow.InputError):
            models += bool(read_forest(Path("f.xml"), None).evaluator)
    assert 0 < models < 150


def test_stores_of_several_runs_are_merged(monkeypatch):
    monkeypatch.setattr(
        "kinrow.runs.launch.refresh_report", lambda *unused: None
    )  # it takes seconds

    def run(name, seed, trees):
        learner = f"kind: forest, leaves: id3, mutations: replace, trees: {{{trees}}}"
        job = f"{{game: tictactoe, learner: {{{learner}, cells: 3, fitness: tournament}}, "
        Path("job.yaml").write_text(job + f"seed: {seed}, budget: {{rounds: 1}}}}")
        kinrow.run("job.yaml", out=name, workers=1)
        return files.load(Path(name, "checkpoints/000001.npz"), with_state=True).state["windows"]

    a, b = run("a", 1, "seed_games: 60"), run("b", 2, "seed_games: 90")
    merged = run("c", 3, "initial_buffers: [a, b]")[: len(a) + len(b)]
    assert sorted(merged.tolist()) == sorted(a.tolist() + b.tolist())
