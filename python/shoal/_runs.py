from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from . import _core
from ._constraints import Constraints
from ._errors import InvalidInput
from ._evaluation.calls import layout_of
from ._evaluation.failures import Failures
from ._minimize import compiled_objective, minimize
from ._numbers import shown, unpacked, whole
from ._result import Result, result_from
from ._settings import LAST_SEED, settings_from
from ._types import BoundsLike

_SIGNATURE = inspect.signature(minimize)
_FOR_ONE_RUN = {
    "seed": "give seeds",
    "rng": "give seeds",
    "checkpoint": "a file holds one run, so call minimize for each seed, with a file of its own",
    "resume": "it needs a checkpoint, which holds one run",
}
_NEED_PYTHON = ("callback", "progress", "catch", "vectorized")


def minimize_runs(
    fun: Callable[..., Any] | str | object,
    bounds: BoundsLike | None = None,
    args: Any = (),
    *,
    seeds: Iterable[int],
    **keywords: Any,
) -> list[Result]:
    """Repeats one search for each of `seeds`, such as ``range(30)``, and returns the results in that order.

    Each has the bits of `minimize` with that seed, and all its fields but the last population. The other arguments are
    those of `minimize`, without `seed`, `rng`, `checkpoint` and `resume`.

    With a built-in problem, a formula or a C function, the runs go side by side on the threads of ``backend="openmp"``.
    A C function must then be safe to call from several threads. With a Python function or constraint, a `callback` or
    `progress`, they go one after another.

    An exception that ends the runs, KeyboardInterrupt among them, gets an attribute `results`: those of the first
    seeds, as far as their runs had begun.
    """
    for name in keywords.keys() & _FOR_ONE_RUN.keys():
        raise InvalidInput(f"minimize_runs does not take {name}: {_FOR_ONE_RUN[name]}")
    chosen = _seeds(seeds)
    call = _SIGNATURE.bind(fun, bounds, args, **keywords)
    call.apply_defaults()
    given = call.arguments
    if isinstance(given["constraints"], Iterator):
        given["constraints"] = list(given["constraints"])
    objective = compiled_objective(fun, given["shift"], given["data"])
    limits = Constraints(given["constraints"], layout_of(given["vectorized"]), given["keep_feasible"])
    needs_python = limits.functions or unpacked(args) or given["workers"] != 1 or any(map(given.get, _NEED_PYTHON))

    results: list[Result] = []
    try:
        if needs_python or not objective:
            _one_by_one(given, chosen, results)
        else:
            settings = settings_from(given, limits, has_own_box="name" in objective)
            _in_engine(settings, objective, chosen, bool(given["history"]), results)
    except BaseException as error:
        vars(error)["shoal_results" if hasattr(error, "results") else "results"] = results
        raise
    return results


def _seeds(seeds: object) -> list[int]:
    if isinstance(seeds, str | bytes) or not isinstance(seeds, Iterable):
        raise InvalidInput(f"seeds must be integers, one for each run, such as range(30): got {shown(seeds)}")
    chosen = [whole("a seed", seed, 0, LAST_SEED) for seed in seeds]
    if not chosen:
        raise InvalidInput("seeds is empty: give an integer for each run, such as range(30)")
    return chosen


def _in_engine(
    settings: dict[str, Any], objective: dict[str, Any], seeds: list[int], history: bool, results: list[Result]
) -> None:
    found: list[dict[str, Any]] = []
    try:
        _core.run_seeds(settings, objective, seeds, history, found)
    finally:
        results.extend(result_from(fields, Failures(), stopped_by="interrupted") for fields in found)


def _one_by_one(given: dict[str, Any], seeds: list[int], results: list[Result]) -> None:
    # An iterator must serve every run, and a new one keeps bounds from being taken for (lower, upper).
    pairs = list(given["bounds"]) if isinstance(given["bounds"], Iterator) else None
    for seed in seeds:
        own: dict[str, Any] = {"seed": seed} if pairs is None else {"seed": seed, "bounds": iter(pairs)}
        try:
            result = minimize(**(given | own))
        except BaseException as error:
            if isinstance(so_far := getattr(error, "shoal_result", getattr(error, "result", None)), Result):
                results.append(_without_population(so_far))
            raise
        results.append(_without_population(result))


def _without_population(result: Result) -> Result:
    return Result({name: value for name, value in result.items() if not name.startswith("population")})
