from collections.abc import Callable

from kinrow.common.arrays import Array

class Stepper:
    def _attach(
        self,
        address: int,
        owner: object,
        new_mask: Callable[[], Array],
        new_planes: Callable[[], Array],
        played: list[int],
        /,
    ) -> None: ...
    def step(self, action: int, /) -> None: ...
    def legal_mask(self) -> Array: ...
    def observation(self) -> Array: ...
