"""The parent's hold on one worker process."""

import copy
import multiprocessing
import os
import signal
from collections.abc import Callable, Mapping
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from typing import Any

import loky

from .._evaluation.calls import Job
from .._types import Floats
from . import child
from .shared_file import SharedFile


class Worker:
    """Each has an executor of its own, since a lost process takes its executor's others with it."""

    def __init__(
        self,
        context: Any,
        environment: Mapping[str, str],
        boards: SharedFile,
        number: int,
        job: Job | SharedFile,
        when_done: Callable[[object], None],
    ) -> None:
        self.number = number
        self.chunk: list[int] = []  # the indices in the batch that it has been given
        self.is_loaded = False
        self._when_done = when_done
        self.task: Future[child.Report] | None = None

        processes = []

        def new_process(**keywords: Any) -> Any:
            processes.append(context.Process(**keywords))
            return processes[0]

        watched = copy.copy(context)
        watched.Process = new_process
        self._executor = loky.ProcessPoolExecutor(
            1, context=watched, env=environment, initializer=child.start, initargs=(os.getpid(), boards, number, job)
        )
        # A member of a multiprocessing.Pool may have no children, lest they outlive it. Ours cannot.
        own = multiprocessing.current_process()
        is_daemon, own.daemon = own.daemon, False
        try:
            self._submit(child.load)
        finally:
            own.daemon = is_daemon
        self._process = processes[0]
        self._is_killed = False
        self.pid: int = self._process.pid

    def give(self, chunk: list[int], points: Floats, seconds: float) -> None:
        self.chunk = chunk
        self._submit(child.evaluate, points, seconds)

    def _submit(self, *call: Any) -> None:
        try:
            task = self._executor.submit(*call)
        except BrokenExecutor as error:
            task = Future()
            task.set_exception(error)
        task.add_done_callback(self._when_done)
        self.task = task

    def has_ended(self) -> bool:
        """loky misses an end for as long as a child of the worker holds its pipes."""
        return self._process.exitcode is not None

    def how_it_ended(self) -> str:
        code = self._process.exitcode or 0
        if code >= 0:
            return f"exited with status {code}"
        name = next((known.name for known in signal.Signals if known == -code), f"signal {-code}")
        return f"was killed by {name}" + (", as happens when memory runs out" if name == "SIGKILL" else "")

    def dismiss(self) -> None:
        self._executor.shutdown(wait=False)

    def wait(self, seconds: float) -> None:
        self._process.join(max(seconds, 0))

    def kill(self) -> None:
        """Ends it and all that it has started, and returns once its board can no longer change."""
        if self._is_killed:
            return
        self._is_killed = True
        with suppress(ProcessLookupError):
            if not self.has_ended():
                os.kill(self.pid, signal.SIGKILL)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.pid, signal.SIGKILL)
        self._executor.shutdown(kill_workers=True)
        self._process.join()
