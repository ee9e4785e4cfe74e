"""Plays many games side by side, so that a user's evaluator gets its leaves in large batches."""

from collections.abc import Generator, Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

from kinrow.common.arrays import Array
from kinrow.native.rules import Position
from kinrow.native.search import Choice
from kinrow.players.player import Player
from kinrow.players.user import EvaluatingPlayer

T = TypeVar("T")


class Request(NamedTuple):
    player: EvaluatingPlayer
    position: Position
    seed: int


Answer = tuple[Choice, Array]  # with the visits of each action
Playing = Generator[Request, Answer, T]  # a game, which pauses at each search by an evaluator


class _Waiting(NamedTuple, Generic[T]):
    number: int
    game: Playing[T]
    request: Request


def games_at_once(players: Iterable[object]) -> int:
    """Returns how many games these players can play concurrently. That is 1, unless some evaluate
    in batches, and all are searches with no time limit and no memory between moves."""
    counts = []
    for player in players:
        if isinstance(player, EvaluatingPlayer):
            counts.append(player.games_at_once)
        if not isinstance(player, Player) or player.settings.seconds or not player.is_stateless:
            return 1
    return max(sum(counts), 1)


def play_in_lockstep(games: Sequence[Playing[T]], at_once: int) -> list[T]:
    """Plays the games, `at_once` at a time, and returns their results in order."""
    results: dict[int, T] = {}
    waiting: list[_Waiting[T]] = []
    unstarted = iter(enumerate(games))

    def advance(number: int, game: Playing[T], answer: Answer | None) -> None:
        try:
            waiting.append(_Waiting(number, game, game.send(answer) if answer else next(game)))
        except StopIteration as end:
            results[number] = end.value

    while len(results) < len(games):
        while len(waiting) < at_once and (numbered := next(unstarted, None)):
            advance(*numbered, None)
        if not waiting:
            continue
        player = waiting[0].request.player
        served = [each for each in waiting if each.request.player is player][: player.games_at_once]
        numbers = {each.number for each in served}
        waiting[:] = [each for each in waiting if each.number not in numbers]
        _, positions, seeds = zip(*(each.request for each in served), strict=True)
        for each, answer in zip(served, player.searcher.choose_many(positions, seeds), strict=True):
            advance(each.number, each.game, answer)
    return [results[number] for number in range(len(games))]
