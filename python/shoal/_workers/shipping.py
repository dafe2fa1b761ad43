"""Carries the job to a fresh interpreter, and an exception back."""

import multiprocessing
import pickle
import sys
import traceback
from importlib.machinery import ModuleSpec
from types import FunctionType
from typing import IO, Any, NamedTuple

import cloudpickle

from .._errors import Error
from .._evaluation.calls import Job
from .._evaluation.failures import described


def start_method() -> str:
    """That of multiprocessing, found without settling it."""
    return multiprocessing.get_start_method(allow_none=True) or multiprocessing.get_all_start_methods()[0]


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Notes the script's own functions and classes as it passes them."""

    def __init__(self, file: IO[bytes]) -> None:
        super().__init__(file)
        self.of_script: dict[str, object] = {}

    def reducer_override(self, item: object) -> Any:
        if isinstance(item, FunctionType | type) and getattr(sys.modules["__main__"], item.__name__, None) is item:
            self.of_script[item.__name__] = item
        return super().reducer_override(item)


def pack(job: Job, file: IO[bytes]) -> None:
    script = sys.modules["__main__"]
    pickler = _Pickler(file)
    pickler.dump(job)
    module = getattr(getattr(script, "__spec__", None), "name", None)
    pickler.dump((pickler.of_script, getattr(script, "__file__", None), module, start_method()))


def unpack(file: Any) -> Job:
    """Also makes this process look like the script, so that a pool within the job can send its functions by name."""
    unpickler = pickle.Unpickler(file)
    job: Job = unpickler.load()
    of_script, path, module, method = unpickler.load()
    script = sys.modules["__main__"]
    vars(script).update(of_script, __file__=path, __spec__=module and ModuleSpec(module, None))
    multiprocessing.set_start_method(method, force=True)
    return job


class WorkerTraceback(Exception):
    """Stands as the cause of an exception from a worker, and shows where it was raised."""


class SentException(NamedTuple):
    """Always arrives, even where the exception itself cannot."""

    pickled: bytes | None
    description: str
    traceback: str

    @classmethod
    def of(cls, error: BaseException) -> "SentException":
        try:
            pickled = cloudpickle.dumps(error)
        except Exception:  # an object may refuse in any way
            pickled = None
        return cls(pickled, described(error), "".join(traceback.format_exception(error)))

    def opened(self) -> BaseException:
        error: object
        try:
            error = pickle.loads(self.pickled or b"")
        except Exception:  # as when its __init__ takes other arguments than it passes on
            error = None
        if not isinstance(error, BaseException):
            error = Error(f"a worker raised an exception that pickle cannot bring back: {self.description}")
        error.__cause__ = WorkerTraceback("\n" + self.traceback.rstrip())
        return error
