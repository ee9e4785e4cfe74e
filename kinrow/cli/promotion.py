"""The `promote` command."""

from argparse import Namespace
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from kinrow.arena.entrants import Entrant, find_entrant
from kinrow.arena.statistics import MatchResult
from kinrow.arena.streaming import Match
from kinrow.cli.interrupts import Interrupts
from kinrow.cli.matches import batch_from, play_and_report, result_lines, timing_from
from kinrow.cli.output import emit
from kinrow.cli.progress import display
from kinrow.common.errors import InputError
from kinrow.models.files import model_path
from kinrow.players.names import model_player
from kinrow.runs.promotion import Champion, Snapshot


class _Verdict(NamedTuple):
    promotes: bool
    reason: str


_AFTER_TEST = {
    "H1": _Verdict(True, "it is stronger"),
    "H0": _Verdict(False, "it is not stronger"),
    None: _Verdict(False, "the test is undecided"),
}


class _Challenge:
    """One candidate's attempt, and the last match that it played."""

    def __init__(self, arguments: Namespace) -> None:
        self._arguments = arguments
        self.candidate = Snapshot.of(model_path(Path(arguments.candidate).expanduser()))
        self._game = self.candidate.model.game
        self._player = self._player_of(self.candidate)
        self._batch = batch_from(arguments, self._game)
        self._fields: dict[str, Any] = {}
        self._lines: list[str] = []

    def _player_of(self, snapshot: Snapshot) -> Entrant:
        player = model_player(snapshot.model, self._arguments.player_options, str(snapshot.path))
        return find_entrant(player, self._game, timing_from(self._arguments))

    def meet(self, holder: Snapshot | None, interrupts: Interrupts) -> _Verdict:
        self._fields, self._lines = {}, []
        if not holder:
            return _Verdict(True, "there was no champion")
        if holder.model.game != self._game:
            raise InputError(
                f"{self.candidate.path} plays {self._game}, and the champion {holder.path} plays "
                f"{holder.model.game}"
            )
        if holder.has_model_of(self.candidate):
            return _Verdict(False, "it is a copy of the champion")
        seed = self._arguments.seed
        if seed is None:  # new openings for each candidate, but no second chance for the same one
            seed = int(self.candidate.digest[:8] + holder.digest[:4], 16)
        players = self._player, self._player_of(holder)
        match = Match(self._game, players, replace(self._batch, seed=seed), self._arguments.sprt)
        play_and_report(self._arguments, match, interrupts, partial(self._note, players[1], seed))
        assert match.test
        return _AFTER_TEST[match.test.state.accepted]

    def _note(self, opponent: Entrant, seed: int, result: MatchResult) -> None:
        self._fields = {"seed": seed} | result.json_fields()
        self._lines = result_lines(self._player.name, opponent.name, result)

    def report(self, verdict: _Verdict, champion: Path) -> None:
        path = self.candidate.path
        record = {"promoted": verdict.promotes, "reason": verdict.reason, "game": self._game.name}
        record |= {"candidate": str(path), "champion": str(champion)} | self._fields
        outcome = f"{path} is {'' if verdict.promotes else 'not '}promoted to {champion}"
        emit(self._arguments, record, [*self._lines, f"{outcome}: {verdict.reason}."])


def promote_command(arguments: Namespace) -> int:
    challenge = _Challenge(arguments)
    champion = Champion(Path(arguments.champion).expanduser())
    with Interrupts() as interrupts:
        while True:
            holder = champion.current()
            try:
                verdict = challenge.meet(holder, interrupts)
            except KeyboardInterrupt:
                challenge.report(_Verdict(False, "the match was stopped"), champion.path)
                raise
            if not verdict.promotes or champion.replace(holder, challenge.candidate):
                break
            display(arguments.quiet).note(f"{champion.path} has changed; the test starts again")
        challenge.report(verdict, champion.path)
    return 0 if verdict.promotes else 1
