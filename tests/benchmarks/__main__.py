import argparse
import inspect
import pkgutil
from importlib import import_module

from kinrow.common.machine import available_cores
from kinrow.native.library import code_path
from tests import benchmarks
from tests.benchmarks.results import Figure, provenance, record

NAMES = [found.name for found in pkgutil.iter_modules(benchmarks.__path__)]
MODULES = {name: import_module(f"tests.benchmarks.{name}") for name in NAMES if name[0] != "_"}
GROUPS = {name: module.ROWS for name, module in MODULES.items() if hasattr(module, "ROWS")}
ROWS = {row.__name__.replace("_", "-"): row for rows in GROUPS.values() for row in rows}

parser = argparse.ArgumentParser(
    prog="python -m tests.benchmarks",
    description="Prints the figures of docs/benchmarks.md. Run it on an idle machine.",
    epilog="\n".join(
        f"{name:21}{inspect.getdoc(row).splitlines()[0]}" for name, row in ROWS.items()
    ),
    formatter_class=argparse.RawDescriptionHelpFormatter,
)
parser.add_argument(
    "rows",
    nargs="+",
    choices=[*GROUPS, *ROWS],
    metavar="ROW",
    help=" | ".join(GROUPS) + " | a row below",
)
parser.add_argument(
    "--record", action="store_true", help="write the figures to docs/benchmarks.json and the page"
)
arguments = parser.parse_args()
origin = provenance() if arguments.record else None

print(f"{available_cores()} cores, code path {code_path()}")
for name in arguments.rows:
    for row in GROUPS.get(name) or [ROWS[name]]:
        figures = []
        for line in row():
            print(line, flush=True)
            figures += [line] * isinstance(line, Figure)
        if origin and figures:
            record(row.__name__.replace("_", "-"), figures, origin)
