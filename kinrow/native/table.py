"""Wraps a table of positions, and the games that train two such tables."""

from typing import NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.native.library import check, ffi, interruptible, lib, pointer
from kinrow.native.model import Evaluator
from kinrow.native.play import Batch
from kinrow.native.rules import Rules

MAX_WEIGHT = 32767


def key_hashes(keys: Array) -> Array:
    """Hashes keys as the C core's hash_of does. Distinct keys have distinct hashes, and a table
    exports its entries in their order."""
    hashes: Array = (keys ^ keys >> np.uint64(29)) * np.uint64(0x9E3779B97F4A7C15)
    return hashes


class Keying(NamedTuple):
    """Says how positions become keys. kr_keying describes the fields."""

    codes: Array  # uint64 [symmetry, cell]
    images: Array  # int32 [symmetry, move]


class TableRule(NamedTuple):
    """The settings of a table's learning. kr_table_rule describes the fields."""

    win: int
    draw: int
    loss: int
    tolerance: int
    epsilon: float
    backs_up: bool


class Table(Evaluator):
    def __init__(self, rules: Rules, keying: Keying, max_entries: int) -> None:
        codes, images = keying
        struct = ffi.new("kr_keying *", (len(codes), pointer(codes), pointer(images)))
        super().__init__(lib.kr_table_new, rules.handle, struct, max_entries)
        self.rules = rules  # the C table points into it

    @property
    def count(self) -> int:
        return int(lib.kr_table_count(self.handle))

    @property
    def bytes(self) -> int:
        return int(lib.kr_table_bytes(self.handle))

    def insert(self, keys: Array, weights: Array) -> None:
        if weights.shape != (len(keys), self.rules.max_moves):
            raise ValueError("a table needs a row of weights for each key")
        check(lib.kr_table_insert(self.handle, pointer(keys), pointer(weights), len(keys)))

    def export(self) -> tuple[Array, Array]:
        """Returns the keys and their weights, in an order that depends on the keys alone."""
        keys = np.empty(self.count, np.uint64)
        weights = np.empty((self.count, self.rules.max_moves), np.int16)
        lib.kr_table_export(self.handle, pointer(keys), pointer(weights))
        return keys, weights


def train_tables(tables: tuple[Table, Table], rule: TableRule, seed: int, games: range) -> Array:
    """Plays games and learns from them. Returns the first player's wins, the second's, and the
    draws."""
    results, handles = np.zeros(3, np.int64), [table.handle for table in tables]
    batch = Batch(seed, games.start, len(games)).struct()
    arguments = (tables[0].rules.handle, handles, ffi.new("kr_table_rule *", rule), batch)
    interruptible(lambda stop: lib.kr_table_train(*arguments, stop, pointer(results)))
    return results
