"""What must hold of each end of each protocol, whatever bytes the other end sends.

test_properties.py checks these on damaged conversations. They take bytes, so that a coverage-guided
fuzzer can call them too.
"""

import io
import os
import re
import tempfile
from unittest import mock

import kinrow
from kinrow.arena.recording import played_games
from kinrow.arena.referee import referee_batch
from kinrow.common.errors import KinrowError
from kinrow.native.play import Batch
from kinrow.protocols import client
from kinrow.protocols.gomocup import client as gomocup_client
from kinrow.protocols.names import default_protocol, engine_client
from kinrow.protocols.process import LineChannel
from kinrow.protocols.serving import ServedPlayer, command_lines

# For each protocol: a command that must be answered in any state, its answer, and every answer.
_SERVERS = {
    "gtp": (b"\n7 protocol_version\n", "=7 2\n\n", r"[=?]\d* [^\n]*(\n[^\n]+)*\n\n"),
    "gomocup": (b"\nDONE\nRESTART\nABOUT\n", 'name="kinrow"', r"(OK|\d+,\d+|[EUn][^\r\n]+)\r\n"),
}


def check_server(game_name, data):
    """Every answer has the protocol's form, and the server still answers afterwards."""
    game = kinrow.game(game_name)
    probe, expected, form = _SERVERS[game.protocols[0]]
    server = default_protocol(game).server(ServedPlayer(kinrow.player("random", game), None))
    stream = io.BytesIO(data + probe)
    answers = list(server.serve(command_lines(stream)))
    assert all(re.fullmatch(form, answer) for answer in answers), answers
    was_told_to_end = stream.tell() <= len(data) + 1
    assert was_told_to_end or answers[-1].startswith(expected)
    return answers


class _ScriptedEngine(LineChannel):
    """Prints the same bytes each time that it is started, whatever it is sent."""

    def __init__(self, data):
        self._script = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._script.write(data)
        self._script.seek(0)
        super().__init__(os.open(os.devnull, os.O_WRONLY), self._script.fileno())

    def stderr_tail(self):
        return ""

    def close(self, quit_command):
        self._script.close()
        os.close(self._input)


def check_client(game_name, data):
    """The engine is refused or plays legal games. One that ends early is its loss, with a reason
    that is safe to print."""
    game = kinrow.game(game_name)
    engine = engine_client(game.protocols[0], "engine:true", game)
    with (
        mock.patch.object(client, "EngineProcess", lambda _: _ScriptedEngine(data)),
        mock.patch.object(gomocup_client, "PAUSE", 0),
    ):
        try:
            played = referee_batch(
                game, engine, kinrow.player("random", game), Batch(1, 0, 2), True
            )
        except KinrowError as error:
            assert "no longer starts" in str(error) and str(error).isprintable()
            return ["refused"]
        finally:
            engine.close()
    records = played_games(
        engine, kinrow.player("random", game), Batch(1, 0, 2), played
    ).as_records()
    for number, (record, ending) in enumerate(zip(records, played.endings, strict=True)):
        assert not record.error
        assert record.finished or (record.winner == 1 - number and ending)
        assert not ending or (ending.reason.isprintable() and len(ending.reason) < 2500)
    return [ending.kind if ending else "played" for ending in played.endings]
