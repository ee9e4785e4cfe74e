import shutil
from pathlib import Path

import numpy as np
import pytest

import kinrow
from kinrow.config.inputs import JobInputs
from kinrow.config.shipped import shipped_jobs
from kinrow.models.files import load_model, read_header
from kinrow.models.patterns.packing import unpack_steps
from kinrow.native.patterns import MAX_WEIGHT
from kinrow.players import pretrained
from kinrow.players.names import default_player, model_player
from kinrow.store.digests import model_digest
from tests.pack_pretrained import pack_steps, write_packed
from tests.support import FIXTURES


def test_it_is_the_model_named_after_the_games_job(tmp_path, monkeypatch):
    game, run = kinrow.game("othello"), FIXTURES / "format1/othello-patterns"
    monkeypatch.setattr(pretrained, "FOLDER", tmp_path)
    assert default_player(game) == "heuristic"
    with pytest.raises(ValueError, match="for othello; `kinrow run pretrained/othello` trains one"):
        kinrow.player("pretrained", game)
    shutil.copy(run / "best.npz", tmp_path / "othello.npz")
    assert default_player(game) == "pretrained"
    ours, same = (
        kinrow.player(f"{name}:depth=3", game).analyze(game.start()) for name in ("pretrained", run)
    )
    assert (ours.value, ours.depth) == (same.value, 3)


@pytest.mark.parametrize(
    "work",
    [
        "match othello pretrained heuristic --games={0}0",
        "run tournament.yaml --set=tournament.games={0}0",
        "run training.yaml --set=budget.rounds={0}",
    ],
)
def test_work_carries_on_with_the_model_that_it_began_with(work, shell, tmp_path, monkeypatch):
    Path("tournament.yaml").write_text(
        "{game: othello, tournament: {players: [pretrained, heuristic], games_a_round: 10}}"
    )
    Path("training.yaml").write_text(
        "{game: othello, evaluate: {against: [pretrained], games: 20, every: 1}, "
        "learner: {kind: patterns, shapes: a1 b1, self_play: {games: 20, opponent: pretrained}}}"
    )

    def outcome(budget, folder):
        result = shell.json(*work.format(budget).split(), "--workers=1", "--out", folder)
        scores = [each["score"] for each in result.get("standings") or []]
        return scores or result.get("scores") or result["score"]

    monkeypatch.setattr(pretrained, "FOLDER", shipped := tmp_path / "trained")
    (shipped / "0.1.0").mkdir(parents=True)
    shutil.copy(FIXTURES / "format1/othello-patterns/best.npz", shipped / "othello.npz")
    whole, _ = outcome(4, "whole"), outcome(2, "begun")
    shutil.move(shipped / "othello.npz", shipped / "0.1.0")
    shutil.copy(FIXTURES / "format1/qnet/best.npz", shipped / "othello.npz")
    assert outcome(4, "begun") == whole != outcome(4, "new")


@pytest.mark.parametrize("run", ["othello-patterns", "tuples", "fitted-forest", "ants-patterns"])
def test_packed_patterns_have_the_weights_that_the_search_uses(run):
    source = FIXTURES / "format1" / run / "best.npz"
    write_packed(source, "packed.npz", job="any")
    before, after = (load_model(Path(path)).weights for path in (source, "packed.npz"))
    assert np.array_equal(after * 2048, np.rint(before * 2048).clip(-MAX_WEIGHT, MAX_WEIGHT))
    assert Path("packed.npz").stat().st_size < source.stat().st_size / 2


def test_packing_keeps_the_largest_changes_between_phases():
    steps = np.random.default_rng(1).choice(np.int16([-32768, -1, 0, 1, 32767]), (6, 50))
    assert np.array_equal(unpack_steps(pack_steps(steps)), steps)


@pytest.mark.parametrize(
    "name",
    [
        "connect4",
        "othello",
        "go:9",
        "go:9,komi=7",
        "ants",
        "connect6",
        "gomoku",
        "gomoku:10",
        "gomoku:rule=exact",
        "renju",
    ],
)
def test_a_shipped_player_names_its_origin_and_beats_the_heuristic(name):
    game = kinrow.game(name)
    job = pretrained._job_for(game)
    origin = read_header(pretrained.model_file(job))["origin"]
    assert (origin["job"], len(origin["commit"])) == (job, 40)
    limit = "sims=2" if job == "go9-alphazero" else "depth=2"
    players = f"pretrained:{limit}", "heuristic:depth=2"
    assert kinrow.match(game, *players, games=40, workers=1).score > 0.5


@pytest.mark.parametrize("name", ["renju", "gomoku:10"])
def test_it_changes_its_model_with_the_board(name):
    game = kinrow.game(name)
    moved = kinrow.player("pretrained:depth=1", "gomoku").for_game(game)
    assert model_digest(moved.model) == model_digest(kinrow.player("pretrained", game).model)
    assert (moved.game, moved.settings.depth) == (game, 1)


@pytest.mark.parametrize(
    ("name", "job"),
    [
        ("gomoku:20,rule=exact", "pretrained/gomoku-exact"),
        ("gomoku:10,rule=exact", "pretrained/gomoku10"),
        ("gomoku:12x17", "pretrained/gomoku15"),
        ("gomoku:rule=caro-overline", "pretrained/gomoku15"),
        ("gomoku:19,rule=renju", "pretrained/renju"),
        ("connect6:13", "pretrained/connect6"),
        ("ants:food=01100110", "ants"),
        *((name, "go9-alphazero") for name in ("go:9,handicap=2", "go:2", "go:13,komi=0", "go")),
        *((f"gomoku:{option}", None) for option in ("k=4", "k=6", "p=2", "gravity=on", "10,k=4")),
        ("connect6:13x15", None),
    ],
)
def test_the_default_player_can_play_every_variant(name, job):
    game = kinrow.game(name)
    assert pretrained._job_for(game) == job
    state = game.start()
    assert kinrow.player(default_player(game), game).choose(state) in state.legal_moves()


def test_on_a_rectangle_it_sees_columns_as_it_sees_rows():
    wide = kinrow.game("gomoku:17x12").after("h6 i7 i6 k8 j6 a1")
    tall = kinrow.game("gomoku:12x17").after("f8 g9 f9 h11 f10 a1")
    values = [kinrow.load("pretrained", each.game).evaluate([each])[1] for each in (wide, tall)]
    assert values[0] == values[1] > 0.5


def test_the_exact_rule_keeps_the_freestyle_model_that_used_to_serve_it():
    game = kinrow.game("gomoku:rule=exact")
    (replaced,) = pretrained.replaced_models(game)
    assert (replaced.game, replaced.kind) == (game, "lines")


def test_the_shipped_players_are_small():
    sizes = [path.stat().st_size for path in pretrained.FOLDER.iterdir()]
    assert 0 < max(sizes) < 5e6
    assert sum(sizes) < 25e6


@pytest.mark.parametrize("name", ["go:9", "go:9,komi=7", "go"])
def test_a_time_is_all_that_the_go_player_needs(name):
    assert kinrow.player("pretrained:time=1s", name).settings.method == "mcts"


def test_analysis_with_no_player_searches_on_a_clock(shell):
    found = shell.json("analyze", "othello")
    assert found["depth"] > 2


def test_every_job_that_it_names_is_shipped():
    assert pretrained._jobs().keys() <= shipped_jobs().keys()


@pytest.mark.parametrize(
    ("options", "method", "guided"),
    [
        ("time=1s", "mcts", 1),
        ("sims=9", "mcts", 1),
        ("search=mcts,playouts=off", "mcts", 0),
        ("depth=2", "full", 0),
        ("search=alphabeta", "alphabeta", 0),
    ],
)
def test_a_model_carries_its_search_until_another_is_asked_for(options, method, guided):
    model = load_model(FIXTURES / "format1/valuenet")
    model.default_search = "search=mcts,playouts=guided"
    settings = model_player(model, options).settings
    assert (settings.method, settings.game_options[0]) == (method, guided)


def test_its_matches_run_whole_in_c(monkeypatch):
    monkeypatch.delattr("kinrow.arena.games.referee_batch")
    assert kinrow.match("connect4", "pretrained", "random", games=4, workers=1).wins == 4


@pytest.mark.parametrize(
    ("spelt_out", "named"),
    [
        ("mnk:8,k=5", "gomoku:8"),
        ("mnk:7x6,k=4,gravity=on", "connect4"),
        ("gomoku:9,k=6,p=2", "connect6:9"),
    ],
)
def test_a_game_has_its_player_under_any_of_its_names(spelt_out, named):
    ours, same = (kinrow.player("pretrained:depth=2", game) for game in (spelt_out, named))
    assert ours.analyze(ours.game.start()).value == same.analyze(same.game.start()).value
    assert not pretrained.has_pretrained(kinrow.game("mnk:8,k=4"))


def test_a_job_can_start_from_it():
    game = kinrow.game("go:7")
    ours, shipped = JobInputs(game).model("pretrained"), pretrained.pretrained_model(game)
    assert model_digest(ours) == model_digest(shipped)
