"""Makes data sets from a player's games against itself.

A built-in player's games run in C. A user's player needs Python for each move, so its loop is here.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from kinrow.arena.entrants import can_pickle, files_read_by, pool_for
from kinrow.arena.games import split
from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.common.machine import available_memory
from kinrow.common.outputs import check_output, is_stream, output_file
from kinrow.common.text import argument
from kinrow.formats.npz import Dataset, DatasetWriter, check_replaceable, open_dataset
from kinrow.games.base import State
from kinrow.native.play import Batch, Transcripts, draw_opening, observe
from kinrow.native.rules import Rules
from kinrow.native.search import MAX_SCORE
from kinrow.native.self_play import Searches, search_every_position
from kinrow.players.lockstep import Playing, Request, games_at_once, play_in_lockstep
from kinrow.players.player import Player, next_seed
from kinrow.players.user import EvaluatingPlayer, UserPlayer
from kinrow.workers.tasks import Task

_TASKS = 64  # that the games are cut into, where the limits on a task's size allow
_MAX_TASK_BYTES = 64 << 20  # of one task's rows, supposing that every game fills the board


def _user_search(player: UserPlayer, state: State, seed: int) -> Playing[tuple[int, float, Array]]:
    """Returns the action that a user's player chooses, with its value and its policy."""
    policy = np.zeros(state.game.actions)
    if isinstance(player, EvaluatingPlayer):
        choice, visits = yield Request(player, state.position, seed)
        action, value = state.game.rules.action(choice.move), player.values(np.array(choice.score))
        # A proof ends a search before the visits can gather on the move that it found.
        if visits[action] and abs(choice.score) <= MAX_SCORE:
            return action, float(value), visits / visits.sum()
    else:
        action, value = state.action(player.choose(state)), np.array(math.nan)
    policy[action] = 1
    return action, float(value), policy


def _user_game(player: UserPlayer, epsilon: float, batch: Batch, number: int) -> Playing[Searches]:
    """Plays one game as the C core does for a built-in player."""
    game, rows = player.game, []
    game_seed, opening = draw_opening(game.rules, batch, number)
    seed, random = _randomness(batch, number)
    state = game.start(game_seed)
    while not state.over:
        best, value, policy = yield from _user_search(player, state, seed := next_seed(seed))
        action = best
        if opening:
            action = game.rules.action(opening.pop(0))
        elif epsilon and random.random() < epsilon:
            action = int(random.choice(np.flatnonzero(state.legal_mask())))
        rows.append((state.position.action_move(action), value, policy, action == best))
        state.step(action)
    moves, values, policies, followed = map(np.array, zip(*rows, strict=True))
    games = Transcripts(
        np.array([len(moves)], np.int32), np.array([game_seed], np.uint64), moves.astype(np.int32)
    )
    return Searches(games, values, policies.astype(np.float32), followed, np.ones_like(followed))


def _randomness(batch: Batch, number: int) -> tuple[int, np.random.Generator]:
    """Returns the seed of a game's searches, and the generator of its random moves."""
    random = np.random.default_rng([batch.seed, number])
    return int(random.integers(2**63)), random


def _rows(rules: Rules, searches: Searches, first_game: int) -> Dataset:
    games = searches.games
    observations, legal, outcomes = observe(rules, games)
    values = np.where(np.isnan(searches.values), outcomes, searches.values).astype(np.float32)
    numbers = np.repeat(first_game + np.arange(len(games.plies)), games.plies)
    actions = rules.actions_of(games.moves)
    return Dataset(observations, legal, actions, values, searches.policies, outcomes, numbers)


def play_batch(player: Player, batch: Batch) -> Dataset:
    """Plays a batch. Every position is searched, even where the move played is random."""
    rules, epsilon = player.game.rules, player.settings.epsilon
    player = player.with_settings(replace(player.settings, epsilon=0.0))
    numbers = range(batch.first, batch.first + batch.count)
    if isinstance(player, UserPlayer):
        games = [_user_game(player, epsilon, batch, number) for number in numbers]
        played = play_in_lockstep(games, games_at_once([player]))
        return Dataset.join([_rows(rules, *each) for each in zip(played, numbers, strict=True)])
    randomness = [_randomness(batch, number) for number in numbers]
    searches = search_every_position(
        rules, player.strategy, batch, epsilon, randomness, player.values
    )
    if player.settings.method == "random":
        searches.values[:] = np.nan
    return _rows(rules, searches, batch.first)


def _parts(player: Player, batch: Batch, workers: int | None) -> Iterator[Dataset]:
    game, at_once = player.game, games_at_once([player])
    game_bytes = game.width * game.height * (math.prod(game.observation_shape) + 5 * game.actions)
    # With four times the games that run at once, a task's batches are full until near its end.
    size = max(math.ceil(batch.count / _TASKS), 4 * at_once * (at_once > 1))
    size = max(min(size, _MAX_TASK_BYTES // game_bytes), at_once)
    if size >= batch.count or not can_pickle([player]):
        workers = 1
    with pool_for([player], workers, None) as pool:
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
