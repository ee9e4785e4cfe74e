"""An engine that plays legally, with the habits that its arguments name.

It passes at Go, and fills a Gomoku board in order. It logs its commands, and each start.
"""

import sys
import time
from pathlib import Path

habits, taken = set(sys.argv[1:]), set()
end = "\r" if "cr" in habits else "\r\n"


def say(*lines):
    print(*lines, sep=end, end=end, flush=True)


def log(line):
    with Path("commands").open("a") as file:
        print(line, file=file)


log("started")
if "once" in habits and Path("commands").read_text().count("started") > 1:
    sys.exit("the licence is in use")
time.sleep(0.3 * ("slow" in habits))
if "banner" in habits:
    say("\ufeff=== Untidy 1.0 ===", "", "loaded 1,234 weights", "ERROR there is no book")
for line in map(str.strip, sys.stdin):
    log(line)
    word, _, argument = line.partition(" ")
    if "chatter" in habits:
        say("depth 3 nodes 12,345")
    if word in ("quit", "END"):
        break
    if word == "genmove" and "once" in habits:
        sys.exit("\x1b[31mout of memory")
    if word in habits:
        say("? unknown command" if word.islower() else "UNKNOWN", "")
    elif word.islower():
        say("= pass" if word == "genmove" else "=", "")
    elif word in ("START", "RESTART"):
        taken = set()
        say("OK")
    elif word in ("BEGIN", "TURN"):
        taken.add(argument)
        taken.add(
            free := next(p for y in range(5) for x in range(5) if (p := f"{x},{y}") not in taken)
        )
        say(free)
