"""Makes learners and runs their rounds, with no run directory."""

from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from functools import cache

from threadpoolctl import ThreadpoolController

from kinrow.config.document import parse
from kinrow.config.job import read_job
from kinrow.runs.training import play_round
from kinrow.training.rounds import Round
from kinrow.workers.tasks import InlinePool

_libraries = cache(ThreadpoolController)
Report = namedtuple("Report", ["games", "metrics", "warning"])


def job_text(game, settings, budget="rounds: 1"):
    return f"{{game: '{game}', learner: {{{settings}}}, budget: {{{budget}}}}}"


def new_learner(game, settings):
    """The keys that are left out are the plain method's, as in a stored job, and not a recipe's."""
    return read_job(parse(job_text(game, settings), "test"), stored=True).new_learner()


def train(learner, rounds, pool=None, games_left=None):
    def play():
        reports = []
        for this in (Round(1, number, games_left=games_left) for number in rounds):
            metrics = play_round(learner, this, pool or InlinePool())
            reports.append(Report(this.games, metrics, this.warning))
        return reports

    with _libraries().limit(limits=1):  # as the runner does: BLAS adds in another order with more
        if pool:
            return play()
        # Off the main thread, a call into C needs no thread of its own to listen for signals.
        with ThreadPoolExecutor(1) as other:
            return other.submit(play).result()


def everything(learner):
    arrays = learner.state() | learner.model().arrays()
    return learner.model().header(), {name: array.tobytes() for name, array in arrays.items()}
