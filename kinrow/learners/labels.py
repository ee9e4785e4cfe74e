"""Positions with values to learn: from a player's searches or from records, some kept for tests."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from kinrow.core.errors import InputError
from kinrow.core.native import Array
from kinrow.core.play import Batch, Transcripts, replay
from kinrow.formats.records import read_records
from kinrow.games.base import Game
from kinrow.learners.lessons import Course
from kinrow.learners.selfplay import play_course
from kinrow.players.player import Player


def label_games(labeller: Player, batch: Batch) -> Course:
    """The labeller plays itself, and each position that it searched gets the value found."""
    return play_course(labeller, batch, decay=0, margin_scale=0)


def recorded_games(game: Game, paths: list[str]) -> tuple[Course, int]:
    """Each position gets its game's result. Gives the number of records left out too."""
    usable, others = [], 0
    for path in paths:
        for record in read_records(Path(path).expanduser(), game):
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
    return Course(game, games, targets, 1), others


def kept_out(course: Course, share: float) -> Array:
    """Marks the moves whose positions are for tests. A hash of the board decides, so a position
    is on the same side in every game that reaches it, and under every symmetry."""
    game, marks = course.game, []
    codes = np.random.SeedSequence(0).generate_state(game.width * game.height, np.uint64)
    for games, targets in course.pieces(1000):
        marks.append(~np.isnan(targets))
        boards = replay(game.rules, games, marks[-1], boards=True).boards.astype(np.uint64)
        keys = (boards @ codes[game.cell_images].T).min(axis=1, initial=2**64 - 1)
        marks[-1][marks[-1]] = keys % np.uint64(1009) < share * 1009
    return np.concatenate(marks)


def only(course: Course, marks: Array) -> Course:
    return replace(course, targets=np.where(marks, course.targets, np.float32("nan")))
