"""Runs Dask's coroutines in a thread, so that a silent scheduler cannot keep a run from stopping.

Dask's blocking calls wait without limit, and kinrow's signal handlers only take note of a signal.
"""

import asyncio
import contextlib
import threading
from collections.abc import Coroutine
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from kinrow.common.errors import KinrowError
from kinrow.common.watcher import Watcher

T = TypeVar("T")

POLL_SECONDS = 0.2
SILENT_SECONDS = 10.0  # until a scheduler that does not answer is named
SILENT_AT_STOP_SECONDS = 3.0  # the same, if the run stops meanwhile
GIVE_UP_SECONDS = 300.0  # until it fails the run
_CLOSE_SECONDS = 2.0


class DaskLoop:
    def __init__(self, scheduler: str, watcher: Watcher) -> None:
        self.on_close = contextlib.AsyncExitStack()
        self._scheduler = scheduler
        self._watcher = watcher
        self._loop = asyncio.new_event_loop()
        self._loop.set_exception_handler(lambda *_: None)  # faults surface through the futures
        self._closing = asyncio.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _run(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            asyncio.set_event_loop(self._loop)
            runner.run(self._serve())

    async def _serve(self) -> None:
        await self._closing.wait()
        with contextlib.suppress(Exception):
            await asyncio.wait_for(self.on_close.aclose(), _CLOSE_SECONDS)

    def start(self, coroutine: Coroutine[Any, Any, T]) -> Future[T]:
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop)

    def ask(self, question: Coroutine[Any, Any, T], done: int, total: int) -> T:
        """Waits for the scheduler's answer, and meanwhile gives the watcher the count of tasks."""
        answer, waited, is_named = self.start(question), 0.0, False
        while not wait([answer], POLL_SECONDS).done:
            waited += POLL_SECONDS  # not by the clock, which runs on while this job is suspended
            silence = f"{self._scheduler} has not answered for {waited:.0f} s"
            try:
                self._watcher.tick(done, total)
            except KinrowError:  # a stop, which the silence may well have prompted
                if waited >= SILENT_AT_STOP_SECONDS and not is_named:
                    self._watcher.warn(silence)
                raise
            if waited >= GIVE_UP_SECONDS:
                raise KinrowError(silence)
            if waited >= SILENT_SECONDS and not is_named:
                self._watcher.warn(f"{silence}; waiting up to {GIVE_UP_SECONDS:.0f} s for it")
                is_named = True
        return answer.result()

    def close(self) -> None:
        """Closes what `on_close` holds, if that is quick, and cancels every coroutine."""
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join(_CLOSE_SECONDS + 1)
