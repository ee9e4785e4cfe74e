"""The referee runs games move by move in Python: for outside engines, players written in Python,
and openings that are set-up boards."""

import copy
import hashlib
import time
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple, Protocol, cast

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.formats.books import needs_referee, opening_state
from kinrow.games.base import Game, State
from kinrow.native.play import EFFORT, Batch, Records
from kinrow.native.rules import NOBODY
from kinrow.players.lockstep import Playing, Request, games_at_once, play_in_lockstep
from kinrow.players.player import Player, next_seed
from kinrow.players.user import EvaluatingPlayer
from kinrow.protocols.client import RESIGN, EngineClient, with_stderr
from kinrow.protocols.process import EngineFault


class Chooser(Protocol):
    def choose(self, state: State) -> str: ...


class Ending(NamedTuple):
    """How an outside engine's game ended, if not simply by the rules."""

    kind: str  # forfeit, resignation or dispute
    player: str
    reason: str
    stderr: str = ""  # after a forfeit, the end of the engine's standard error


def engines_among(players: Iterable[Chooser]) -> list[EngineClient]:
    return [player for player in players if isinstance(player, EngineClient)]


def check_openings(players: Iterable[Chooser], batch: Batch) -> None:
    if needs_referee(batch) and (engines := engines_among(players)):
        raise InputError(
            f"{engines[0].name} cannot be sent a set-up board; give the openings as moves"
        )


def chosen_move(player: Chooser, state: State) -> str:
    """A number is read as a move's text, which in Connect Four is not the action of that number."""
    move: Any = player.choose(state.copy())  # it may try moves on the copy
    if isinstance(move, Integral):
        warnings.warn(
            f"{type(player).__name__}.choose returned a number, which is read as a move and not "
            "as an action; for an action, return state.move(action)",
            stacklevel=1,
        )
    return cast(str, move)


def _move_of(player: Chooser, state: State, seed: int, effort: Array) -> Playing[str]:
    started = time.perf_counter()
    if isinstance(player, EvaluatingPlayer):
        choice, _ = yield Request(player, state.position, seed)
        move, nodes, depth = state.game.write_move(choice.move), choice.nodes, choice.depth
    elif isinstance(player, Player):
        player.seed = seed
        found = player.analyze(state)
        move, nodes, depth = found.move, found.nodes, found.depth
    else:
        move, nodes, depth = chosen_move(player, state), 0, 0
    seconds = time.perf_counter() - started
    effort["nodes"] += nodes
    effort["depths"] += depth
    effort["moves"] += 1
    effort["seconds"] += seconds
    effort["longest"] = max(effort["longest"], seconds)
    return move


def _play_out(
    state: State, seats: Sequence[Chooser], seeds: list[int], efforts: Array
) -> Playing[Ending | None]:
    """Plays until the game is over, or the side to move has lost it."""
    while not state.over:
        player, seed = seats[seat := state.to_move], seeds[seat]
        seeds[seat] = next_seed(seed)
        try:
            move = yield from _move_of(player, state, seed, efforts[seat])
        except EngineFault as fault:
            name = getattr(player, "name", repr(player))
            return Ending("forfeit", name, str(fault), fault.stderr)
        if isinstance(player, EngineClient) and move == RESIGN:
            return Ending("resignation", player.name, "it resigned")
        try:
            state.play(move)
        except InputError as error:
            before = " ".join(state.moves) or "no moves"
            raise InputError(f"{player!r}, after {before}: {error}") from None
    return None


def _play_game(
    game: Game, players: Sequence[Chooser], batch: Batch, number: int, keep_moves: bool
) -> Playing[Records]:
    state, seed = opening_state(game, batch, number)
    set_up = state.board().tobytes() if needs_referee(batch) else b""
    efforts, order = np.zeros(2, EFFORT), 1 - 2 * (number % 2)
    seeds = np.random.SeedSequence([batch.seed, number]).generate_state(2, np.uint64)
    for engine in engines_among(players):
        engine.begin_game()
    ending = yield from _play_out(
        state, players[::order], seeds.tolist()[::order], efforts[::order]
    )
    winner = 1 - state.to_move if ending else NOBODY if state.winner is None else state.winner
    for engine in engines_among(players):
        if theirs := engine.end_game(state):
            reason = f"it counts {theirs}, and the rules {state.score():+g} for the first player"
            ending = Ending("dispute", engine.name, reason)
    digest = hashlib.blake2b(set_up + " ".join(state.moves).encode(), digest_size=8).digest()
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


def referee_batch(game: Game, a: Chooser, b: Chooser, batch: Batch, keep_moves: bool) -> Records:
    """The same openings and seats as the C core gives. Engines are left running."""
    check_openings((a, b), batch)
    players = [copy.copy(player) if isinstance(player, Player) else player for player in (a, b)]
    numbers = range(batch.first, batch.first + batch.count)
    games = [_play_game(game, players, batch, number, keep_moves) for number in numbers]
    return Records.join(play_in_lockstep(games, games_at_once(players)))


def close_engines(*players: Chooser) -> None:
    for engine in engines_among(players):
        engine.close()


def fault_lines(endings: Iterable[Mapping[str, Any]]) -> list[str]:
    """A line for each of the commonest ways in which engines forfeited or disputed a result."""
    faults: Counter[tuple[str, str, str]] = Counter()
    stderr = {}
    for ending in endings:
        if ending["kind"] != "resignation":
            fault = ending["player"], ending["kind"], ending["reason"]
            faults[fault] += 1
            stderr[fault] = ending.get("stderr", "")
    return [
        with_stderr(f"{player}: {kind} in {games:,} of the games: {why}", stderr[player, kind, why])
        for (player, kind, why), games in faults.most_common(10)
    ]
