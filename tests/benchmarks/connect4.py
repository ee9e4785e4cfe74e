"""Connect Four: the solver against BitBully's, and each learner graded by perfect play."""

import random
import time
from functools import cache
from statistics import median

import kinrow
from kinrow.analysis.grading import Grader
from kinrow.formats.positions import read_positions
from kinrow.native.solver import Solver
from kinrow.stats.intervals import share_interval
from kinrow.workers.tasks import InlinePool
from tests.benchmarks import growth
from tests.benchmarks.commands import code, command, job_figure, json_lines, match
from tests.benchmarks.results import Figure, percent
from tests.games.test_mnk import CONNECT4_POSITIONS, positions_by_ply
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
        assert [each["score"] for each in found] == list(map(int, path.read_text().split()[1::2]))
        yield Figure(path.name, f"exact, in {sum(each['seconds'] for each in found):.1f} s")


def connect4_facts():
    """The distinct positions after each of ten plies, and the result of each first move."""
    assert list(positions_by_ply("connect4", 10)) == CONNECT4_POSITIONS
    yield Figure("Distinct positions after each of the first ten plies", "the published counts")
    solver, started = Solver(GAME.rules), time.perf_counter()
    scores = [-solver.solve(GAME.after(column).position, -1, 1).score for column in "1234"]
    results = ", ".join(("loses", "draws", "wins")[1 + max(-1, min(each, 1))] for each in scores)
    seconds = time.perf_counter() - started
    yield Figure("The first move in columns 1 to 4", f"{results}; solved in {seconds:.0f} s in all")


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


def grade_figure(player):
    grade = exam().grade(kinrow.player(player, GAME), 2012, InlinePool())
    kept = f"{percent(grade.score, grade.interval)}; a random move keeps {grade.random_score:.1%}"
    return Figure(f"Moves of {code(player)} that keep the result", kept)


def connect4_table():
    """The published table's million games, with no scoring, the median of five runs."""
    lines = []
    for _ in range(5):
        command("run", "published/connect4-table", "--restart", "--set=evaluate.against=[]")
        lines.append(metrics("runs/published-connect4-table")[-1])
    size = "{entries:,} entries of {bytes_an_entry:.1f} bytes".format(**lines[0])
    seconds = median(line["seconds"] for line in lines)
    yield Figure("A million games of `published/connect4-table`", f"{seconds:.1f} s; {size}")


def connect4_evolution():
    """The tuned evolution strategy against `random`."""
    yield job_figure("connect4-neuroevolution")
    yield match("connect4", "runs/connect4-neuroevolution:depth=1", "random", 20_000)


def connect4_grade():
    """The strongest job, graded by perfect play."""
    yield job_figure("connect4")
    for options in ("depth=1", "depth=1,quiescence=off"):
        yield grade_figure(f"runs/connect4:{options}")
        yield grade_figure(f"heuristic:{options}")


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
    share = percent(wins / games, share_interval(wins, games))
    return f"wins {share} of {games} games, {len(set(played))} of them distinct"


def connect4_strong():
    """`pretrained`, and the longer job on two training seeds, moving first against perfect play."""
    players = {"`pretrained`": "pretrained"}
    for seed, name in ((1, "shipped"), (2, "seed2")):
        run = growth.trained("connect4-strong", name, f"seed={seed}")
        players[f"`connect4-strong` of training seed {seed}"] = run
    for name, player in players.items():
        for options in ("depth=1", "depth=1,quiescence=off"):
            yield Figure(f"{name}, at `{options}`", against_perfect_play(f"{player}:{options}"))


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
        yield Figure(f"Training `{name}`", f"{run['seconds']:.0f} s, {run['games']:,} games")
        yield grade_figure(player)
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
