"""reproduce."""

import contextlib
from argparse import Namespace
from pathlib import Path
from typing import Any

from kinrow.cli.output import check_csv, emit, emit_csv
from kinrow.cli.progress import display
from kinrow.common.errors import InputError, quoted
from kinrow.common.text import spoken_duration
from kinrow.report.words import counted, table_lines
from kinrow.runs.stopping import Stopped, Stopper
from kinrow.studies.claims import Study, find_studies, shipped_studies
from kinrow.studies.experiments import Experiments
from kinrow.studies.findings import Finding
from kinrow.studies.page import HEADINGS, Outcome, cells, write_page


def _cost(experiments: Experiments) -> dict[str, Any]:
    study = experiments.study
    left = {
        name: each.cost * (1 - experiments.share_done(name))
        for name, each in study.experiments.items()
        if experiments.result(name) is None
    }
    counts = {"claims": len(study.claims), "experiments": len(left)}
    return {"study": study.name, **counts, "cpu_seconds": round(sum(left.values()))}


def _cost_line(cost: dict[str, Any]) -> str:
    return (
        f"{cost['study']}: {counted(cost['claims'], 'claim')}; "
        f"{counted(cost['experiments'], 'experiment')} to run, "
        f"about {spoken_duration(cost['cpu_seconds'])} of CPU time"
    )


def _total_line(costs: list[dict[str, Any]]) -> str:
    total = {key: sum(cost[key] for cost in costs) for key in costs[0] if key != "study"}
    return _cost_line({"study": "In all"} | total)


def _run_all(arguments: Namespace, chosen: list[Experiments], stopper: Stopper) -> None:
    for experiments in chosen:
        for name in experiments.study.experiments:
            if experiments.result(name) is None:
                with display(arguments.quiet) as observer:
                    observer.note(f"{experiments.study.name}: {name}")
                    experiments.run(name, arguments.workers, stopper, observer)


def _outcome(study: Study, out: Path) -> Outcome:
    experiments = Experiments(study, out / study.name)
    results = {name: experiments.result(name) for name in study.experiments}
    return Outcome.of(study, {name: result for name, result in results.items() if result})


def _record(study: Study, found: Finding) -> dict[str, Any]:
    claim, (measured, interval) = found.claim, found.measured or (None, None)
    stated = claim.model_dump(include={"claim", "source", "published", "relation"})
    ours = {"measured": measured, "interval": interval, "agrees": found.agrees}
    return {"study": study.name, **stated, **ours}


def _emit_findings(arguments: Namespace, outcomes: list[Outcome]) -> None:
    rows = []
    for outcome in outcomes:
        study, findings = outcome.study, outcome.findings
        lines = [f"{study.authors}: {outcome.summary()}"]
        lines += [*table_lines([HEADINGS, *map(cells, findings)]), ""]
        for found in findings:
            emit(arguments, record := _record(study, found), lines * (found is findings[0]))
            record["low"], record["high"] = record.pop("interval") or (None, None)
            rows.append(record)
    emit_csv(arguments, rows)


def reproduce_command(arguments: Namespace) -> int:
    check_csv(arguments)
    out = Path(arguments.out).expanduser()
    if ":" in str(out):
        raise InputError(f"--out {quoted(out)}: a colon would begin a player's options; avoid it")
    studies = [s.quick_form() if arguments.quick else s for s in find_studies(arguments.studies)]
    chosen = [Experiments(study, out / study.name) for study in studies]
    for experiments in chosen:
        experiments.check()
    costs = list(map(_cost, chosen))
    total = [_total_line(costs)] * (len(costs) > 1)
    if arguments.cost:
        for cost in costs:
            emit(arguments, cost, [_cost_line(cost), *total * (cost is costs[-1])])
        emit_csv(arguments, costs)
        return 0
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--out: cannot make the folder {out}: {error.strerror}") from None
    with display(arguments.quiet) as observer:
        observer.note("\n".join([*map(_cost_line, costs), *total]))
    with Stopper(arguments.max_time) as stopper, contextlib.suppress(Stopped):
        _run_all(arguments, chosen, stopper)
    _emit_findings(arguments, [_outcome(study, out) for study in studies])
    # The page has every claim, so that one study or the quick form takes nothing out of it.
    write_page([_outcome(study, out) for study in shipped_studies().values()], out / "report.html")
    with display(arguments.quiet) as observer:
        if stopper.stopped:
            observer.note(f"Stopped ({stopper.stopped}); the same command carries on")
        observer.note(f"Wrote {out / 'report.html'}")
    return stopper.stopped.exit_status if stopper.stopped else 0
