import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kinrow
from kinrow.learners.forest.trees import FinalWindows
from kinrow.models import files
from kinrow.models.chunks import split_chunks
from kinrow.native.play import Transcripts
from kinrow.training import replay_buffer
from kinrow.training.dataset import LabelledGames
from kinrow.training.position_buffer import PositionBuffer
from kinrow.training.replay_buffer import ReplayBuffer
from tests.runs.support import skip_slow_output
from tests.strategies import random_patterns
from tests.support import metrics, outcome, write_job

JOB = """\
game: tictactoe
learner: {kind: supervised, games: 20, buffer_size: 90, network: {hidden: 4}}
budget: {rounds: 1}
checkpoints: {keep: 2}
evaluate: {against: []}
"""


@pytest.fixture(autouse=True)
def _small_chunks(monkeypatch):
    monkeypatch.setattr(replay_buffer, "CHUNK_BYTES", 2000)
    skip_slow_output(monkeypatch)


def numbered(first, count):
    """Games of 200 bytes, whose results say which they are."""
    return FinalWindows(
        np.zeros((count, 1, 199), np.int8), np.arange(first, first + count, dtype=np.int8)
    )


@settings(max_examples=50)
@given(st.integers(1, 60), st.lists(st.tuples(st.integers(1, 15), st.booleans()), max_size=8))
def test_it_holds_the_newest_games_and_its_state_little_else(capacity, rounds):
    buffer, played = ReplayBuffer(numbered(0, 0), capacity), 0
    for count, restored in rounds:
        before = split_chunks(buffer.state())[1]
        buffer.add(numbered(played, count))
        played += count
        state = buffer.state()
        if restored:
            buffer = ReplayBuffer(numbered(0, 0), capacity)
            buffer.restore(state)
        assert buffer.games.results.tolist() == list(range(played))[-capacity:]
        tail, chunks = split_chunks(state)
        written = [tail, *(chunk for name, chunk in chunks.items() if name not in before)]
        assert sum(len(each["results"]) for each in written) < count + 10
        assert sum(len(each["results"]) for each in (tail, *chunks.values())) < capacity + 25


def test_chunks_with_the_same_games_are_both_kept():
    buffer = ReplayBuffer(numbered(0, 0), 100)
    for _ in range(3):
        buffer.add(numbered(0, 10))
    assert len(buffer.read(buffer.state())) == 30


def run(folder, rounds):
    kinrow.run(write_job(JOB), folder, settings={"budget.rounds": rounds}, workers=1)
    return {path: path.stat() for path in Path(folder, "checkpoints/buffer").iterdir()}


def listed(path):
    return files.read_header(path).get("chunks", [])


def test_a_run_writes_each_chunk_once_and_removes_those_out_of_use():
    before, after = run("run", 6), run("run", 7)
    assert before.keys() & after.keys()
    assert all(before[path].st_ino == after[path].st_ino for path in before.keys() & after.keys())
    left = run("run", 20)
    in_use = {name for path in Path("run/checkpoints").glob("*.npz") for name in listed(path)}
    assert in_use <= {path.stem for path in left}
    assert len(left) <= len(in_use) + 2 < 12


@pytest.mark.parametrize("harm", [Path.unlink, lambda path: path.write_bytes(b"PK")])
def test_a_run_carries_on_from_the_same_round_without_a_lost_chunk(harm, caplog):
    run("run", 6)
    before = metrics("run")
    lost = listed(Path("run/checkpoints/000006.npz"))[-1]
    harm(Path("run/checkpoints/buffer", f"{lost}.npz"))
    run("run", 7)
    assert f"1 file of the replay buffer, such as run/checkpoints/buffer/{lost}" in caplog.text
    for was, now in zip(before, metrics("run")[:6], strict=True):
        revised = {"elo", "elo_interval", "elo_final_matches"}
        assert all(now[key] == was[key] for key in was.keys() - revised)
    assert lost not in listed(Path("run/checkpoints/000007.npz"))


@pytest.mark.parametrize(
    ("game", "learner"),
    [
        ("tictactoe", "{kind: supervised, games: 20, network: {hidden: 4}}"),
        ("gomoku:6", "{kind: linenet, self_play: {games: 20, player: depth=1}, samples: 100}"),
        ("tictactoe", "{kind: alphazero, network: {blocks: 1}, self_play: {games: 16}}"),
        ("mnk:5,k=4", "{kind: forest, leaves: boosted, cells: 3, self_play: {games: 40}}"),
    ],
)
def test_scoring_and_training_outlive_the_whole_buffer(game, learner):
    job = write_job(
        f"game: {game}\nlearner: {learner}\nbudget: {{rounds: 4}}\n"
        "evaluate: {against: [], games: 2, elo: {games: 0}}"
    )
    kinrow.run(job, "run", workers=1)
    before = outcome("run")
    shutil.rmtree("run/checkpoints/buffer")
    scored = kinrow.run(job, "run", settings={"evaluate.report": "random"}, workers=1)
    assert (list(scored.scores), outcome("run")) == (["random"], before)
    assert kinrow.run(job, "run", settings={"budget.rounds": 6}, workers=1).rounds == 6


def test_a_header_cannot_name_a_file_outside_the_buffers_folder():
    files.save(Path("a.npz"), random_patterns(kinrow.game("tictactoe"), 1), {"chunks": ["../a"]})
    with pytest.raises(files.DamagedFileError, match="list of chunks"):
        files.load(Path("a.npz"), with_state=True)


@pytest.mark.parametrize(("plies", "moves"), [([2], [4, 4]), ([1], [9]), ([3, -1], [0, 1])])
def test_games_that_cannot_have_been_played_are_refused(plies, moves):
    game = kinrow.game("tictactoe")
    games = Transcripts(np.int32(plies), np.zeros(len(plies), np.uint64), np.int32(moves))
    state = LabelledGames(game, games, np.zeros(len(moves), np.float32)).arrays()
    with pytest.raises(kinrow.InputError, match="its replay buffer holds"):
        ReplayBuffer(LabelledGames.empty(game), 5).restore(state)


def test_a_user_s_buffer_resumes_exactly_as_its_size_changes(monkeypatch):
    monkeypatch.setattr(replay_buffer, "CHUNK_BYTES", 4000)
    game = kinrow.game("tictactoe")
    straight, seen = PositionBuffer(game), []
    for seed, size in enumerate([50, 50, 50, 90, 90, 20, 200, 200]):
        resumed, data = PositionBuffer(game), kinrow.self_play(game, "random", 4, seed, workers=1)
        resumed.restore(straight.state())
        seen = [*seen, *data.actions][-size:]
        kept, again = straight.add(data, size), resumed.add(data, size)
        assert kept.actions.tolist() == seen
        assert all(map(np.array_equal, vars(kept).values(), vars(again).values()))
        assert kept.games[-1] == 4 * seed + 3
    with pytest.raises(kinrow.InputError, match="give a data set"):
        straight.add([1], 5)
