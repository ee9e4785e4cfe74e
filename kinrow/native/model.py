"""Wraps a model's weights in the C core, whatever its kind."""

from collections.abc import Callable
from typing import Any

from kinrow.native.library import created, lib


class Evaluator:
    """A model in the C core. `new` is its constructor in csrc/eval/KIND/interface.h, whose last
    argument receives the model."""

    def __init__(self, new: Callable[..., int], *arguments: Any) -> None:
        self.handle = created(new, lib.kr_model_free, *arguments)
        self.has_policy = bool(lib.kr_model_has_policy(self.handle))
