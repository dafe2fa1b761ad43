"""Chooses what evaluates the objective, and where each Python constraint is measured."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from .. import _core
from .._constraints import Called, Constraint
from .._errors import warn
from .._types import Layout
from .calls import Evaluate, Job, Vectorized, mapped, one_by_one, pickled, vectorized_call
from .failures import Failures
from .gauges import Excesses, Gauge, Totals


class Work(NamedTuple):
    """What a call asks to have evaluated, and how."""

    fun: Callable[..., Any] | None  # None where the engine has the objective
    args: tuple[Any, ...]
    constraints: Sequence[Constraint]
    equality_tolerance: float
    layout: Layout
    workers: object


@contextmanager
def evaluator_for(
    work: Work, search: _core.Search, failures: Failures
) -> Iterator[tuple[Evaluate | Vectorized | None, Gauge | None]]:
    """What evaluates a Python `fun`, and the constraints that it leaves to be measured a batch at a time."""
    kind = Excesses if search.uses_constraint_values() else Totals

    def gauge_of(constraints: Sequence[Constraint]) -> Gauge | None:
        return kind(constraints, work.equality_tolerance) if constraints else None

    everything = work.constraints
    if work.fun is None:
        yield None, gauge_of(everything)
        return
    if work.layout != "points":
        call = vectorized_call(work.fun, work.args, work.layout)
        yield call.catching(failures) if failures.kinds else call, gauge_of(everything)
        return
    # A matrix takes a batch faster, but a barred point's violation, and a row of excesses, must come from one place.
    by_point: Sequence[Constraint] = [each for each in everything if isinstance(each, Called)]
    if any(each.kept.any() for each in everything) or (by_point and kind is Excesses):
        by_point = everything
    by_batch = gauge_of([each for each in everything if each not in by_point])
    job = Job(work.fun, work.args, gauge_of(by_point), failures.kinds)
    if work.workers == 1:
        yield one_by_one(job), by_batch
    elif not callable(work.workers):
        from .._workers.pool import pool_for

        with pool_for(job, work.workers, search.seconds_left) as evaluate:
            yield evaluate, by_batch
    elif sendable := pickled(job.gauge):
        yield mapped(job, sendable, work.workers), by_batch
    else:
        yield mapped(job._replace(gauge=None), None, work.workers), gauge_of(everything)


def note_idle_workers(workers: object, search: _core.Search, parameters: dict[str, str]) -> None:
    if workers == 1 or workers is map or search.result()["algorithm"] != "auto":
        return
    batch = float(parameters.get("batch", 1))
    cause = f"the algorithm 'auto' often has only batch={batch:g} of its points ready at once"
    if callable(workers):
        if "batch" not in parameters:
            warn(f"{cause}: to keep the workers of the map busy, pass their number as batch")
        return
    from .._workers.pool import worker_count

    if (count := worker_count(workers)) > batch:
        warn(f"{cause}: to keep {count} workers busy, pass batch={count}")
