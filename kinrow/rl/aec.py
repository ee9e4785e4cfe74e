"""Offers a game as a PettingZoo environment, whose agents act in turn."""

from typing import Any

import numpy as np
from gymnasium import spaces
from pettingzoo import AECEnv

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.common.text import argument, whole
from kinrow.games.base import Game
from kinrow.rl.spaces import RENDER_MODES, checked_render_mode, observation_box, rendered, reward

Observation = dict[str, Array]


class GameAecEnv(AECEnv):  # type: ignore[misc]
    """The environment that `kinrow.pettingzoo` makes. An agent may act several times in a row."""

    def __init__(self, game: Game, render_mode: str | None = None) -> None:
        super().__init__()
        self.metadata = {"name": game.name, "render_modes": RENDER_MODES}
        self.render_mode = checked_render_mode(render_mode)
        self.game = game
        self.possible_agents = ["player_0", "player_1"]
        self.agents: list[str] = []
        self.action_spaces = {name: spaces.Discrete(game.actions) for name in self.possible_agents}
        self.observation_spaces = {
            name: spaces.Dict(
                observation=observation_box(game),
                action_mask=spaces.Box(0, 1, (game.actions,), np.int8),
            )
            for name in self.possible_agents
        }
        self._random = np.random.default_rng()
        self._state = game.start()

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return self.observation_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> None:
        if seed is not None:
            self._random = np.random.default_rng(argument("seed", whole, seed))
        self._state = self.game.start(int(self._random.integers(2**63)))
        self.agents = list(self.possible_agents)
        self.agent_selection = self.agents[self._state.to_move]
        self.rewards = dict.fromkeys(self.agents, 0.0)
        self._cumulative_rewards = dict.fromkeys(self.agents, 0.0)
        self.terminations = dict.fromkeys(self.agents, False)
        self.truncations = dict.fromkeys(self.agents, False)
        self.infos: dict[str, dict[str, Any]] = {agent: {} for agent in self.agents}

    def observe(self, agent: str) -> Observation:
        player = self.possible_agents.index(agent)
        mask = self._state.legal_mask() & (player == self._state.to_move)
        planes = self._state.position.observation(player)
        return {"observation": planes, "action_mask": mask.view(np.int8)}

    def step(self, action: int | None) -> None:
        """Plays an action. An illegal one raises ValueError, and changes nothing."""
        if not self.agents:
            raise InputError("no game is in progress; call reset()")
        if self.terminations[self.agent_selection]:
            self._was_dead_step(action)
            return
        self._state.step(action)  # type: ignore[arg-type]
        self.agent_selection = self.agents[self._state.to_move]
        if self._state.over:
            self.rewards = {agent: reward(self._state, n) for n, agent in enumerate(self.agents)}
            self.terminations = dict.fromkeys(self.agents, True)
            self._accumulate_rewards()
        if self.render_mode == "human":
            self.render()

    def render(self) -> str | None:
        return rendered(self._state, self.render_mode)

    def close(self) -> None:
        """Does nothing, since the environment holds no resources."""
