"""Answers the page's requests. The server keeps no game, since each request brings its own."""

from dataclasses import replace
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from kinrow.common.errors import InputError, quoted
from kinrow.common.reading import unpacked
from kinrow.formats.playback import (
    continued,
    first_turns,
    game_of,
    positions,
)
from kinrow.formats.record import Record
from kinrow.formats.records import FORMATS, format_of
from kinrow.formats.replay import SetUp
from kinrow.formats.results import GameResult
from kinrow.games.base import Game, State
from kinrow.games.names import stored_game
from kinrow.games.scoring import Count, Verdict
from kinrow.games.session import GameSession
from kinrow.players.player import Player
from kinrow.report.templates import board_layout, new_pieces
from kinrow.web.opponents import Opponents
from kinrow.web.requests import MAX_UPLOAD, GameDescription, PageRequest

Answer = dict[str, Any]


def _record_of(state: State) -> Record:
    record, start = Record.of_moves(state.game, state.moves), state.position.origin
    if isinstance(start, tuple):
        record.set_ups = [SetUp.of_state(state.game.state_at(state.game.rules.restore(start)))]
    else:
        record.seed = start
    return record.replay()


def _uploaded(request: PageRequest, served: Game) -> tuple[Record, list[str]]:
    """Returns the first game of an uploaded file, and any warnings about it."""
    if len(request.file) > MAX_UPLOAD:
        raise InputError(f"it is larger than the limit of {MAX_UPLOAD // 1024} kB")
    data = unpacked(request.file, MAX_UPLOAD)
    records = list(islice(format_of(data, Path(request.file_name)).read(data, served), 2))
    if not records or not records[0].game or records[0].error:
        raise InputError(records[0].error if records else "it holds no game record")
    more = ["it holds several games, and this is the first"] * (len(records) > 1)
    return records[0], records[0].warnings + more


def _agreed_count(request: PageRequest, record: Record, state: State) -> Count | None:
    """Returns the count of a game that is scored by agreement, or None if it has not ended.

    A record may have been counted without its closing passes.
    """
    if not (state.game.scored_by_agreement and (state.over or record.stated.margin)):
        return None
    board = state.board()
    if request.dead is None:
        count: Count = Verdict.of(board)
    else:
        count = Count(board, np.isin(np.arange(board.size), request.dead) & (board.ravel() > 0))
    return count if request.toggle is None else count.toggled(request.toggle)


def _tally(record: Record, session: GameSession, count: Count | None) -> list[tuple[Any, ...]]:
    """Returns the rows of the score table: a label, and a figure for each side."""
    game, cells = session.game, session.state.board().ravel()

    def each_side(label: str, marks: Any) -> tuple[Any, ...]:
        return label, int((marks == 1).sum()), int((marks == 2).sum())

    if game.komi is None:
        pieces = each_side("Discs" if game.look == "squares" else "Pieces", cells)
        lead = session.state.score()
        leads = [] if game.look == "squares" else [("Points ahead", max(lead, 0), max(-lead, 0))]
        return [pieces, *leads] if game.has_points else []
    rows: list[tuple[Any, ...]] = [("Captures", *session.prisoners)]
    if count and record.rules.by_territory:
        rows.append(each_side("Dead stones taken", (3 - cells) * count.dead))
        rows.append(each_side("Territory", count.owners * (count.owners != cells)))
    elif count:
        rows.append(each_side("Area", count.owners))
    if extra := record.rules.compensation(int(record.info.get("handicap", 0))):
        rows.append(("For the handicap", "", extra))
    return [*rows, ("Komi", "", game.komi)]


class Answerer:
    def __init__(self, state: State, player: Player, record: Record | None) -> None:
        self._player = player
        self.opponents = lru_cache(maxsize=2)(self._opponents)
        # A new game starts from the position that was given, unless that came from a file.
        self._new = Record(state.game).replay() if record else _record_of(state)
        self.first = record or self._new
        self.fixed = len(self._new.turns)

    def _opponents(self, game: Game) -> Opponents:
        served = self._player.game
        if type(game) is not type(served) or game.look != served.look:
            raise InputError(f"it is a game of {game}, and this page plays {served}")
        return Opponents(self._player.for_game(game))

    def answer(self, request: PageRequest) -> Answer:
        game = self._player.game
        if request.game.name not in ("", game.name):
            game = stored_game(request.game.name)
        if request.action == "new":
            return self._start(request, game)
        if request.action == "load":
            return self._load(request, game)
        opponents, record = self.opponents(game), request.record(game)
        opponents.at(request.strength)
        fixed = self.fixed if request.game.fixed is None else request.game.fixed
        match request.action:
            case "save":
                return self._save(request, record)
            case "graph":
                wanted = (each for each in enumerate(positions(record)) if each[0] in request.plies)
                return {"graph": {ply: opponents.graph_value(state) for ply, state in wanted}}
            case "undo" if (ply := self._last_own_turn(record, request.person, fixed)) is not None:
                record = first_turns(record, ply)
            case "cut":
                record = first_turns(
                    replace(record, stated=GameResult(), names=("", "")), request.ply or 0
                )
                fixed = min(fixed, len(record.turns))
            case "reply":
                state = record.final_session().state
                move = opponents.reply(request.strength, state, request.seed + len(record.turns))
                record = continued(record, [move])
        return self._show(request, record, fixed)

    def _start(self, request: PageRequest, game: Game) -> Answer:
        record, terms = self._new, game.komi is not None and request.komi is not None
        if terms and (wanted := game.with_komi(request.komi, request.handicap)) != record.game:
            record = Record(wanted)
        # With other chance events, the moves that were given might be illegal.
        seed = record.seed if game.has_chance and record.turns else request.seed
        return self._show(request, replace(record, seed=seed).replay(), len(record.turns))

    def _load(self, request: PageRequest, game: Game) -> Answer:
        try:
            record, notes = _uploaded(request, game)
            self.opponents(game_of(record))
        except InputError as error:
            raise InputError(f"{quoted(request.file_name)} was not loaded: {error}") from None
        return self._show(request, record, 0) | {"notes": notes}

    def _save(self, request: PageRequest, record: Record) -> Answer:
        game = game_of(record)
        form = FORMATS["sgf" if "sgf" in game.record_formats else game.record_formats[0]]
        count = _agreed_count(request, record, record.final_session().state)
        if count and (request.dead is not None or not record.stated.is_given):
            record.stated = GameResult.of_lead(record.lead(count))
        if not any(record.names):
            names = ("Human", self._player.name)
            record.names = names[request.person], names[1 - request.person]
        return {"text": form.write(record).decode(), "fileName": f"kinrow{form.suffix}"}

    @staticmethod
    def _last_own_turn(record: Record, person: int, fixed: int) -> int | None:
        own = [ply for ply, turn in enumerate(record.turns) if turn.player == person]
        return own[-1] if own and own[-1] >= fixed else None

    def _show(self, request: PageRequest, whole: Record, fixed: int) -> Answer:
        record = whole if request.ply is None else first_turns(whole, request.ply)
        session, ply = record.final_session(), len(record.turns)
        state, game = session.state, session.game
        count, values = _agreed_count(request, record, state), {}
        is_over = state.over or count is not None
        if (
            request.values
            and not is_over
            and (state.to_move == request.person or request.ply is not None)
        ):
            values = self.opponents(game).move_values(request.strength, state)
        before = first_turns(record, ply - 1).final_session().state if ply else state
        lead = record.lead(count) if count else state.score()
        moves = [] if is_over else state.position.moves()
        legal = zip(map(game.write_move, moves), game.move_paths(state), strict=False)
        return {
            "moves": [turn.move for turn in whole.turns],
            "game": GameDescription.of(whole, fixed),
            "seed": str(whole.seed),
            "ply": ply,
            "layout": board_layout(game),
            "terms": {"komi": game.komi, "handicap": len(game.handicap)},
            "cells": state.board().ravel().tolist(),
            "diagram": game.diagram(state),
            "last": new_pieces(before, state),
            "legal": [
                {"name": name, "path": path, "value": values.get(name)} for name, path in legal
            ],
            "forbidden": game.forbidden_cells(state),
            "tally": _tally(record, session, count),
            "dead": count and np.flatnonzero(count.dead).tolist(),
            "owners": count and count.owners.tolist(),
            "estimate": self.opponents(game).estimate(state)
            if request.territory and not is_over
            else None,
            "toMove": state.to_move,
            "over": is_over,
            "winner": (int(lead < 0) if lead else None) if count else state.winner,
            "margin": abs(lead) if game.has_points else None,
            "canUndo": self._last_own_turn(whole, request.person, fixed) is not None,
        }
