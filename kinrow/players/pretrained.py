"""Finds the models that come with kinrow. Each is named after the job that trained it."""

import json
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from kinrow.common.errors import InputError
from kinrow.games.base import Game
from kinrow.models.base import Model
from kinrow.models.files import load_model
from kinrow.players.player import Player

PRETRAINED = "pretrained"
FOLDER = Path(__file__).with_name("trained")


@cache
def _jobs() -> dict[str, str]:
    """Maps each job to a regular expression for the names of the games that its model plays."""
    return dict(json.loads(Path(__file__).with_name("pretrained.json").read_bytes()))


def _jobs_for(game: Game) -> list[str]:
    """Returns the jobs whose models can play the game, the most suitable first."""
    names = game.name, *game.other_names()
    return [job for name in names for job, games in _jobs().items() if re.fullmatch(games, name)]


def _job_for(game: Game) -> str | None:
    return next(iter(_jobs_for(game)), None)


def model_file(job: str) -> Path:
    return FOLDER / f"{job.rpartition('/')[2]}.npz"


def has_pretrained(game: Game) -> bool:
    return (job := _job_for(game)) is not None and model_file(job).is_file()


def _load_for(path: Path, game: Game) -> Model:
    model = load_model(path)
    return model if model.game == game else model.for_game(game).with_search(model.default_search)


def pretrained_model(game: Game) -> Model:
    job = _job_for(game)
    if not (job and has_pretrained(game)):
        advice = (
            f"`kinrow run {job}` trains one" if job else "see `kinrow list jobs` for a job to adapt"
        )
        raise InputError(f"no pretrained player comes with kinrow for {game}; {advice}")
    return _load_for(model_file(job), game)


def replaced_models(game: Game) -> Iterator[Model]:
    """Yields what earlier releases shipped for the game. Work begun with one carries on with it."""
    for job in dict.fromkeys(_jobs_for(game)):
        for path in sorted(FOLDER.glob(f"*/{model_file(job).name}")):
            yield _load_for(path, game)


class PretrainedPlayer(Player):
    def for_game(self, game: Game) -> Player:
        """Switches to the model that ships for that size or rule, if there is one."""
        if game == self.game or not has_pretrained(game):
            return super().for_game(game)
        clone = self.with_settings(self.settings)
        clone.game, clone.model = game, pretrained_model(game)
        return clone
