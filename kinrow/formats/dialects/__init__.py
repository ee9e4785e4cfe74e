"""Says how each game uses the formats that several share, SGF and PGN, in a module a game."""

from kinrow.formats.dialects.base import Dialect, PgnDialect
from kinrow.formats.dialects.connect6 import Connect6Dialect
from kinrow.formats.dialects.go import GoDialect
from kinrow.formats.dialects.gomoku import GomokuDialect
from kinrow.formats.dialects.othello import OthelloDialect

DIALECTS: tuple[Dialect, ...] = (GoDialect(), OthelloDialect(), GomokuDialect(), Connect6Dialect())
PGN_DIALECTS = tuple(each for each in DIALECTS if isinstance(each, PgnDialect))
