"""Scores models against opponents, and grades their moves by perfect play."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from kinrow.analysis.grading import Grade, Grader
from kinrow.arena.entrants import Entrant, can_pickle, engines_among, files_read_by, pool_for
from kinrow.arena.scoreboard import MatchResult
from kinrow.arena.spec import MatchOptions
from kinrow.arena.standalone import play_standalone
from kinrow.common.errors import InputError, KinrowError
from kinrow.common.fields import Probability, Text, count
from kinrow.common.results import CsvTable, Result, inlined, omitted_if_none
from kinrow.common.specs import AS_LIST, CsvFile, Flag, PathText
from kinrow.common.text import counted, percent
from kinrow.common.watcher import Watcher
from kinrow.formats.positions import read_positions
from kinrow.games.base import Game
from kinrow.players.names import PLAYER_HELP
from kinrow.players.player import Player
from kinrow.workers.tasks import InlinePool, Pool

_ALSO_FOR_GRADES = {"move_time", "seed", "workers"}


class EvaluationSpec(MatchOptions):
    models: Annotated[list[Any], AS_LIST, Flag("DIR|MODEL", positional=True), Field(min_length=1)]
    """a model file, a run or a sweep"""
    against: Annotated[
        list[Any], AS_LIST, Flag("PLAYER", several=True), Field(description=PLAYER_HELP)
    ] = []
    positions: Annotated[list[PathText], AS_LIST, Flag("FILE", several=True)] = []
    """grade the model's moves in these positions by perfect play"""
    game: Annotated[Any, Flag("GAME")] = None
    """score any player of this game, not only a model; a game of your own needs it"""
    player_options: Annotated[Text, Flag("OPTIONS")] = ""
    """the models' own, as in depth=4"""
    every: Annotated[Annotated[int, count(1, 10**9)] | None, Flag("N")] = None
    """score every Nth of a run's kept checkpoints, and the newest"""
    fail_under: Annotated[Probability, Flag("SCORE")] = 0
    """fail if any run's last model scores less against any opponent, or on the positions"""
    csv: CsvFile = None

    needs = {name: "against" for name in MatchOptions.model_fields if name not in _ALSO_FOR_GRADES}


@dataclass(frozen=True)
class Evaluation(Result):
    """Holds one model's result against one opponent, or its grade."""

    model: str
    round: int | None = None
    settings: dict[str, Any] | None = omitted_if_none()  # in which a sweep's runs differ
    against: str = "perfect play"
    date: str = field(default_factory=lambda: datetime.date.today().isoformat())  # for a log
    outcome: MatchResult | Grade | None = inlined("game", "a", "b")


class Subject(NamedTuple):
    """Pairs a player to score with the fields that name it."""

    player: Player
    heading: Evaluation


def _grader(spec: EvaluationSpec, game: Game, watcher: Watcher) -> Grader | None:
    if not spec.positions:
        return None
    paths = (Path(name).expanduser() for name in spec.positions)
    grader = Grader(game, [each for p in paths for each in read_positions(p, game, watcher.warn)])
    for fault in grader.faults:
        watcher.warn(fault)
    return grader


class _Examiner:
    """Holds the opponents, the openings, the positions and the workers, which are the same for
    every subject."""

    def __init__(
        self,
        spec: EvaluationSpec,
        game: Game,
        opponents: list[Entrant],
        pool: Pool,
        watcher: Watcher,
    ) -> None:
        self._pool = pool
        self._spec = spec
        self._watcher = watcher
        self._batch = spec.whole_batch(game, watcher)
        self._opponents = opponents
        self.grader = _grader(spec, game, watcher)

    def score(self, subject: Subject) -> Iterator[Evaluation]:
        spec, watcher, (player, heading) = self._spec, self._watcher, subject
        if self.grader:
            graded = player.within(spec.move_time) if spec.move_time else player
            with watcher.interruptible():
                pool = self._pool if can_pickle([graded]) else InlinePool(watcher)
                grade = self.grader.grade(graded, spec.seed, pool)
            yield replace(heading, outcome=grade)
        for opponent in self._opponents:
            players = spec.entrant(player, player.game), opponent
            # A test leaves tasks running, and an engine lives in the worker that started it.
            kept = None if spec.sprt or engines_among(players) else self._pool
            for result in play_standalone(spec, players, self._batch, watcher, kept_pool=kept):
                yield replace(heading, against=opponent.name, outcome=result)


def score_subjects(
    spec: EvaluationSpec, runs: Sequence[Iterable[Subject]], watcher: Watcher
) -> Iterator[Evaluation]:
    """Yields each result as it comes. Each of `runs` has one run's models, the newest last."""
    first_run = iter(runs[0])
    first = next(first_run)
    opponents = [spec.entrant(each, first.player.game) for each in spec.against]
    inputs = [*files_read_by(first.player, *opponents), *map(str, spec.models)]
    last: list[Evaluation] = []
    with (
        CsvTable(spec.csv, [*inputs, *spec.positions, *filter(None, [spec.openings])]) as table,
        pool_for([first.player, *opponents], spec.workers, watcher) as pool,
    ):
        examiner = _Examiner(spec, first.player.game, opponents, pool, watcher)
        for subjects in (chain([first], first_run), *runs[1:]):
            own: list[Evaluation] = []
            for subject in subjects:
                own = []
                for evaluation in examiner.score(subject):
                    own.append(evaluation)
                    table.add(evaluation)
                    yield evaluation
            last += own
    if examiner.grader and examiner.grader.faults:
        raise InputError(f"{counted(len(examiner.grader.faults), 'line')} could not be graded")
    score, model, against = min((e.outcome.score, e.model, e.against) for e in last if e.outcome)
    if score < spec.fail_under:
        raise KinrowError(
            f"{model} scored {percent(score)} against {against}, "
            f"below --fail-under {spec.fail_under:g}"
        )
