"""Games conducted move by move, for outside engines and players written in Python."""

import copy
import hashlib
import time
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from kinrow.core.errors import InputError
from kinrow.core.native import Array
from kinrow.core.play import EFFORT, Batch, Records, draw_opening
from kinrow.core.rules import NOBODY
from kinrow.games.base import Game, State
from kinrow.players.outside import RESIGN, OutsidePlayer
from kinrow.players.pipes import EngineFault
from kinrow.players.player import Player


class Chooser(Protocol):
    def choose(self, state: State) -> str: ...


class Ending(NamedTuple):
    """How an outside engine's game ended, if not simply by the rules."""

    kind: str  # forfeit, resignation or dispute
    player: str
    reason: str


def _timed_move(player: Chooser, state: State, effort: Array) -> str:
    started = time.perf_counter()
    if type(player) is Player:
        found = player.analyze(state)
        move = found.move
        effort["nodes"] += found.nodes
        effort["depths"] += found.depth
    else:
        move = player.choose(state.copy())  # a copy, as the player may try moves on it
    seconds = time.perf_counter() - started
    effort["moves"] += 1
    effort["seconds"] += seconds
    effort["longest"] = max(effort["longest"], seconds)
    return move


def _conduct(state: State, seats: Sequence[Chooser], efforts: Array) -> Ending | None:
    """Plays until the game is over, or the side to move has lost it."""
    while not state.over:
        player = seats[state.to_move]
        try:
            move = _timed_move(player, state, efforts[state.to_move])
        except EngineFault as fault:
            return Ending("forfeit", getattr(player, "name", repr(player)), str(fault))
        if isinstance(player, OutsidePlayer) and move == RESIGN:
            return Ending("resignation", player.name, "it resigned")
        try:
            state.play(move)
        except InputError as error:
            before = " ".join(state.moves) or "no moves"
            raise InputError(f"{player!r}, after {before}: {error}") from None
    return None


def _play_game(
    game: Game, players: Sequence[Chooser], batch: Batch, number: int, keep_moves: bool
) -> Records:
    seed, opening = draw_opening(game.rules, batch, number)
    state, efforts, order = game.start(seed), np.zeros(2, EFFORT), 1 - 2 * (number % 2)
    for move in opening:
        state.play(game.write_move(move))
    seeds = np.random.SeedSequence([batch.seed, number]).generate_state(2, np.uint64)
    for player, own_seed in zip(players, seeds.tolist(), strict=True):
        if type(player) is Player:
            player.seed = own_seed
    ending = _conduct(state, players[::order], efforts[::order])
    winner = 1 - state.to_move if ending else NOBODY if state.winner is None else state.winner
    for player in players:
        if isinstance(player, OutsidePlayer) and (theirs := player.end_game(state)):
            reason = f"it counts {theirs}, and the rules {state.score():+g} for the first player"
            ending = Ending("dispute", player.name, reason)
    digest = hashlib.blake2b(" ".join(state.moves).encode(), digest_size=8).digest()
    endings = np.empty(1, object)
    endings[0] = ending
    return Records(
        winners=np.array([winner], np.int8),
        plies=np.array([len(state.moves)], np.int32),
        digests=np.frombuffer(digest, np.uint64),
        moves=np.array([game.read_move(move) for move in state.moves * keep_moves], np.int32),
        seeds=np.array([seed] * keep_moves, np.uint64),
        efforts=efforts[None],
        endings=endings,
    )


def conduct_batch(game: Game, a: Chooser, b: Chooser, batch: Batch, keep_moves: bool) -> Records:
    """The same openings and seats as the C core gives. No engine's process outlives the call."""
    players = [
        copy.copy(p) if type(p) is Player or isinstance(p, OutsidePlayer) else p for p in (a, b)
    ]
    try:
        numbers = range(batch.first, batch.first + batch.count)
        return Records.join([_play_game(game, players, batch, n, keep_moves) for n in numbers])
    finally:
        for player in players:
            if isinstance(player, OutsidePlayer):
                player.close()


def fault_lines(endings: Iterable[Mapping[str, Any]]) -> list[str]:
    """A line for each of the commonest ways in which engines forfeited or disputed a result."""
    faults = Counter(
        (e["player"], e["kind"], e["reason"]) for e in endings if e["kind"] != "resignation"
    )
    return [
        f"{player}: {kind} in {games:,} of the games: {reason}"
        for (player, kind, reason), games in faults.most_common(10)
    ]
