"""Matches with outside engines."""

from collections import Counter

from tests.benchmarks.commands import command, score_line
from tests.protocols.test_clients import GNU_GO, own_engine


def agreement():
    """100 games with each engine, and how they ended."""
    for game, engine in (
        ("go:9", GNU_GO),
        ("othello", "gtp:gtp-rhino"),
        ("go:9", own_engine("gtp", "go:9")),
        ("othello", own_engine("gtp", "othello")),
        ("gomoku", own_engine("gomocup", "gomoku")),
    ):
        result = command("match", game, "heuristic:depth=2", engine, "--games=100", "--seed=2012")
        endings = Counter(ending["kind"] for ending in result["endings"])
        yield f"{score_line(f'{game}, {engine}', result)}; not by the rules: {dict(endings)}"


ROWS = [agreement]
