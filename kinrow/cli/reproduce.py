"""The `reproduce` command."""

from kinrow.cli.output import Output
from kinrow.common.results import CsvTable
from kinrow.common.tables import table_lines
from kinrow.runs.stopping import Stopper
from kinrow.studies.page import HEADINGS, cells
from kinrow.studies.reproduce import ClaimResult, ReproduceSpec, Reproduction, cost_lines

SPEC = ReproduceSpec


def run(spec: ReproduceSpec, output: Output) -> int:
    with CsvTable(spec.csv) as table:
        reproduction, stopper = Reproduction(spec), Stopper(spec.max_time)
        if spec.cost:
            for cost in (costs := reproduction.costs()):
                table.add(cost)
                output.emit(cost)
            output.say(cost_lines(costs))
            return 0
        for outcome in reproduction.run(stopper, output.watcher):
            for found in outcome.findings:
                table.add(claim := ClaimResult.of(outcome.study, found))
                output.emit(claim)
            rows = table_lines([HEADINGS, *map(cells, outcome.findings)])
            output.say([f"{outcome.study.authors}: {outcome.summary()}", *rows, ""])
    return stopper.stopped.exit_status if stopper.stopped else 0
