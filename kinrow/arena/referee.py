"""The referee runs games move by move in Python: for outside engines, players written in Python,
openings that are set-up boards, and swap2."""

import copy
import hashlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinrow.arena.entrants import Entrant, engines_among
from kinrow.arena.seats import Loss, Seat
from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.formats.results import GameResult
from kinrow.games.base import Game, State
from kinrow.games.openings import needs_referee, opening_state
from kinrow.games.scoring import Count, Verdict
from kinrow.native.play import EFFORT, Batch, Ending, Records
from kinrow.native.rules import NOBODY
from kinrow.players.judging import check_judge
from kinrow.players.lockstep import Playing, games_at_once, play_in_lockstep
from kinrow.players.player import Player
from kinrow.protocols.client import EngineClient


def check_openings(players: Sequence[Entrant], batch: Batch) -> None:
    for player in players if batch.swap2 else ():
        if not isinstance(player, EngineClient):
            check_judge(player, "choose a colour")
    if needs_referee(batch) and (engines := engines_among(players)):
        raise InputError(
            f"{engines[0].name} cannot be sent a set-up board; give the openings as moves"
        )


def _open_by_swap2(state: State, seats: Sequence[Seat]) -> bool:
    """Makes the opening, and tells whether the seat that opens ends up with the second colour."""
    for chooser in (0, 1, 0):
        stones = seats[chooser].swap2_turn(state)
        for stone in stones:
            state.play(stone)
        if len(stones) < 2:
            break
    return bool(stones) == (chooser == 0)


def _play_out(state: State, by_colour: Sequence[Seat], cleans_up: bool = False) -> Playing[None]:
    while not state.over:
        seat = by_colour[state.to_move]
        move = (yield from seat.awaited_move(state)) if seat.waits else seat.move(state)
        if cleans_up and move == "pass" and not isinstance(seat.player, EngineClient):
            move = next(Verdict.of(state.board()).capturing_moves(state), "pass")
        try:
            state.play(move)
        except InputError as error:
            before = " ".join(state.moves) or "no moves"
            raise InputError(f"{seat.player!r}, after {before}: {error}") from None


def _claims(state: State, seats: Sequence[Seat]) -> tuple[Array, Array, Array]:
    """Returns the stones that are dead by kinrow's playouts, and those that each seat calls dead.

    The playouts speak for any player that has no list of its own.
    """
    judged, stones = Verdict.of(state.board()).dead, state.board().ravel() > 0

    def claim(player: Entrant) -> Array:
        cells = player.dead_stones(state) if isinstance(player, EngineClient) else None
        return judged if cells is None else stones & np.isin(np.arange(stones.size), cells)

    return judged, claim(seats[0].player), claim(seats[1].player)


def _agree_on_lead(state: State, by_colour: Sequence[Seat]) -> Playing[float]:
    """Returns the first player's lead with the dead stones off.

    If the sides differ, they play on once to capture what they call dead. A stone that is still
    disputed has then survived, and is alive. If an engine could not be made to try, the playouts
    decide.
    """
    judged, first, second = _claims(state, by_colour)
    have_tried = False
    if (first != second).any() and state.moves[-2:] == ["pass", "pass"]:
        state.undo()
        state.undo()
        can_try = [each.resume_game() for each in engines_among(s.player for s in by_colour)]
        have_tried = all(can_try)
        yield from _play_out(state, by_colour, cleans_up=True)
        judged, first, second = _claims(state, by_colour)
    dead = first & second if have_tried else np.where(first == second, first, judged)
    return Count(state.board(), dead).area_lead - (state.game.komi or 0)


def _by_territory(state: State, area_lead: float) -> str:
    """Returns the result of the same count by territory, where each stone played costs a point."""
    stones = [sum(move != "pass" for move in state.moves[side::2]) for side in (0, 1)]
    handicap = len(state.game.handicap)
    black, white = stones[::-1] if handicap else stones
    return GameResult.of_lead(area_lead - (handicap + black - white)).as_sgf()


class _Played(NamedTuple):
    """One game's part of the Records."""

    winner: int
    digest: bytes
    moves: list[str]
    seed: int
    efforts: list[tuple[int, int, int, float, float]]  # by player
    ending: Ending | None
    swapped: bool
    lead: float


def _is_agreed(game: Game, players: Sequence[Entrant]) -> bool:
    return game.scored_by_agreement and bool(engines_among(players))


def _play_game(
    game: Game, players: Sequence[Entrant], batch: Batch, number: int
) -> Playing[_Played]:
    state, seed = opening_state(game, batch, number)
    set_up = state.board().tobytes() if needs_referee(batch) else b""
    seeds = np.random.SeedSequence([batch.seed, number]).generate_state(2, np.uint64).tolist()
    by_player = [Seat(*each, batch.time_control) for each in zip(players, seeds, strict=True)]
    seats, engines = by_player[::-1] if number % 2 else by_player, engines_among(players)
    for engine in engines:
        engine.begin_game()
        engine.took_back_move = False
    is_agreed = _is_agreed(game, engines)
    swapped, ending, lead, colour = False, None, 0.0, None
    try:
        swapped = batch.swap2 and _open_by_swap2(state, seats)
        yield from _play_out(state, seats[::-1] if swapped else seats)
        lead, colour = state.score(), state.winner
        if is_agreed:
            lead = yield from _agree_on_lead(state, seats)
            colour = GameResult.of_lead(lead).winner
        winner = NOBODY if colour is None else colour ^ swapped
    except Loss as loss:
        winner, ending = 1 - seats.index(loss.seat), loss.ending
    for engine in engines:
        if engine.took_back_move and not ending:
            reason = "a repetition or a suicide, which its own rules may allow, counted as a pass"
            ending = Ending("dispute", engine.name, reason)
        theirs = engine.end_game(state, colour)
        if theirs and not (is_agreed and theirs == _by_territory(state, lead)):
            reason = f"it counts {theirs}, and the rules {lead:+g} for the first player"
            ending = Ending("dispute", engine.name, reason)
    moves, efforts = state.moves, [seat.effort for seat in by_player]
    digest = hashlib.blake2b(set_up + " ".join(moves).encode(), digest_size=8).digest()
    return _Played(winner, digest, moves, seed, efforts, ending, swapped, lead)


def referee_batch(game: Game, a: Entrant, b: Entrant, batch: Batch, keep_moves: bool) -> Records:
    """Plays the same openings and seats as the C core would. Engines are left running."""
    check_openings((a, b), batch)
    players = [copy.copy(player) if isinstance(player, Player) else player for player in (a, b)]
    numbers = range(batch.first, batch.first + batch.count)
    games = [_play_game(game, players, batch, number) for number in numbers]
    played = play_in_lockstep(games, games_at_once(players))
    kept = played if keep_moves else []
    return Records(
        winners=np.array([each.winner for each in played], np.int8),
        plies=np.array([len(each.moves) for each in played], np.int32),
        digests=np.frombuffer(b"".join(each.digest for each in played), np.uint64),
        moves=np.array([game.read_move(move) for each in kept for move in each.moves], np.int32),
        seeds=np.array([each.seed for each in kept], np.uint64),
        efforts=np.array([each.efforts for each in played], EFFORT),
        endings=np.fromiter((each.ending for each in played), object),
        swapped=np.array([each.swapped for each in played if batch.swap2], np.int8),
        margins=np.array([each.lead for each in played] * _is_agreed(game, players), float),
    )
