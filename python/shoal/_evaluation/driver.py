"""The loop of `minimize`, for each kind of objective."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from .. import _core
from .._interrupts import interrupts_held
from .._observers import Callback, ProgressBar
from .._types import Floats
from .batch import Answers, Batch, screened
from .calls import Evaluate, Vectorized
from .failures import Failures
from .gauges import Gauge

if TYPE_CHECKING:
    from .._checkpoints.saver import Saver


class Driver:
    def __init__(
        self,
        search: _core.Search,
        failures: Failures,
        callback: Callback | None,
        bar: ProgressBar | None,
        saver: Saver | None,
    ) -> None:
        self._search = search
        self._failures = failures
        self._callback = callback
        self._bar = bar
        self._saver = saver
        self._batch: Batch | None = None

    def run(self, evaluator: Evaluate | Vectorized | None, gauge: Gauge | None) -> None:
        """The gauge has the constraints to measure by the batch. With no evaluator, the engine has the objective."""
        if self._callback:
            self._callback.start(self._search)
        if evaluator is None and gauge is None:
            self._advance()
        else:
            self._ask_and_tell(evaluator, gauge)

    def wind_up(self) -> None:
        """Keeps what has been evaluated, however the search has ended."""
        with interrupts_held():
            if self._batch:
                self._batch.tell()
            if self._saver:
                self._saver.save_last(self._batch)

    def gives_again(self, evaluator: Evaluate | Vectorized, x: Floats, value: float) -> bool:
        if isinstance(evaluator, Vectorized):
            again = evaluator.checked(evaluator.call(x[None]), 1)[0]
        else:
            batch = Answers(x[None], None, Failures(self._failures.kinds))
            evaluator(batch, None)
            again = batch.values[0]
        return math.isclose(again, value, rel_tol=1e-12)  # a batch of another size may round otherwise

    def _is_called_off(self) -> bool:
        if self._saver:
            self._saver.save_if_due(None)
        if self._bar:
            self._bar.update(self._search)
        return self._callback is not None and self._callback.asks_to_stop(self._search)

    def _advance(self) -> None:
        # Python handles signals between the calls.
        move_on = self._search.step if self._callback else self._search.advance
        while not self._search.done():
            move_on()
            if self._is_called_off():
                return

    def _ask_and_tell(self, evaluator: Evaluate | Vectorized | None, gauge: Gauge | None) -> None:
        search = self._search
        is_watched = self._saver or self._bar or self._callback
        pause = self._pause if self._saver or search.seconds_left() < math.inf else None
        while True:
            # An iteration may end in either call, and its last phase may turn out to have no points.
            points = search.ask()
            if (is_watched and self._is_called_off()) or len(points) == 0:
                return
            measures = None
            if gauge:
                points, measures = screened(search, points, gauge, self._failures)
                measures = self._saver.as_measured(measures) if self._saver else measures
            count = len(points)  # before fun can reshape them
            if count == 0:
                continue
            if evaluator is None:
                search.tell(None, measures)
            elif isinstance(evaluator, Vectorized):
                returned = evaluator.call(points)
                del points  # so that the next batch can take the same memory, which is still in the cache
                if measures is not None or not search.tell_if_plain(returned, count):
                    search.tell(evaluator.checked(returned, count), measures)
            else:
                self._batch = Batch(search, points, measures, self._failures)
                evaluator(self._batch, pause)
                self._batch.tell()

    def _pause(self) -> bool:
        assert self._batch
        if self._saver:
            self._saver.save_if_due(self._batch)
        # However short the time, one point is evaluated.
        return self._search.seconds_left() <= 0 and (self._search.should_stop() or self._batch.is_begun())
