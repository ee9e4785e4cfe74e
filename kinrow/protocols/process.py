"""Runs an outside engine's process, which may crash, hang or flood its output at any moment."""

import contextlib
import os
import select
import signal
import subprocess
import threading
import time
from collections import deque
from collections.abc import Sequence
from typing import IO

from kinrow.common.errors import KinrowError
from kinrow.common.machine import Activity

MAX_ANSWER = 1 << 20  # bytes, with any messages before it
_EXIT_WAIT = 0.5  # seconds for it to exit by itself
_TAIL_BYTES = 600  # kept of its standard error
_TAIL_LINES = 5

# Kills the engine's process group when its own input closes. Only this process holds the other end
# of that pipe, so it works however this process ends, even by SIGKILL.
_WATCHDOG = ["/bin/sh", "-c", 'read line; kill -KILL -"$0"']


class EngineFault(KinrowError):
    """A fault by which the engine forfeits the game. The message says what it was."""

    stderr = ""  # the last lines of its standard error


class EngineTimeout(EngineFault):
    pass


class LineChannel:
    """Sends commands and reads lines, within limits on time and size."""

    def __init__(self, to_engine: int, from_engine: int) -> None:
        self._input, self._output = to_engine, from_engine
        os.set_blocking(self._input, False)
        self._lines: deque[bytes] = deque()
        self._unfinished = b""  # a line whose end has not come yet
        self._received = 0
        self._timeout = self._deadline = 0.0

    def send(self, lines: str, timeout: float) -> None:
        """Sends the lines. The whole answer must then come within `timeout` seconds."""
        self._received, self._timeout = 0, timeout
        self._deadline = time.monotonic() + timeout
        unsent = lines.encode()
        while unsent:
            self._wait_for(self._input, select.POLLOUT)
            try:
                unsent = unsent[os.write(self._input, unsent) :]
            except BrokenPipeError:
                raise self._crash() from None

    def shorten_timeout(self, seconds: float) -> None:
        self._deadline = min(self._deadline, time.monotonic() + seconds)

    def line(self) -> str:
        """Returns the next line that is not blank. CR, LF and CRLF all end a line."""
        while True:
            while self._lines:
                if line := self._lines.popleft().decode(errors="replace").lstrip("\ufeff").strip():
                    return line
            self._wait_for(self._output, select.POLLIN)
            if not (more := os.read(self._output, 65536)):
                raise self._crash()
            self._received += len(more)
            if self._received > MAX_ANSWER:
                raise EngineFault(
                    f"it flooded its output: over {MAX_ANSWER >> 20} MB for an answer"
                )
            *lines, self._unfinished = (self._unfinished + more.replace(b"\r", b"\n")).split(b"\n")
            self._lines += lines

    def _wait_for(self, descriptor: int, event: int) -> None:
        poll = select.poll()
        poll.register(descriptor, event)
        while (left := self._deadline - (now := time.monotonic())) > 0:
            ready = poll.poll(1000 * min(left, 0.1))
            Activity.waited += time.monotonic() - now
            if ready:
                return
        raise EngineTimeout(f"it did not answer within {self._timeout:g} s")

    def _crash(self) -> EngineFault:
        return EngineFault("it closed its input or output")


class EngineProcess(LineChannel):
    def __init__(self, command: Sequence[str]) -> None:
        pipe, nothing = subprocess.PIPE, subprocess.DEVNULL
        try:
            self._process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
            )
        except OSError as error:
            raise EngineFault(f"it could not be started: {error.strerror}") from None
        self._watchdog = subprocess.Popen(
            [*_WATCHDOG, str(self._process.pid)],
            stdin=pipe,
            stdout=nothing,
            stderr=nothing,
            start_new_session=True,
        )
        assert self._process.stdin and self._process.stdout
        super().__init__(self._process.stdin.fileno(), self._process.stdout.fileno())
        self._tail = b""
        # The thread owns this pipe, and reads it all the time so that the engine never blocks.
        errors, self._process.stderr = self._process.stderr, None
        self._tail_reader = threading.Thread(target=self._keep_tail, args=(errors,), daemon=True)
        self._tail_reader.start()

    def _keep_tail(self, errors: IO[bytes]) -> None:
        with errors:
            while more := os.read(errors.fileno(), 65536):
                self._tail = (self._tail + more)[-_TAIL_BYTES:]

    def stderr_tail(self) -> str:
        """Returns the last lines of standard error, which are complete only after `close`."""
        lines = [line.strip() for line in self._tail.decode(errors="replace").splitlines()]
        return "\n".join([line for line in lines if line][-_TAIL_LINES:])

    def _crash(self) -> EngineFault:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_WAIT)
        code = self._process.returncode
        if code is None:
            return super()._crash()
        return EngineFault(
            f"it ended by signal {-code}" if code < 0 else f"it exited with status {code}"
        )

    def close(self, quit_command: str = "") -> None:
        """Ends the engine and whatever it has started."""
        try:
            if quit_command:
                with contextlib.suppress(EngineFault, subprocess.TimeoutExpired):
                    self.send(quit_command, _EXIT_WAIT)
                    self._process.wait(_EXIT_WAIT)
        finally:
            with contextlib.suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._watchdog.kill()
            for process in (self._watchdog, self._process):
                with process:  # closes its pipes, and waits
                    pass
        self._tail_reader.join(_EXIT_WAIT)
