"""Shows a search's best moves while it runs."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from kinrow.games.base import State
from kinrow.native.search import Clock
from kinrow.players.player import Analysis, Player, Variation


@dataclass(frozen=True)
class Thinking:
    show: Callable[[list[Variation]], None]
    interval: float = 0.5  # seconds
    top: int = 1
    is_enough: Callable[[], bool] = lambda: False

    def follow(
        self, player: Player, state: State, clock: Clock | None = None, seconds: float = 0.0
    ) -> list[Variation]:
        """Runs `Player.think`, and shows the best moves once in each interval and at the end."""
        due = time.monotonic() + self.interval

        def watch(so_far: list[Variation]) -> bool:
            nonlocal due
            if time.monotonic() >= due:
                due = time.monotonic() + self.interval
                self.show(so_far)
            return self.is_enough()

        found = player.think(state, self.top, clock, seconds, watch)
        self.show(found)
        return found


def thinking_line(found: Analysis, write_move: Callable[[str], str] = str) -> str:
    """Writes an analysis as one line for a person to read. The value is for the side to move."""
    return (
        f"depth {found.depth} value {found.value:+.3f} nodes {found.nodes} "
        f"time {found.seconds:.2f} line {' '.join(map(write_move, found.line))}"
    )
