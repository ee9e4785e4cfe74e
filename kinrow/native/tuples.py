"""Wraps the self-play in which patterns learn from each game as it ends."""

from typing import NamedTuple

from kinrow.common.arrays import Array
from kinrow.native.library import ffi, lib, pointer
from kinrow.native.play import Batch
from kinrow.native.rules import Rules
from kinrow.native.search import Strategy


class TupleRule(NamedTuple):
    """The settings of TD(lambda). kr_tuple_rule describes the fields."""

    rate: float
    trace_decay: float
    discount: float
    variety: float = 0


def train_tuples(
    rules: Rules, strategy: Strategy, weights: Array, rule: TupleRule, batch: Batch
) -> tuple[float, int]:
    """Plays a batch and updates the float32 `weights` [entry, side to move, 3] in place. Returns
    the total squared error and the number of positions."""
    player, loss = ffi.new("kr_player *", strategy.fields()), ffi.new("kr_tuple_loss *")
    learnt = ffi.cast("kr_tuple_weight *", pointer(weights))
    arguments = (player, learnt, ffi.new("kr_tuple_rule *", rule), batch.struct())
    rules.interruptible(lambda stop: lib.kr_tuples_train(rules.handle, *arguments, stop, loss))
    return loss.squared_error, loss.positions
