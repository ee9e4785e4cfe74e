"""Runs one worker process, and holds the parent's end of its pipe.

A message is a pickle after its length. The parent's end never blocks, so a worker that freezes in
mid-message cannot freeze the parent.
"""

import contextlib
import mmap
import os
import pickle
import signal
import socket
import struct
import threading
import time
from collections import deque
from collections.abc import Collection, Mapping
from typing import Any, cast

import multiprocess
import numpy as np
from threadpoolctl import threadpool_limits

from kinrow.common.machine import Activity
from kinrow.workers.payloads import MAX_FILES, load_file
from kinrow.workers.tasks import Outcome, Timing, run_packed

_LENGTH = struct.Struct("<Q")
_CPU_SECONDS = struct.Struct("d")
# A terminal or a scheduler sends these to every process, and the parent acts for all.
_PARENTS_SIGNALS = {signal.SIGINT, signal.SIGUSR1, signal.SIGUSR2, signal.SIGHUP}


def _frame(message: object) -> list[bytes]:
    body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    length = _LENGTH.pack(len(body))
    return [length + body] if len(body) < 65536 else [length, body]


def _send_heartbeats(parent: int, heartbeat: mmap.mmap) -> None:
    """Reports the CPU time used, and exits if the parent has died. C calls release the GIL, so
    this runs in mid-search too."""
    while os.getppid() == parent:
        _CPU_SECONDS.pack_into(heartbeat, 0, Activity.seconds())
        time.sleep(0.25)
    os._exit(1)


def _keep_freed_memory() -> None:
    """Makes glibc keep freed memory, or each of a learner's temporary arrays would fault its pages
    in again. Once glibc has freed one large block, it keeps up to twice that much."""
    np.empty(30 << 20, np.uint8)


def _receive(pipe: socket.socket, size: int) -> bytearray:
    data = bytearray(size)
    rest = memoryview(data)
    while rest:
        if not (received := pipe.recv_into(rest)):
            raise EOFError
        rest = rest[received:]
    return data


def _receive_task(pipe: socket.socket, shared: dict[int, Any]) -> bytes:
    """Returns the next task, and updates `shared`. Descriptors come with a message's first byte."""
    start, descriptors, *_ = socket.recv_fds(pipe, _LENGTH.size, MAX_FILES)
    (length,) = _LENGTH.unpack(start + _receive(pipe, _LENGTH.size - len(start)))
    dropped, payloads, in_files, packed = pickle.loads(_receive(pipe, length))
    for key in dropped:
        del shared[key]
    shared |= {key: pickle.loads(payload) for key, payload in payloads.items()}
    shared |= zip(in_files, map(load_file, descriptors), strict=True)
    return cast(bytes, packed)


def _serve(pipe: socket.socket, parent: int, heartbeat: mmap.mmap) -> None:
    for number in _PARENTS_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_SETMASK, [])
    threading.Thread(target=_send_heartbeats, args=(parent, heartbeat), daemon=True).start()
    threadpool_limits(1)
    _keep_freed_memory()
    shared: dict[int, Any] = {}
    reported = time.process_time()
    with contextlib.suppress(OSError, EOFError):
        while True:
            packed = _receive_task(pipe, shared)
            transfer = time.process_time() - reported  # with the sending of the last result
            outcome = run_packed(packed, shared)
            reported = time.process_time()
            for part in _frame(outcome._replace(timing=Timing(outcome.timing.work, transfer))):
                pipe.sendall(part)
            del outcome


class WorkerLostError(Exception):
    """A worker has died or hung. The message says which."""


class Worker:
    def __init__(self, hang_time: float) -> None:
        """Starts a process, which counts as hung after `hang_time` seconds with no work done."""
        self.pipe, child_end = socket.socketpair()
        self.task: int | None = None
        self.known: set[int] = set()  # keys of the shared values that it holds
        self._outgoing: deque[memoryview] = deque()
        self._descriptors: list[int] = []  # to go with the next byte
        self._incoming = bytearray()
        self._heartbeat = mmap.mmap(-1, _CPU_SECONDS.size)
        self._cpu_seconds = 0.0
        self._idle_seconds, self._hang_time = 0.0, hang_time
        # Forking needs no `__main__` guard in users' scripts, and imports nothing again.
        self._process = multiprocess.get_context("fork").Process(
            target=_serve, args=(child_end, os.getpid(), self._heartbeat), daemon=True
        )
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {*_PARENTS_SIGNALS, signal.SIGTERM})
        # A daemon, such as a worker of the user's own pool, may start no process, lest it be left
        # an orphan. Ours end with their parent.
        parent = multiprocess.current_process()
        was_daemon, parent.daemon = parent.daemon, False
        try:
            self._process.start()
        finally:
            parent.daemon = was_daemon
            child_end.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        self.pipe.setblocking(False)
        self.pid: int = self._process.pid

    def assign(
        self, number: int, packed: bytes, new: Mapping[int, bytes | int], live: Collection[int]
    ) -> None:
        """Queues a task. `new` has the shared values that the worker lacks, as pickles or as
        descriptors of files. The worker drops those that are not `live`."""
        dropped = {key for key in self.known if key not in live}
        files = {key: each for key, each in new.items() if isinstance(each, int)}
        payloads = {key: each for key, each in new.items() if key not in files}
        self._outgoing += map(memoryview, _frame((dropped, payloads, list(files), packed)))
        self._descriptors = list(files.values())
        self.known = (self.known - dropped) | new.keys()
        self.task = number
        self._idle_seconds = 0.0

    @property
    def sending(self) -> bool:
        return bool(self._outgoing)

    def poll(self, is_ready: bool, waited: float) -> Outcome | None:
        """Returns the task's outcome once it has arrived, or raises the task's error. A worker that
        has died or hung is ended, and raises WorkerLostError."""
        if not is_ready and self._idle_time(waited) >= self._hang_time:
            self.end()
            raise WorkerLostError(f"did no work for {self._hang_time:g} s")
        try:
            outcome = self._exchange() if is_ready else None
        except OSError:
            raise WorkerLostError(self.end()) from None
        if outcome:
            if outcome.error:
                raise outcome.error
            self.task = None
        return outcome

    def _exchange(self) -> Outcome | None:
        """Sends and receives without blocking. Raises OSError if the worker has died."""
        with contextlib.suppress(BlockingIOError):
            while self._outgoing:
                if self._descriptors:
                    sent = socket.send_fds(self.pipe, [self._outgoing[0]], self._descriptors)
                    self._descriptors = []
                else:
                    sent = self.pipe.send(self._outgoing[0])
                rest = self._outgoing.popleft()[sent:]
                if rest:
                    self._outgoing.appendleft(rest)
            while chunk := self.pipe.recv(1 << 18):
                self._incoming += chunk
                size = len(self._incoming) - _LENGTH.size
                if size > 0 and size == _LENGTH.unpack_from(self._incoming)[0]:
                    outcome: Outcome = pickle.loads(memoryview(self._incoming)[_LENGTH.size :])
                    self._incoming = bytearray()
                    return outcome
            raise ConnectionResetError
        return None

    def _idle_time(self, waited: float) -> float:
        """Adds `waited` seconds, and returns how long the worker has done no work on its task."""
        (cpu_seconds,) = _CPU_SECONDS.unpack_from(self._heartbeat)
        self._idle_seconds += waited
        if cpu_seconds > self._cpu_seconds + 0.05:  # more than the heartbeat thread uses
            self._cpu_seconds, self._idle_seconds = cpu_seconds, 0.0
        return self._idle_seconds

    def end(self) -> str:
        """Ends the process if it still lives, and says how it ended."""
        self._process.kill()
        self._process.join(5)
        self.pipe.close()
        self._heartbeat.close()
        code = self._process.exitcode or 0
        return f"ended by signal {-code}" if code < 0 else f"exited with status {code}"
