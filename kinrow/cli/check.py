"""The `check` command."""

from typing import Annotated, Any

from kinrow.cli.output import Output
from kinrow.common.errors import InputError
from kinrow.common.specs import Flag, PathText
from kinrow.runs.launch import JobSpec


class CheckSpec(JobSpec):
    job: Annotated[PathText, Flag("[JOB]", positional=True)] = ""
    """a job file, or a name from `kinrow list jobs`"""
    game: Annotated[Any, Flag("GAME")] = None
    """test this game's rules by random play, in place of a job"""


SPEC = CheckSpec


def _check_game(spec: CheckSpec, output: Output) -> None:
    from kinrow.analysis.checking import check_game

    found = check_game(spec.game)
    _, height, width = found.observation_shape
    lines = [
        f"{found.game} passed {found.games:,} random games, of {found.mean_plies:.1f} plies each",
        f"The first player won {found.first_wins:,}, the second {found.second_wins:,}, and "
        f"{found.draws:,} were drawn",
        f"Its board is {width}x{height}, and it has {found.actions:,} actions",
        f"Symmetries: {', '.join(found.symmetries) or 'none'}",
    ]
    if untested := ", ".join(found.untested_symmetries):
        lines.append(f"These change the start, so no game could confirm them: {untested}")
    lines += [f"The fingerprint of its rules is {found.fingerprint}"] * bool(found.fingerprint)
    output.emit(found.json_fields(), lines)


def run(spec: CheckSpec, output: Output) -> None:
    if spec.game is None and "job" in spec.model_fields_set:
        job = spec.checked_job(output.watcher)
        output.emit(job.model_dump(), [job.as_yaml().rstrip()])
    elif spec.model_fields_set == {"game"}:
        _check_game(spec, output)
    else:
        raise InputError("give either a JOB, or --game GAME alone; see `kinrow check --help`")
