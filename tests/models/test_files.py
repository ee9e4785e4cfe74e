import json
import random
from pathlib import Path

import numpy as np
import pytest

import kinrow
from kinrow.common.errors import KinrowError
from kinrow.models import files
from kinrow.native.patterns import Layout, Patterns
from tests.strategies import random_patterns, random_votes

GAME = kinrow.game("gomoku:7")
PATH = Path("model.npz")


@pytest.mark.parametrize("make", [random_patterns, random_votes])
def test_a_model_comes_back_the_same(make):
    model = make(GAME, 1)
    files.save(PATH, model, {})
    loaded = files.load_model(PATH, kinrow.game("mnk:7x7,k=5"))
    assert loaded.geometry == model.geometry
    assert all((loaded.arrays()[name] == array).all() for name, array in model.arrays().items())


def test_a_model_for_another_game_is_refused_by_name():
    files.save(PATH, random_patterns(GAME, 1), {})
    with pytest.raises(kinrow.InputError, match="is a model for gomoku:7, not gomoku:8"):
        kinrow.player("model.npz", "gomoku:8")


def test_a_sweeps_folder_is_refused_with_a_run_to_give_instead():
    for member in ("10", "2"):
        Path("sweep", member).mkdir(parents=True)
        files.save(Path("sweep", member, "best.npz"), random_patterns(GAME, 1), {})
    with pytest.raises(kinrow.InputError, match=r"holds a sweep; .* such as sweep/2"):
        kinrow.player("sweep", GAME)


def rewrite(header=None, **arrays):
    files.save(PATH, random_patterns(GAME, 1), {})
    with np.load(PATH) as file:
        saved = dict(file)
    text = json.dumps(json.loads(saved["header"].tobytes()) | (header or {}))
    np.savez(PATH, **saved | {"header": np.frombuffer(text.encode(), np.uint8)} | arrays)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"header": {"format": 2}}, "upgrade kinrow"),
        ({"header": {"format": None}}, "no header"),
        ({"header": {"kind": "oracle"}}, "unknown kind 'oracle'"),
        ({"header": {"game": "chess"}}, "unknown game"),
        ({"header": {"shapes": [[[0, 0], [0, 0]]]}}, "all different"),
        ({"header": {"shapes": [[[0, 0], [90, 0]]]}}, "does not fit"),
        ({"header": {"shapes": [[["a", 0]]]}}, "does not list its shapes"),
        ({"header": {"shapes": []}}, "at least one shape"),
        ({"weights": np.zeros((4, 5), np.float32)}, "its array 'weights' is float32"),
        ({"weights": np.array([{"a": 1}], object)}, "damaged"),
        ({"weights": random_patterns(GAME, 1).weights * np.nan}, "not finite"),
    ],
)
def test_a_wrong_file_is_refused_with_its_fault(changes, message):
    rewrite(**changes)
    with pytest.raises(kinrow.InputError, match=message):
        files.load_model(PATH)


def test_damage_anywhere_is_refused_or_harmless():
    model = random_patterns(GAME, 1)
    files.save(PATH, model, {})
    whole, chance, refused = PATH.read_bytes(), random.Random(1), 0
    for trial in range(300):
        data = bytearray(whole)
        if trial % 10:
            near_an_end = chance.randrange(-300, 600)
            data[near_an_end if trial % 2 else chance.randrange(len(data))] ^= 1 << trial % 8
        else:
            del data[chance.randrange(len(data)) :]
        PATH.write_bytes(data)
        try:
            assert (files.load_model(PATH).weights == model.weights).all()
        except kinrow.InputError:
            refused += 1
    assert refused > 200


@pytest.mark.parametrize(
    ("offset", "cells"), [(1, [0, 1]), (-1, [0, 1]), (0, [0, 49]), (0, [3, 3]), (0, [-1, 2])]
)
def test_the_core_checks_a_layout_for_itself(offset, cells):
    layout = Layout(49, 9, np.array([offset], np.int32), np.array([cells + [-1] * 8], np.int32))
    with pytest.raises(KinrowError, match="refused"):
        Patterns(layout, np.zeros((2, 9, 2), np.int16))
