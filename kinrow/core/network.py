"""The handle to a network's inference."""

from collections.abc import Sequence

from kinrow.core.native import Array, check, ffi, lib, owned, pointer

MAX_LAYERS: int = lib.KR_MAX_LAYERS
MAX_UNITS: int = lib.KR_MAX_UNITS
OUTPUT_MASK: int = lib.KR_OUTPUT_MASK
UNIT: int = lib.KR_NETWORK_UNIT

_ACTIVATIONS = {
    "sigmoid": lib.KR_SIGMOID,
    "bipolar": lib.KR_BIPOLAR,
    "arctan": lib.KR_ARCTAN,
    "relu": lib.KR_RELU,
    "leaky": lib.KR_LEAKY,
}


class Network:
    """As kr_network_new, from float32 weights."""

    field = "network"  # of kr_player

    def __init__(
        self,
        inputs: tuple[int, int],  # cells, features
        units: Sequence[int],
        activations: tuple[str, str],  # hidden, output
        rates_moves: bool,
        weights: Array,
    ) -> None:
        codes = [_ACTIVATIONS[name] for name in activations]
        form = ffi.new("kr_network_form *", (*inputs, len(units), units, *codes, rates_moves))
        out = ffi.new("kr_network **")
        check(lib.kr_network_new(form, pointer(weights), weights.size, out))
        self.handle = owned(out[0], lib.kr_network_free)
