"""The `records` command."""

from kinrow.cli.output import Output
from kinrow.common.errors import InputError
from kinrow.common.outputs import STANDARD_OUTPUT
from kinrow.common.text import counted, one_line
from kinrow.formats.conversion import RecordsSpec, check_records
from kinrow.formats.record import PLAYERS, Record


def _words(record: Record) -> str:
    parts = [str(record.game), counted(len(record.written_turns), "move")]
    if record.winner is not None:
        parts.append(f"won by {PLAYERS[record.winner]}")
    else:
        parts.append("drawn" if record.outcome.drawn else "no result")
    if record.final_score is not None:
        parts.append(
            f"{record.final_score:+g} on the board" if record.final_score else "0 on the board"
        )
    return ", ".join(parts) + (f" (recorded: {one_line(record.result)})" if record.result else "")


SPEC = RecordsSpec


def run(spec: RecordsSpec, output: Output) -> None:
    if spec.to and not spec.out:
        if output.json or output.is_taken:
            raise InputError("--to and --json or --csv both want standard output; give --out FILE")
        spec, output.is_taken = spec.model_copy(update={"out": STANDARD_OUTPUT}), True
    count = faults = 0
    for record, row in check_records(spec, output.watcher):
        count, faults = count + 1, faults + bool(row.error)
        output.emit(row, [] if row.error else [f"{row.file}, game {row.number}: {_words(record)}"])
    if faults:
        raise InputError(f"{faults:,} of {counted(count, 'record')} had a fault")
