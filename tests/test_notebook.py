"""The manual's notebook runs under a Jupyter kernel."""

import re
import sys
from pathlib import Path
from xml.etree import ElementTree

import nbformat
import pytest
from nbclient import NotebookClient
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

import kinrow
from tests.games.python_games import Stacks
from tests.support import manual_blocks


def test_it_trains_draws_evaluates_and_exports(monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")
    monkeypatch.setenv("IPYTHONDIR", str(Path("ipython").absolute()))
    quick = '"evaluate.games": 2, "learner.self_play.games": 8, "budget.rounds": 3, "tensorboard"'
    examples = [
        each.replace('"tensorboard"', quick) for each in manual_blocks("notebooks.md", "python")
    ]
    error = "abs(values - model.evaluate([model.game.start(), state])[1]).max()"
    cells = [*examples, f"len(lines), bool({error} < 1e-4)"]
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)])
    NotebookClient(notebook, kernel_name="python3").execute()
    run, state, _, checks = (cell.outputs[-1]["data"] for cell in notebook.cells)
    assert re.search('finished; 3 rounds.*<img src="data:image/svg', run["text/html"], re.DOTALL)
    assert state["image/svg+xml"].count('class="stone"') == 3
    assert checks["text/plain"] == "(3, True)"
    events = EventAccumulator("runs/train-hex-5").Reload()
    assert [event.step for event in events.Scalars("policy_loss")] == [1, 2, 3]


@pytest.mark.parametrize("game", ["gomoku:9x5", "connect4", "othello", "ants", "hex:4", Stacks()])
def test_a_state_s_picture_has_each_of_its_pieces(game):
    state = kinrow.game(game).start()
    for _ in range(3):
        state.play(state.legal_moves()[-1])
    board = state.board()
    pieces = (board > 0).sum() - state.game.has_markers * (board == 3).sum()
    assert len(ElementTree.fromstring(state._repr_svg_()).findall(".//*[@class='stone']")) == pieces


def test_a_run_s_folder_name_stays_text():
    job = {"game": "tictactoe", "learner": {"kind": "table", "games": 9}, "budget": {"rounds": 1}}
    assert "&lt;b&gt;" in kinrow.run(job, "<b>", workers=1)._repr_html_()
