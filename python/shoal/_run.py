from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._constraints import Constraints
from ._errors import InvalidInput, Unavailable
from ._evaluation.batch import screened
from ._evaluation.calls import layout_of
from ._evaluation.failures import Failures
from ._evaluation.gauges import Excesses, Gauge, Totals
from ._numbers import floats, one_for_each
from ._result import Result, result_of
from ._settings import LATER_KEYS, settings_from
from ._types import BoundsLike, ConstraintsLike, Floats, SeedLike

_PICKLE_VERSION = 1


class Run:
    """A search whose loop you own. It ends with the same bits as `minimize`, whose keywords it shares.

    >>> run = Run([(-5, 5)] * 3, algorithm="pso", seed=1, maxfev=500)
    >>> while not run.done:
    ...     points = run.ask()
    ...     run.tell((points**2).sum(axis=1))
    >>> run.result().nfev
    500

    It can be pickled or copied at any moment, also between `ask` and `tell`, if its constraints can be. Use it from one
    thread at a time. `vectorized` concerns only the constraints.
    """

    def __init__(
        self,
        bounds: BoundsLike,
        *,
        algorithm: str = "default",
        parameters: Mapping[str, float | str | bool] | None = None,
        batch: int | None = None,
        polish: bool = False,
        cache: bool | None = None,
        popsize: int | None = None,
        population: int | None = None,
        seed: SeedLike | None = None,
        rng: SeedLike | None = None,
        x0: ArrayLike | None = None,
        dim: int | None = None,
        constraints: ConstraintsLike = (),
        equality_tolerance: float = 1e-4,
        keep_feasible: bool = False,
        integrality: ArrayLike | None = None,
        log_scale: ArrayLike | None = None,
        maximize: bool = False,
        vectorized: bool | Literal["rows"] = False,
        maxiter: float | None = None,
        maxfev: float | None = None,
        target: float | None = None,
        time_limit: float | None = None,
        stall: int | None = None,
        tolerance: float | None = None,
        islands: int = 1,
        topology: str = "ring",
        migration: str = "copy",
        migration_interval: int | None = None,
        precision: str = "f64",
        generator: str = "philox",
        backend: str = "seq",
        device: str | None = None,
        form: str | None = None,
        threads: int = 0,
    ) -> None:
        given = dict(locals())
        self._layout = layout_of(vectorized)
        self._constraints = Constraints(constraints, self._layout, keep_feasible)
        self._settings = settings_from(given, self._constraints)
        self._search = _core.Search(self._settings, {})
        self._asked = 0
        self._measures: Floats | None = None  # of the points that wait, once measured
        self._gauge = self._new_gauge()

    @property
    def done(self) -> bool:
        """Whether the search is over. Until it is, `ask` gives at least one point."""
        self._screen()
        # Only a proposal shows that the last iteration has nothing left to evaluate.
        return self._search.ask_count() == 0

    def ask(self) -> NDArray[np.float64]:
        """The points to evaluate next, one a row, in a new array. Their number varies, and is 0 at the end.

        Asking again before `tell` gives the same points. Those that break a kept constraint are left out.
        """
        self._screen()
        points = self._search.ask()
        self._asked = len(points)
        return points

    def tell(
        self, values: ArrayLike, violations: ArrayLike | None = None, *, constraint_values: ArrayLike | None = None
    ) -> None:
        """Takes a value for each point of the last `ask`, in order. NaN marks a point that could not be evaluated.

        For constraints that you judge yourself, `constraint_values` has a row for each point, with a value for each
        constraint that is 0 or less where it holds. An equality h = 0 takes two, side by side: h - tolerance and
        -h - tolerance. `violations`, one number for each point, serves too, but gives local search less to steer by.
        After an error, the same points still wait for their values.
        """
        if self._asked == 0:
            raise InvalidInput("tell() needs points to answer: call ask() first, and stop once the run is done")
        if violations is not None and self._are_the_points(values):
            raise InvalidInput(
                "tell() takes the values first, and not the points as in pycma: call tell(values). "
                "Where the values are the points' one coordinate, pass points[:, 0]"
            )
        numbers = one_for_each("values", values, self._asked)
        total = None if violations is None else np.maximum(one_for_each("violations", violations, self._asked), 0)
        measures = self._measures
        if self._gauge and measures is None:
            measures, _ = self._gauge.at_points(self._search.ask())
        table = None if constraint_values is None else self._table(constraint_values)
        if measures is not None and measures.ndim == 1:
            total = measures if total is None else total + measures
        elif measures is not None:
            table = measures if table is None else np.hstack([measures, table])
        if table is not None and total is not None:
            self._search.tell(numbers, table, total + np.maximum(table, 0).sum(axis=1))
        else:
            self._search.tell(numbers, total if table is None else table)
        self._asked, self._measures = 0, None

    def _table(self, constraint_values: ArrayLike) -> Floats:
        table = floats("constraint_values", constraint_values)
        if table.ndim not in (1, 2) or len(table) != self._asked:
            raise InvalidInput(
                f"constraint_values must have shape ({self._asked},) or ({self._asked}, M), a row for each point: "
                f"got shape {table.shape}"
            )
        return table if table.ndim == 2 else table[:, None]

    def _new_gauge(self) -> Gauge | None:
        kind = Excesses if self._search.uses_constraint_values() else Totals
        functions = self._constraints.functions
        return kind(functions, self._settings["equality_tolerance"]) if functions else None

    def _are_the_points(self, values: ArrayLike) -> bool:
        given = floats("values", values)
        if given.ndim != 2 or len(given) != self._asked:
            return False
        points = self._search.ask()
        return given.shape == points.shape and (given.shape[1] > 1 or set(given.flat) == set(points.flat))

    def _screen(self) -> None:
        """Answers the points that break a kept constraint, until some are left that do not."""
        if not (self._gauge and self._constraints.any_kept):
            return
        while self._asked == 0 and self._measures is None and self._search.ask_count():
            _, left = screened(self._search, self._search.ask(), self._gauge, Failures())
            self._measures = left if len(left) else None

    def result(self) -> Result:
        """The best point so far."""
        return result_of(self._search, Failures())

    def __getstate__(self) -> dict[str, Any]:
        return {
            "version": _PICKLE_VERSION,
            "settings": self._settings,
            "constraints": self._constraints.given,
            "layout": self._layout,
            "asked": self._asked,
            "state": self._search.state(),
        }

    def __setstate__(self, saved: dict[str, Any]) -> None:
        if saved.get("version") != _PICKLE_VERSION:
            raise InvalidInput(
                f"this pickled Run has format version {saved.get('version')}, and this shoal reads version "
                f"{_PICKLE_VERSION}: it needs a newer shoal"
            )
        self._layout = saved["layout"]
        self._settings = LATER_KEYS | saved["settings"]
        self._constraints = Constraints(saved["constraints"], self._layout, self._settings["keep_feasible"])
        self._asked, self._measures = saved["asked"], None
        try:
            self._search = _core.Search(self._settings, {}, saved["state"])
        except Unavailable as reason:
            on_seq = self._settings | {"backend": "seq", "device": None, "form": None}
            self._search = _core.Search(on_seq, {}, saved["state"])
            warnings.warn(f"the run goes on with the seq back end: {reason}", RuntimeWarning, stacklevel=2)
        self._gauge = self._new_gauge()
