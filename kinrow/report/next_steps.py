"""Suggests the commands to run after a job, in a form that can be pasted into a shell."""

import os
import shlex
from collections.abc import Sequence

from kinrow.common.user_code import PREFIX, registered_name
from kinrow.config.job import Job, learner_kinds
from kinrow.games.names import stored_game
from kinrow.games.user import UnloadedGame
from kinrow.store.status import RunStatus


def _shell_word(word: str) -> str:
    if word.isprintable():
        return shlex.quote(word)
    escaped = os.fsencode(word).decode("latin-1").encode("unicode_escape").decode()
    return "$'" + escaped.replace("'", "\\'") + "'"


def shell_command(words: Sequence[str]) -> str:
    """Returns a line to paste into a shell. What cannot be printed, as in a path that is not UTF-8,
    is spelt as its bytes."""
    return " ".join(map(_shell_word, words))


def next_steps(status: RunStatus, job: Job, on_clock: bool = False) -> list[str]:
    """With `on_clock`, the player gets a time in place of the search that the job is scored by."""
    if status.status != "finished":
        return ["Run the same command again to carry on."]
    if not status.model:
        return []
    folder = status.dir if "/" in status.dir and status.dir[0] != "-" else f"./{status.dir}"
    options = f":{job.evaluate.player}" if job.evaluate.player and not on_clock else ""
    player, rival = folder + options, "heuristic" + options
    game = stored_game(job.game)
    if job.kind not in learner_kinds():  # a user's, whose options are not the heuristic's
        rival = "heuristic"
        if not registered_name(job.kind):
            player += f"{',' if options else ':'}learner={job.kind.removeprefix(PREFIX)}"
    if isinstance(game, UnloadedGame) or not game.rules.has_heuristic:
        rival = "mcts"
    timing = ["--move-time", "10ms"] * on_clock
    return [
        "Next, play it or measure it further:",
        "  " + shell_command(["kinrow", "play", job.game, player, "--web"]),
        "  "
        + shell_command(["kinrow", "match", job.game, player, rival, "--games", "200", *timing]),
    ]
