"""A Gomocup engine for a 7x7 board, whose arguments are its answers to SWAP2BOARD in turn.

Otherwise it plays the first free point, after `sleep=SECONDS` if that is given. It logs its
commands.
"""

import sys
import time
from pathlib import Path

delay = sum(float(word[6:]) for word in sys.argv[1:] if word.startswith("sleep="))
answers, taken, listing = iter(sys.argv[1:]), set(), ""
for line in map(str.strip, sys.stdin):
    with Path("commands").open("a") as log:
        print(line, file=log)
    word, _, argument = line.partition(" ")
    taken.add(argument or line.rpartition(",")[0])
    if word == "END":
        break
    if word in ("START", "RESTART"):
        taken = set()
        print("OK", flush=True)
    elif word.endswith("BOARD"):
        listing = word
    elif word == "DONE" and listing == "SWAP2BOARD":
        print(next(answers), flush=True)
    elif word in ("BEGIN", "TURN", "DONE"):
        time.sleep(delay)
        free = next(p for y in range(7) for x in range(7) if (p := f"{x},{y}") not in taken)
        taken.add(free)
        print(free, flush=True)
