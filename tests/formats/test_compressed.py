"""Records and positions in compressed files."""

import bz2
import gzip
import lzma
import shutil
from pathlib import Path

import pytest

import kinrow
from kinrow.formats import positions, records

GAME = b"(;GM[1]SZ[9]RE[W+R];B[cc];W[gg])"
MODULES = pytest.mark.parametrize("module", [gzip, bz2, lzma])


@MODULES
def test_a_compressed_file_is_read(module):
    Path("games").write_bytes(module.compress(GAME) * 2)
    assert [(game.moves, game.winner) for game in kinrow.records("games")] == [(2, 1)] * 2
    Path("list.gz").write_bytes(module.compress(b"4453 2\n"))
    (entry,) = positions.read_positions(Path("list.gz"), kinrow.game("connect4"), pytest.fail)
    assert (entry.moves, entry.score) == (list("4453"), 2)


@MODULES
def test_the_limit_holds_for_the_unpacked_data(module, monkeypatch):
    monkeypatch.setattr(records, "MAX_BYTES", 2048)
    Path("games").write_bytes(module.compress(GAME * 100))
    assert "unpacks to more than the limit of 2 kB" in kinrow.records("games")[0].error


@MODULES
def test_damaged_data_is_named(module):
    packed = module.compress(GAME)
    for damaged in (packed[:-9], packed[:12] + b"\xff" * 40):
        Path("games").write_bytes(damaged)
        assert "cannot be unpacked" in kinrow.records("games")[0].error


@pytest.mark.parametrize("form", ["zip", "tar", "gztar"])
def test_an_archive_is_named(form):
    Path("games").mkdir()
    Path("games/a.sgf").write_bytes(GAME)
    assert "unpack it first" in kinrow.records(shutil.make_archive("all", form, "games"))[0].error
