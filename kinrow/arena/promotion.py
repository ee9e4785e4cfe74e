"""Replaces a champion by a candidate that proves stronger in a sequential test."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from kinrow.arena.champion import Champion, Snapshot
from kinrow.arena.entrants import Entrant
from kinrow.arena.scoreboard import MatchResult
from kinrow.arena.spec import EloRange, MatchOptions
from kinrow.arena.standalone import play_standalone
from kinrow.common.errors import InputError
from kinrow.common.fields import Text
from kinrow.common.results import Result, inlined, omitted_if_none
from kinrow.common.specs import Flag, PathText, Seed
from kinrow.common.watcher import Watcher
from kinrow.games.names import find_game
from kinrow.models.files import OtherGameError, model_path
from kinrow.native.play import Batch
from kinrow.players.names import model_player

_REASONS = {"H1": "it is stronger", "H0": "it is not stronger", None: "the test is undecided"}


class PromotionSpec(MatchOptions):
    candidate: Annotated[PathText, Flag("CANDIDATE", positional=True)]
    """a model file, or a run for its best model"""
    champion: Annotated[PathText, Flag("CHAMPION", positional=True)]
    """the model file to replace, or to make"""
    player_options: Annotated[Text, Flag("OPTIONS")] = ""
    """both models' own, as in depth=4"""
    game: Annotated[Any, Flag("GAME")] = None
    """the models' game, if it is your own"""
    sprt: EloRange = (0.0, 10.0)
    """the test's bounds on the candidate's lead, in logistic Elo (default 0,10)"""
    seed: Seed = 0
    """default: one from the two models"""


@dataclass(frozen=True)
class Promotion(Result):
    promoted: bool
    reason: str
    game: str
    candidate: str
    champion: str
    seed: int | None = omitted_if_none()
    match: MatchResult | None = inlined("game", "a", "b")


class _Challenge:
    """Holds a candidate, which may have to meet more than one champion."""

    def __init__(self, spec: PromotionSpec, watcher: Watcher) -> None:
        self._spec = spec
        self._watcher = watcher
        given = find_game(spec.game) if spec.game else None
        self.candidate = Snapshot.of(model_path(Path(spec.candidate).expanduser()), given)
        self._game = self.candidate.model.game
        if given and given != self._game:
            raise OtherGameError(self.candidate.path, self._game, given)
        self._player = self._player_of(self.candidate)
        self._batch: Batch = spec.whole_batch(self._game, watcher)

    def _player_of(self, snapshot: Snapshot) -> Entrant:
        player = model_player(snapshot.model, self._spec.player_options, str(snapshot.path))
        return self._spec.entrant(player, self._game)

    def meet(
        self, champion: Champion, holder: Snapshot | None
    ) -> Generator[Promotion, None, Promotion]:
        """Returns the verdict. If the match is stopped, it yields one that says so, and raises."""
        names = self._game.name, str(self.candidate.path), str(champion.path)
        if not holder:
            return Promotion(True, "there was no champion", *names)
        if holder.model.game != self._game:
            raise InputError(
                f"{self.candidate.path} plays {self._game}, and the champion {holder.path} plays "
                f"{holder.model.game}"
            )
        if holder.has_model_of(self.candidate):
            return Promotion(False, "it is a copy of the champion", *names)
        # Each candidate gets new openings, and one that has failed gets no second chance by luck.
        seed = int(self.candidate.digest[:8] + holder.digest[:4], 16)
        seed = self._spec.seed if "seed" in self._spec.model_fields_set else seed
        players, batch = (self._player, self._player_of(holder)), replace(self._batch, seed=seed)
        verdict = Promotion(False, "the match was stopped", *names)
        try:
            for result in play_standalone(self._spec, players, batch, self._watcher):
                verdict = replace(verdict, seed=seed, match=result)
        except KeyboardInterrupt:
            yield verdict
            raise
        assert verdict.match and verdict.match.sprt
        accepted = verdict.match.sprt.accepted
        return replace(verdict, promoted=accepted == "H1", reason=_REASONS[accepted])


def promote(spec: PromotionSpec, watcher: Watcher) -> Iterator[Promotion]:
    """Does the work of `kinrow promote`, and yields its one verdict."""
    challenge = _Challenge(spec, watcher)
    champion = Champion(Path(spec.champion).expanduser())
    while True:
        holder = champion.current()
        verdict = yield from challenge.meet(champion, holder)
        if not verdict.promoted or champion.replace(holder, challenge.candidate):
            yield verdict
            return
        watcher.note(f"{champion.path} has changed; the test starts again")
