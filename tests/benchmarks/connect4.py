"""Connect Four: the solver against BitBully's, and each learner graded by perfect play."""

import random
import time
from functools import cache

import kinrow
from kinrow.arena.grading import Grader
from kinrow.arena.statistics import share_interval
from kinrow.formats.positions import read_positions
from kinrow.native.solver import Solver
from kinrow.workers.tasks import InlinePool
from tests.benchmarks.commands import command, job_line, json_lines, match
from tests.benchmarks.results import Figure
from tests.games.test_mnk import positions_by_ply
from tests.support import metrics, reference_files

GAME = kinrow.game("connect4")
TRAINING_TIME = "60s"


def their_board(moves):
    import bitbully

    return bitbully.Board([int(column) - 1 for column in moves])


def pons():
    """All 6,000 of Pons's positions."""
    for path in reference_files("connect4/Test_*"):
        found = json_lines("solve", "connect4", "--positions", path)
        exact = [each["score"] for each in found] == list(map(int, path.read_text().split()[1::2]))
        yield f"{path.name}: exact {exact}, {sum(each['seconds'] for each in found):.1f} s"


def connect4_facts():
    """The distinct positions after each of ten plies, and the result of each first move."""
    yield f"positions: {list(positions_by_ply('connect4', 10))}"
    solver = Solver(GAME.rules)
    for column in "4352617":
        started = time.perf_counter()
        result = -solver.solve(GAME.after(column).position, -1, 1).score
        yield f"column {column}: {result:+}, {time.perf_counter() - started:.0f} s"


def bitbully():
    """Each set's first positions against BitBully. Each set's time includes making one table."""
    import bitbully

    for name, count in (
        ("L3_R1", 1000),
        ("L2_R1", 1000),
        ("L2_R2", 1000),
        ("L1_R1", 1000),
        ("L1_R2", 100),
        ("L1_R3", 12),
    ):
        lines = reference_files(f"connect4/Test_{name}")[0].read_text().splitlines()[:count]
        started, ours = time.perf_counter(), Solver(GAME.rules)
        between, theirs = time.perf_counter(), bitbully.BitBully(opening_book=None)
        seconds = [between - started, time.perf_counter() - between]
        for moves, score in map(str.split, lines):
            position, board = GAME.after(moves).position, their_board(moves)
            started = time.perf_counter()
            assert ours.solve(position).score == int(score)
            between = time.perf_counter()
            assert theirs.mtdf(board) == int(score)
            seconds = [seconds[0] + between - started, seconds[1] + time.perf_counter() - between]
        own, peer = seconds
        what = f"The solver against BitBully: the first {count:,} of {name}"
        yield Figure(what, f"{peer / own:.1f}x as fast, in {own:.2f} s")


class BookGrader(Grader):
    """The right moves come from BitBully, whose opening book saves hours on the hardest set."""

    def __init__(self):
        import bitbully

        paths = reference_files("connect4/Test_*")
        super().__init__(GAME, [line for p in paths for line in read_positions(p, GAME, print)])
        judge = bitbully.BitBully()
        for line in self._lines[len(self._best_moves) :]:
            scores = judge.score_all_moves(their_board("".join(line.moves)))
            least = min(max(scores.values()), 1) if max(scores.values()) >= 0 else -99
            self._best_moves.append(sorted(move for move in scores if scores[move] >= least))


exam = cache(BookGrader)


def grade_line(player):
    grade = exam().grade(kinrow.player(player, GAME), 2012, InlinePool())
    low, high = grade.interval
    return (
        f"{player}: keeps {grade.score:.1%} ({low:.1%} to {high:.1%}), "
        f"{grade.critical_score:.1%} of the critical; random {grade.random_score:.1%}"
    )


def connect4_table():
    """The published table's million games, with no scoring."""
    for _ in range(5):
        command("run", "published/connect4-table", "--restart", "--set=evaluate.against=[]")
        line = metrics("runs/published-connect4-table")[-1]
        yield f"{line['seconds']:.1f} s, {line['entries']:,} of {line['bytes_an_entry']:.1f} bytes"


def connect4_evolution():
    """The tuned evolution strategy against `random`."""
    yield job_line("connect4-neuroevolution")
    yield match("connect4", "runs/connect4-neuroevolution:depth=1", "random", 20_000)


def connect4_grade():
    """The strongest job, graded by perfect play."""
    yield job_line("connect4")
    for options in ("depth=1", "depth=1,quiescence=off"):
        yield grade_line(f"runs/connect4:{options}")
        yield grade_line(f"heuristic:{options}")


@cache
def perfect_player():
    """Gives the columns, from 1, of the best moves: when it is lost, those that resist longest."""
    import bitbully

    judge = bitbully.BitBully()

    @cache
    def best_moves(moves):
        scores = judge.score_all_moves(their_board(moves))
        return [str(1 + move) for move in sorted(scores) if scores[move] == max(scores.values())]

    return best_moves


def against_perfect_play(name, games=400):
    """It moves first. BitBully draws among its best moves."""
    chance, played = random.Random(2012), []
    for seed in range(games):
        state, moves, player = GAME.start(), "", kinrow.player(name, GAME, seed=seed)
        while not state.over:
            if state.to_move == 0:
                moves += player.choose(state)
            else:
                moves += chance.choice(perfect_player()(moves))
            state.play(moves[-1])
        played.append((moves, state.winner))
    wins = sum(winner == 0 for _, winner in played)
    low, high = share_interval(wins, games)
    share = f"{wins / games:.1%} ({100 * low:.1f} to {100 * high:.1f})"
    return f"wins {share} of {games} games, {len(set(played))} of them distinct"


def connect4_strong():
    """The longer job on two training seeds, moving first against a perfect player."""
    for seed, out in ((1, "runs/connect4-strong"), (2, "runs/connect4-strong-2")):
        command("run", "connect4-strong", f"--set=seed={seed}", f"--out={out}")
        for options in ("depth=1", "depth=1,quiescence=off"):
            what = f"`connect4-strong` of training seed {seed}, at `{options}`"
            yield Figure(what, against_perfect_play(f"{out}:{options}"))


def connect4_learners():
    """Each learner after the same time on one worker, played with no search."""
    patterns = "learner={kind: patterns, self_play: {games: 2000, opening_plies: 14}}"
    jobs = ["table", "neuroevolution", "supervised"]
    runs = {
        job: [job] for job in [f"{p}connect4-{j}" for j in jobs[:2] for p in ("published/", "")]
    }
    runs |= {"supervised": ["connect4-supervised"], "patterns": ["connect4", "--set", patterns]}
    runs |= {
        "published/forest": ["published/connect4-forest", "--set=game=connect4"],
        "forest": ["connect4"],
    }
    for name, job in runs.items():
        out = "runs/connect4-equal/" + name.replace("/", "-")
        settings = [f"--set=budget={{time: {TRAINING_TIME}}}", "--set=evaluate.against=[]"]
        run = command("run", *job, *settings, "--out", out, "--workers=1")
        player = f"{out}:depth=1,quiescence=off"
        yield f"{name}: {run['seconds']:.0f} s, {run['games']:,} games"
        yield grade_line(player)
        yield match("connect4", player, "heuristic:depth=1,quiescence=off", 2000)


ROWS = [
    pons,
    connect4_facts,
    bitbully,
    connect4_table,
    connect4_evolution,
    connect4_grade,
    connect4_strong,
    connect4_learners,
]
