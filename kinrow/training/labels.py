"""Datasets for supervised learning: results from records, and the split into training and test."""

from collections.abc import Iterable

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.formats.record import Record
from kinrow.games.base import Game
from kinrow.native.play import Transcripts, replay
from kinrow.training.dataset import LabelledGames


def recorded_games(game: Game, records: Iterable[Record]) -> tuple[LabelledGames, int]:
    """Labels each position with its game's result. Also counts the records that are left out."""
    usable, others = [], 0
    for record in records:
        if record.teaches(game):
            usable.append(record)
        else:
            others += 1
    if not usable:
        raise InputError(f"they hold no legal game of {game} with a result; try `kinrow records`")
    plies = np.array([len(record.turns) for record in usable], np.int32)
    moves = [game.read_move(turn.move) for record in usable for turn in record.turns]
    seeds = np.array([record.seed for record in usable], np.uint64)
    games = Transcripts(plies, seeds, np.array(moves, np.int32))
    results = [{0: 1, 1: -1, None: 0}[record.winner] for record in usable]
    targets = np.repeat(results, plies) * (1 - 2 * replay(game.rules, games).to_move)
    targets = targets.astype(np.float32)
    targets[np.cumsum(plies) - 1] = np.nan
    return LabelledGames(game, games, targets), others


def held_out(dataset: LabelledGames, share: float) -> Array:
    """Marks the moves whose positions are in the test set. A hash of the board decides, so a
    position is in the same set in every game that reaches it, and under every symmetry."""
    game, marks = dataset.game, []
    codes = np.random.SeedSequence(0).generate_state(game.width * game.height, np.uint64)
    for games, targets in dataset.batches(1000):
        marks.append(~np.isnan(targets))
        boards = replay(game.rules, games, marks[-1], boards=True).boards.astype(np.uint64)
        keys = (boards @ codes[game.cell_images].T).min(axis=1, initial=2**64 - 1)
        marks[-1][marks[-1]] = keys % np.uint64(1009) < share * 1009
    return np.concatenate(marks)
