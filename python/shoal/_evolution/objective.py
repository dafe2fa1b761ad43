"""Calls `func` and the constraints, and counts the calls, as SciPy does."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._constraints import Constraint
from .._errors import InvalidInput
from .._evaluation.batch import Answers
from .._evaluation.calls import Job, mapped, one_by_one
from .._evaluation.failures import Failures
from .._evaluation.gauges import Totals
from .._numbers import one_for_each, real
from .._types import Floats

EQUALITY_TOLERANCE = 1e-8


class BadReturn(InvalidInput, RuntimeError):
    """SciPy raises a RuntimeError for these."""


class _Checked:
    """A class, so that any pool can pickle it."""

    def __init__(self, func: Callable[..., Any], args: tuple[Any, ...]) -> None:
        self._func, self._args = func, args

    def __call__(self, x: Floats) -> float:
        value = self._func(x, *self._args)
        try:
            return value if isinstance(value, float) else real("it", value)
        except InvalidInput as reason:
            raise BadReturn(f"func(x, *args) must return a scalar value; {reason}") from None

    def at_columns(self, points: Floats) -> Floats:
        values = self._func(points.T, *self._args)
        try:
            return one_for_each("they", values, len(points))
        except InvalidInput as reason:
            raise BadReturn(f"The vectorized function has returned the wrong values; {reason}") from None


class Objective:
    def __init__(self, call: Callable[[Floats], Floats], vectorized: bool, constraints: Sequence[Constraint]) -> None:
        self.calls = 0
        self.constraints = constraints
        self._call = call
        self._vectorized = vectorized
        self._gauge = Totals(constraints, EQUALITY_TOLERANCE)

    def values(self, points: Floats, wanted: Any = None) -> Floats:
        """`wanted` has a flag for each point. Infinity stands for the others, and for whatever is not finite."""
        values = np.full(len(points), np.inf)
        rows = np.arange(len(points)) if wanted is None else np.flatnonzero(wanted)
        if len(rows):
            self.calls += 1 if self._vectorized else len(rows)
            values[rows] = self._call(points[rows])
            values[~np.isfinite(values)] = np.inf
        return values

    def violations(self, points: Floats) -> Floats:
        totals, _ = self._gauge.at_points(points)
        return np.where(np.isnan(totals), np.inf, totals)

    def judge(self, points: Floats) -> tuple[Floats, Floats]:
        """The values and violations. `func` sees only the feasible points."""
        violations = self.violations(points)
        return self.values(points, violations == 0), violations

    def shortfalls(self, x: Floats) -> list[Floats]:
        """For each constraint, how far each of its values lies outside the limits."""
        found = []
        for constraint in self.constraints:
            values = constraint.values(x[None].copy())[0]
            with np.errstate(invalid="ignore"):
                outside = np.maximum(constraint.lower - values, values - constraint.upper)
            found.append(np.where((constraint.lower <= values) & (values <= constraint.upper), 0, outside))
        return found


@contextmanager
def caller_of(
    func: Callable[..., Any], args: tuple[Any, ...], workers: object, vectorized: bool
) -> Iterator[Callable[[Floats], Floats]]:
    """Gives a function from points in rows to their values."""
    checked = _Checked(func, args)
    job = Job(checked, (), None, ())

    def call(points: Floats) -> Floats:
        answers = Answers(points, None, Failures())
        evaluate(answers, None)
        return np.array(answers.values)

    if vectorized:
        yield checked.at_columns
    elif callable(workers) or workers == 1:
        evaluate = mapped(job, None, workers) if callable(workers) else one_by_one(job)
        yield call
    else:
        from .._workers.pool import pool_for

        with pool_for(job, workers, lambda: np.inf) as evaluate:
            yield call
