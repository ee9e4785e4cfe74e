"""Wraps the games in which a Q-network learns after each of its moves."""

from typing import Any, NamedTuple

from kinrow.common.arrays import Array
from kinrow.native.library import ffi, lib, pointer
from kinrow.native.network import ACTIVATION_CODES
from kinrow.native.play import Batch
from kinrow.native.rules import Rules
from kinrow.native.search import Strategy


class QSpec(NamedTuple):
    """The architecture of a Q-network. kr_qnet_spec describes the fields."""

    planes: list[list[list[int]]]
    has_side_input: bool
    hidden_units: int
    activation: str
    output_activation: str
    set_count: int

    def fields(self) -> dict[str, Any]:
        codes = {k: ACTIVATION_CODES[getattr(self, k)] for k in ("activation", "output_activation")}
        return self._asdict() | codes | {"plane_count": len(self.planes[0])}


class QRule(NamedTuple):
    """The settings of Q-learning. kr_qnet_rule describes the fields."""

    rate: float
    momentum: float
    step_size: float
    adds_reward: bool
    softmax: float
    softmax_rise: float
    colour_games: int


def train_qnet(
    rules: Rules,
    spec: QSpec,
    weights: Array,
    rule: QRule,
    opponent: Strategy | None,
    batch: Batch,
    moves: Array | None = None,
) -> tuple[float, int]:
    """Plays a batch and updates `weights` in place. Returns the total squared error and the number
    of updates."""
    player = ffi.new("kr_player *", opponent.fields()) if opponent else ffi.NULL
    games, loss = batch.struct(), ffi.new("kr_qnet_loss *")
    log = ffi.NULL if moves is None else pointer(moves)
    fields = (spec.fields(), rule, pointer(weights), weights.size, player, games, loss, log)
    task = ffi.new("kr_qnet_task *", fields)
    rules.interruptible(lambda stop: lib.kr_qnet_train(rules.handle, task, stop))
    return loss.squared_error, loss.updates
