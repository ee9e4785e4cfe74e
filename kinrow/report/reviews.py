"""Presents a review as lines of text, as an annotated SGF file, or as a page."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from kinrow.analysis.review import ReviewedMove, ReviewSpec, review
from kinrow.common.errors import InputError, blaming
from kinrow.common.outputs import check_output, write_output
from kinrow.common.results import CsvTable
from kinrow.common.tables import table_lines
from kinrow.common.text import counted, one_line
from kinrow.common.watcher import Watcher
from kinrow.formats.playback import game_of, one_record, positions
from kinrow.formats.record import Record
from kinrow.formats.replay import Turn
from kinrow.formats.sgf_notes import Note, annotated
from kinrow.games.base import Game, State
from kinrow.games.names import find_game
from kinrow.report.templates import board_layout, new_pieces, render, side_names

_RESULTS = {1: "wins", 0: "draws", -1: "loses"}


def _value_in_words(move: ReviewedMove, value: float) -> str:
    if move.exact or abs(value) > 0.9995:  # no estimate is so near to the end of the scale
        return _RESULTS[round(value)]
    return f"has an expected score of {(1 + value) / 2:.0%}"


def comment(move: ReviewedMove) -> str:
    words = f"{move.move} {_value_in_words(move, move.value)}"
    if move.mark:
        best = f"{move.best} {_value_in_words(move, move.value + move.loss)}"
        words = f"{move.mark.capitalize()}: {words}; {best}"
    if move.lead is not None:
        words += (
            f". Its player is {abs(move.lead):.1f} points {'behind' if move.lead < 0 else 'ahead'}"
        )
    if move.points_lost:
        words += f", and {move.best} was {move.points_lost:.1f} better"
    return f"{words}."


def summary(record: Record, moves: Sequence[ReviewedMove]) -> list[str]:
    lines = []
    for player, (side, name) in enumerate(
        zip(side_names(game_of(record)), record.names, strict=True)
    ):
        marks = [move.mark for move in moves if move.player == player]
        counts = ", ".join(counted(marks.count(mark), mark) for mark in ("blunder", "mistake"))
        lines.append(f"{side}{f' ({one_line(name)})' if name else ''}: {counts}")
    if solved := [move.ply for move in moves if move.exact]:
        lines.append(f"The values are exact from move {solved[0]} on.")
    return lines


def review_lines(record: Record, moves: Sequence[ReviewedMove]) -> list[str]:
    sides = side_names(game_of(record))
    has_points = any(move.lead is not None for move in moves)
    rows = [
        ["ply", "side", "move", "value", "best", "loss", *["lead", "points lost"] * has_points, ""]
    ]
    for move in moves:
        is_worse = move.loss >= 0.005 or move.points_lost
        better = [move.best, f"{move.loss:.2f}"] if is_worse else ["", ""]
        played = [str(move.ply), sides[move.player], move.move, f"{move.value:+.2f}"]
        points = ["" if move.lead is None else f"{move.lead:+.1f}", str(move.points_lost or "")]
        rows.append([*played, *better, *points * has_points, move.mark or ""])
    return [*table_lines(rows), "", *summary(record, moves)]


def _turns(state: State, line: Sequence[str]) -> list[Turn]:
    """Returns a line's moves with their players, as far as the state allows them."""
    state, turns = state.copy(), []
    with suppress(InputError):  # a search does not know all of a record's history
        for move in line:
            mover = state.to_move
            state.play(move)
            turns.append(Turn(move, mover))
    return turns


def annotated_sgf(record: Record, moves: Sequence[ReviewedMove]) -> str:
    notes = [
        Note(
            comment(move),
            (1 + move.first_players_value) / 2,
            {None: 0, "mistake": 1, "blunder": 2}[move.mark],
            _turns(state, move.line or ()),
        )
        for move, state in zip(moves, positions(record), strict=False)
    ]
    return annotated(record, notes)


def _cells_filled_by(state: State, move: str) -> list[int]:
    after = state.copy()
    after.play(move)
    return new_pieces(state, after)


def review_page(record: Record, moves: Sequence[ReviewedMove], reviewer: str) -> str:
    game, states = game_of(record), list(positions(record))
    frames = [{"cells": states[0].board().ravel().tolist(), "last": [], "better": []}]
    for move in moves:
        before, after = states[move.ply - 1], states[min(move.ply, len(states) - 1)]
        frames.append(
            {
                "cells": after.board().ravel().tolist(),
                "last": new_pieces(before, after),
                "better": _cells_filled_by(before, move.best) if move.mark else [],
            }
        )
    values = [None, *(move.first_players_value for move in moves)]
    shown = {"layout": board_layout(game), "frames": frames, "values": values}
    return render(
        "review.html",
        game=game.name,
        names=record.names,
        result=record.result,
        reviewer=reviewer,
        summary=summary(record, moves),
        moves=[(move, comment(move)) for move in moves],
        shown=shown,
    )


def _is_sgf(out: Path, game: Game) -> bool:
    """Returns whether a file's name asks for SGF, and not for a page."""
    suffix, has_sgf = out.suffix.lower(), "sgf" in game.record_formats
    if suffix not in ("", ".html", ".htm", ".sgf"):
        raise InputError(f"{out}: name an .sgf or an .html file")
    if suffix == ".sgf" and not has_sgf:
        raise InputError(f"{out}: SGF does not hold {game}; name an .html file")
    return has_sgf and suffix in ("", ".sgf")


def review_file(spec: ReviewSpec, watcher: Watcher) -> tuple[Record, list[ReviewedMove]]:
    """Reviews one game of a file, and writes the outputs, which are checked before the work."""
    game = find_game(spec.game) if spec.game else None
    file = Path(spec.file).expanduser()
    record = one_record(file, game, spec.number, watcher.warn)
    table, is_sgf = CsvTable(spec.csv, [file]), False
    if out := spec.out and Path(spec.out).expanduser():
        with blaming("out"):
            check_output(out, [file])
            is_sgf = _is_sgf(out, game_of(record))
    moves, reviewer = review(record, spec, watcher)
    if out:
        text = annotated_sgf(record, moves) if is_sgf else review_page(record, moves, reviewer)
        write_output(out, text)
    with table:
        for move in moves:
            table.add(move)
    return record, moves
