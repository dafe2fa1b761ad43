"""The callback and the progress bar."""

import inspect
import sys
import time
from collections.abc import Callable
from typing import Any

from . import _core
from ._errors import InvalidInput
from ._evaluation.failures import Failures
from ._numbers import shown
from ._result import Result, result_of


def _binds(signature: inspect.Signature, *args: object, **keywords: object) -> bool:
    try:
        signature.bind(*args, **keywords)
    except TypeError:
        return False
    return True


def _takes_result(callback: Callable[..., Any]) -> bool:
    try:
        signature = inspect.signature(callback)
    except ValueError:
        return False
    return "intermediate_result" in signature.parameters and _binds(signature, intermediate_result=None)


def adapted(callback: Any, takes_fraction: bool = True) -> Callable[[Result, float], Any]:
    if not callable(callback):
        raise InvalidInput(f"callback must be callable: got {shown(callback)}")
    try:
        signature = inspect.signature(callback)
    except ValueError:  # many built-in functions have none
        return lambda result, fraction: callback(result.x)
    if _takes_result(callback):
        return lambda result, fraction: callback(intermediate_result=result)
    if takes_fraction and _binds(signature, None, None):
        return lambda result, fraction: callback(result.x, fraction)
    if _binds(signature, None):
        return lambda result, fraction: callback(result.x)
    raise InvalidInput(f"callback must take (intermediate_result), (x, convergence) or (x): it takes {signature}")


def given_x_alone(callback: object) -> object:
    """scipy.optimize.minimize passes a callback no second argument."""
    if not callable(callback):
        return callback
    call = adapted(callback, takes_fraction=False)
    return lambda intermediate_result: call(intermediate_result, 0)


class Callback:
    """Calls the user's callback once for each iteration after the first population."""

    def __init__(self, callback: Any, failures: Failures) -> None:
        self._call = adapted(callback)
        self._takes_result = _takes_result(callback)
        self._failures = failures
        self._iteration = 0

    def start(self, search: _core.Search) -> None:
        self._iteration = search.iteration()

    def asks_to_stop(self, search: _core.Search) -> bool:
        iteration = search.iteration()
        if iteration == self._iteration:
            return False
        self._iteration = iteration
        now = result_of(search, self._failures, with_population=self._takes_result)
        try:
            return bool(self._call(now, search.fraction_done()))
        except StopIteration:
            return True


class ProgressBar:
    """One line on the standard error stream, redrawn ten times a second at most."""

    _CELLS = 20

    def __init__(self) -> None:
        self._next_draw = 0.0
        self._width = 0

    def update(self, search: _core.Search) -> None:
        if time.monotonic() >= self._next_draw:
            self._draw(search, "")

    def close(self, search: _core.Search) -> None:
        self._draw(search, "\n")

    def _draw(self, search: _core.Search, end: str) -> None:
        now, fraction = Result(search.result()), search.fraction_done()
        line = f"{int(100 * fraction):3}% [{'#' * int(self._CELLS * fraction):<{self._CELLS}}] {now.nfev} evaluations"
        if now.nfev > 0:
            line += f", best {now.fun:.6g}{'' if now.feasible else ' (infeasible)'}"
        self._width = max(self._width, len(line))
        print(f"\r{line:<{self._width}}", end=end, file=sys.stderr, flush=True)
        self._next_draw = time.monotonic() + 0.1
