"""Trains and measures board-game players. The names in `__all__` are the public interface,
with those of `kinrow.learning`.

Each function imports what it needs when called, which keeps `kinrow --help` quick.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeVar

from kinrow.common.errors import BusyError, InputError, KinrowError, RulesError
from kinrow.version import VERSION

if TYPE_CHECKING:
    from collections.abc import Callable, Mapping
    from os import PathLike
    from typing import Any

    from kinrow.analysis.analyze import BestMoves, PerftCount
    from kinrow.analysis.checking import GameCheck
    from kinrow.analysis.review import ReviewedMove
    from kinrow.arena.evaluation import Evaluation
    from kinrow.arena.openings import EvenOpening
    from kinrow.arena.promotion import Promotion
    from kinrow.arena.scoreboard import MatchResult
    from kinrow.common.specs import Spec
    from kinrow.common.watcher import Watcher
    from kinrow.exporting.files import Exported
    from kinrow.formats.conversion import RecordSummary
    from kinrow.formats.npz import Dataset
    from kinrow.games.base import Game
    from kinrow.models.base import Model
    from kinrow.players.player import Player
    from kinrow.report.comparison import GroupResult
    from kinrow.rl.aec import GameAecEnv
    from kinrow.rl.gym import GameEnv
    from kinrow.rl.vector import VectorEnv
    from kinrow.runs.launch import RunSpec
    from kinrow.store.status import RunStatus

    OnRound = Callable[[dict[str, Any]], object] | None

__all__ = [
    "BusyError",
    "InputError",
    "KinrowError",
    "RulesError",
    "analyze",
    "check_game",
    "compare",
    "dataset",
    "env",
    "evaluate",
    "export",
    "game",
    "gymnasium",
    "load",
    "match",
    "openings",
    "perft",
    "pettingzoo",
    "player",
    "promote",
    "records",
    "review",
    "run",
    "self_play",
    "solve",
    "status",
    "table",
    "train",
]
__version__ = VERSION

S = TypeVar("S", bound="Spec")


def game(name: object) -> Game:
    """Returns the game with a name such as "gomoku:10" or "mnk:6x5,k=4", or that of a class or an
    object with the rules. Every function that takes a game takes any of these."""
    from kinrow.games.names import find_game

    return find_game(name)


def check_game(game: object) -> GameCheck:
    """Tests a game by random play, as `kinrow check --game` does. Raises RulesError at a fault."""
    from kinrow.analysis import checking

    return checking.check_game(game)


def player(name: object, game: object, *, seed: int = 0, options: str = "") -> Player:
    """Returns the player with a name such as "heuristic:depth=4" or "runs/gomoku10:time=100ms".

    `name` may also be an object with `evaluate(observations, legal)` or `choose(state)`. `options`
    are as after a name's colon. The seed decides its random moves, and its choices among equally
    good ones.
    """
    from kinrow.common.text import argument, whole
    from kinrow.games.names import find_game
    from kinrow.players.names import any_player

    found = any_player(name, find_game(game), options)
    found.seed = argument("seed", whole, seed)
    return found


def load(model: str | PathLike[str], game: object = None) -> Model:
    """Returns the model in a file, the best model of a run, or with `game` the "pretrained" one.
    `model.evaluate(states)` gives its logits and values, and it can stand for a player."""
    from kinrow.common.text import argument, path_text
    from kinrow.games.names import find_game
    from kinrow.players.names import find_model

    return find_model(
        argument("model", path_text, model), None if game is None else find_game(game)
    )


def export(model: object, file: str | PathLike[str], **options: Any) -> Exported:
    """Writes a network as ONNX, or a forest as XML, as `kinrow export` does."""
    from kinrow.exporting.files import ExportSpec, export_model

    return export_model(ExportSpec.of(model=model, file=file, **options))


def env(game: object, count: int = 1024, seed: int = 0, *, threads: int = 1) -> VectorEnv:
    """Returns `count` games that one call steps together. The seed decides chance, and the threads
    change nothing but the speed."""
    from kinrow.games.names import find_game
    from kinrow.rl.vector import VectorEnv

    return VectorEnv(find_game(game), count, seed, threads)


def pettingzoo(game: object, *, render_mode: str | None = None) -> GameAecEnv:
    """Returns the game as a PettingZoo AEC environment."""
    from kinrow.common.plugins import require_extra
    from kinrow.games.names import find_game

    require_extra("rl", "pettingzoo")
    from kinrow.rl.aec import GameAecEnv

    return GameAecEnv(find_game(game), render_mode)


def gymnasium(
    game: object,
    opponent: object = None,
    *,
    side: int | None = None,
    opening_plies: int = 0,
    render_mode: str | None = None,
) -> GameEnv:
    """Returns the game against an opponent, as a Gymnasium environment.

    The agent is the first player with a `side` of 0, the second with 1, and else either by chance.
    The opponent is by default `heuristic`, or `mcts` in a game that has none.
    """
    from kinrow.common.plugins import require_extra
    from kinrow.common.text import argument, whole
    from kinrow.games.names import find_game
    from kinrow.players.names import default_opponent

    require_extra("rl", "gymnasium")
    from kinrow.rl.gym import GameEnv

    side = None if side is None else argument("side", whole, side, 0, 1)
    plies = argument("opening_plies", whole, opening_plies)
    found = find_game(game)
    opponent = default_opponent(found) if opponent is None else opponent
    return GameEnv(found, opponent, side, plies, render_mode)


def _checked(spec: type[S], **given: Any) -> tuple[S, Watcher]:
    """Validates a function's arguments, and returns them with a watcher that logs warnings."""
    from kinrow.common.watcher import LoggingWatcher

    checked, watcher = spec.of(**given), LoggingWatcher()
    for name, other in spec.needs.items():
        if given.get(name) and not given.get(other):
            watcher.warn(f"{name} does nothing without {other}")
    return checked, watcher


def match(
    game: object, a: object, b: object, games: int | None = None, seed: int = 0, **options: Any
) -> MatchResult:
    """Plays `a` against `b`, as `kinrow match` does. Each is anything that `player` takes, or an
    outside engine's name. The options are the command's, such as `sprt=(0, 10)` or `tc="10+1"`."""
    from kinrow.arena.standalone import MatchSpec, run_match

    spec, watcher = _checked(MatchSpec, game=game, a=a, b=b, games=games, seed=seed, **options)
    (result,) = run_match(spec, watcher)
    return result


def evaluate(models: object, against: object = None, **options: Any) -> list[Evaluation]:
    """Scores model files, runs or sweeps, as `kinrow eval` does, and takes its options. Returns a
    result for each model and opponent."""
    from kinrow.arena.evaluation import EvaluationSpec
    from kinrow.runs import evaluation

    spec, watcher = _checked(EvaluationSpec, models=models, against=against, **options)
    return list(evaluation.evaluate(spec, watcher))


def promote(candidate: object, champion: str | PathLike[str], **options: Any) -> Promotion:
    """Replaces the champion's file if the candidate proves stronger, as `kinrow promote` does, and
    takes its options. The result's `promoted` says whether it did."""
    from kinrow.arena import promotion

    given = {"candidate": candidate, "champion": champion, **options}
    (verdict,) = promotion.promote(*_checked(promotion.PromotionSpec, **given))
    return verdict


def compare(dirs: object, **options: Any) -> list[GroupResult]:
    """Groups runs by their settings, as `kinrow compare` does, and takes its options, such as
    `figure="curves.pdf"`. Returns a result for each group."""
    from kinrow.report import compare as comparing
    from kinrow.report.comparison import group_results

    spec, watcher = _checked(comparing.CompareSpec, dirs=dirs, **options)
    return list(group_results(*comparing.compare(spec, watcher)))


def openings(game: object, player: object, **options: Any) -> list[EvenOpening]:
    """Finds openings that the player thinks even, as `kinrow openings` does, with its options."""
    from kinrow.arena.openings import OpeningsSpec, make_book

    return list(make_book(*_checked(OpeningsSpec, game=game, player=player, **options)))


def status(dir: str | PathLike[str], *, csv: str | PathLike[str] | None = None) -> list[RunStatus]:
    """Reads the state of a run, or of each run of a sweep, as `kinrow status` does."""
    from kinrow.common.text import argument, path_text
    from kinrow.report.notebook import Run
    from kinrow.report.status import statuses

    table = None if csv is None else argument("csv", path_text, csv)
    return [*map(Run.of, statuses(argument("dir", path_text, dir), table))]


def analyze(
    source: object,
    player: object = None,
    *,
    moves: object = None,
    top: int | None = None,
    before: int | None = None,
    number: int | None = None,
    game: object = None,
    seed: int | None = None,
) -> BestMoves:
    """Searches a state, a game's start or a file's game, as `kinrow analyze` does. With `top`, the
    result's `moves` ranks that many."""
    from kinrow.analysis import analyze as analysis
    from kinrow.common.watcher import LoggingWatcher

    start = {"moves": moves, "before": before, "number": number, "game": game, "seed": seed}
    return analysis.analyze(source, player, LoggingWatcher(), top, False, **start)


def perft(game: object, depth: int, *, moves: object = None) -> PerftCount:
    """Counts the sequences of moves from a state or a game's start, as `kinrow perft` does."""
    from kinrow.analysis import analyze as analysis

    return analysis.perft(game, depth, moves)


def review(file: str | PathLike[str], player: object = None, **options: Any) -> list[ReviewedMove]:
    """Judges each move of a recorded game, as `kinrow review` does, and takes its options."""
    from kinrow.analysis.review import ReviewSpec
    from kinrow.report.reviews import review_file

    return review_file(*_checked(ReviewSpec, file=file, player=player, **options))[1]


def solve(game: object, **options: Any) -> Any:
    """Solves a state, or a game after `moves`, as `kinrow solve` does, and takes its options.
    Returns the solution, or with `positions` a list that has one for each good line of the file."""
    from kinrow.analysis import solving

    spec, watcher = _checked(solving.SolveSpec, game=game, **options)
    found = [solution for _, solution in solving.solve(spec, watcher)]
    return found if spec.positions else found[0]


def records(files: object, **options: Any) -> list[RecordSummary]:
    """Replays the games of one file or several, as `kinrow records` does, and takes its options,
    such as `out="games.sgf"`. Returns a result for each game. A bad one has an `error`."""
    from kinrow.formats.conversion import RecordsSpec, check_records

    checked = check_records(*_checked(RecordsSpec, files=files, **options))
    return [summary for _, summary in checked]


def self_play(
    game: object,
    player: object,
    games: int = 1000,
    seed: int = 0,
    *,
    opening_plies: int | None = None,
    workers: int | None = None,
    out: str | PathLike[str] | None = None,
) -> Dataset:
    """Returns every position of a player's games against itself, with what its search found.

    With `out`, the rows go to that .npz file as they come, and the result is mapped from it.
    """
    from pathlib import Path

    from kinrow.common.limits import MAX_GAMES, MAX_WORKERS
    from kinrow.common.text import argument, optional, path_text, whole
    from kinrow.games.names import find_game
    from kinrow.games.openings import opening_length
    from kinrow.native.play import Batch
    from kinrow.players.names import any_player
    from kinrow.rl.self_play import play_dataset

    game = find_game(game)
    games, seed = argument("games", whole, games, 1, MAX_GAMES), argument("seed", whole, seed)
    plies = opening_length(game, optional("opening_plies", whole, opening_plies))
    batch = Batch(seed, 0, games, plies, plies, paired=False)
    workers = optional("workers", whole, workers, 1, MAX_WORKERS)
    file = None if out is None else Path(argument("out", path_text, out)).expanduser()
    return play_dataset(any_player(player, game), batch, workers, file)


def dataset(file: str | PathLike[str]) -> Dataset:
    """Maps the arrays of a file from `self_play` or `kinrow records --to npz` into memory."""
    from pathlib import Path

    from kinrow.common.text import argument, path_text
    from kinrow.formats.npz import open_dataset

    return open_dataset(Path(argument("file", path_text, file)).expanduser())


def table(source: object) -> list[dict[str, Any]]:
    """Returns flat rows for `pandas.DataFrame`: one for each round of a run or a sweep, one for
    each player of a tournament, and one for any other result. It takes a list of those too."""
    from kinrow.report.tables import flat_rows

    return flat_rows(source)


def _with_game_name(keys: Any) -> Any:
    """Lets a dictionary of a job's keys give its game as an object."""
    if isinstance(keys, dict) and not isinstance(keys.get("game", ""), str):
        return keys | {"game": game(keys["game"]).name}
    return keys


def _launched(spec: RunSpec, on_round: OnRound) -> Any:
    import signal

    from kinrow.common.errors import quoted
    from kinrow.common.watcher import LoggingWatcher
    from kinrow.report.notebook import Run
    from kinrow.runs.launch import Launch
    from kinrow.runs.stopping import Stopper

    if on_round is not None and not callable(on_round):
        raise InputError(f"on_round: {quoted(on_round)} is not a function, such as print")
    with Stopper(spec.max_time) as stopper:
        launch = Launch(spec, stopper, LoggingWatcher(on_round))
        found = [*map(Run.of, launch.statuses())]
    if stopper.signal:
        signal.raise_signal(stopper.signal)
    return found if launch.is_sweep else found[0]


def _overrides(settings: Mapping[str, object] | None) -> list[str]:
    from kinrow.common.text import argument
    from kinrow.config.overrides import as_overrides

    return argument("settings", as_overrides, _with_game_name(settings or {}))


def run(
    job: str | PathLike[str] | Mapping[str, object],
    out: str | PathLike[str] | None = None,
    *,
    settings: Mapping[str, object] | None = None,
    on_round: OnRound = None,
    **options: Any,
) -> Any:
    """Runs or resumes a job, as `kinrow run` does, and takes its options. The job may be a
    dictionary. `settings` maps dotted keys to values, and `on_round` is called with each line of
    metrics. Returns the run's status, or for a sweep with no `index` a list of them.

    A signal stops the run, and is then passed on to the caller's own handler, so Ctrl-C raises
    KeyboardInterrupt as usual.
    """
    from kinrow.runs.launch import RunSpec

    spec = RunSpec.of(job=_with_game_name(job), out=out, set=_overrides(settings), **options)
    return _launched(spec, on_round)


def train(
    game: object,
    time: str | float | None = None,
    *,
    settings: Mapping[str, object] | None = None,
    on_round: OnRound = None,
    **options: Any,
) -> Any:
    """Trains a player with the learner that suits the game, as `kinrow train` does, and takes its
    options, such as `cpu="2m"` and `out`. The rest is as for `run`."""
    from kinrow.runs.launch import TrainSpec

    spec = TrainSpec.of(game=game, time=time, set=_overrides(settings), **options)
    return _launched(spec.as_run(), on_round)
