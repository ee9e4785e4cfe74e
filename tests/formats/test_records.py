import contextlib
import csv
import random
import re
from pathlib import Path

import pytest

import kinrow
from kinrow.formats.record import Record
from kinrow.formats.records import FORMATS, read_records
from kinrow.formats.replay import SetUp, Turn
from tests.reference.go import Go
from tests.support import reference_files

NAMES = ('a]b\\c "(;B[aa])" <i>', "=1+1, Björk")
FORMS = [
    ("sgf", "go:5,komi=0.5"),
    ("sgf", "gomoku:9x7,rule=exact"),
    ("psq", "gomoku:9"),
    ("psq", "gomoku:7,rule=exact"),
    ("pgn", "othello"),
    ("pgn", "gomoku:9x7,rule=exact"),
    ("wthor", "othello"),
    ("ggf", "othello"),
    ("sgf", "othello"),
    *(("moves", game) for game in ("ants", "connect4", "connect6:8", "go:4", "othello")),
]


def random_games(name, count=3):
    game, chance, records = kinrow.game(name), random.Random(1), []
    for seed in range(count):
        state = game.start(seed * game.has_chance)
        while not state.over:
            state.play(chance.choice(state.legal_moves()))
        records.append(Record.of_moves(game, state.moves, seed * game.has_chance).replay())
        records[-1].names = NAMES
    return records


def written(form, records):
    return FORMATS[form].header(len(records), None) + b"".join(map(FORMATS[form].write, records))


def read(data, name="games"):
    Path(name).write_bytes(data)
    return list(read_records(Path(name)))


def essence(records):
    return [(r.game, r.turns, r.winner, r.score, r.finished, r.error) for r in records]


@pytest.mark.parametrize(("form", "game"), FORMS)
def test_what_is_written_reads_back_however_it_is_saved(form, game):
    records = random_games(game)
    data = written(form, records)
    assert essence(read(data)) == essence(records)
    if form not in ("wthor", "moves", "ggf"):  # GGF cannot hold a square bracket
        assert read(data)[0].names == NAMES
    if form != "wthor":
        text = data.decode().replace("\r", "")
        variants = [text.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "latin-1")]
        edits = [text.replace("\n", end) for end in ("\r\n", "\r", " \n\n")]
        for variant in variants + [each.encode() for each in [*edits, text.lower(), text.upper()]]:
            assert essence(read(variant)) == essence(records), variant[:80]


@pytest.mark.parametrize(("form", "game"), FORMS)
def test_damage_gives_an_error_and_never_a_crash(form, game):
    data, chance, errors = written(form, random_games(game, 1)), random.Random(2), 0
    scraps = [
        b"",
        b"(",
        b")",
        b"[",
        b"]",
        b";",
        b"\\",
        b"\n",
        b"-1",
        b"9" * 30,
        b"\xff",
        b"\0",
        b":",
    ]
    scraps += [b"AB[aa:zz]", b"SZ[0]", b"CA[hex]", b"KM[1e9]", b"seed=", "\u0663".encode()]
    for _ in range(150):
        damaged = bytearray(data)
        for _ in range(chance.randint(1, 3)):
            place = chance.randrange(min(len(damaged), chance.choice([60, 6000])))
            damaged[place : place + chance.randint(0, 2)] = chance.choice(scraps)
        with contextlib.suppress(kinrow.InputError):
            for record in read(damaged, "games" + FORMATS[form].suffix):
                errors += bool(record.error)
                for other in FORMATS.values() if not record.error else ():
                    with contextlib.suppress(kinrow.InputError):
                        other.write(record)
    assert errors


@pytest.mark.parametrize("name", ["othello", "go:3", "ants", "connect6:7"])
def test_the_quick_replay_equals_the_careful_one(name):
    """An empty set-up changes nothing, but rules out the quick way."""
    for played in random_games(name, 12):
        game = played.game
        turns = [t for t in played.turns if t.move != "pass" or not game.passes_unwritten]
        for given in (turns, [Turn(turn.move) for turn in turns], [*turns, turns[0]]):
            pair = [Record(game, given, each, seed=played.seed) for each in ([], [SetUp(0, {})])]
            quick, careful = essence(record.replay() for record in pair)
            assert quick == careful
            assert quick[1][: len(played.turns)] == played.turns


def test_one_bad_record_does_not_stop_the_others(shell):
    good = "(;SZ[9]PB[=cmd];B[aa];W[bb](;B[cc];W[tt])(;B[dd]))"
    Path("a.sgf").write_text(good + "(;SZ[9];B[aa];W[aa])" + good)
    done = shell("records", "a.sgf", "none.sgf", "--json", "--csv", "out.csv")
    first, second, third, missing = done.records()
    assert (done.status, first["moves"], first["error"], third["error"]) == (2, 4, None, None)
    assert second["error"] == "move 2: 'a9' is illegal: that cell is occupied"
    assert missing["error"]
    assert next(csv.DictReader(Path("out.csv").read_text().splitlines()))["first"] == "'=cmd"


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("(;C[x]" * 20_000 + ")" * 20_000, "nested deeper than the limit"),
        ("(;C[" + "x" * 5_000_000 + "])", "larger than the limit"),
        ("(;" + ";B[];W[]" * 6000 + ")", "limit of 10,000 moves"),
    ],
    ids=["deep", "large", "long"],
)
def test_a_record_past_a_limit_is_refused(text, limit):
    assert limit in read(text.encode())[0].error


def test_a_match_keeps_records_that_convert(shell):
    match = ["match", "othello", "max-flips", "random", "--games", 6]
    result = shell.json(*match, "--records", "a.pgn")
    assert shell("records", "a.pgn", "--out", "a.wtb").status == 0
    Path("a.txt").write_text(shell("records", "a.wtb", "--to", "moves").out)
    games = shell("records", "a.txt", "--json").records()
    assert sum(game["winner"] == n % 2 for n, game in enumerate(games)) == result["wins"]
    assert sum(game["moves"] for game in games) == result["plies"]
    assert "PSQ does not hold 'othello'" in shell.refusal(*match, "--records", "a.psq")
    assert "does not write" in shell.refusal(*match, "--records", "a.rif")


def test_tournament_othello_games_replay_to_their_scores():
    pgn, wthor = (
        [r for path in reference_files(f"othello/wthor/*.{suffix}") for r in read_records(path)]
        for suffix in ("pgn", "wtb")
    )
    assert len(pgn) == 2022
    assert essence(pgn) == essence(wthor)
    for record in pgn:
        black, white = map(int, record.result.split("-"))
        empty = 60 - sum(turn.move != "pass" for turn in record.turns)
        assert record.finished
        assert record.score + empty * ((black > white) - (black < white)) == black - white


def test_gomocup_games_have_the_result_in_their_name():
    winners = {"1": 0, "2": 1, "0": None}
    for path in reference_files("gomoku/*_*x*/*.psq"):
        (record,) = read_records(path)
        assert (record.error, record.warnings) == (None, [])
        assert record.stated.winner == record.board_winner == winners[path.stem[-1]]
        assert FORMATS["psq"].write(record) == path.read_bytes()
    for path in reference_files("gomoku/illegal_move_endings/*"):
        (record,) = read_records(path)
        assert re.match(rf"move {len(record.turns) + 1}: .*occupied", record.error)
        assert record.winner == winners[path.stem[-1]]


def test_server_games_read_unless_they_repeat_a_position():
    paths = reference_files("go/**/*.[sS][gG][fF]")
    refused = {path.stem: r for path in paths for r in read_records(path) if r.error}
    assert refused.keys() == {"long-life", "positional-superko", "repetition-1", "triple-ko"}
    record = refused["repetition-1"]
    reference = Go(record.game.width)
    for turn in record.turns:
        reference = reference.play(turn.move)
    move = re.match(r"move \d+: '(\w+)'", record.error)[1]
    assert reference.objection(reference.points()[move]) == "repetition"
