"""The points of one `ask` on their way back to the engine."""

from collections.abc import Sequence

import numpy as np

from .. import _core
from .._errors import InvalidInput
from .._types import Floats
from .failures import Failures
from .gauges import Gauge, Measure

SKIPPED = _core.skipped_value()


class Answers:
    """Collects the answers for some points, in any order."""

    def __init__(self, points: Floats, measures: Floats | None, failures: Failures) -> None:
        self.points = points
        self.values: list[float | None] = [None] * len(points)
        self.failures = failures
        self._measures = measures
        self._excesses: dict[int, list[float]] = {}  # those that come with the answers

    def answer(self, index: int, value: float, measure: Measure) -> None:
        if isinstance(measure, list):
            if not self._excesses:
                self._failed_row = [np.nan] * len(measure)
            elif len(measure) != len(self._failed_row):  # each worker has seen only its own
                raise InvalidInput("what a constraint returns must keep its length: two workers got different ones")
            self._excesses[index] = measure
        elif measure != 0:
            if self._measures is None:
                self._measures = np.zeros(len(self.values))
            self._measures[index] += measure
        self.values[index] = value


class Batch(Answers):
    """Whatever stops the search, it can tell the engine the answers that it has."""

    def __init__(self, search: _core.Search, points: Floats, measures: Floats | None, failures: Failures) -> None:
        super().__init__(points, measures, failures)
        self._search = search
        self._waiting: Sequence[int] = range(len(points))

    def is_begun(self) -> bool:
        return any(value is not None for value in self.values)

    def violations_of_waiting(self) -> Floats | None:
        return None if self._measures is None or self._measures.ndim > 1 else self._measures[list(self._waiting)]

    def tell(self) -> None:
        """Tells the answers that the engine does not have yet."""
        # Each branch lets go of them first, so that Ctrl-C cannot have them told twice.
        if len(self._waiting) == len(self.values) and None not in self.values:
            values = np.array(self.values)
            measures = self._excesses_of(self._waiting) if self._excesses else self._measures
            self._waiting = ()
            self._search.tell(values, measures)
        elif self._waiting and not self._search.done():
            places = [place for place, index in enumerate(self._waiting) if self.values[index] is not None]
            indices = [self._waiting[place] for place in places]
            values = np.array([self.values[index] for index in indices], dtype=float)
            measures = None if self._measures is None else self._measures[indices]
            measures = self._excesses_of(indices) if self._excesses and indices else measures
            self._waiting = [index for index in self._waiting if self.values[index] is None]
            self._search.tell_some(places, values, measures)

    def _excesses_of(self, indices: Sequence[int]) -> Floats:
        failed = self._failed_row
        return np.array([self._excesses.get(index, failed) for index in indices])


def screened(search: _core.Search, points: Floats, gauge: Gauge, failures: Failures) -> tuple[Floats, Floats]:
    """Answers the points that bar the objective, and returns the others, which may be none, with their measures."""
    values: Floats | float = SKIPPED
    parts = failures.isolated(gauge.at_points, points) if failures.kinds else [gauge.at_points(points)]
    if len(parts) == 1 and parts[0]:
        measures, barred = parts[0]
    else:
        failed = np.full(next((part[0].shape for part in parts if part), 1), np.nan)
        measures = np.concatenate([part[0] if part else failed for part in parts])
        barred = np.array([not part or (part[1] is not None and part[1][0]) for part in parts])
        values = np.array([SKIPPED if part else np.nan for part in parts])
    if barred is None or not barred.any():
        return points, measures
    search.tell_some(np.flatnonzero(barred).tolist(), np.full(len(points), values)[barred], measures[barred])
    waiting = ~barred & (not search.done())
    return points[waiting], measures[waiting]
