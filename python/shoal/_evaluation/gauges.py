"""Measures points against the Python constraints, in one of the two shapes that the engine takes."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from .._constraints import Constraint
from .._types import Flags, Floats

# Of one point: its violation, or each limit's excess. Where the constraints failed it is a NaN violation either way.
Measure: TypeAlias = float | list[float]


class Totals:
    """Each point's violation in all, which is enough to rank it."""

    def __init__(self, constraints: Sequence[Constraint], equality_tolerance: float) -> None:
        self.constraints = constraints
        self._tolerance = equality_tolerance

    def at_points(self, points: Floats) -> tuple[Floats, Flags | None]:
        """Also gives the points that bar the objective, or None if no constraint could."""
        total, barred = np.zeros(len(points)), np.zeros(len(points), bool)
        for constraint in self.constraints:
            violations, flags = constraint.at_points(points, self._tolerance)
            total += violations
            barred |= flags
        return total, barred

    def at_point(self, x: Floats) -> tuple[Measure, bool]:
        total, barred = 0.0, False
        for constraint in self.constraints:
            violation, bars = constraint.at_point(x, self._tolerance)
            total, barred = total + violation, barred or bars
        return total, barred


class _Limits:
    """The finite limits of a constraint with `count` values. The excess over one is sign * value - limit - slack."""

    def __init__(self, constraint: Constraint, count: int, equality_tolerance: float) -> None:
        constraint.check_count(count)
        lower, upper, kept = (
            np.broadcast_to(each, count) for each in (constraint.lower, constraint.upper, constraint.kept)
        )
        limits = np.column_stack([upper, -lower])
        self._sources, sides = np.nonzero(np.isfinite(limits))
        self._signs = 1.0 - 2 * sides
        self._limits = limits[self._sources, sides]
        self._slacks = np.where(lower == upper, equality_tolerance, 0.0)[self._sources]
        columns = (self._sources, self._signs, self._limits, self._slacks)
        self._each = list(zip(*(column.tolist() for column in columns), strict=True))
        self.count = count
        self.kept: list[int] = np.flatnonzero(kept[self._sources]).tolist()

    def at_points(self, values: Floats) -> Floats:
        excesses: Floats = values.take(self._sources, axis=1) * self._signs - self._limits - self._slacks
        return excesses

    def at_point(self, values: list[float]) -> list[float]:
        return [sign * values[source] - limit - slack for source, sign, limit, slack in self._each]


class Excesses:
    """By how much a point exceeds each finite limit: at most 0 where it holds. Local search steers by these.

    An equality has two limits, side by side. A point gets the same bits alone as in any batch.
    """

    def __init__(self, constraints: Sequence[Constraint], equality_tolerance: float) -> None:
        self.constraints = constraints
        self._tolerance = equality_tolerance
        self._limits: dict[int, _Limits] = {}

    def at_points(self, points: Floats) -> tuple[Floats, Flags | None]:
        """A row for each point; and the points that bar the objective, or None if no constraint could."""
        tables, barred = [], None
        for number, constraint in enumerate(self.constraints):
            values = constraint.values_apart(points.copy())
            limits = self._limits_of(number, values.shape[1])
            tables.append(limits.at_points(values))
            if limits.kept:
                bars = np.asarray(~(tables[-1][:, limits.kept] <= 0).all(axis=1))
                barred = bars if barred is None else barred | bars
        return tables[0] if len(tables) == 1 else np.concatenate(tables, axis=1), barred

    def at_point(self, x: Floats) -> tuple[Measure, bool]:
        row, barred = [], False
        for number, constraint in enumerate(self.constraints):
            values = constraint.values_at(x)
            limits = self._limits_of(number, len(values))
            own = limits.at_point(values)
            row += own
            if limits.kept:
                barred = barred or not all(own[place] <= 0 for place in limits.kept)
        return row, barred

    def _limits_of(self, number: int, count: int) -> _Limits:
        limits = self._limits.get(number)
        if limits is None:
            limits = self._limits[number] = _Limits(self.constraints[number], count, self._tolerance)
        elif limits.count != count:
            self.constraints[number].refuse_new_length(limits.count, count)
        return limits


Gauge: TypeAlias = Totals | Excesses
