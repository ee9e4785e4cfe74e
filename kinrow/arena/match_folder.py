"""The folder of a saved match: its manifest, its journal of games, and its last result."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from kinrow.arena.entrants import Entrant
from kinrow.arena.match import Match
from kinrow.arena.spec import Conditions
from kinrow.common.disk import write_text
from kinrow.common.errors import InputError
from kinrow.common.json_text import from_json, to_json
from kinrow.common.watcher import Watcher
from kinrow.games.openings import DiagramBook
from kinrow.native.play import Batch
from kinrow.players.user import UserPlayer
from kinrow.store.digests import as_begun, object_digest, player_digests, text_digest
from kinrow.store.journal import Journal
from kinrow.store.lock import FolderLock, make_folder
from kinrow.store.manifest import Manifest, differences, replaced, require_same_work
from kinrow.store.run_folder import RunFolder

_MANIFEST = "match.json"
_ADVICE = "Use --out for another folder"


def players_as_begun(path: Path, a: Entrant, b: Entrant) -> tuple[Entrant, Entrant]:
    """Returns the players with which to carry on any match that is saved there."""
    saved = Manifest.read(path / _MANIFEST)
    return (as_begun(a, saved.inputs), as_begun(b, saved.inputs)) if saved else (a, b)


def match_manifest(conditions: Conditions, a: Entrant, b: Entrant, batch: Batch) -> Manifest:
    """Lists all that decides the games. Their number, and any test, may change between starts."""
    settings = {"game": a.game.name, "a": a.name, "b": b.name, "seed": batch.seed}
    settings |= conditions.conditions()
    settings |= {"opening_plies": batch.max_opening, "openings": bool(batch.book)}
    digests = player_digests(a) | player_digests(b)
    if a.game.fingerprint:
        digests[f"the rules of {a.game}"] = a.game.fingerprint
    for side, player in (("a", a), ("b", b)):
        if isinstance(player, UserPlayer) and not player.can_pickle:  # an object, and not a name
            digests[f"the object of player {side}"] = object_digest(player)
    if book := batch.book:
        arrays = [book.moves, book.boards] if isinstance(book, DiagramBook) else [book.moves]
        digests["the openings"] = text_digest(b"".join(array.tobytes() for array in arrays))
    return Manifest(settings, digests)


class MatchFolder:
    def __init__(self, path: Path, manifest: Manifest) -> None:
        self._path = path
        self._manifest = manifest
        self._manifest_file = path / _MANIFEST
        self._result_file = path / "result.json"
        self._lock = FolderLock(path, Watcher())
        self.journal = Journal(path / "games.journal", self._lock.confirm)
        self.files = [self._manifest_file, self._result_file, self.journal.path]

    def settle(self, switch: str, wanted: bool) -> bool:
        """Returns a setting that the first games decide: as they had it, or else as is wanted."""
        saved = Manifest.read(self._manifest_file) if self._has_games() else None
        if is_on := bool(saved.job.get(switch)) if saved else wanted:
            self._manifest.job[switch] = True
        return is_on

    def _has_games(self) -> bool:
        return self.journal.path.exists() and self.journal.path.stat().st_size > 0

    @contextlib.contextmanager
    def opened(self) -> Iterator[None]:
        """Raises InputError if the folder holds another match, and BusyError if it is in use."""
        self.check()
        make_folder(self._path)
        with self._lock:
            self.check()  # another process may have had it meanwhile
            self._manifest.write(self._manifest_file)
            self.journal.path.touch()
            yield

    def save_result(self, match: Match) -> None:
        if match.scoreboard.games:
            self._lock.confirm()
            write_text(self._result_file, to_json(match.result().json_fields(), indent=1) + "\n")

    def saved_result(self) -> dict[str, Any] | None:
        with contextlib.suppress(OSError, ValueError, TypeError):
            return dict(from_json(self._result_file.read_bytes()))
        return None

    def clear_if_outdated(self) -> None:
        """Drops the games of a match with other settings or models, for work that can be redone."""
        if self._manifest_file.exists() and Manifest.read(self._manifest_file) != self._manifest:
            with self._lock:
                for path in self.files[::-1]:
                    path.unlink(missing_ok=True)

    def check(self) -> None:
        """Raises InputError if the folder holds anything but this match."""
        if RunFolder(self._path).holds_run():
            raise InputError(f"{self._path} holds a job's run. {_ADVICE}")
        if not (found := [path for path in self.files if path.exists()]):
            return
        if not (saved := Manifest.read(self._manifest_file)):
            raise InputError(
                f"{self._path} has {found[0].name}, but no match that kinrow can read. {_ADVICE}"
            )
        if self._has_games():
            settings = differences(Conditions().conditions() | saved.job, self._manifest.job)
            inputs = replaced(saved.inputs, self._manifest.inputs)
            require_same_work(self._path, "another match", settings, inputs, _ADVICE)
