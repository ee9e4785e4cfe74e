"""Serves the page on which a person plays against a player."""

import contextlib
import logging
import socket
from typing import Any

from flask import Flask, Response, abort, request
from pydantic import ValidationError
from werkzeug.serving import BaseWSGIServer, make_server

from kinrow.common.errors import InputError, KinrowError
from kinrow.formats.record import Record
from kinrow.games.base import Game, State
from kinrow.players.player import Player
from kinrow.report.templates import render, side_names
from kinrow.web.answers import Answerer
from kinrow.web.opponents import DEFAULT_LEVEL
from kinrow.web.requests import MAX_REQUEST, MAX_UPLOAD, GameDescription, PageRequest

HOST = "127.0.0.1"
_CONTENT_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
    "connect-src 'self'; img-src data:; frame-ancestors 'none'"
)


def _handicaps(game: Game) -> list[int]:
    """Returns the numbers of handicap stones that a new game may have."""
    counts = []
    for count in range(10):
        with contextlib.suppress(InputError):
            counts.append(len(game.with_komi(game.komi, count).handicap))
    return counts


def make_app(state: State, player: Player, person: int, record: Record | None = None) -> Flask:
    """Builds the application. `record` is the game that led to the state, if there was one."""
    app, answerer = Flask(__name__, static_folder=None), Answerer(state, player, record)
    app.config.update(TRUSTED_HOSTS=[HOST, "localhost"], MAX_CONTENT_LENGTH=MAX_REQUEST)
    first, game = answerer.first, state.game
    setting = {
        "game": GameDescription.of(first, answerer.fixed),
        "moves": [turn.move for turn in first.turns],
        "seed": str(first.seed if game.has_chance else player.seed),
        "person": person,
        "player": player.name,
        "komi": game.komi,
        "maxUpload": MAX_UPLOAD,
    }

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
        levels = list(answerer.opponents(game).levels)
        choices = {"levels": levels, "sides": side_names(game), "handicaps": _handicaps(game)}
        html = render(
            "play.html",
            "kinrow.web",
            **choices,
            default_level=DEFAULT_LEVEL,
            game=game,
            setting=setting,
        )
        return html.encode(errors="backslashreplace")  # a model's path need not be UTF-8

    @app.post("/position")
    def position() -> tuple[dict[str, Any], int]:
        if not request.is_json:
            abort(415)
        try:
            return answerer.answer(PageRequest.model_validate_json(request.get_data())), 200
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
