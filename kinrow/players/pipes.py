"""An outside engine's process. It may crash, hang or flood its output at any moment."""

import contextlib
import os
import select
import signal
import subprocess
import time
from collections.abc import Sequence

from kinrow.core.errors import KinrowError
from kinrow.core.machine import Activity

MAX_ANSWER = 1 << 20  # bytes, with any messages before it
_GOODBYE = 0.5  # seconds to leave by itself

# It holds the only other end of a pipe, so it acts however this process ends, even by SIGKILL.
_GUARD = ["/bin/sh", "-c", 'read line; kill -KILL -"$0"']


class EngineFault(KinrowError):
    """The engine forfeits the game. The text says why."""


class EngineProcess:
    def __init__(self, command: Sequence[str]) -> None:
        pipe, nothing = subprocess.PIPE, subprocess.DEVNULL
        try:
            self._process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=nothing, start_new_session=True
            )
        except OSError as error:
            raise EngineFault(f"it could not be started: {error.strerror}") from None
        self._guard = subprocess.Popen(
            [*_GUARD, str(self._process.pid)],
            stdin=pipe,
            stdout=nothing,
            stderr=nothing,
            start_new_session=True,
        )
        assert self._process.stdin and self._process.stdout
        self._input, self._output = self._process.stdin.fileno(), self._process.stdout.fileno()
        os.set_blocking(self._input, False)
        self._unread = b""
        self._received = 0
        self._patience = self._deadline = 0.0

    def send(self, lines: str, patience: float) -> None:
        """Starts the clock: all of the answer must come within `patience` seconds."""
        self._received, self._patience = 0, patience
        self._deadline = time.monotonic() + patience
        unsent = lines.encode()
        while unsent:
            self._wait_for(self._input, select.POLLOUT)
            try:
                unsent = unsent[os.write(self._input, unsent) :]
            except BrokenPipeError:
                raise self._crash() from None

    def line(self) -> str:
        while b"\n" not in self._unread:
            self._wait_for(self._output, select.POLLIN)
            if not (more := os.read(self._output, 4096)):
                raise self._crash()
            self._unread += more
            self._received += len(more)
            if self._received > MAX_ANSWER:
                raise EngineFault(
                    f"it flooded its output: over {MAX_ANSWER >> 20} MB for an answer"
                )
        line, _, self._unread = self._unread.partition(b"\n")
        return line.decode(errors="replace").strip()

    def _wait_for(self, descriptor: int, event: int) -> None:
        poll = select.poll()
        poll.register(descriptor, event)
        while (left := self._deadline - time.monotonic()) > 0:
            if poll.poll(1000 * min(left, 0.1)):
                return
            Activity.waited += 0.1
        raise EngineFault(f"it did not answer within {self._patience:g} s")

    def _crash(self) -> EngineFault:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_GOODBYE)
        code = self._process.returncode
        if code is None:
            return EngineFault("it closed its input or output")
        return EngineFault(
            f"it ended by signal {-code}" if code < 0 else f"it exited with status {code}"
        )

    def close(self, goodbye: str = "") -> None:
        """Ends the engine and whatever it has started."""
        if goodbye:
            with contextlib.suppress(EngineFault, subprocess.TimeoutExpired):
                self.send(goodbye, _GOODBYE)
                self._process.wait(_GOODBYE)
        with contextlib.suppress(OSError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._guard.kill()
        for process in (self._guard, self._process):
            with process:  # closes its pipes, and waits
                pass
