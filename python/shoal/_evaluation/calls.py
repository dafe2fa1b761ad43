"""Calls a Python objective: on whole batches, or point by point, here or through a `map`."""

import pickle
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._errors import InvalidInput
from .._numbers import one_for_each, real, shown
from .._types import Catchable, Floats, Layout, MapLike
from .batch import SKIPPED, Answers
from .failures import Failures, described, is_failure
from .gauges import Gauge, Measure

# Called between two evaluations: saves a checkpoint if one is due, and returns whether the time is up.
Pause: TypeAlias = Callable[[], bool] | None
Evaluate: TypeAlias = Callable[[Answers, Pause], None]
# A point's value and measure, and the exception that was caught there, in words.
Answer: TypeAlias = tuple[float, Measure, str | None]

_RETURNED = "what fun returns"


def layout_of(vectorized: object) -> Layout:
    if isinstance(vectorized, str) and vectorized == "rows":
        return "rows"
    if isinstance(vectorized, int | np.bool_):
        return "columns" if vectorized else "points"
    raise InvalidInput(f"vectorized must be False, True (a point a column) or 'rows': got {shown(vectorized)}")


class Vectorized(NamedTuple):
    """`call` may return anything. Its check stands apart, since the engine takes a plain array faster without it."""

    call: Callable[[Floats], object]
    advice: str

    def checked(self, returned: object, count: int) -> Floats:
        return one_for_each(_RETURNED, returned, count, self.advice)

    def catching(self, failures: Failures) -> "Vectorized":
        def checked_call(points: Floats) -> Floats:
            count = len(points)  # before fun can reshape them
            return self.checked(self.call(points), count).copy()

        def call(points: Floats) -> Floats:
            parts = failures.isolated(checked_call, points)
            return np.concatenate([[np.nan] if part is None else part for part in parts])

        return Vectorized(call, self.advice)


def vectorized_call(fun: Callable[..., Any], args: tuple[Any, ...], layout: Layout) -> Vectorized:
    if layout == "rows":
        return Vectorized(
            (lambda points: fun(points, *args)) if args else fun,
            ". With vectorized='rows', x has shape (points, variables)",
        )
    return Vectorized(
        (lambda points: fun(points.T, *args)) if args else (lambda points: fun(points.T)),
        ". With vectorized=True, x has shape (variables, points); for the transpose, pass vectorized='rows'",
    )


class Job(NamedTuple):
    """All that is done at one point, in whichever process."""

    fun: Callable[..., Any]
    args: tuple[Any, ...]
    gauge: Gauge | None
    catch: Catchable

    @property
    def is_plain(self) -> bool:
        return self.gauge is None and not self.catch

    def answer(self, x: Floats) -> Answer:
        measure: Measure = np.nan
        try:
            measure, barred = self.gauge.at_point(x) if self.gauge else (0.0, False)
            value = SKIPPED if barred else self.fun(x, *self.args)
        except self.catch as error:
            if not is_failure(error):
                raise
            return np.nan, measure, described(error)
        return value if isinstance(value, float) else real(_RETURNED, value), measure, None


def _note(batch: Answers, index: int, answer: Answer) -> None:
    value, measure, failure = answer
    batch.answer(index, value, measure)
    if failure is not None:
        batch.failures.add(failure)


def one_by_one(job: Job) -> Evaluate:
    fun, args = job.fun, job.args

    def plainly(batch: Answers, pause: Pause) -> None:
        values = batch.values
        for index, x in enumerate(batch.points):
            if pause and pause():
                return
            value = fun(x, *args)
            values[index] = value if isinstance(value, float) else real(_RETURNED, value)

    def in_full(batch: Answers, pause: Pause) -> None:
        for index, x in enumerate(batch.points):
            if pause and pause():
                return
            _note(batch, index, job.answer(x))

    return plainly if job.is_plain else in_full


class _MappedJob:
    """What a `map` calls. Its pool pickles `fun` in its own way, but need not be able to pickle the constraints."""

    def __init__(self, job: Job, gauge: bytes | None) -> None:
        self._job = job
        self._gauge = gauge

    def __call__(self, x: Floats) -> Any:
        return self._job.fun(x, *self._job.args) if self._job.is_plain else self._job.answer(x)

    def __getstate__(self) -> tuple[Job, bytes | None]:
        return self._job._replace(gauge=None), self._gauge

    def __setstate__(self, state: tuple[Job, bytes | None]) -> None:
        job, self._gauge = state
        self._job = job._replace(gauge=pickle.loads(self._gauge)) if self._gauge else job


def pickled(gauge: Gauge | None) -> bytes | None:
    """None if there is none, or if its constraints cannot leave this process."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(gauge)) if gauge else None
    except Exception:  # an object may refuse in any way
        return None


def mapped(job: Job, gauge: bytes | None, mapper: MapLike) -> Evaluate:
    call = _MappedJob(job, gauge)

    def evaluate(batch: Answers, pause: Pause) -> None:
        count, given = len(batch.points), 0
        answers = mapper(call, list(batch.points))
        # What a map has finished costs nothing more, so only one that is still at work is left early.
        is_lazy = not hasattr(answers, "__len__")
        try:
            for given, answer in enumerate(answers, 1):
                if given <= count:
                    _note(batch, given - 1, _checked(answer, job))
                if is_lazy and given < count and pause and pause():
                    return
        finally:
            if hasattr(answers, "close"):  # an executor then cancels the rest
                answers.close()
        if given != count:
            raise InvalidInput(
                f"what workers returns must have shape ({count},), a value for each point: got shape ({given},)"
            )

    return evaluate


def _checked(answer: Any, job: Job) -> Answer:
    if type(answer).__name__.endswith("Future"):
        raise InvalidInput("workers must return values, not futures: for Dask, pass client.get_executor().map")
    if job.is_plain:
        return real(_RETURNED, answer), 0.0, None
    try:
        value, measure, failure = answer
    except (TypeError, ValueError):
        raise InvalidInput(f"workers must return what its function returns, as map does: got {shown(answer)}") from None
    return value, measure, failure
