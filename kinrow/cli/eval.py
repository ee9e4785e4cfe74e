"""The `eval` command."""

from functools import partial

from kinrow.analysis.grading import Grade
from kinrow.arena.evaluation import Evaluation, EvaluationSpec
from kinrow.cli.output import Output
from kinrow.common.text import counted, percent
from kinrow.report.words import match_lines, score_with_interval, sprt_line
from kinrow.runs.evaluation import evaluate

SPEC = EvaluationSpec


def _grade_lines(player: str, grade: Grade) -> list[str]:
    lines = [
        f"{player} keeps the best result in {score_with_interval(grade.score, grade.interval)} of "
        f"{counted(grade.positions, 'position')}; "
        f"a random move would in {percent(grade.random_score)}"
    ]
    if grade.critical_score is not None:
        lines.append(
            f"  and in {percent(grade.critical_score)} of the {grade.critical:,} where a move can "
            "throw it away"
        )
    return lines


def _lines(spec: EvaluationSpec, evaluation: Evaluation) -> list[str]:
    """Describes a result, in only one line where there are several models."""
    outcome, settings = evaluation.outcome, evaluation.settings
    assert outcome
    if isinstance(outcome, Grade):
        options = f":{spec.player_options}" if spec.player_options and not spec.game else ""
        first, *rest = _grade_lines(evaluation.model + options, outcome)
    else:
        first, *rest = match_lines(outcome)
    if not (spec.every or settings or len(spec.models) > 1):
        return [first, *rest]
    if not isinstance(outcome, Grade) and outcome.sprt:
        first += f";{sprt_line(outcome.sprt)[1:]}"
    if settings:
        first += f" [{', '.join(f'{key}={value}' for key, value in settings.items())}]"
    return [first]


def run(spec: EvaluationSpec, output: Output) -> None:
    output.emit_each(evaluate(spec, output.watcher), partial(_lines, spec))
