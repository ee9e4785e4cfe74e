"""Plain lists of moves, a game on each line, for any game:

game: ants
seed=7 a10-b9 b3-a4 winner=0
"""

import re
from collections.abc import Iterator

from kinrow.core.errors import InputError
from kinrow.core.reading import loose_lines
from kinrow.core.text import argument, whole
from kinrow.formats.record import Record
from kinrow.games.base import Game
from kinrow.games.names import find_game

_NOTE = re.compile(r"\b(seed|winner)=(\w*)", re.IGNORECASE)


def _record(game: Game, line: str) -> Record:
    notes = {key.lower(): value for key, value in _NOTE.findall(line)}
    record = Record.of_moves(game, game.split_moves(_NOTE.sub(" ", line)))
    record.seed = argument("seed", whole, notes.get("seed", 0))
    if "winner" in notes:
        record.claimed = argument("winner", whole, notes["winner"], 0, 1)
    return record.replay()


def read(data: bytes, game: Game | None) -> Iterator[Record]:
    for line in loose_lines(data):
        line = re.sub(r"(^|\s)#.*", "", line)
        if named := re.match(r"game\s*:(.*)", line, re.IGNORECASE):
            game = find_game(named[1].strip())
        elif line and game is None:
            raise InputError(
                "it is not SGF, PSQ, PGN or WTHOR. For lists of moves, give --game, or begin the "
                "file with a line such as 'game: othello'"
            )
        elif line and game:
            try:
                yield _record(game, line)
            except InputError as error:
                yield Record(game, error=str(error))


def write(record: Record) -> bytes:
    game = record.plain_game("a list of moves")
    words = [f"seed={record.seed}"] * (game.has_chance or not record.turns)
    words += [turn.move for turn in record.turns]
    if record.claimed is not None and (not record.finished or game.can_be_cut_short):
        words.append(f"winner={record.claimed}")
    return f"game: {game}\n{' '.join(words)}\n".encode()
