import io
from pathlib import Path

import pytest

import kinrow
from kinrow.formats.batches import PlayedGames, RecordWriter
from kinrow.formats.record import Record
from kinrow.formats.records import FORMATS, read_records
from kinrow.native.play import Batch, play_games


def played(name, first, count, **options):
    game, batch = kinrow.game(name), Batch(1, first, count)
    strategy = kinrow.player("random", game).strategy
    records = play_games(game.rules, (strategy, strategy), batch, keep_moves=True)
    return PlayedGames(game, ("one", "two"), batch, records, **options)


@pytest.mark.parametrize("name", ["connect4", "connect4:12x4", "go:3", "othello", "ants"])
def test_whole_arrays_give_the_same_lists_as_single_records(name):
    games = played(name, 0, 4)
    assert games.encode("moves") == b"".join(map(FORMATS["moves"].write, games.as_records()))


@pytest.mark.parametrize("name", ["tictactoe", "connect6:7", "go:2", "go:4", "othello", "ants"])
def test_records_made_in_bulk_equal_those_replayed_one_by_one(name):
    for record in played(name, 1, 30).as_records():
        alone = Record.of_moves(record.game, [turn.move for turn in record.turns], record.seed)
        alone.names = record.names
        assert record == alone.replay()


@pytest.mark.parametrize("name", ["go:4", "gomoku:7", "othello"])
def test_a_file_is_whole_after_each_batch(name):
    for form in kinrow.game(name).record_formats:
        expected = []
        with Path("games").open("wb") as file:
            writer = RecordWriter(file, form, planned=100)
            for games in (played(name, 0, 3), played(name, 3, 2)):
                writer.write(games.encode(form), len(games))
                expected += games.records.plies.tolist()
                found = list(read_records(Path("games")))
                assert [(len(r.turns), r.error) for r in found] == [(n, None) for n in expected]
        if form not in ("moves", "wthor"):
            assert [r.names[0] for r in found] == ["one", "two", "one", "two", "one"]


def test_a_header_in_a_pipe_gives_the_planned_number():
    class Pipe(io.BytesIO):
        def seekable(self):
            return False

    games, pipe = played("othello", 0, 2), Pipe()
    RecordWriter(pipe, "wthor", planned=2).write(games.encode("wthor"), 2)
    Path("games").write_bytes(pipe.getvalue())
    assert [record.finished for record in read_records(Path("games"))] == [True, True]
