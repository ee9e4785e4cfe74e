"""Kills a run's parent or a worker at random moments, and resumes it with other worker counts."""

import contextlib
import os
import random
import signal
import time

from kinrow.workers.pool import MAX_TRIES
from tests.forking import fork_kinrow
from tests.support import children, finish, wait_for


def run_under_fire(shell, job, out, kills, seed, longest_wait):
    """Makes up to that many kills, finishes the run, and gives the kills made of each kind."""
    chance, made = random.Random(seed), {"parent": 0, "worker": 0}
    victims = chance.sample((list(made) * kills)[:kills], kills)
    while True:
        options = ["--out", out, "--workers", chance.randint(1, 4), "--quiet"]
        run = fork_kinrow(shell, "run", *job, *options)
        wait_for(lambda run=run: children(run.pid) or run.poll() is not None)
        while sum(made.values()) < kills:
            time.sleep(chance.uniform(0, longest_wait))
            workers = children(run.pid)
            if run.poll() is not None:
                break
            if victims[sum(made.values())] == "parent":
                run.kill()
                made["parent"] += 1
                break
            with contextlib.suppress(ProcessLookupError, IndexError):  # it may have none just now
                os.kill(chance.choice(workers), signal.SIGKILL)
                made["worker"] += 1
        ended = finish(run, 3600)  # the pipes close only when every worker has ended too
        gave_up = f"lost {MAX_TRIES} workers" in ended.err  # a busy machine lets one task meet many
        assert ended.status in (0, -signal.SIGKILL) or gave_up, ended
        if ended.status == 0:
            return made
