"""An engine that fails in its first game, in the way that its argument names.

It speaks enough of GTP to pass at Go, and of Gomocup's protocol to fill the board in order. It
leaves a file named by the id of each process that it makes.
"""

import os
import subprocess
import sys
import time
from pathlib import Path

Path(f"{os.getpid()}.pid").touch()
taken = set()


def fail(illegal):
    if Path("failed").exists():
        return None
    Path("failed").touch()
    Path(f"{subprocess.Popen(['sleep', '600'], stdout=subprocess.DEVNULL).pid}.pid").touch()
    if sys.argv[1] == "crash":
        os._exit(3)
    while sys.argv[1] == "flood":
        print("MESSAGE " + "x" * 1000)
    time.sleep(600 * (sys.argv[1] == "hang"))
    return illegal


for line in sys.stdin:
    word, _, argument = line.strip().partition(" ")
    print("chatter " * 20_000, file=sys.stderr)
    if word in ("quit", "END"):
        break
    if word == "genmove":
        print(f"= {fail('Z99') or 'pass'}\n", flush=True)
    elif word.islower():
        print("=\n", flush=True)
    elif word in ("START", "RESTART"):
        taken = set()
        print("DEBUG hello\r\nOK\r" if word == "START" else "UNKNOWN", flush=True)
    elif word in ("BEGIN", "TURN", "PLAY"):
        taken.add(argument)
        free = next(p for y in range(7) for x in range(7) if (p := f"{x},{y}") not in taken)
        print(argument if word == "PLAY" else fail("7,7") or f"SUGGEST {free}", flush=True)
