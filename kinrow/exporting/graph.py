"""Builds an ONNX graph an operator at a time."""

from typing import Any

import numpy as np
from onnx import TensorProto, helper, numpy_helper

from kinrow.common.arrays import Array
from kinrow.models.base import Model
from kinrow.version import VERSION

_OPSET = 17  # of 2022, so that older runtimes open the file too
COLOUR_PLANE = 2  # of an observation: 1 everywhere if the first player is to move

Tensor = str  # the name of a value in the graph


class Graph:
    """Every input and output is float32, and has a row for each position."""

    def __init__(self, model: Model) -> None:
        self._model, self._graph = model, helper.make_graph([], model.kind, [], [])

    def input(self, name: str, *shape: int) -> Tensor:
        self._graph.input.append(self._described(name, shape))
        return name

    def output(self, name: str, value: Tensor, *shape: int) -> None:
        self._graph.node.append(helper.make_node("Identity", [value], [name]))
        self._graph.output.append(self._described(name, shape))

    @staticmethod
    def _described(name: str, shape: tuple[int, ...]) -> Any:
        return helper.make_tensor_value_info(name, TensorProto.FLOAT, ["positions", *shape])

    def _constant(self, value: Array | float | list[int]) -> Tensor:
        array, name = np.asarray(value), f"constant{len(self._graph.initializer)}"
        array = array.astype(np.float32 if array.dtype.kind == "f" else np.int64)
        self._graph.initializer.append(numpy_helper.from_array(array, name))
        return name

    def __call__(
        self, operator: str, *inputs: Tensor | Array | float | list[int], **attributes: Any
    ) -> Tensor:
        """Adds an operator, and returns its result. Numbers and arrays become constants."""
        names = [each if isinstance(each, Tensor) else self._constant(each) for each in inputs]
        result = f"{operator.lower()}{len(self._graph.node)}"
        self._graph.node.append(helper.make_node(operator, names, [result], **attributes))
        return result

    def columns(self, value: Tensor, first: int, end: int) -> Tensor:
        """Slices the axis after the positions'."""
        return self("Slice", value, [first], [end], [1])

    def dense(self, rows: Tensor, matrix: Array, bias: Array) -> Tensor:
        return self("Gemm", rows, matrix, bias)

    def first_moves(self, observations: Tensor) -> Tensor:
        """Returns 1 where the first player is to move, and else 0, as [position, 1]."""
        colour = self.columns(observations, COLOUR_PLANE, COLOUR_PLANE + 1)
        return self.columns(self("Flatten", colour), 0, 1)

    def choose(self, is_one: Tensor, one: Tensor | Array | float, other: Tensor | float) -> Tensor:
        return self("Where", self("Cast", is_one, to=TensorProto.BOOL), one, other)

    def file(self) -> bytes:
        model = helper.make_model_gen_version(
            self._graph,
            opset_imports=[helper.make_opsetid("", _OPSET)],
            producer_name="kinrow",
            producer_version=VERSION,
        )
        helper.set_model_props(
            model, {"game": self._model.game.name.encode(errors="replace").decode()}
        )
        return bytes(model.SerializeToString())
