"""The recorded figures, and the tables of docs/benchmarks.md that are made from them."""

import json
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

from kinrow.common.machine import available_cores
from kinrow.native.library import code_path

ROOT = Path(__file__).parents[2]
DATA, PAGE = ROOT / "docs/benchmarks.json", ROOT / "docs/benchmarks.md"
_TABLE = re.compile(r"(<!-- rows: ([a-z0-9 -]+) -->\n).*?(<!-- end -->)", re.DOTALL)


class Figure(NamedTuple):
    """What a row yields for the page. Any other line that it yields is only printed."""

    what: str
    result: str

    def __str__(self):
        return f"{self.what}: {self.result}"


def percent(share, interval):
    low, high = interval
    return f"{share:.1%} ({100 * low:.1f} to {100 * high:.1f})"


def _git(*words):
    return subprocess.check_output(["git", *words], cwd=ROOT, text=True).strip()


def provenance():
    """The commit and the machine. Figures of code that is not committed are not recorded."""
    if _git("status", "--porcelain", "csrc", "kinrow", "jobs", "tests/benchmarks"):
        raise SystemExit("commit the code first, so that the figures can name it")
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    name = processor[1] if processor else "an unnamed CPU"
    machine = f"{name}, {available_cores()} cores, {code_path()}"
    return {"commit": _git("rev-parse", "--short", "HEAD"), "machine": machine}


def recorded():
    return json.loads(DATA.read_text())


def with_tables(page, results):
    def table(found):
        lines = ["| What | Result | Row |", "|---|---|---|"]
        for row in found[2].split():
            figures = results.get(row, {"figures": []})["figures"]
            lines += [f"| {what} | {result} | `{row}` |" for what, result in figures]
        return found[1] + "\n" + "\n".join(lines) + "\n\n" + found[3]

    return _TABLE.sub(table, page)


def rows_on(page):
    return [row for found in _TABLE.finditer(page) for row in found[2].split()]


def record(row, figures, origin):
    """Takes the place of the row's earlier figures."""
    results = recorded() | {row: origin | {"figures": figures}}
    DATA.write_text(json.dumps(results, indent=1, sort_keys=True, ensure_ascii=False) + "\n")
    PAGE.write_text(with_tables(PAGE.read_text(), results))
