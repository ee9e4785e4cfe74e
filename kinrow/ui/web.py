"""A person against a player, in a browser. The server keeps no game: a request brings its own."""

import logging
import socket
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from flask import Flask, Response, abort, request
from pydantic import BaseModel, Field, ValidationError
from werkzeug.serving import BaseWSGIServer, make_server

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, KinrowError
from kinrow.games.base import State
from kinrow.players.player import Player
from kinrow.ui.templates import board_layout, render

HOST = "127.0.0.1"
_DEFAULT_LEVEL = "as given"
_ANALYSIS_SECONDS = 2.0  # for all of a position's moves
_CONTENT_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
    "connect-src 'self'; img-src data:; frame-ancestors 'none'"
)


class _Request(BaseModel):
    moves: list[str] = Field(max_length=10_000)
    action: Literal["show", "reply", "undo"]
    seed: int
    strength: str
    values: bool
    person: Literal[0, 1]


def _levels(player: Player) -> dict[str, Player]:
    settings, tree = player.settings, player.settings.method in ("mcts", "playouts")
    quick = replace(settings, depth=1, seconds=0, nodes=100 * tree)
    levels = {"careless": replace(quick, epsilon=0.3), "quick": quick, _DEFAULT_LEVEL: settings}
    players = {name: player.with_settings(each) for name, each in levels.items()}
    unbounded = player.with_settings(replace(settings, seconds=0, epsilon=0, open_ended=True))
    return players | {f"{seconds} s a move": unbounded.within(seconds) for seconds in (1, 5)}


def _move_values(state: State, player: Player) -> list[float | None]:
    """The player's value of each legal move, for the side that would play it."""
    moves, settings = state.legal_moves(), player.settings
    if settings.method in ("random", "lookup"):
        return [None] * len(moves)
    shallower = replace(settings, depth=max(settings.depth - 1, 1), epsilon=0, open_ended=False)
    evaluator, values = player.with_settings(shallower).within(_ANALYSIS_SECONDS / len(moves)), []
    for move in moves:
        after = state.copy()
        after.play(move)
        value = np.sign(after.score()) if after.over else evaluator.analyze(after).value
        values.append(
            float(value if state.to_move == (0 if after.over else after.to_move) else -value)
        )
    return list(values)


def _occupied(state: State) -> Array:
    """Whether each cell holds a piece of either player."""
    return np.isin(state.board().ravel(), (1, 2))


class _Positions:
    """Answers the page's requests."""

    def __init__(self, player: Player, first_moves: int) -> None:
        self.game = player.game
        self.levels = _levels(player)
        self._first_moves = first_moves

    def _before_own_move(self, state: State, person: int) -> State | None:
        earlier = state.copy()
        while len(earlier.moves) > self._first_moves:
            earlier.undo()
            if earlier.to_move == person:
                return earlier
        return None

    def answer(self, asked: _Request) -> dict[str, Any]:
        if asked.strength not in self.levels:
            raise InputError(f"the strengths are: {', '.join(self.levels)}")
        player, state = (
            self.levels[asked.strength],
            self.game.after(" ".join(asked.moves), asked.seed),
        )
        if asked.action == "undo":
            state = self._before_own_move(state, asked.person) or state
        elif asked.action == "reply":
            player.seed = (asked.seed + len(state.moves)) % 2**64
            state.play(player.choose(state))
        moves, cells = state.position.moves(), state.board().ravel()
        values: list[float | None] = [None] * len(moves)
        if asked.values and moves and state.to_move == asked.person:
            values = _move_values(state, player)
        before = state.copy()
        if before.moves:
            before.undo()
        return {
            "moves": state.moves,
            "cells": cells.tolist(),
            "last": np.flatnonzero(_occupied(state) & ~_occupied(before)).tolist(),
            "legal": [
                {"name": self.game.write_move(m), "path": self.game.move_path(m), "value": value}
                for m, value in zip(moves, values, strict=True)
            ],
            "toMove": state.to_move,
            "over": state.over,
            "winner": state.winner,
            "margin": abs(state.score()) if self.game.has_points else None,
            "canUndo": self._before_own_move(state, asked.person) is not None,
        }


def make_app(state: State, player: Player, person: int) -> Flask:
    app, positions = Flask(__name__, static_folder=None), _Positions(player, len(state.moves))
    app.config.update(TRUSTED_HOSTS=[HOST, "localhost"], MAX_CONTENT_LENGTH=1 << 18)
    setting = {"layout": board_layout(state.game), "moves": state.moves, "person": person}
    setting |= {"seed": str(player.seed)}

    @app.before_request
    def refuse_other_sites() -> None:
        own = f"http://{request.host}"
        site = request.headers.get("Sec-Fetch-Site", "none")
        if request.headers.get("Origin", own) != own or site not in ("none", "same-origin"):
            abort(403)

    @app.after_request
    def add_security_headers(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = _CONTENT_POLICY
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response

    @app.get("/")
    def page() -> bytes:
        names = {"game": state.game.name, "player": player.name, "usual_level": _DEFAULT_LEVEL}
        html = render("play.html", **names, levels=list(positions.levels), setting=setting)
        return html.encode(errors="backslashreplace")  # a model's path need not be UTF-8

    @app.post("/position")
    def position() -> tuple[dict[str, Any], int]:
        if not request.is_json:
            abort(415)
        try:
            return positions.answer(_Request.model_validate_json(request.get_data())), 200
        except (InputError, ValidationError) as error:
            return {"error": str(error)}, 400

    return app


def open_server(app: Flask, port: int) -> BaseWSGIServer:
    logging.getLogger("werkzeug").setLevel(logging.ERROR)  # it would print every request
    try:
        with socket.create_server((HOST, port)) as listener:
            return make_server(HOST, port, app, threaded=True, fd=listener.fileno())
    except OSError as error:
        raise KinrowError(f"cannot listen on port {port}: {error.strerror}; try --port 0") from None
