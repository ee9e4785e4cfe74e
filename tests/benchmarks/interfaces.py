"""The calls and commands around the core, each against a peer, a plainer way or a release.

KINROW_RELEASE names a release's Python.
"""

import pickle
import random
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import kinrow
from kinrow.formats.records import read_records
from tests.benchmarks.commands import command
from tests.benchmarks.release import api, pythons
from tests.benchmarks.results import Figure
from tests.benchmarks.rl import quickest
from tests.support import KINROW


def calls(function, *arguments, times=2000):
    def run():
        for _ in range(times):
            function(*arguments)
        return times

    return run


def state_calls():
    """A state's methods against OpenSpiel's, a quarter of the way through a random game."""
    import pyspiel

    for name, theirs in [
        ("gomoku", "gomoku"),
        ("gomoku:19", "gomoku(size=19)"),
        ("connect4", "connect_four"),
        ("othello", "othello"),
        ("go", "go"),
    ]:
        state, peer = kinrow.game(name).start(), pyspiel.load_game(theirs).new_initial_state()
        for _ in range(state.game.width * state.game.height // 4):
            state.play(random.Random(len(state.moves)).choice(state.legal_moves()[:-1] or ["pass"]))
            peer.apply_action(random.Random(peer.move_number()).choice(peer.legal_actions()))
        unpickling = (calls(pickle.loads, pickle.dumps(each), times=100) for each in (state, peer))
        rates = quickest(
            *map(calls, [state.legal_moves, peer.legal_actions, state.copy, peer.clone]),
            *unpickling,
        )
        moves, copies, loads = (rates[n + 1] / rates[n] for n in (0, 2, 4))
        yield Figure(
            f"`{name}`: `legal_moves`, `copy` and unpickling",
            f"{moves:.2f}, {copies:.2f} and {loads:.2f} of OpenSpiel's time",
        )


def self_play_cost():
    """`self_play` against a match of the same player, for each move, with one worker."""
    for game, player, games in [
        ("connect4", "heuristic:depth=4", 600),
        ("gomoku:12", "heuristic:depth=2", 100),
        ("othello", "heuristic:depth=3", 150),
        ("go:7", "mcts:sims=50", 20),
    ]:

        def rows(game=game, player=player, games=games):
            return len(kinrow.self_play(game, player, games, workers=1))

        def moves(game=game, player=player, games=games):
            return kinrow.match(game, player, player, games, workers=1).plies

        ours, plain = quickest(rows, moves)
        yield Figure(
            f"`self_play` of `{player}` in `{game}`",
            f"{1e6 / ours:.1f} µs a row, {plain / ours:.2f} of a match's time",
        )


def against_release(what, unit, *request):
    """The two take five turns, and the best of each counts."""
    with api(pythons()[0]) as theirs, api(pythons()[1]) as ours:
        before, after = map(
            min, zip(*[(theirs(*request), ours(*request)) for _ in range(5)], strict=True)
        )
    return Figure(
        what, f"{after:,.{2 * (after < 100)}f} {unit}, {after / before:.2f} of the release's"
    )


def python_moves():
    """A Gymnasium step against `random`, and a move of a player in Python in a match."""
    for game in ("connect4:8x7", "gomoku:13", "othello"):
        yield against_release(f"A Gymnasium step in `{game}`", "µs", "gymnasium_step", game)
        yield against_release(f"A Python player's move in `{game}`", "µs", "python_move", game)


def environment_costs():
    """`env.step` on a large Go board, and the memory of a game of Connect Four."""
    yield against_release(
        "`env.step` of 512 games of `go`, for each game", "µs", "env_step", "go", 512
    )
    yield against_release(
        "An environment's memory for a game of `connect4`", "bytes", "env_bytes", "connect4"
    )
    with api(pythons()[1]) as ours:
        one, two = (min(ours("env_step", "go", 4096, 60, n) for _ in range(3)) for n in (1, 2))
    yield Figure("4,096 games of `go`, with two threads against one", f"{one / two:.2f}x")


def recorded_games(folder, game, suffix, games):
    path = Path(folder, f"{game.replace(':', '')}.{suffix}")
    player = "smart-random" if game.startswith("go:") else "random"
    kinrow.match(game, player, player, games, records=path, workers=1)
    return path


def reading(path):
    return lambda: sum(len(record.turns) for record in read_records(path))


def record_speeds():
    """Reading and replaying records. SGF is set against sgfmill's parse alone."""
    from kinrow.formats.sgf import sgf_grammar

    with TemporaryDirectory() as folder:
        plain = recorded_games(folder, "go:19", "sgf", 100)
        (timed := Path(folder, "timed.sgf")).write_text(
            plain.read_text().replace("];", "]BL[93.5]C[a [5k\\]: hello];")
        )
        small = recorded_games(folder, "gomoku:9", "sgf", 500)
        for what, path in (
            ("19x19 Go", plain),
            ("the same with times and comments", timed),
            ("9x9 Gomoku", small),
        ):
            data, moves = path.read_bytes(), reading(path)()
            ours, peer = quickest(
                reading(path), lambda d=data, m=moves: sgf_grammar.parse_sgf_collection(d) and m
            )
            yield Figure(
                f"SGF of {what}",
                f"{1e6 / ours:.2f} µs a move, {peer / ours:.2f} of sgfmill's parse",
            )
        forms = [
            ("gomoku", "psq"),
            ("gomoku", "pgn"),
            ("othello", "pgn"),
            ("othello", "ggf"),
            ("othello", "wtb"),
            ("othello", "txt"),
            ("connect4", "txt"),
        ]
        for game, suffix in forms:
            (rate,) = quickest(reading(recorded_games(folder, game, suffix, 400)))
            yield Figure(f"`{game}` as .{suffix}", f"{60 * rate / 1e6:.0f} million moves a minute")
        started = time.process_time()
        kinrow.records([plain], to="npz", out=(out := Path(folder, "data.npz")))
        seconds, rows = time.process_time() - started, len(kinrow.dataset(out))
        yield Figure(
            "`records --to npz` of 19x19 Go",
            f"{out.stat().st_size / rows:.0f} bytes and {1e6 * seconds / rows:.1f} µs a position",
        )


def many_checkpoints():
    """`eval` of 30 checkpoints after its start-up, against one match of as many games."""
    job = {
        "game": "gomoku:9",
        "learner": {"kind": "patterns", "self_play": {"games": 50}},
        "budget": {"rounds": 30},
    }
    job |= {"checkpoints": {"keep": 30}, "evaluate": {"against": [], "elo": {"games": 0}}}
    with TemporaryDirectory() as folder:
        kinrow.run(job, folder)
        against = ["--against", "heuristic:depth=2", "--player-options", "depth=2"]
        for workers in (1, 2):
            common = ["eval", folder, *against, "--workers", workers]
            start_up = min(command(*common, "--games=2")["wall"] for _ in range(3))
            each = min(command(*common, "--games=200", "--every=1")["wall"] for _ in range(3))
            whole = min(command(*common, "--games=6000")["wall"] for _ in range(3))
            ratio = (each - start_up) / (whole - start_up)
            yield Figure(
                f"`eval` of 30 checkpoints, `--workers {workers}`",
                f"{each:.2f} s; {ratio:.2f} of the games' own time",
            )


def seconds_of(*words):
    started = time.perf_counter()
    subprocess.run([*KINROW, *words], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started


def start_ups():
    """Short commands against `--help`, the best of nine turns."""
    with TemporaryDirectory() as folder:
        kinrow.run({"game": "tictactoe", "budget": {"rounds": 2}}, folder)
        commands = [
            "--help",
            "list games",
            "list jobs",
            "list learners",
            f"status {folder}",
            "check gomoku10",
        ]
        turns = [[seconds_of(*each.split()) for each in commands] for _ in range(9)]
    least, *others = map(min, zip(*turns, strict=True))
    for words, seconds in zip(commands[1:], others, strict=True):
        yield Figure(
            f"`kinrow {words.replace(folder, 'RUN')}`",
            f"{seconds:.2f} s, {seconds / least:.1f} times `--help`",
        )


def opening_solves():
    """`solve connect4` in a new process, after each of 40 random openings of up to four plies."""
    chance = random.Random(2012)
    openings = ["".join(chance.choices("1234567", k=n % 5)) for n in range(40)]
    slowest = max(command("solve", "connect4", "--moves", each)["wall"] for each in openings)
    yield Figure(
        "`solve connect4` after up to four plies, with start-up", f"{slowest:.2f} s at most"
    )


ROWS = [
    state_calls,
    self_play_cost,
    python_moves,
    environment_costs,
    record_speeds,
    many_checkpoints,
    start_ups,
    opening_solves,
]
