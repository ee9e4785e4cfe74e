"""The results that tournament managers write, each from its own point of view."""

from pathlib import Path

import pytest

import kinrow


def read(name, text):
    """Returns the game's summary, once it is checked that a conversion keeps its winner."""
    Path(name).write_text(text)
    (game,) = kinrow.records(name, out=f"copy-{name}")
    assert kinrow.records(f"copy-{name}")[0].winner == game.winner
    return game


@pytest.mark.parametrize("moves", ["", "1. d4 Nf6 2. c4 e6 3. Nf3 d5 4. Nc3 Bb4"])
@pytest.mark.parametrize(
    ("result", "ending", "winner"),
    [
        ("0-1", "Black win by five connection", 0),
        ("1-0", "Black win by five connection", 0),
        ("1-0", "White\N{NO-BREAK SPACE}win by opponent illegal move", 1),
        ("1-0", "Black play on forbidden position", 1),
        ("1/2-1/2", "Draw by fullfilled board", None),
    ],
)
def test_c_gomoku_cli(result, ending, winner, moves):
    tags = f'[Result "{result}"]\n[Termination "{ending}"]\n[PlyCount "41"]\n'
    game = read("a.pgn", f"{tags}\n{moves} {result}\n")
    assert (kinrow.game(game.game), game.winner, game.error) == (
        kinrow.game("gomoku"),
        winner,
        None,
    )


def test_a_result_that_clashes_with_the_termination_is_named():
    game = read("a.pgn", '[Result "1-0"]\n[Termination "White won on time"]\n1. f5 d6 1-0\n')
    assert (game.game, game.winner, "Termination" in game.warning) == ("othello", 1, True)


def psq(opening, timed, closing):
    moves = [f"{n + 1},{n % 2 + 1},{90 * (n >= opening)}\n" for n in range(opening + timed)]
    return f"Piskvorky 15x15, 11:11, 0\n{''.join(moves)}a\nb\n-1\n{closing}\n"


@pytest.mark.parametrize("opening", [3, 4, 5, 6])
@pytest.mark.parametrize("timed", [1, 2])
def test_under_swap2_the_result_is_by_colour(opening, timed):
    winner = (opening + timed + 1) % 2
    game = read("a.psq", psq(opening, timed, f"{winner + 1},cup_swap2"))
    assert (game.winner, game.warning) == (winner, None)


@pytest.mark.parametrize("opening", [3, 5])
@pytest.mark.parametrize("timed", [1, 2])
def test_a_game_that_ends_early_is_lost_by_the_side_to_move_though_swap2_is_not_named(
    opening, timed
):
    winner = (opening + timed + 1) % 2
    by_colour = read("a.psq", psq(opening, timed, f"{winner + 1},cup"))
    by_opening = read("a.psq", psq(opening, timed, f"{2 - winner},cup"))
    assert (by_colour.winner, "Swap2" in by_colour.warning) == (winner, True)
    assert (by_opening.winner, by_opening.warning) == (winner, None)
