"""What runs within a worker process."""

import gc
import math
import multiprocessing
import multiprocessing.util
import os
import random
import signal
import sys
import time
from contextlib import suppress
from typing import NamedTuple

import loky.process_executor
import numpy as np

from .. import _core
from .._evaluation.calls import Job
from .._types import Floats
from .board import Board
from .shared_file import SharedFile
from .shipping import SentException, unpack


class Report(NamedTuple):
    seconds: float = 0
    first_failure: str | None = None
    exception: SentException | None = None


_board: Board
_job: Job | SharedFile


def start(parent: int, boards: SharedFile, number: int, job: Job | SharedFile) -> None:
    global _board, _job
    # Ctrl-C then goes to the parent alone, and one signal ends this process with all that it has started.
    os.setsid()
    _core.end_with_parent(parent)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # loky would take a model that fun loads for a leak, and replace the process.
    loky.process_executor._MAX_MEMORY_LEAK_SIZE = math.inf
    multiprocessing.util.Finalize(None, _end_children, exitpriority=0)
    _board, _job = Board(boards, number), job
    boards.close()


def load() -> Report:
    global _job
    if isinstance(shipment := _job, SharedFile):
        try:
            with shipment.mapped() as contents:
                _job = unpack(contents)
        except BaseException as error:
            return Report(exception=SentException.of(error))
        finally:
            shipment.close()
    _reseed()
    return Report()


def evaluate(points: Floats, seconds: float) -> Report:
    """Answers the first point, and further ones for as long as `seconds` last."""
    assert isinstance(_job, Job)
    began, first_failure, exception = time.monotonic(), None, None
    try:
        for place, x in enumerate(points):
            if not _board.begin(place):
                break
            value, measure, failure = _job.answer(x)
            _board.note(value, measure, failure is not None)
            first_failure = first_failure or failure
            if time.monotonic() - began >= seconds:
                break
    except BaseException as error:
        exception = SentException.of(error)
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()
    return Report(time.monotonic() - began, first_failure, exception)


def _reseed() -> None:
    """Every worker has a copy of the same generators, in args, in globals and in modules that seed them on import."""
    for item in gc.get_objects():
        if issubclass(type(item), random.Random):
            item.seed()
        elif issubclass(type(item), np.random.BitGenerator):
            with suppress(TypeError, NotImplementedError):  # not one of NumPy's own
                item.state = type(item)().state


def _end_children() -> None:
    """An exit waits for them, and joblib's idle ones stay for minutes."""
    for child in multiprocessing.active_children():
        child.terminate()
