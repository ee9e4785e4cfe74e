"""The handle to a table of positions, and games that train two of them."""

from typing import NamedTuple

import numpy as np

from kinrow.core.native import Array, check, ffi, interruptible, lib, owned, pointer
from kinrow.core.rules import Rules


class Keying(NamedTuple):
    """As kr_keying in kinrow.h."""

    gravity: bool
    codes: Array  # uint64 [symmetry, cell]
    images: Array  # int32 [symmetry, move]


class TableRule(NamedTuple):
    """As kr_table_rule in kinrow.h."""

    win: int
    draw: int
    loss: int
    tolerance: int
    epsilon: float
    backs_up: bool


class Table:
    field = "table"  # of kr_player

    def __init__(self, rules: Rules, keying: Keying, max_entries: int) -> None:
        gravity, codes, images = keying
        struct = ffi.new("kr_keying *", (len(codes), gravity, pointer(codes), pointer(images)))
        out = ffi.new("kr_table **")
        check(lib.kr_table_new(rules.handle, struct, max_entries, out))
        self.handle = owned(out[0], lib.kr_table_free)
        self._rules = rules  # the C table points into it

    @property
    def count(self) -> int:
        return int(lib.kr_table_count(self.handle))

    @property
    def bytes(self) -> int:
        return int(lib.kr_table_bytes(self.handle))

    def insert(self, keys: Array, weights: Array) -> None:
        if weights.shape != (len(keys), self._rules.max_moves):
            raise ValueError("a table needs a row of weights for each key")
        check(lib.kr_table_insert(self.handle, pointer(keys), pointer(weights), len(keys)))

    def export(self) -> tuple[Array, Array]:
        """The keys and their weights, in an order that depends on the keys alone."""
        keys = np.empty(self.count, np.uint64)
        weights = np.empty((self.count, self._rules.max_moves), np.int16)
        lib.kr_table_export(self.handle, pointer(keys), pointer(weights))
        return keys, weights


def train_tables(tables: tuple[Table, Table], rule: TableRule, seed: int, games: range) -> Array:
    """Plays and learns. Gives the first player's wins, the second's, and the draws."""
    tally, handles = np.zeros(3, np.int64), [table.handle for table in tables]
    arguments = (handles, ffi.new("kr_table_rule *", rule), seed, games.start, len(games))
    interruptible(lambda stop: lib.kr_table_train(*arguments, stop, pointer(tally)))
    return tally
