"""A GTP engine that only passes, until it is asked to clean up.

Its arguments are the stones that it calls dead, or `silent` if it has no list. After `cleanup`
come the moves that it plays for `kgs-genmove_cleanup`, which it otherwise lacks. The variable
FINAL_SCORE holds its count, and FIRST_MOVE a move that it makes before it begins to pass.
"""

import os
import sys

dead, has_cleanup, moves = " ".join(sys.argv[1:]).partition("cleanup")
left = []
for line in sys.stdin:
    answer = "="
    match line.split():
        case ["clear_board"]:
            left = moves.split()
        case ["genmove", _]:
            answer = f"= {os.environ.pop('FIRST_MOVE', 'pass')}"
        case ["final_score"]:
            answer = f"= {os.environ.get('FINAL_SCORE', '')}"
        case ["known_command", _]:
            answer = f"= {bool(has_cleanup)}".lower()
        case ["kgs-genmove_cleanup", _]:
            answer = f"= {left.pop(0) if left else 'pass'}"
        case ["final_status_list", "dead"]:
            answer = "? unknown command" if "silent" in dead else "= " + "\n".join(dead.split())
    print(answer + "\n", flush=True)
