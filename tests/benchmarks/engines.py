"""Matches with outside engines."""

from tests.benchmarks.commands import played
from tests.benchmarks.results import Figure
from tests.protocols.test_clients import GNU_GO, own_engine

GNU_GO_LEVEL_10 = GNU_GO.replace("--level 1", "--level 10")


def agreement():
    """100 games with each engine, and how they ended."""
    for game, name, engine in (
        ("go:9", "GNU Go", GNU_GO),
        ("othello", "gtp-rhino", "gtp:gtp-rhino"),
        ("go:9", "`kinrow engine`", own_engine("gtp", "go:9")),
        ("othello", "`kinrow engine`", own_engine("gtp", "othello")),
        ("gomoku", "`kinrow engine`", own_engine("gomocup", "gomoku")),
    ):
        result = played(game, "heuristic:depth=2", engine, 100)
        what = f"Games of `{game}` with {name} that were forfeited, disputed or cut short"
        yield Figure(what, f"{len(result['endings']) + result['cut_short']} of 100")


ROWS = [agreement]
