"""Reads the players and files that a job names, and takes a digest of each."""

import contextlib
from collections.abc import Iterable
from pathlib import Path

from kinrow.common.errors import InputError
from kinrow.formats.record import Record
from kinrow.formats.records import read_records
from kinrow.games.base import Game
from kinrow.models import files
from kinrow.models.base import Arrays, Model
from kinrow.players.names import find_model, find_player
from kinrow.players.player import Player
from kinrow.store.digests import P, as_begun, file_digests, model_digest, player_digests
from kinrow.store.manifest import Digests
from kinrow.training.inputs import DEFAULT_CORES


class JobInputs:
    def __init__(self, game: Game, begun: Digests | None = None) -> None:
        """`begun` has the digests of the run that is being carried on."""
        self._game, self._begun = game, begun or {}
        self.cores = DEFAULT_CORES  # the job's
        self.digests: dict[str, str] = {}  # by the name that the job gives

    def note_player(self, player: P) -> P:
        """Returns the player to use."""
        self.digests |= player_digests(player := as_begun(player, self._begun))
        return player

    def note_file(self, name: str) -> Path:
        self.digests |= file_digests(name)
        return Path(name).expanduser()

    def note_players_found(self, names: Iterable[str]) -> None:
        """Passes over outside engines, and models that are gone."""
        for name in names:
            with contextlib.suppress(InputError):
                self.player(name)

    def player(self, name: str) -> Player:
        return self.note_player(find_player(name, self._game))

    def model(self, name: str) -> Model:
        model = find_model(name, self._game, any_board=True)
        self.digests[f"start_from {name}"] = model_digest(model)
        return model.with_search("")  # training uses only the options that its job gives

    def records(self, name: str) -> Iterable[Record]:
        return read_records(self.note_file(name), self._game)

    def checkpoint(self, name: str) -> tuple[Model, Arrays]:
        path = Path(name).expanduser()
        saved = files.load(max(path.glob("checkpoints/[0-9]*.npz"), default=path), with_state=True)
        if saved.lost_chunks:
            raise InputError(f"its replay buffer lacks {saved.lost_chunks[0]}, or that is damaged")
        self.digests[f"checkpoint {name}"] = model_digest(saved.model)
        return saved.model, saved.state
