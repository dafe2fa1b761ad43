"""Reads SciPy's forms of constraint, and measures by how much points break them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._errors import InvalidInput
from ._evaluation import Layout
from ._numbers import floats, shown
from ._types import Floats


@dataclass(frozen=True)
class _Limited:
    """lower <= values(points) <= upper, where the values have a row for each point."""

    name: str
    values: Callable[[Floats], Floats]
    lower: Floats
    upper: Floats

    def excess(self, points: Floats, equality_tolerance: float) -> Floats:
        values = self.values(points)
        if self.lower.size not in (1, values.shape[1]):
            raise InvalidInput(
                f"{self.name} has {self.lower.size} limits, but gives {values.shape[1]} values for a point: "
                "it needs one pair of limits for all values, or one for each"
            )
        with np.errstate(invalid="ignore", over="ignore"):
            outside = np.where(values < self.lower, self.lower - values, values - self.upper)
            outside -= np.where(self.lower == self.upper, equality_tolerance, 0)
            met = (outside <= 0) | ((self.lower <= values) & (values <= self.upper))
            total: Floats = np.where(met, 0, outside).sum(axis=1)  # keeps a NaN
        return total


class Constraints:
    """The formulas, which the engine evaluates, and the functions, which are evaluated here."""

    def __init__(self, given: Any, layout: Layout) -> None:
        if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
            given = [] if given is None else [given]
        self.given = list(given)
        self.formulas = [item for item in self.given if isinstance(item, str)]
        self.functions = [
            _read(f"constraint {index}", item, layout)
            for index, item in enumerate(self.given)
            if not isinstance(item, str)
        ]

    def violations(self, points: Floats, equality_tolerance: float) -> Floats | None:
        if not self.functions:
            return None
        total = np.zeros(len(points))
        for function in self.functions:
            total += function.excess(points.copy(), equality_tolerance)
        return total


def _read(name: str, item: Any, layout: Layout) -> _Limited:
    if isinstance(item, Mapping):
        kind = str(item.get("type")).lower()
        if kind not in ("eq", "ineq") or not callable(item.get("fun")):
            raise InvalidInput(f"{name} needs a 'type' of 'eq' or 'ineq', and a callable 'fun': got {shown(item)}")
        values = _called(name, item["fun"], tuple(item.get("args", ())), layout)
        return _Limited(name, values, *_limits(name, 0, 0 if kind == "eq" else np.inf))
    if not (hasattr(item, "lb") and hasattr(item, "ub")):
        raise InvalidInput(
            f"{name} must be a formula, a NonlinearConstraint, a LinearConstraint, a Bounds, or a dict such as "
            f"{{'type': 'ineq', 'fun': g}} for g(x) >= 0: got {shown(item)}"
        )
    limits = _limits(name, item.lb, item.ub)
    if hasattr(item, "fun"):
        return _Limited(name, _called(name, item.fun, (), layout), *limits)
    return _Limited(name, _linear(name, item.A) if hasattr(item, "A") else lambda points: points, *limits)


def _limits(name: str, lb: object, ub: object) -> tuple[Floats, Floats]:
    lower, upper = floats(f"lb of {name}", lb).flatten(), floats(f"ub of {name}", ub).flatten()
    if (lower.size != upper.size and 1 not in (lower.size, upper.size)) or not np.all(lower <= upper):
        raise InvalidInput(f"{name} needs lb <= ub, with as many of each: got {shown(lb)} and {shown(ub)}")
    lower, upper = np.broadcast_arrays(lower, upper)
    return lower, upper


def _linear(name: str, given: Any) -> Callable[[Floats], Floats]:
    matrix = given if hasattr(given, "toarray") else np.atleast_2d(floats(f"A of {name}", given))

    def values(points: Floats) -> Floats:
        if matrix.shape[1:] != points.shape[1:]:
            raise InvalidInput(
                f"A of {name} must have a column for each of {points.shape[1]} variables: got {matrix.shape}"
            )
        return np.asarray(matrix @ points.T).T

    return values


def _called(name: str, fun: Callable[..., Any], args: tuple[Any, ...], layout: Layout) -> Callable[[Floats], Floats]:
    what = f"what {name} returns"

    def one_by_one(points: Floats) -> Floats:
        rows = []
        for x in points:
            rows.append(floats(what, fun(x, *args)).flatten())
            if rows[-1].size != rows[0].size:
                raise InvalidInput(f"{what} must keep its length: got {rows[0].size} values, then {rows[-1].size}")
        return np.array(rows)

    def all_at_once(points: Floats) -> Floats:
        count = len(points)
        returned = floats(what, fun(points if layout == "rows" else points.T, *args))
        values = returned.reshape(-1, 1) if returned.ndim < 2 else returned if layout == "rows" else returned.T
        if values.ndim != 2 or len(values) != count:
            shape = f"({count}, M)" if layout == "rows" else f"(M, {count})"
            raise InvalidInput(f"{what} must have shape ({count},) or {shape}: got shape {returned.shape}")
        return values

    return one_by_one if layout == "points" else all_at_once
