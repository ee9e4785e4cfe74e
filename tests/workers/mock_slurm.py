"""Stand-ins for Slurm's commands. They keep their state in files in the folder `slurm`."""

import os
from pathlib import Path

_COMMANDS = {
    "sbatch": """
        if [ -e refusal ]; then cat refusal >&2; exit 1; fi
        id=$(($(cat last-id) + 1)); echo $id >last-id
        cp "$1" $id.sh; echo "$id|PENDING|Resources" >$id.state
        echo "Submitted batch job $id"
    """,
    "squeue": """
        if [ -e outage ]; then cat outage >&2; exit 1; fi
        cat ./*.state 2>/dev/null; true
    """,
    "scontrol": 'echo "$@" >>scontrol.log; cat details 2>/dev/null; true',
    "scancel": 'echo "$@" >>scancel.log',
}
# The file `squeue.hangs` keeps squeue from answering for as long as it exists, and so on.
_HANG = 'while [ -e "$0.hangs" ]; do touch "$0.waits"; sleep 0.05; done'


class MockSlurm:
    """Job ids begin at 1. No job runs unless the test starts its script."""

    def __init__(self, monkeypatch):
        self.folder = Path("slurm").absolute()
        self.folder.mkdir()
        self.write("last-id", 0)
        for name, body in _COMMANDS.items():
            self.write(name, f"#!/bin/sh\ncd '{self.folder}'\n{_HANG}\n{body}").chmod(0o755)
        monkeypatch.setenv("PATH", str(self.folder), prepend=os.pathsep)

    def write(self, name, text):
        (self.folder / "new").write_text(f"{text}\n")
        return (self.folder / "new").replace(self.folder / name)

    def read(self, name):
        path = self.folder / name
        return path.read_text().strip() if path.exists() else ""

    def set_state(self, job, state, reason="None"):
        self.write(f"{job}.state", f"{job}|{state}|{reason}")

    def forget(self, job):
        (self.folder / f"{job}.state").unlink()

    def submitted(self):
        return len(list(self.folder.glob("*.state")))
