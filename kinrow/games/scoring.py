"""Counts a game that is `scored_by_agreement`: which stones are dead, and who then leads.

A board here is [row, column], and a set of cells is a flat mask. A lead is the first player's.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kinrow.common.arrays import Array
from kinrow.games.base import State
from kinrow.games.rulesets import Ruleset
from kinrow.native.ownership import ownership

_PLAYOUTS = 400
# Limits on a chain's mean ownership, from its own side's view. Playouts defend an open territory
# badly, and both players have passed, so a doubtful chain is dead too if it is walled in.
_DEAD = -0.5
_DOUBTFUL = 0.2
_WALL = 5  # stones
_CLAIMED, _CONCEDED = 0.1, 0.5  # the ownership at which a point counts as settled, to win and lose
_SIGNS = np.array([0, 1, -1])  # by a cell's content


def regions(board: Array) -> Iterator[tuple[list[int], set[int]]]:
    """Yields the cells of each chain and of each empty region, with the cells next to them."""
    cells, width = board.ravel().tolist(), board.shape[1]
    seen: set[int] = set()
    for first in range(board.size):
        if first in seen:
            continue
        seen.add(first)
        inside, border = [first], set()
        for cell in inside:
            sideways = [cell - 1] * (cell % width > 0) + [cell + 1] * (cell % width < width - 1)
            for near in (*sideways, cell - width, cell + width):
                if 0 <= near < board.size and cells[near] != cells[first]:
                    border.add(near)
                elif 0 <= near < board.size and near not in seen:
                    seen.add(near)
                    inside.append(near)
        yield inside, border


@dataclass(frozen=True)
class Count:
    """A board with its dead stones marked."""

    board: Array
    dead: Array

    @cached_property
    def owners(self) -> Array:
        """Gives each cell 1 or 2 if it is that player's living stone or territory, and otherwise
        0."""
        living = np.where(self.dead, 0, self.board.ravel())
        owners = living.copy()
        for inside, border in regions(living.reshape(self.board.shape)):
            if not living[inside[0]] and len(colours := set(living[list(border)])) == 1:
                owners[inside] = colours.pop()
        return owners

    @property
    def area_lead(self) -> int:
        return int(_SIGNS[self.owners].sum())

    def toggled(self, cell: int) -> "Count":
        """Returns the count with the chain on a cell switched between dead and alive."""
        dead = self.dead.copy()
        for inside, _ in regions(self.board):
            if cell in inside and self.board.flat[cell]:
                dead[inside] = not dead[cell]
        return Count(self.board, dead)

    def capturing_moves(self, state: State) -> Iterator[str]:
        """Yields the legal moves that take a liberty from the opponent's dead stones."""
        cells, legal = self.board.ravel(), state.position.moves()
        for chain, border in regions(self.board):
            if self.dead[chain[0]] and cells[chain[0]] == 2 - state.to_move:
                yield from map(state.game.write_move, sorted(border.intersection(legal)))

    def lead(self, rules: Ruleset, komi: float, handicap: int, prisoners_lead: int) -> float:
        """Returns the first player's lead. `prisoners_lead` counts the stones taken during play."""
        if not rules.by_territory:
            return self.area_lead - komi - rules.compensation(handicap)
        # A living stone is no territory, and a dead one is a prisoner: each costs its owner one.
        return self.area_lead - int(_SIGNS[self.board].sum()) + prisoners_lead - komi


@dataclass(frozen=True)
class Verdict(Count):
    """A count whose dead stones were judged by playouts."""

    ownership: Array  # by cell, from 1 for the first player to -1 for the second
    unclaimed: Array  # whether most playouts leave the cell to neither

    @staticmethod
    def of(board: Array) -> "Verdict":
        first, second = ownership(board, _PLAYOUTS)
        owned, cells, safety = first - second, board.ravel(), np.ones(board.size)
        for chain, _ in regions(board):
            if cells[chain[0]]:
                safety[chain] = _SIGNS[cells[chain[0]]] * owned[chain].mean()
        dead, doubtful = safety < _DEAD, safety < _DOUBTFUL
        for colour in (1, 2):
            left = np.where(dead | (doubtful & (cells == colour)), 0, cells)
            for inside, border in regions(left.reshape(board.shape)):
                wall = list(border)
                is_walled = len(wall) >= _WALL and (left[wall] == 3 - colour).all()
                if not left[inside[0]] and is_walled and safety[wall].mean() > _DOUBTFUL:
                    dead[inside] |= cells[inside] == colour
        return Verdict(board, dead, owned, first + second < 0.5)

    @property
    def in_seki(self) -> Array:
        """Marks the living stones that touch a point which the playouts leave to neither side."""
        cells, found = self.board.ravel(), np.zeros(self.board.size, bool)
        shared = self.unclaimed & (self.owners == 0)
        for inside, border in regions(self.board):
            found[inside] = cells[inside[0]] and shared[list(border)].any()
        return found & ~self.dead

    def ends_the_game(self, player: int, komi: float) -> bool:
        """Tells whether a player may as well pass: the borders are closed, and the points that are
        left cannot raise its result."""
        lead = (self.area_lead - komi) * (1 - 2 * player)
        settled = _SIGNS[self.owners] * self.ownership >= (_CLAIMED if lead > 0 else _CONCEDED)
        open_points = int((~settled).sum())
        return open_points <= len(self.board) and abs(lead) > open_points


def accepts_pass(state: State) -> bool:
    """Tells whether a player should answer a pass with its own, and leave dead stones to be
    agreed."""
    game = state.game
    if not game.scored_by_agreement or state.over or state.moves[-1:] != ["pass"]:
        return False
    return Verdict.of(state.board()).ends_the_game(state.to_move, game.komi or 0)
