"""Shared memory where a worker notes each answer at once, so that none goes down with it."""

from collections.abc import Iterator

import numpy as np

from .._errors import InvalidInput
from .._evaluation.gauges import Measure
from .shared_file import SharedFile

_HEAD = 3  # an answer's value, whether it failed, and the number of excesses that follow; or -1, and a violation


class Board:
    BYTES = 2**21  # only the pages that are written take memory

    def __init__(self, boards: SharedFile, number: int) -> None:
        cells = np.frombuffer(boards.mapped(self.BYTES, self.BYTES * number))
        self.counts = cells[:2]  # the points of the chunk that are begun, and those that are answered
        self._cells = cells[2:]
        self._end = self._longest = 0

    def begin(self, place: int) -> bool:
        """Returns whether the answer for that point of the chunk will have room."""
        if place == 0:
            self._end = 0
        if self._end + self._longest > len(self._cells):
            return False
        self.counts[0] = place + 1
        return True

    def note(self, value: float, measure: Measure, failed: bool) -> None:
        cells = [value, failed, len(measure), *measure] if isinstance(measure, list) else [value, failed, -1, measure]
        if self._end + len(cells) > len(self._cells):
            raise InvalidInput(
                f"the constraints have {len(cells) - _HEAD} limits, too many for a number of workers: "
                "pass a pool's map instead"
            )
        self._cells[self._end : self._end + len(cells)] = cells
        self._end += len(cells)
        self._longest = max(self._longest, len(cells))
        self.counts[1] += 1

    def answers(self) -> Iterator[tuple[float, Measure, bool]]:
        start = 0
        for _ in range(int(self.counts[1])):
            value, failed, length, violation = self._cells[start : start + _HEAD + 1].tolist()
            start += _HEAD
            yield value, violation if length < 0 else self._cells[start : start + int(length)].tolist(), bool(failed)
            start += 1 if length < 0 else int(length)
