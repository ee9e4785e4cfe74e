"""Clocks, opening books, swap2 and promotion."""

import os
import random
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

import kinrow
from kinrow.formats.records import read_records
from tests.arena.test_sprt import simulated_winners, verdict
from tests.benchmarks.commands import command, even_openings, played, score_figure, trained
from tests.benchmarks.results import Figure
from tests.support import KINROW, Shell, finish

PLAYER = "pretrained"


class FixedShare:
    """The same search, which for each move takes a share of what is left, and the increment."""

    MOVES = 20  # as many as kinrow's own management expects

    def __init__(self, game):
        self._player = kinrow.player(PLAYER, game).externally_timed()

    def choose(self, state, clock):
        seconds = min(clock.remaining / self.MOVES + clock.increment, clock.remaining / 2)
        return self._player.think(state, seconds=seconds)[0].analysis.move


def game_clock(games=1200):
    """Games at 2+0.02 against the same player with a fixed share of the clock for each move."""
    players = PLAYER, f"python:{__name__}.FixedShare"
    result = played("gomoku", *players, games, "--tc=2+0.02", even_openings("gomoku", games // 2))
    yield score_figure("Its own time management against a twentieth of the clock", result)
    yield Figure("Games that either side lost on time", f"{result['time_losses']} of {games:,}")


def gomocup_manager(games=50):
    """`kinrow engine` against itself at 2+0.02, under the c-gomoku-cli in KINROW_MANAGER."""
    with tempfile.TemporaryDirectory() as folder:
        program = f"{folder}/pbrain-kinrow"
        subprocess.run([*KINROW, "engine", "gomoku", "--executable", program], check=True)
        words = [*shlex.split(os.environ["KINROW_MANAGER"]), "-each", "tc=2/2+0.02"]
        for name in "ab":
            words += ["-engine", f"name={name}", f"cmd={program}"]
        words += f"-rule 0 -boardsize 15 -games {games} -concurrency 2".split()
        said = subprocess.check_output(words, cwd=folder, text=True)
    reasons = re.findall(r"Finished game .*\{(.*)\}", said)
    yield str(Counter(reasons))
    late = sum("time" in reason.lower() for reason in reasons)
    yield Figure(
        "Games of `kinrow engine` lost on time under c-gomoku-cli", f"{late} of {len(reasons)}"
    )


def opening_balance():
    """How often one colour wins both games of a pair, after each way of opening Gomoku."""
    ways = {"random": "--opening-plies=3", "even": even_openings("gomoku"), "swap2": "--swap2"}
    players = "heuristic:depth=4", "heuristic:depth=3"
    with tempfile.TemporaryDirectory() as folder:
        for name, way in ways.items():
            path = Path(folder, "games.sgf")
            words = [way, "--games=200", "--seed=2012", f"--records={path}"]
            result = command("match", "gomoku", *players, *words)
            winners = [record.winner for record in read_records(path)]
            pairs = zip(winners[::2], winners[1::2], strict=True)
            split = sum(one == other is not None for one, other in pairs)
            yield (
                f"{score_figure(name, result)}; Black won {winners.count(0)} and White "
                f"{winners.count(1)}; one colour won both games of {split} pairs"
            )


def sprt_errors(trials=2000):
    """How often `--sprt 0,30` errs, on simulated matches whose true lead is at a bound."""
    chance, digests = np.random.default_rng(2012), np.arange(8000)
    for draws in (0, 0.4):
        rates = []
        for elo, wrong in ((0, "H1"), (30, "H0")):
            matches = (simulated_winners(elo, draws, chance) for _ in range(trials))
            found = [verdict((0, 30), each, digests, 600)[0].accepted for each in matches]
            rates.append(f"{wrong} in {found.count(wrong) / trials:.1%}")
        what = f"`--sprt 0,30` with {draws:.0%} draws, in {trials:,} trials at each bound"
        yield Figure(what, f"wrongly accepts {' and '.join(rates)}")


def _killed_promotions(shell, words, champion, before, after, seconds):
    """What the champion's file holds after each of some KILLs, up to just past the usual end."""
    chance, found = random.Random(1), Counter()
    for _ in range(20):
        champion.write_bytes(before)
        process = shell.start(*words)
        time.sleep(chance.uniform(0.3, 1.3) * seconds)
        os.killpg(process.pid, signal.SIGKILL)
        finish(process)
        found[{before: "old", after: "new"}.get(champion.read_bytes(), "damaged")] += 1
    return dict(found)


def promotion():
    """`promote` with a copy, a weaker model and a stronger one; killed; and two at once."""
    kept = sorted(Path(trained("gomoku10"), "checkpoints").glob("*.npz"))
    weak, middle, strong = kept[0], kept[len(kept) // 8], kept[-1]
    with tempfile.TemporaryDirectory() as folder, Shell() as shell:
        champion = Path(folder, "champion.npz")
        options = [champion, "--workers=1", "--json"]
        for label, candidate in (("a copy", middle), ("weaker", weak), ("stronger", strong)):
            shutil.copy(middle, champion)
            started = time.perf_counter()
            done = finish(shell.start("promote", candidate, *options))
            seconds, (record,) = time.perf_counter() - started, done.records()
            games = record.get("games", 0)
            yield f"{label}: status {done.status}, {record['reason']}, after {games} games"

        contents = middle.read_bytes(), strong.read_bytes()
        words = ["promote", strong, *options]
        yield f"killed: {_killed_promotions(shell, words, champion, *contents, seconds)}"

        ends = Counter()
        for _ in range(5):
            shutil.copy(weak, champion)
            both = [shell.start("promote", each, *options) for each in (middle, strong)]
            statuses = tuple(finish(process).status for process in both)
            ends[statuses, champion.read_bytes() == contents[1]] += 1
        yield f"two at once, by their statuses and whether the stronger is champion: {dict(ends)}"


ROWS = [game_clock, gomocup_manager, opening_balance, sprt_errors, promotion]
