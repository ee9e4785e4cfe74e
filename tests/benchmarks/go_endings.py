"""Dead stones and the winner at the end of Go games, against records and against GNU Go."""

import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path
from statistics import median

import kinrow
from kinrow.formats.records import read_records
from kinrow.games.scoring import Verdict
from kinrow.protocols.gtp.server import GtpServer
from kinrow.protocols.serving import ServedPlayer
from kinrow.stats.intervals import share_interval
from tests.benchmarks.results import Figure, percent
from tests.support import KINROW, reference_files

PLAYER = "pretrained:sims=300"


def _share(what, hits):
    share = percent(sum(hits) / len(hits), share_interval(sum(hits), len(hits)))
    return Figure(what, f"{sum(hits)} of {len(hits)}, or {share}")


def dead_stones_records():
    """The published Go records that were counted, from the folder KINROW_REFERENCE_DATA.

    The Go servers that name no rules count territory. Games between engines were counted with every
    stone alive, so only their winners can be compared.
    """
    for label, patterns in (
        ("ended by agreement", ("go/gnugo/*/*.sgf", "go/katrain_servers/*.sgf")),
        ("counted with every stone alive", ("go/scored_9x9/*/*.sgf",)),
    ):
        leads = []
        for file in (file for pattern in patterns for file in reference_files(pattern)):
            for record in read_records(file):
                if record.stated.margin and not record.error:
                    record.info.setdefault("rules", "Japanese")
                    verdict = Verdict.of(record.final_session().state.board())
                    stated = record.stated.margin * (1 - 2 * record.stated.winner)
                    leads.append((record.lead(verdict), stated))
        yield _share(
            f"Recorded Go games {label}: the same winner",
            [ours * theirs > 0 for ours, theirs in leads],
        )
        if label == "ended by agreement":
            yield _share("The same: a margin within a point", [abs(a - b) <= 1 for a, b in leads])


def _gnu_go_command():
    program = shutil.which("gnugo", path=f"{os.environ['PATH']}:/usr/games")
    return f"{program} --mode gtp --chinese-rules --positional-superko --never-resign --level 1"


class _GnuGo:
    def __init__(self, seed):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.process = subprocess.Popen(f"{_gnu_go_command()} --seed {seed}".split(), **pipes)

    def __call__(self, command):
        print(command, file=self.process.stdin, flush=True)
        return "".join(iter(self.process.stdout.readline, "\n"))


def _ending(player, seed, handicap):
    """What kinrow and GNU Go each say of one game."""
    server = GtpServer(ServedPlayer(kinrow.player(player, "go:9", seed=seed), None))
    gnu_go = _GnuGo(seed)

    def ours(command):
        return next(server.serve([command]))

    def tell(engine, command):
        answer = engine(command)
        assert answer[0] == "=", (command, answer)
        return answer[1:].strip()

    with gnu_go.process:
        tell(ours, "kgs-rules chinese")
        terms = ["komi 0.5", f"fixed_handicap {handicap}"] if handicap else ["komi 6.5"]
        for command in ("boardsize 9", *terms):
            tell(ours, command), tell(gnu_go, command)
        side, passes = int(handicap > 0), 0
        while passes < 2:
            mover, other = (ours, gnu_go) if side == seed % 2 else (gnu_go, ours)
            move = tell(mover, f"genmove {'bw'[side]}")
            tell(other, f"play {'bw'[side]} {move}")
            side, passes = 1 - side, (passes + 1) * (move.lower() == "pass")
        tell(gnu_go, "level 10")
        return [
            (tell(each, "final_score"), set(tell(each, "final_status_list dead").split()))
            for each in (ours, gnu_go)
        ]


def ending_figures(player, games):
    endings = [_ending(player, seed, 2 * (seed % 10 < 2)) for seed in range(1, games + 1)]
    yield _share("Games against GNU Go: the same winner", [a[0][0] == b[0][0] for a, b in endings])
    yield _share("The same score", [a[0] == b[0] for a, b in endings])
    yield _share("The same dead stones", [a[1] == b[1] for a, b in endings])
    yield _share("Games in which GNU Go found some dead", [bool(b[1]) for _, b in endings])


def dead_stones_gnugo():
    """kinrow's final_score and final_status_list against GNU Go's, after 100 games."""
    yield from ending_figures(PLAYER, 100)


def handicap_twogtp(games=6):
    """Handicap games with GNU Go under GoGui's controller, which KINROW_TWOGTP starts."""
    if not (controller := os.environ.get("KINROW_TWOGTP")):
        raise SystemExit("set KINROW_TWOGTP to the command of gogui-twogtp")
    engine = shlex.join([*KINROW, "engine", "go:9", PLAYER, "--quiet"])
    terms = f"-size 9 -komi 0.5 -handicap 2 -games {games} -alternate -auto -sgffile games"
    with tempfile.TemporaryDirectory() as folder:
        command = [*shlex.split(controller), "-black", engine, "-white", _gnu_go_command()]
        subprocess.run([*command, *terms.split()], cwd=folder, check=True)
        lines = Path(folder, "games.dat").read_text().splitlines()
    counts = [line.split("\t")[1:3] for line in lines if not line.startswith("#")]
    yield f"the two sides' counts: {counts}"
    agreed = sum(ours == theirs and ours[:2] in ("B+", "W+") for ours, theirs in counts)
    what = "Games with GNU Go and a handicap of 2 that `gogui-twogtp` ends with one score"
    yield Figure(what, f"{agreed} of {games}")


def go_lead():
    """`lead` 20 moves before the last stone of each finished 9x9 record, against its result."""
    errors = []
    for path in reference_files("go/scored_9x9/*/*.sgf"):
        (record,) = read_records(path)
        before = max(n for n, turn in enumerate(record.turns, 1) if turn.move != "pass") - 20
        lead = kinrow.analyze(path, PLAYER, before=before + 1).lead
        errors.append(abs(lead * (1 - 2 * record.turns[before].player) - record.score))
    what = "`lead` 20 moves before the end of a 9x9 record: within 3 points of the result"
    yield _share(what, [error <= 3 for error in errors])
    yield Figure("Its median error", f"{median(errors):.1f} points")


ROWS = [go_lead, dead_stones_records, dead_stones_gnugo, handicap_twogtp]
