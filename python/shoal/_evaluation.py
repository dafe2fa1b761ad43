"""Calls a Python objective at the points of one `ask`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from ._errors import InvalidInput
from ._numbers import one_for_each, real, shown, whole
from ._types import Floats, MapLike

Layout: TypeAlias = Literal["points", "columns", "rows"]

_RETURNED = "what fun returns"


class Evaluator(NamedTuple):
    """`call` may return anything. Its check stands apart, since the engine takes a plain array faster without it."""

    call: Callable[[Floats], object]
    source: str = _RETURNED
    advice: str = ""

    def checked(self, returned: object, count: int) -> Floats:
        return one_for_each(self.source, returned, count, self.advice)


def layout_of(vectorized: object) -> Layout:
    if isinstance(vectorized, str) and vectorized == "rows":
        return "rows"
    if isinstance(vectorized, int | np.bool_):
        return "columns" if vectorized else "points"
    raise InvalidInput(f"vectorized must be False, True (a point a column) or 'rows': got {shown(vectorized)}")


class _WithArgs:
    """Unlike a closure, it can be sent to another process."""

    def __init__(self, fun: Callable[..., Any], args: tuple[Any, ...]) -> None:
        self.fun = fun
        self.args = args

    def __call__(self, x: Floats) -> Any:
        return self.fun(x, *self.args)


def _batches(fun: Callable[..., Any], args: tuple[Any, ...], layout: Layout) -> Evaluator:
    if layout == "rows":
        return Evaluator(
            (lambda points: fun(points, *args)) if args else fun,
            advice=". With vectorized='rows', x has shape (points, variables)",
        )
    return Evaluator(
        (lambda points: fun(points.T, *args)) if args else (lambda points: fun(points.T)),
        advice=". With vectorized=True, x has shape (variables, points); for the transpose, pass vectorized='rows'",
    )


def _one_by_one(fun: Callable[..., Any], args: tuple[Any, ...]) -> Evaluator:
    def evaluate(points: Floats) -> Floats:
        values = []
        for x in points:
            value = fun(x, *args)
            values.append(value if isinstance(value, float) else real(_RETURNED, value))
        return np.array(values)

    return Evaluator(evaluate)


def _mapped(fun: Callable[..., Any], args: tuple[Any, ...], mapper: MapLike) -> Evaluator:
    def evaluate(points: Floats) -> list[float]:
        return [real(_RETURNED, value) for value in mapper(_WithArgs(fun, args), list(points))]

    return Evaluator(evaluate, source="what workers returns")


def _leave_interrupts_to_parent() -> None:
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def evaluator(fun: Callable[..., Any], args: tuple[Any, ...], layout: Layout, workers: object) -> Iterator[Evaluator]:
    if workers == 1:
        yield _one_by_one(fun, args) if layout == "points" else _batches(fun, args, layout)
    elif layout != "points":
        raise InvalidInput("workers shares out single points, so it cannot go with vectorized: give one of them")
    elif callable(workers):
        yield _mapped(fun, args, workers)
    else:
        import multiprocessing

        count = None if workers == -1 else whole("workers (-1 for every core)", workers, 1, 1024)
        with multiprocessing.Pool(count, _leave_interrupts_to_parent) as pool:
            yield _mapped(fun, args, pool.map)
