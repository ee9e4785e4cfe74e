"""A champion's model file, which only a model that has beaten it may replace.

No lock is held during the match. The file is replaced only if it still holds the model that was
beaten, so that of two promotions at once, the slower has to meet the new champion.
"""

import contextlib
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from kinrow.common.disk import PARTIAL, WriteError, replacing
from kinrow.common.errors import BusyError, InputError
from kinrow.common.outputs import check_output, is_stream
from kinrow.games.base import Game
from kinrow.models import files
from kinrow.models.base import Model
from kinrow.store.digests import model_digest

_LOCK_SECONDS = 60  # to wait for another promotion to finish writing


class Snapshot(NamedTuple):
    """Holds a model file as it was at one moment. A live run may replace the file at any time."""

    path: Path
    data: bytes
    model: Model
    digest: str  # of the weights

    @staticmethod
    def of(path: Path, game: Game | None = None) -> "Snapshot":
        while True:
            before = _contents(path)
            model = files.load(path, game=game).model
            if before and before == _contents(path):
                return Snapshot(path, before, model, model_digest(model))

    def has_model_of(self, other: "Snapshot") -> bool:
        return self.digest == other.digest and self.model.header() == other.model.header()


def _contents(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


class Champion:
    def __init__(self, path: Path) -> None:
        """Raises InputError for a place that will not do, before any game is spent."""
        with contextlib.suppress(OSError):  # the check gives the reason
            path.parent.mkdir(parents=True, exist_ok=True)
        check_output(path)
        if is_stream(path):
            raise InputError(f"{path} is not a regular file; name the champion's model file")
        self.path = path
        self._file = path.resolve()  # a symlink stays, and its target is replaced
        self._previous_file = self._file.with_name(f"{self._file.name}.previous")

    def current(self) -> Snapshot | None:
        return Snapshot.of(self.path) if self.path.exists() else None

    def replace(self, beaten: Snapshot | None, winner: Snapshot) -> bool:
        """Returns False, and changes nothing, if `beaten` is no longer the champion."""
        file = self._file
        try:
            with FileLock(file.with_name(f".{file.name}.lock"), timeout=_LOCK_SECONDS):
                if _contents(file) != (beaten.data if beaten else None):
                    return False
                self._clear_partial_files()
                if beaten:
                    with replacing(self._previous_file) as previous:
                        previous.write(beaten.data)
                with replacing(file) as champion:
                    champion.write(winner.data)
                return True
        except Timeout:
            raise BusyError(f"another process has locked {self.path}; try again later") from None
        except OSError as error:
            raise WriteError(self.path, error) from error

    def _clear_partial_files(self) -> None:
        """Removes what a promotion left when it was killed in mid-write."""
        own = (f".{self._file.name}", f".{self._previous_file.name}")
        for path in self._file.parent.glob(f".*{PARTIAL}"):
            if path.name.rsplit(".", 2)[0] in own:
                path.unlink(missing_ok=True)
