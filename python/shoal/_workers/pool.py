"""Deals a batch out to worker processes."""

import ctypes
import logging
import math
import multiprocessing
import os
import queue
import resource
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import loky
import loky.backend

from .._errors import InvalidInput, WorkerLost
from .._evaluation.batch import Answers
from .._evaluation.calls import Evaluate, Job, Pause
from .._evaluation.failures import described
from .._evaluation.gauges import Excesses
from .._interrupts import interrupts_held
from .._numbers import whole
from .board import Board
from .child import Report
from .shared_file import SharedFile
from .shipping import pack, start_method
from .worker import Worker

_CHUNK_SECONDS = 0.1  # long enough to hide a message's cost, short enough to keep checkpoints fresh
_LONGEST_CHUNK = 1024
_POLL_SECONDS = 0.1
_EXIT_SECONDS = 5
_DESCRIPTORS_EACH = 10
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class _CannotTravel(Exception):
    """The job cannot be pickled, or cannot be unpickled in a worker."""


def worker_count(workers: object) -> int:
    return int(loky.cpu_count()) if workers == -1 else whole("workers (-1 for every core)", workers, 1, 1024)


@contextmanager
def pool_for(job: Job, workers: object, seconds_left: Callable[[], float]) -> Iterator[Evaluate]:
    count = worker_count(workers)
    _allow_descriptors(_DESCRIPTORS_EACH * count)
    with closing(SharedFile()) as shipment, closing(SharedFile()) as boards:
        boards.file.truncate(Board.BYTES * count)
        pool = _Pool(boards, count, seconds_left, math.nan if isinstance(job.gauge, Excesses) else 0)
        try:
            try:
                _pack(job, shipment)
                pool.start(loky.backend.get_context("loky"), shipment)
            except _CannotTravel as reason:
                pool.kill()
                _start_by_inheritance(pool, job, reason)
            yield pool.evaluate
            pool.dismiss()
        finally:
            pool.kill()


def _pack(job: Job, shipment: SharedFile) -> None:
    try:
        pack(job, shipment.file)
        shipment.file.flush()
    except Exception as error:  # an object may refuse in any way
        raise _CannotTravel(described(error)) from error


def _start_by_inheritance(pool: "_Pool", job: Job, reason: _CannotTravel) -> None:
    """A lock, a connection or a C library among a function's globals reaches a process that multiprocessing starts."""
    method = start_method()
    logging.getLogger("shoal").info("the workers start by %s, since fun cannot be sent to them: %s", method, reason)
    try:
        pool.start(multiprocessing.get_context(method), job)
    except WorkerLost:
        raise
    except Exception as error:
        raise InvalidInput(
            f"fun, args and the constraints cannot be sent to the workers ({reason}): open files, connections and "
            "libraries within fun, or use threads, as with workers=ThreadPoolExecutor().map"
        ) from error


def _end_openmp_threads() -> None:
    """What _core.end_idle_threads does before a fork, for the copies of GCC's OpenMP that other packages bring."""
    with suppress(OSError):
        rows = os.fsdecode(Path("/proc/self/maps").read_bytes()).splitlines()
        for path in {row.split(maxsplit=5)[-1] for row in rows if "/libgomp" in row}:
            with suppress(OSError, AttributeError):
                ctypes.CDLL(path).omp_pause_resource_all(1)


def _allow_descriptors(count: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < 2 * count:
        resource.setrlimit(resource.RLIMIT_NOFILE, (2 * count if hard < 0 else min(2 * count, hard), hard))


class _Pool:
    """Ctrl-C is held off except while it waits, so that every answer is taken once and every process is known."""

    def __init__(self, boards: SharedFile, count: int, seconds_left: Callable[[], float], lost_measure: float) -> None:
        self._lost_measure = lost_measure
        self._shared_boards = boards
        self._boards = [Board(boards, number) for number in range(count)]
        self._seconds_left = seconds_left
        self._workers: list[Worker] = []
        self._news: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._next_poll = 0.0
        self._seconds_a_point = math.inf

    def start(self, context: Any, job: Job | SharedFile) -> None:
        self._context, self._job = context, job
        self._workers = []
        for number in range(len(self._boards)):
            with interrupts_held():
                self._workers.append(self._new_worker(number))
        while not all(worker.is_loaded for worker in self._workers):
            self._wait()
            with interrupts_held():
                for worker, report in self._reports():
                    self._take_load(worker, report)

    def evaluate(self, batch: Answers, pause: Pause) -> None:
        waiting = deque(range(len(batch.points)))
        try:
            while True:
                with interrupts_held():
                    for worker, report in self._reports():
                        self._take(worker, report, batch, waiting)
                    if pause and pause():
                        waiting.clear()
                    self._deal(batch, waiting)
                if not waiting and not any(worker.chunk for worker in self._workers):
                    return
                self._wait()
        except BaseException:
            with interrupts_held():
                self.kill()
                for worker in self._workers:
                    self._take_answers(worker, None, batch)
            raise

    def dismiss(self) -> None:
        """Gives the workers the time to close what they have opened."""
        deadline = time.monotonic() + _EXIT_SECONDS
        idle = [worker for worker in self._workers if worker.task is None]
        with interrupts_held():
            for worker in idle:
                worker.dismiss()
        for worker in idle:
            worker.wait(deadline - time.monotonic())

    def kill(self) -> None:
        with interrupts_held():
            for worker in self._workers:
                worker.kill()

    def _new_worker(self, number: int) -> Worker:
        if self._context.get_start_method() == "fork":
            _end_openmp_threads()
        # Unless the user has chosen, the libraries' threads share the cores instead of each taking all.
        threads = str(max(loky.cpu_count() // len(self._boards), 1))
        limits = {} if any(name in os.environ for name in _THREAD_LIMITS) else dict.fromkeys(_THREAD_LIMITS, threads)
        return Worker(self._context, limits, self._shared_boards, number, self._job, self._news.put)

    def _wait(self) -> None:
        with suppress(queue.Empty):
            self._news.get(timeout=_POLL_SECONDS)
        while not self._news.empty():
            self._news.get()

    def _reports(self) -> list[tuple[Worker, Report | None]]:
        """Of the workers that have finished a task, and with None, of those that are lost."""
        if polls := time.monotonic() >= self._next_poll:
            self._next_poll = time.monotonic() + _POLL_SECONDS
        found: list[tuple[Worker, Report | None]] = []
        for worker in self._workers:
            if (task := worker.task) and task.done():
                worker.task = None
                found.append((worker, None if task.exception() else task.result()))
            elif polls and worker.has_ended():
                found.append((worker, None))
        return found

    def _deal(self, batch: Answers, waiting: deque[int]) -> None:
        # Chunks shrink towards the end of a batch, so that the workers finish together.
        share = math.ceil(len(waiting) / len(self._workers))
        size = max(int(min(share, _CHUNK_SECONDS / self._seconds_a_point, _LONGEST_CHUNK)), 1)
        for worker in self._workers:
            if waiting and worker.task is None:
                chunk = [waiting.popleft() for _ in range(min(size, len(waiting)))]
                self._boards[worker.number].counts[:] = 0
                worker.give(chunk, batch.points[chunk], min(_CHUNK_SECONDS, self._seconds_left()))

    def _take_load(self, worker: Worker, report: Report | None) -> None:
        if report is None:
            worker.kill()
            raise WorkerLost(f"the worker with process id {worker.pid} {worker.how_it_ended()}, while it was starting")
        if report.exception:
            raise _CannotTravel(report.exception.description) from report.exception.opened()
        worker.is_loaded = True

    def _take(self, worker: Worker, report: Report | None, batch: Answers, waiting: deque[int]) -> None:
        if not worker.is_loaded:
            try:
                self._take_load(worker, report)
            except _CannotTravel as reason:
                raise WorkerLost(f"a lost worker could not be replaced: {reason}") from reason.__cause__
            return
        if report is None:
            worker.kill()
        begun, answered = map(int, self._boards[worker.number].counts)
        rest = self._take_answers(worker, report, batch)
        if report is None:
            self._replace(worker, rest.pop(0) if rest and begun > answered else None, batch)
        elif report.exception:
            raise report.exception.opened()
        else:
            self._seconds_a_point = max(report.seconds / answered, 1e-9)
        waiting.extendleft(reversed(rest))

    def _take_answers(self, worker: Worker, report: Report | None, batch: Answers) -> list[int]:
        """Returns the indices that it has left unanswered."""
        board = self._boards[worker.number]
        answered = int(board.counts[1])
        chunk, worker.chunk = worker.chunk, []
        for index, (value, measure, failed) in zip(chunk, board.answers(), strict=False):
            batch.answer(index, value, measure)
            if failed:
                batch.failures.add(report.first_failure if report else None)
        return chunk[answered:]

    def _replace(self, worker: Worker, index: int | None, batch: Answers) -> None:
        where = "between two points" if index is None else f"at x = {batch.points[index].tolist()}"
        lost = WorkerLost(f"the worker with process id {worker.pid} {worker.how_it_ended()}, {where}")
        if not isinstance(lost, batch.failures.kinds):
            raise WorkerLost(f"{lost}. To count such a point as failed and go on, pass catch=shoal.WorkerLost")
        if index is not None:
            batch.answer(index, math.nan, self._lost_measure)
            batch.failures.add(described(lost))
        self._workers[worker.number] = self._new_worker(worker.number)
