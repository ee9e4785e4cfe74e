"""Lists the protocols, by the names that `Game.protocols` and players such as `gtp:COMMAND` use."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple, Protocol

from kinrow.common.errors import InputError
from kinrow.games.base import Game
from kinrow.protocols.ants import AntsAgent
from kinrow.protocols.client import EngineClient
from kinrow.protocols.gomocup.client import GomocupClient
from kinrow.protocols.gomocup.server import GomocupServer
from kinrow.protocols.gtp.client import GtpClient
from kinrow.protocols.gtp.server import GtpServer
from kinrow.protocols.nboard.client import NboardClient
from kinrow.protocols.nboard.server import NboardServer
from kinrow.protocols.serving import ServedPlayer


class LineServer(Protocol):
    def serve(self, lines: Iterable[str]) -> Iterator[str]: ...


class TcpAgent(Protocol):
    def play(self, address: tuple[str, int]) -> None: ...


class EngineProtocol(NamedTuple):
    """A protocol, whose engines answer on standard output (`server`) or connect to a host
    (`agent`)."""

    scope: str  # the games that it is for, as a sentence
    client: Callable[[str, Game], EngineClient] | None = None
    server: Callable[[ServedPlayer], LineServer] | None = None
    agent: Callable[[ServedPlayer], TcpAgent] | None = None
    greeting: str = ""  # the first word that its managers send, if it is always the same


PROTOCOLS = {
    "gtp": EngineProtocol("GTP is for Go, Othello and Hex", GtpClient, GtpServer),
    "gomocup": EngineProtocol("the Gomocup protocol is for Gomoku", GomocupClient, GomocupServer),
    "nboard": EngineProtocol(
        "NBoard's protocol is for Othello on 8x8", NboardClient, NboardServer, greeting="nboard"
    ),
    "ants": EngineProtocol("the Ants protocol is for Ants", agent=AntsAgent),
}


class _ServerByGreeting:
    """Serves a game that has several protocols. The first line picks one, or else the default."""

    def __init__(self, served: ServedPlayer) -> None:
        self._served = served

    def serve(self, lines: Iterable[str]) -> Iterator[str]:
        rest = iter(lines)
        first = next(filter(str.strip, rest), "")
        default, *others = (PROTOCOLS[name] for name in self._served.player.game.protocols)
        chosen = next((each for each in others if first.split()[:1] == [each.greeting]), default)
        assert chosen.server
        yield from chosen.server(self._served).serve(chain([first], rest))


def default_protocol(game: Game) -> EngineProtocol:
    if not game.protocols:
        scopes = "; ".join(protocol.scope for protocol in PROTOCOLS.values())
        raise InputError(f"{game} has no default protocol: {scopes}")
    default = PROTOCOLS[game.protocols[0]]
    return default._replace(server=_ServerByGreeting) if len(game.protocols) > 1 else default


def engine_client(protocol: str, name: str, game: Game) -> EngineClient:
    found = PROTOCOLS[protocol]
    if protocol not in game.protocols or not found.client:
        raise InputError(f"{found.scope}, not {game}")
    return found.client(name, game)
