"""Wraps the C evaluator of a `network` model."""

from collections.abc import Sequence

from kinrow.common.arrays import Array
from kinrow.native.library import ffi, lib, pointer
from kinrow.native.model import Evaluator

MAX_LAYERS: int = lib.KR_MAX_LAYERS
MAX_UNITS: int = lib.KR_MAX_UNITS
OUTPUT_MASK: int = lib.KR_OUTPUT_MASK
UNIT: int = lib.KR_NETWORK_UNIT

ACTIVATION_CODES = {
    "sigmoid": lib.KR_SIGMOID,
    "bipolar": lib.KR_BIPOLAR,
    "arctan": lib.KR_ARCTAN,
    "relu": lib.KR_RELU,
    "leaky": lib.KR_LEAKY,
}


class Network(Evaluator):
    """A network in the C core, made by kr_network_new from float32 weights."""

    def __init__(
        self,
        inputs: tuple[int, int],  # cells, features
        units: Sequence[int],
        activations: tuple[str, str],  # hidden, output
        has_action_values: bool,
        weights: Array,
    ) -> None:
        codes = [ACTIVATION_CODES[name] for name in activations]
        spec = ffi.new("kr_network_spec *", (*inputs, len(units), units, *codes, has_action_values))
        super().__init__(lib.kr_network_new, spec, pointer(weights), weights.size)
