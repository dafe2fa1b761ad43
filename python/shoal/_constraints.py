"""Reads SciPy's kinds of constraint, and measures by how much points break them."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NoReturn

import numpy as np

from ._errors import InvalidInput
from ._numbers import floats, shown
from ._types import Flags, Floats, Layout

# Below this many values, NumPy adds them in order, as a plain loop does in less time.
_FEW = 8


class Constraint:
    """lower <= values <= upper. Where a value that is `kept` lies outside, the objective must not be called."""

    def __init__(self, name: str, lb: object, ub: object, keep: object) -> None:
        lower, upper = floats(f"lb of {name}", lb).flatten(), floats(f"ub of {name}", ub).flatten()
        if (lower.size != upper.size and 1 not in (lower.size, upper.size)) or not np.all(lower <= upper):
            raise InvalidInput(f"{name} needs lb <= ub, with as many of each: got {shown(lb)} and {shown(ub)}")
        flags = floats(f"keep_feasible of {name}", keep).flatten() != 0
        if len({lower.size, upper.size, flags.size} - {1}) > 1:
            raise InvalidInput(f"{name} needs one keep_feasible for all its limits, or one for each: got {shown(keep)}")
        self.name = name
        self.lower, self.upper, flags = np.broadcast_arrays(lower, upper, flags)
        self.kept: Flags = flags & (self.lower != self.upper)  # as in SciPy

    def values(self, points: Floats) -> Floats:
        """A row for each point. As they are for a Bounds, the values are the coordinates."""
        return points

    def values_apart(self, points: Floats) -> Floats:
        """Like `values`, but a point's bits do not depend on the others."""
        return self.values(points)

    def values_at(self, x: Floats) -> list[float]:
        values: list[float] = self.values_apart(x[None])[0].tolist()
        return values

    def at_points(self, points: Floats, equality_tolerance: float) -> tuple[Floats, Flags]:
        """Each point's violation, and whether it bars the objective."""
        return self._judged(self.values(points.copy()), equality_tolerance)

    def at_point(self, x: Floats, equality_tolerance: float) -> tuple[float, bool]:
        violations, barred = self.at_points(x[None], equality_tolerance)
        return violations.item(), barred.item()

    def refuse_new_length(self, first: int, later: int) -> NoReturn:
        raise InvalidInput(f"what {self.name} returns must keep its length: got {first} values, then {later}")

    def check_count(self, count: int) -> None:
        if self.lower.size not in (1, count):
            raise InvalidInput(
                f"{self.name} has {self.lower.size} limits, but gives {count} values for a point: "
                "it needs one pair of limits for all values, or one for each"
            )

    def _judged(self, values: Floats, equality_tolerance: float) -> tuple[Floats, Flags]:
        self.check_count(values.shape[1])
        with np.errstate(invalid="ignore", over="ignore"):
            outside = np.where(values < self.lower, self.lower - values, values - self.upper)
            outside -= np.where(self.lower == self.upper, equality_tolerance, 0)
            met = (outside <= 0) | ((self.lower <= values) & (values <= self.upper))
            total = np.where(met, 0, outside).sum(axis=1)  # keeps a NaN
        return total, np.asarray((self.kept & ~met).any(axis=1))


class _Linear(Constraint):
    def __init__(self, name: str, lb: object, ub: object, keep: object, matrix: Any) -> None:
        super().__init__(name, lb, ub, keep)
        self._matrix = matrix if hasattr(matrix, "toarray") else np.atleast_2d(floats(f"A of {name}", matrix))

    def values(self, points: Floats) -> Floats:
        self._check_shape(points)
        return np.asarray(self._matrix @ points.T).T

    def values_apart(self, points: Floats) -> Floats:
        if not isinstance(self._matrix, np.ndarray):
            return self.values(points)
        self._check_shape(points)
        return np.asarray(self._matrix @ points[:, :, None])[:, :, 0]

    def _check_shape(self, points: Floats) -> None:
        if self._matrix.shape[1:] != points.shape[1:]:
            raise InvalidInput(
                f"A of {self.name} must have a column for each of {points.shape[1]} variables: got {self._matrix.shape}"
            )


class Called(Constraint):
    """A function of the user's, which may be slow."""

    def __init__(
        self, name: str, lb: object, ub: object, keep: object, fun: Callable[..., Any], args: Any, layout: Layout
    ) -> None:
        super().__init__(name, lb, ub, keep)
        self.fun = fun
        self.args = tuple(args)
        self._layout = layout
        self._what = f"what {name} returns"
        self._length: int | None = None
        self._limits: list[tuple[float, float, bool]] = []

    def values(self, points: Floats) -> Floats:
        if self._layout == "points":
            return np.array([self._row(self.fun(x, *self.args)) for x in points])
        count, in_rows = len(points), self._layout == "rows"
        returned = floats(self._what, self.fun(points if in_rows else points.T, *self.args))
        values = returned.reshape(-1, 1) if returned.ndim < 2 else returned if in_rows else returned.T
        if values.ndim != 2 or len(values) != count:
            shape = f"({count}, M)" if in_rows else f"(M, {count})"
            raise InvalidInput(f"{self._what} must have shape ({count},) or {shape}: got shape {returned.shape}")
        return values

    def values_at(self, x: Floats) -> list[float]:
        returned = self.fun(x.copy(), *self.args)
        return [float(returned)] if isinstance(returned, float) else floats(self._what, returned).ravel().tolist()

    def at_point(self, x: Floats, equality_tolerance: float) -> tuple[float, bool]:
        returned = self.fun(x.copy(), *self.args)
        if isinstance(returned, float) and self._length == 1:
            values = [float(returned)]
        elif (row := self._row(returned)).size < _FEW:
            values = row.tolist()
        else:
            violations, flags = self._judged(row[None], equality_tolerance)
            return violations.item(), flags.item()
        if not self._limits:
            self.check_count(len(values))
            columns = (np.broadcast_to(column, len(values)).tolist() for column in (self.lower, self.upper, self.kept))
            self._limits = list(zip(*columns, strict=True))
        total, barred = 0.0, False
        for value, (lower, upper, kept) in zip(values, self._limits, strict=True):
            outside = lower - value if value < lower else value - upper
            outside -= equality_tolerance if lower == upper else 0
            if not (outside <= 0 or lower <= value <= upper):
                total, barred = total + outside, barred or kept
        return total, barred

    def _row(self, returned: object) -> Floats:
        row = floats(self._what, returned).flatten()
        if self._length is None:
            self._length = row.size
        if row.size != self._length:
            self.refuse_new_length(self._length, row.size)
        return row


class Constraints:
    """The formulas, which the engine evaluates, and the functions, which the package does."""

    def __init__(self, given: Any, layout: Layout, keep_all: object) -> None:
        if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
            given = [] if given is None else [given]
        if not isinstance(keep_all, int | np.bool_):
            raise InvalidInput(f"keep_feasible must be True or False: got {shown(keep_all)}")
        self.given = list(given)
        self.formulas = [item for item in self.given if isinstance(item, str)]
        self.functions = [
            _read(f"constraint {index}", item, layout)
            for index, item in enumerate(self.given)
            if not isinstance(item, str)
        ]
        for function in self.functions:
            function.kept |= bool(keep_all)
        self.any_kept = any(function.kept.any() for function in self.functions)


def _read(name: str, item: Any, layout: Layout) -> Constraint:
    if isinstance(item, Mapping):
        kind = str(item.get("type")).lower()
        if kind not in ("eq", "ineq") or not callable(item.get("fun")):
            raise InvalidInput(f"{name} needs a 'type' of 'eq' or 'ineq', and a callable 'fun': got {shown(item)}")
        upper = 0 if kind == "eq" else np.inf
        return Called(name, 0, upper, item.get("keep_feasible", False), item["fun"], item.get("args", ()), layout)
    if not (hasattr(item, "lb") and hasattr(item, "ub")):
        raise InvalidInput(
            f"{name} must be a formula, a NonlinearConstraint, a LinearConstraint, a Bounds, or a dict such as "
            f"{{'type': 'ineq', 'fun': g}} for g(x) >= 0: got {shown(item)}"
        )
    limits = name, item.lb, item.ub, getattr(item, "keep_feasible", False)
    if hasattr(item, "fun"):
        return Called(*limits, item.fun, (), layout)
    return _Linear(*limits, item.A) if hasattr(item, "A") else Constraint(*limits)
