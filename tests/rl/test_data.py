"""Data sets from self-play and from records, and results as flat tables."""

import zipfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import kinrow
from tests.rl.test_evaluators import Scrambled
from tests.runs.support import skip_slow_output
from tests.support import FIXTURES, SMALL_JOB, write_job


def assert_equal(one, other):
    for name, array in vars(one).items():
        assert array.dtype == getattr(other, name).dtype
        assert np.array_equal(array, getattr(other, name))


def test_records_make_a_small_file_whose_arrays_are_still_mapped(monkeypatch):
    kinrow.match("go:13", "smart-random", "smart-random", 2, records="games.sgf", workers=1)
    kinrow.records(["games.sgf"], out="data.npz")
    data = kinrow.dataset("data.npz")
    assert isinstance(data.policies, np.memmap)
    assert Path("data.npz").stat().st_size < sum(each.nbytes for each in vars(data).values()) / 8
    with np.load("data.npz") as file:
        assert np.array_equal(file["observations"], data.observations)
    monkeypatch.setattr("shutil.disk_usage", lambda folder: SimpleNamespace(free=1000))
    with pytest.raises(ValueError, match="has no room for; set TMPDIR"):
        kinrow.dataset("data.npz")


def assert_whole_games(data, game, count):
    assert np.unique(data.games).tolist() == list(range(count))
    for number in range(count):
        state, rows, movers = game.start(), np.flatnonzero(data.games == number), []
        for row in rows:
            assert (data.observations[row] == state.observation()).all()
            assert (data.legal[row] == state.legal_mask()).all()
            movers.append(state.to_move)
            state.step(data.actions[row])
        assert state.over
        assert (data.outcomes[rows] == np.sign(state.score()) * (1 - 2 * np.array(movers))).all()
    assert np.allclose(data.policies.sum(axis=1), 1)
    assert not data.policies[~data.legal].any()
    assert np.abs(data.values).max() <= 1


@pytest.mark.parametrize("name", ["connect4", "connect6:6", "othello", "go:4"])
@pytest.mark.parametrize("player", ["random", "heuristic:epsilon=0.2", "mcts:sims=30", Scrambled()])
def test_rows_are_the_positions_of_whole_games(name, player):
    if not isinstance(player, str):
        player = kinrow.player(player, name, options="sims=6")
    assert_whole_games(kinrow.self_play(name, player, games=3, workers=1), kinrow.game(name), 3)


def test_values_and_policies_are_the_searchs_even_where_the_move_is_random():
    data = kinrow.self_play("tictactoe", "perfect:epsilon=1", games=30, workers=1)
    game, solver = kinrow.game("tictactoe"), kinrow.player("heuristic:depth=9", "tictactoe")
    for row in range(len(data)):
        if not data.observations[row, :2].any():
            state = game.start()
        best = state.copy()
        best.step(data.policies[row].argmax())
        assert data.values[row] == int(solver.analyze(state).value)
        assert best.over or data.values[row] == -int(solver.analyze(best).value)
        state.step(data.actions[row])
    assert (data.actions != data.policies.argmax(axis=1)).mean() > 0.5
    trees = kinrow.self_play("connect4", "mcts:sims=200", games=1, workers=1)
    assert (trees.policies[0] > 0).all()


@pytest.mark.parametrize("name", ["connect4", "othello", "go:4", "ants"])
def test_the_c_core_explores_as_the_python_loop_does(name):
    """With epsilon=1 every move is the opening's or random, whoever searches."""
    user = kinrow.player(Scrambled(), name, options="sims=2,epsilon=1")
    players = ("random:epsilon=1", user)
    in_c, in_python = (kinrow.self_play(name, p, 3, opening_plies=2, workers=1) for p in players)
    assert np.array_equal(in_c.actions, in_python.actions)


def test_neither_the_workers_nor_a_file_changes_the_rows():
    given = ("ants", "heuristic:depth=1,epsilon=0.1", 6)
    data = kinrow.self_play(*given, workers=1)
    stored = kinrow.self_play(*given, workers=2, out="data.npz")
    assert isinstance(stored.observations, np.memmap)
    assert_equal(data, stored)
    assert len(kinrow.self_play(*given, seed=1, workers=1)) != len(data)
    with np.load("data.npz") as file:
        assert file["game"] == "ants"
        np.savez_compressed("small.npz", **file)
    assert_equal(data, kinrow.dataset("small.npz"))
    assert {path.name for path in Path().iterdir()} <= {"data.npz", "small.npz", "cache"}


def test_more_than_fits_in_memory_is_sent_to_a_file(monkeypatch):
    monkeypatch.setattr("kinrow.rl.self_play.available_memory", lambda: 10_000)
    with pytest.raises(ValueError, match="give out="):
        kinrow.self_play("connect4", "random", games=100, workers=1)


@pytest.mark.parametrize(("name", "file"), [("othello", "g.pgn"), ("go:5", "g.sgf")])
def test_records_become_the_same_arrays(shell, name, file):
    kinrow.match(name, "random", "random", games=4, records=file, workers=1)
    assert shell("records", file, "--to", "npz", "--out", "data.npz", "--quiet") == (0, "", "")
    data = kinrow.dataset("data.npz")
    assert_whole_games(data, kinrow.game(name), 4)
    assert (data.values == data.outcomes).all()
    assert (data.policies.argmax(axis=1) == data.actions).all()


def test_records_keep_their_handicap_and_result_and_name_what_is_left_out(shell):
    games = ["SZ[9]AB[cc][gg]RE[W+R];W[ee];B[dd]", "SZ[9];B[ee]", "SZ[7]RE[B+R];B[dd]"]
    Path("g.sgf").write_text("".join(f"(;GM[1]{game})" for game in games))
    status, _, warnings = shell("records", "g.sgf", "--out", "data.npz")
    assert (status, "no result or no moves: 1 game" in warnings) == (2, True)
    assert "game 3: a data set holds one game and size" in warnings
    data = kinrow.dataset("data.npz")
    assert data.outcomes.tolist() == [1, -1]
    assert data.observations[0, :2].sum(axis=(1, 2)).tolist() == [0, 2]


def test_a_model_is_neither_read_as_data_nor_replaced_by_it(shell):
    model = (FIXTURES / "format1/table/best.npz").read_bytes()
    Path("m.npz").write_bytes(model)
    Path("g.txt").write_text("game: tictactoe\na1 b1 a2 b2 a3\n")
    with pytest.raises(ValueError, match="other than a data set"):
        kinrow.self_play("tictactoe", "random", games=1, out="m.npz")
    assert "other than a data set" in shell.refusal("records", "g.txt", "--out", "m.npz")
    assert Path("m.npz").read_bytes() == model
    for name in ("m.npz", "g.txt", "missing.npz"):
        with pytest.raises(kinrow.InputError, match=name):
            kinrow.dataset(name)


def test_a_data_set_cannot_hold_objects():
    kinrow.self_play("tictactoe", "random", games=1, out="data.npz")
    with np.load("data.npz") as file:
        arrays = dict(file) | {"values": file["values"].astype(object)}
    for save in (np.savez, np.savez_compressed):
        save("bad.npz", **arrays)
        assert zipfile.is_zipfile("bad.npz")
        with pytest.raises(kinrow.InputError, match="not a data set"):
            kinrow.dataset("bad.npz")


def test_a_match_takes_all_that_the_command_does(shell, caplog):
    Path("book.txt").write_text("4 4\n1 2 3\n7 7 7\n4 9\n")
    given = ("connect4", "heuristic:epsilon=0.1", "random")
    result = kinrow.match(*given, sprt=(0, 100), openings="book.txt", records="a.txt", workers=1)
    assert "it is left out" in caplog.text
    flags = ["--sprt", "0,100", "--openings", "book.txt", "--records", "b.txt", "--workers", "1"]
    printed = shell.json("match", *given, *flags)
    assert (result.games, result.sprt.llr) == (printed["games"], printed["sprt"]["llr"])
    assert Path("a.txt").read_text() == Path("b.txt").read_text()
    with pytest.raises(ValueError, match="sprt: give two"):
        kinrow.match(*given, sprt=(5, 5))


def test_tables_are_flat(monkeypatch):
    skip_slow_output(monkeypatch)
    result = kinrow.match("tictactoe", "heuristic", "random", games=10, sprt="0,5", workers=1)
    job = write_job(SMALL_JOB + "sweep: {seed: [1, 2]}\n")
    runs = [kinrow.run(job, out="s", index=index, workers=1) for index in (0, 1)]
    (row,), rounds = kinrow.table(result), kinrow.table("s")
    assert (row["interval.low"], row["interval.high"]) == result.interval
    assert (row["as_first.wins"], row["sprt.elo1"]) == (result.as_first.wins, 5)
    assert [line["seed"] for line in rounds] == [1] * runs[0].rounds + [2] * runs[1].rounds
    assert len(kinrow.table(runs)) == len(rounds)
    with pytest.raises(kinrow.InputError, match="this dict is not a result"):
        kinrow.table({"s": 1})
    assert any(name.startswith("scores.") and name.endswith(".score") for name in rounds[-1])
    kinds = {type(value) for line in [row, *rounds] for value in line.values()}
    assert kinds <= {int, float, str, bool, type(None)}


def test_boards_without_their_moves_make_no_data_set(shell):
    Path("boards.data").write_text(",".join("xo" + "b" * 40) + ",loss\n")
    assert "only boards" in shell.refusal(
        "records", "boards.data", "--game=connect4", "--out=d.npz"
    )
    assert not Path("d.npz").exists()
