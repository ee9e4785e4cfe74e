"""Offers a game against a fixed opponent as a Gymnasium environment."""

import copy
from typing import Any

import gymnasium
import numpy as np

from kinrow.arena.entrants import close_engines
from kinrow.arena.spec import Conditions
from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.games.base import Game
from kinrow.games.openings import opening_length, opening_state
from kinrow.native.play import Batch
from kinrow.players.names import any_player, engine_protocol
from kinrow.players.player import Player
from kinrow.protocols.client import RESIGN, EngineClient
from kinrow.rl.spaces import RENDER_MODES, checked_render_mode, observation_box, rendered, reward

Info = dict[str, Any]

_START_TRIES = 1000


class GameEnv(gymnasium.Env[Array, np.int64]):
    """The environment that `kinrow.gymnasium` makes. A step is an action and the opponent's
    replies."""

    metadata = {"render_modes": RENDER_MODES, "render_fps": 2}

    def __init__(
        self,
        game: Game,
        opponent: object,
        side: int | None,
        opening_plies: int,
        render_mode: str | None,
    ) -> None:
        self.game = game
        self.render_mode = checked_render_mode(render_mode)
        self.observation_space = observation_box(game)
        self.action_space = gymnasium.spaces.Discrete(game.actions)
        self._opening_plies = opening_length(game, opening_plies)
        if not engine_protocol(opponent):
            opponent = any_player(opponent, game)
        self._opponent = Conditions().entrant(opponent, game, keep_running=True)
        if isinstance(self._opponent, Player):
            self._opponent = copy.copy(self._opponent)  # so that its seed is this environment's
        self._fixed_side, self._side = side, 0
        self._state = game.start()
        self._in_progress = False

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Array, Info]:
        super().reset(seed=seed)
        for _ in range(_START_TRIES):
            opening_seed, opponent_seed, side = self.np_random.integers([2**63, 2**63, 2]).tolist()
            self._side = side if self._fixed_side is None else self._fixed_side
            batch = Batch(opening_seed, 0, 1, self._opening_plies, self._opening_plies)
            self._state, _ = opening_state(self.game, batch, 0)
            if isinstance(self._opponent, Player):
                self._opponent.seed = opponent_seed
            elif isinstance(self._opponent, EngineClient):
                self._opponent.begin_game()
            if self._reply() is None:
                self._in_progress = True
                return self._observe()
        raise InputError("the opponent keeps ending the game before the agent's first move")

    def step(self, action: np.int64 | int) -> tuple[Array, float, bool, bool, Info]:
        """Plays an action. An illegal one loses the game, since many agents cannot use a mask."""
        if not self._in_progress:
            raise InputError("no game is in progress; call reset()")
        is_plain = type(action) in (int, np.int64) and 0 <= action < self.game.actions
        if not (is_plain or self.action_space.contains(action)):  # which takes as long as a step
            raise InputError(f"{action!r} is not in the action space, {self.action_space}")
        notes = {}
        if self.action_masks()[action]:
            self._state.step(int(action))
            outcome = self._reply()
        else:
            outcome, notes = -1.0, {"illegal": self._state.refusal(int(action))}
        self._in_progress = outcome is None
        if self.render_mode == "human":
            self.render()
        observation, info = self._observe()
        return observation, outcome or 0.0, not self._in_progress, False, info | notes

    def action_masks(self) -> Array:
        """Returns the legal actions. Agents that use masks look for a method of this name."""
        return self._state.legal_mask()

    def render(self) -> Any:
        return rendered(self._state, self.render_mode)

    def close(self) -> None:
        close_engines(self._opponent)

    def _reply(self) -> float | None:
        """Plays the opponent's moves. Returns the agent's reward if the game has ended."""
        state = self._state
        while not state.over and state.to_move != self._side:
            move = self._opponent.choose(state)
            if move == RESIGN and isinstance(self._opponent, EngineClient):
                return 1.0
            state.play(move)
        return reward(state, self._side) if state.over else None

    def _observe(self) -> tuple[Array, Info]:
        info = {"action_mask": self.action_masks().view(np.int8), "side": self._side}
        state = self._state
        is_to_move = state.to_move == self._side
        return state.observation() if is_to_move else state.position.observation(self._side), info
