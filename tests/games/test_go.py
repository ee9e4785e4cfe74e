import random
import re

import numpy as np
import pytest
from hypothesis import given, settings

import kinrow
from kinrow.formats.records import read_records
from kinrow.games.session import GameSession
from tests.reference.go import Go, wins_by_passing
from tests.strategies import go_games, go_positions, play_and_take_back, seeds
from tests.support import choices, reference_files


@settings(max_examples=120)
@given(go_games(), seeds)
def test_rules_match_the_reference(reference, seed):
    play_and_take_back(reference, seed)


@pytest.mark.parametrize("side", [7, 9])
def test_rules_match_the_reference_on_larger_boards(side):
    play_and_take_back(Go(side), side)


@pytest.mark.parametrize(("side", "games"), [(2, 20), (3, 20), (4, 5), (13, 1)])
def test_each_refusal_has_its_true_reason_and_changes_nothing(side, games):
    """With few passes, small boards fill and clear many times, and repeat in long cycles."""
    chance, reasons = random.Random(side), set()
    for _ in range(games):
        reference = Go(side)
        state = kinrow.game(reference.name).start()
        for _ in range(min(state.game.rules.max_plies - 1, 400)):
            name, point = chance.choice(list(reference.points().items()))
            if reason := reference.objection(point):
                reasons.add(reason)
                with pytest.raises(ValueError, match=reason):
                    state.play(name)
                assert state.board().tolist() == reference.board()
                name = chance.choice(state.legal_moves()[:-1] or ["pass"])
            state.play(name)
            if (reference := reference.play(name)).over:
                break
        assert (state.board().tolist(), state.score()) == (reference.board(), reference.score())
    assert reasons >= {"occupied", "suicide"} | ({"repetition"} if side < 4 else set())


@settings(max_examples=40)
@given(go_positions)
def test_smart_random_passes_to_win_and_never_while_behind(position):
    state, reference = position
    moves = set(reference.legal_moves())
    chosen = choices(kinrow.player("smart-random", state.game), state, 12 * len(moves))
    if wins_by_passing(reference):
        assert chosen == {"pass"}
    elif reference.score() * (1 - 2 * reference.to_move) < 0:
        assert chosen == (moves - {"pass"} or {"pass"})
    else:
        assert chosen == moves


def test_a_game_that_nobody_ends_is_stopped_scored_and_counted():
    class NeverDone:
        def choose(self, state):
            return random.Random(len(state.moves)).choice(state.legal_moves()[:-1] or ["pass"])

    game = kinrow.game("go:4")
    result = kinrow.match(game, NeverDone(), NeverDone(), games=4, opening_plies=3, workers=1)
    assert (result.cut_short, result.plies) == (4, 4 * game.rules.max_plies)
    assert result.wins + result.losses == 4


def test_the_heuristic_captures_and_keeps_its_eyes():
    game = kinrow.game("go:5,komi=30")
    player = kinrow.player("heuristic:depth=1", game)
    assert player.choose(game.after("c2 c3 b3 d3 d2 pass e3 pass c4 a5")) == "d4"
    all_but_two = [point for point in Go(5).points() if point not in ("a1", "e5")]
    assert player.choose(game.after(" pass ".join(all_but_two) + " pass")) == "pass"


def test_finished_games_replay_to_their_recorded_margins():
    records = [r for path in reference_files("go/scored_9x9/*/*") for r in read_records(path)]
    assert len(records) == 104
    for record in records:
        assert record.error is None
        assert record.score == float(record.result[2:]) * (1 if record.result[0] == "B" else -1)


def refusal(record, move, player):
    session = GameSession(record.game)
    for set_up in record.set_ups:
        session.set_up(set_up.stones)
    for turn in record.turns:
        session.play(*turn)
    try:
        session.play(move, player)
    except ValueError as error:
        return str(error)
    return "legal"


@pytest.mark.parametrize(
    ("name", "move", "player", "verdict"),
    [
        ("iomrascalai/positional-superko", "b9", 1, "repetition"),
        ("iomrascalai/not-superko", "a1", 0, "legal"),
        ("iomrascalai/not-superko2", "n12", 0, "legal"),
        ("iomrascalai/recapture-but-not-ko", "a6", 1, "legal"),
        ("fuego/simpleko", "b1", 1, "repetition"),
    ],
)
def test_the_move_after_a_ko_question(name, move, player, verdict):
    (record,) = read_records(reference_files(f"go/ko_rules/{name}.sgf")[0])
    assert verdict in refusal(record, move, player)


def test_the_moves_that_lost_server_games_are_refused():
    paths = reference_files("go/gnugo/cgos/*")
    assert len(paths) == 11
    for path in paths:
        (record,) = read_records(path)
        move = re.findall(r"\b[A-HJ][1-9]\b", path.read_text().rpartition("C[")[2])[-1]
        reason = "suicide" if path.stem == "60311" else "repetition"
        assert reason in refusal(record, move, 1 - record.turns[-1].player), path


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("long-life", "move 4: 'a4'"),
        ("triple-ko", "move 6: 'e7'"),
        ("positional-superko", "move 3: 'b9'"),
    ],
)
def test_a_repetition_within_a_record(name, start):
    (record,) = read_records(reference_files(f"go/ko_rules/fuego/{name}.sgf")[0])
    assert record.error.startswith(start)
    assert "repetition" in record.error


@pytest.mark.parametrize("side", [2, 3, 4, 7])
def test_the_mask_has_the_legal_moves_through_many_repetitions(side):
    game, chance = kinrow.game(f"go:{side}"), np.random.default_rng(side)
    for _ in range(30):
        state = game.start()
        while not state.over:
            legal = state.position.moves()
            assert np.flatnonzero(state.legal_mask()).tolist() == legal
            state.step(chance.choice(legal[:-1] or legal))
