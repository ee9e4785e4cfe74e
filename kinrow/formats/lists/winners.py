"""Finds what the numbers in a column of winners mean, since programs number the players in many
ways."""

from collections import Counter
from collections.abc import Collection

from kinrow.formats.results import GameResult

# Each numbering gives the numbers of the first player, of the second, and of a draw.
_Numbering = tuple[float, float, float | None]
_OWN: _Numbering = (0, 1, None)
_OTHERS: list[_Numbering] = [(1, -1, 0), (-1, 1, 0), (1, 2, 0), (1, 2, -1), (1, 2, 3), (1, 0, 0.5)]
_OWN_WITH_DRAWS: list[_Numbering] = [(0, 1, -1), (0, 1, 2), (0, 1, 0.5)]
_WINNERS = (0, 1, None)
# Some games are lost on time or recorded wrongly, so not every final board need agree.
_LEAST_AGREEMENT = 2 / 3


def read_numbering(
    numbers: Collection[float], boards: Counter[tuple[float, int | None]], may_be_own: bool
) -> dict[float, GameResult]:
    """Returns the result that each number of a column stands for, unless that is ambiguous.

    `boards` counts the finished games by their number and by the winner on the board. With
    `may_be_own`, kinrow's numbering is taken wherever it fits as well as any other.
    """
    known = [_OWN, *_OTHERS, *(_OWN_WITH_DRAWS if 0 in numbers else ())]
    agreement = {
        numbering: sum(boards[number, _WINNERS[numbering.index(number)]] for number in numbers)
        for numbering in known
        if all(number in numbering for number in numbers)
    }
    most = max(agreement.values(), default=0)
    if most < _LEAST_AGREEMENT * boards.total() or not (boards or may_be_own):
        return {}
    best = [numbering for numbering, count in agreement.items() if count == most]
    if may_be_own and _OWN in best:
        best = [_OWN]
    results = {}
    for number in numbers:
        if len(winners := {_WINNERS[numbering.index(number)] for numbering in best}) == 1:
            winner = winners.pop()
            results[number] = GameResult(winner=winner, drawn=winner is None)
    return results
