"""Data sets from a player's games against itself."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from kinrow.arena.entrants import files_read_by
from kinrow.arena.games import split
from kinrow.arena.match import can_pickle, match_pool
from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.common.machine import available_memory
from kinrow.common.outputs import check_output, is_stream, output_file
from kinrow.common.text import argument
from kinrow.formats.npz import Dataset, DatasetWriter, GameRows, check_replaceable, open_dataset
from kinrow.games.base import State
from kinrow.native.play import Batch, draw_opening
from kinrow.native.search import MAX_SCORE
from kinrow.players.lockstep import Playing, Request, games_at_once, play_in_lockstep
from kinrow.players.player import Player, next_seed
from kinrow.players.user import ChoosingPlayer, EvaluatingPlayer
from kinrow.workers.tasks import Task

_TASKS = 64  # the number to aim at
_MAX_TASK_BYTES = 64 << 20  # of one task's rows, supposing that every game fills the board


def _searched(player: Player, state: State, seed: int) -> Playing[tuple[int, Array | int, float]]:
    """The player's action, its policy and its value, as GameRows takes them."""
    if isinstance(player, ChoosingPlayer):
        action = state.action(player.choose(state))
        return action, action, math.nan
    visits = None
    if isinstance(player, EvaluatingPlayer):
        choice, visits = yield Request(player, state.position, seed)
    else:
        choice = player.searcher.choose(state.position, seed)
        if player.settings.method in ("playouts", "mcts"):
            visits = player.searcher.visits()
    action = state.game.rules.action(choice.move)
    if player.settings.method == "random":
        return action, state.legal_mask(), math.nan
    value = float(player.values(np.array(choice.score)))
    # A proof ends a search before the visits can gather on the move that it found.
    if visits is None or not visits[action] or abs(choice.score) > MAX_SCORE:
        return action, action, value
    return action, visits, value


def _play_game(player: Player, epsilon: float, batch: Batch, number: int) -> Playing[Dataset]:
    """Positions with a random move are searched too, so that every row has its targets."""
    game = player.game
    game_seed, opening = draw_opening(game.rules, batch, number)
    chance, rows = np.random.default_rng([batch.seed, number]), GameRows(game.start(game_seed))
    seed, state = int(chance.integers(2**63)), rows.state
    while not state.over:
        action, policy, value = yield from _searched(player, state, seed := next_seed(seed))
        if opening:
            action = game.rules.action(opening.pop(0))
        elif epsilon and chance.random() < epsilon:
            action = int(chance.choice(np.flatnonzero(state.legal_mask())))
        rows.play(action, policy, value)
    return rows.dataset(state.winner, number)


def play_batch(player: Player, batch: Batch) -> Dataset:
    steady = player.with_settings(replace(player.settings, epsilon=0.0))
    numbers = range(batch.first, batch.first + batch.count)
    games = [_play_game(steady, player.settings.epsilon, batch, number) for number in numbers]
    return Dataset.join(play_in_lockstep(games, games_at_once([steady])))


def _parts(player: Player, batch: Batch, workers: int | None) -> Iterator[Dataset]:
    game, at_once = player.game, games_at_once([player])
    game_bytes = game.width * game.height * (math.prod(game.observation_shape) + 5 * game.actions)
    # With four times the games that run at once, a task's batches are full until near its end.
    size = max(math.ceil(batch.count / _TASKS), 4 * at_once * (at_once > 1))
    size = max(min(size, _MAX_TASK_BYTES // game_bytes), at_once)
    if size >= batch.count or not can_pickle([player]):
        workers = 1
    with match_pool(workers, players=[player]) as pool:
        yield from pool.stream(Task(play_batch, player, part) for part in split(batch, size))


def _check_out(path: Path, player: Player) -> None:
    check_output(path, files_read_by(player))
    if path.exists() and is_stream(path):
        raise InputError(f"{path} is not a regular file")
    check_replaceable(path)


def _check_memory(first_part: Dataset, games: int) -> None:
    size = sum(array.nbytes for array in vars(first_part).values())
    needed = 2 * size * games / (first_part.games[-1] + 1)  # joining the parts copies them
    if needed > available_memory():
        raise InputError(
            f"{games:,} games would take about {needed / 1e9:.1f} GB of memory; "
            'give out="FILE.npz", which keeps them on disk'
        )


def play_dataset(player: Player, batch: Batch, workers: int | None, out: Path | None) -> Dataset:
    if out:
        argument("out", _check_out, out, player)
        with DatasetWriter(player.game, out) as writer:
            for part in _parts(player, batch, workers):
                writer.add(part)
            with output_file(out) as file:
                writer.write_to(file)
        return open_dataset(out)
    parts: list[Dataset] = []
    for part in _parts(player, batch, workers):
        if not parts:
            _check_memory(part, batch.count)
        parts.append(part)
    return Dataset.join(parts)
