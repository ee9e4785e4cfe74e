"""One process at a time may write to a folder of work.

There are two locks. The kernel's answers at once and holds while its owner is suspended, but on
Lustre or NFS it may be unsupported, or hold for one host only. The lease is a file that its owner
touches every second, and works wherever files do.
"""

import contextlib
import os
import socket
import time
from pathlib import Path
from typing import Self

from kinrow.common.disk import WriteError
from kinrow.common.errors import BusyError, InputError
from kinrow.common.watcher import Watcher

LEASE_SECONDS = 30.0
_KERNEL_FILE, _LEASE_FILE = ".lock", ".lease"


def _modified_time(path: Path) -> float | None:
    try:
        with path.open("rb") as file:  # opening makes an NFS client ask the server
            return os.fstat(file.fileno()).st_mtime
    except OSError:
        return None


def _process_state(pid: int) -> str | None:
    """Returns "running" or "suspended", or None if there is no such process."""
    import psutil  # late, since most commands never ask

    try:
        status = psutil.Process(pid).status()
    except psutil.Error as error:
        return "running" if isinstance(error, psutil.AccessDenied) else None
    return {psutil.STATUS_ZOMBIE: None, psutil.STATUS_STOPPED: "suspended"}.get(status, "running")


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot make the folder {path}: {error.strerror}; give another with --out"
        ) from None


def holder_state(folder: Path, host: str, pid: int) -> str | None:
    """Returns "running" or "suspended" if that process still has the folder, without disturbing it.
    A suspended process cannot renew its lease, and can be recognised only on its own host."""
    if (touched := _modified_time(folder / _LEASE_FILE)) is None:
        return None
    state = _process_state(pid) if host == socket.gethostname() else "running"
    return state if state == "suspended" or time.time() - touched <= 2 * LEASE_SECONDS else None


class FolderLock:
    def __init__(self, folder: Path, watcher: Watcher) -> None:
        from filelock import SoftFileLease  # late, since it is slow and `status` takes no lock

        self._folder = folder
        self._watcher = watcher
        self._held = contextlib.ExitStack()
        self._lease = SoftFileLease(
            folder / _LEASE_FILE, lease_duration=LEASE_SECONDS, heartbeat_interval=1
        )

    def __enter__(self) -> Self:
        with contextlib.ExitStack() as held:
            try:
                self._take_kernel_lock(held)
                self._take_lease()
            except OSError as error:
                raise WriteError(self._folder, error) from None
            held.callback(self._lease.release)
            self._held = held.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._held.close()

    def _busy(self) -> BusyError:
        owner = self._lease.owner
        who = f"process {owner.pid} on {owner.hostname}" if owner else "another process"
        return BusyError(f"{who} has the run in {self._folder}; try again when it has ended")

    def _take_kernel_lock(self, held: contextlib.ExitStack) -> None:
        from filelock import UnixFileLock

        try:
            lock = UnixFileLock(self._folder / _KERNEL_FILE, fallback_to_soft=False)
            held.enter_context(lock.acquire(timeout=0))
        except TimeoutError:
            raise self._busy() from None
        except (OSError, NotImplementedError):
            pass  # unsupported here, which leaves the lease

    def _take_lease(self) -> None:
        """Takes over from a dead owner at once on this host, and else when its lease ends."""
        first_seen = _modified_time(self._folder / _LEASE_FILE)
        while True:
            with contextlib.suppress(TimeoutError):
                self._lease.acquire(timeout=0.5)
                return
            if _modified_time(self._folder / _LEASE_FILE) != first_seen:
                raise self._busy()
            self._watcher.tick(0, 0)

    def confirm(self) -> None:
        """Raises BusyError if the lock is lost, as it may be after a stall of a whole lease."""
        if self._lease.compromise or not self._lease.is_lock_held_by_us:
            raise BusyError(f"another process has taken over the run in {self._folder}")
