"""Runs kinrow's commands and measures them from outside."""

import contextlib
import json
import os
import subprocess
import time
from collections import Counter
from pathlib import Path

import kinrow
from kinrow.runs.plans import plan_runs
from tests.benchmarks.results import Figure, percent
from tests.support import KINROW, children


def json_lines(*arguments):
    words = [*KINROW, *map(str, arguments), "--json", "--quiet"]
    done = subprocess.run(words, stdout=subprocess.PIPE, check=True)
    return [json.loads(line) for line in done.stdout.splitlines()]


def command(*arguments):
    """The JSON that a command prints last, with the `wall` seconds of the whole process."""
    started = time.perf_counter()
    return json_lines(*arguments)[-1] | {"wall": time.perf_counter() - started}


def trained(job):
    """The run of a shipped job, which is made first if it is not there."""
    command("run", job)
    return os.path.relpath(plan_runs(job)[0].folder)


def _resident_megabytes(pid):
    with contextlib.suppress(OSError, IndexError):
        return (
            int(Path(f"/proc/{pid}/statm").read_text().split()[1])
            * os.sysconf("SC_PAGE_SIZE")
            / 1e6
        )
    return 0


def watched_run(*arguments):
    """A run's JSON, with its `wall` and `cpu` seconds and samples of its processes' `memory`.

    Memory is the sum of resident sizes, so pages that the processes share count more than once.
    """
    started, cpu_before, memory = time.perf_counter(), sum(os.times()[2:4]), []
    words = [*KINROW, "run", *map(str, arguments), "--json", "--quiet"]
    with subprocess.Popen(words, stdout=subprocess.PIPE) as run:
        while run.poll() is None:
            memory.append(sum(map(_resident_megabytes, [run.pid, *children(run.pid)])))
            time.sleep(0.25)
        status = json.loads(run.stdout.read())
    cpu = sum(os.times()[2:4]) - cpu_before
    return status | {"wall": time.perf_counter() - started, "cpu": cpu, "memory": memory}


def score_figure(what, result):
    """Games that did not end by the rules are counted, and so are those that repeat another."""
    text = percent(result["score"], result["interval"])
    text += "; {wins:,} won, {draws:,} drawn, {losses:,} lost".format(**result)
    if result["distinct_games"] < 0.9 * result["games"]:
        text += f", {result['distinct_games']:,} distinct"
    for kind, count in Counter(ending["kind"] for ending in result["endings"]).items():
        text += f"; {kind}: {count}"
    return Figure(what, text)


def played(game, a, b, games, *more):
    """On a seed that no job trains or picks its best model with."""
    return command("match", game, a, b, "--games", games, "--seed", 2012, *more)


def code(player):
    """A player's name for the page, where a run goes by its job's."""
    return f"`{str(player).removeprefix('runs/')}`"


def match(game, a, b, games, *more, what=None, elo=False):
    result = played(game, a, b, games, *more)
    figure = score_figure(what or f"{code(a)} against {code(b)}", result)
    return figure._replace(result=f"{result['elo']:+.0f} Elo: " * elo + figure.result)


def timed_match(what, game, a, b, games, *more):
    """With the mean time that each side really took for a move."""
    result = played(game, a, b, games, *more)
    times = "{:.0f} and {:.0f} ms a move".format(*(1000 * each for each in result["move_seconds"]))
    return Figure(what, f"{score_figure(what, result).result}; {times}")


def even_openings(game, count=100):
    """The flag for a book that the heuristic finds even, so that no model has a say in it."""
    path = Path("runs", f"openings-{game.replace(':', '')}-{count}.txt")
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        json_lines("openings", game, "heuristic:depth=4", f"--count={count}", f"--out={path}")
    return f"--openings={path}"


def job_figure(job, *flags):
    """Runs a shipped job from nothing. An earlier run is set aside."""
    run = watched_run(job, "--restart", *flags)
    cost = f"{run['wall']:,.0f} s, {run['cpu']:,.0f} s of CPU time, {max(run['memory']):.0f} MB"
    early = f", stopped after round {run['rounds']}" * (run["status"] != "finished")
    return Figure(f"Training `{job}`", f"{cost}; {run['games']:,} games{early}")


def own_games(game, name, games, opening_plies=3):
    """The analysis of each move of some games that a player plays against itself."""
    game, moves = kinrow.game(game), []
    for seed in range(games):
        state = game.start(seed)
        opener, player = (kinrow.player(each, game, seed=seed) for each in ("random", name))
        for _ in range(opening_plies):
            state.play(opener.choose(state))
        while not state.over:
            moves.append(player.analyze(state))
            state.play(moves[-1].move)
    return moves
