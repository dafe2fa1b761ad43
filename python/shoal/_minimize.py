from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._c_functions import c_function
from ._constraints import Constraints
from ._errors import InvalidInput
from ._evaluation import Evaluator, evaluator, layout_of
from ._numbers import shown, whole
from ._observers import Callback, ProgressBar
from ._result import Result, result_of
from ._scipy_calls import with_scipy_calls
from ._settings import LAST_SEED, settings_from, text
from ._types import BoundsLike, ConstraintsLike, MapLike, SeedLike


@with_scipy_calls
def minimize(
    fun: Callable[..., Any] | str | object,
    bounds: BoundsLike | None = None,
    args: Any = (),
    *,
    algorithm: str = "lshade",
    parameters: Mapping[str, float | str | bool] | None = None,
    popsize: int | None = None,
    population: int | None = None,
    seed: SeedLike | None = None,
    rng: SeedLike | None = None,
    x0: ArrayLike | None = None,
    dim: int | None = None,
    constraints: ConstraintsLike = (),
    equality_tolerance: float = 1e-4,
    integrality: ArrayLike | None = None,
    maximize: bool = False,
    vectorized: bool | Literal["rows"] = False,
    maxiter: float | None = None,
    maxfev: float | None = None,
    target: float | None = None,
    time_limit: float | None = None,
    stall: int | None = None,
    islands: int = 1,
    topology: str = "ring",
    migration_interval: int | None = None,
    precision: str = "f64",
    generator: str = "philox",
    backend: str = "seq",
    device: str | None = None,
    threads: int = 0,
    workers: int | MapLike = 1,
    callback: Callable[..., Any] | None = None,
    progress: bool = False,
    history: bool = False,
    shift: int | None = None,
    data: str | os.PathLike[str] | None = None,
    target_error: float | None = None,
) -> Result:
    """Searches a box for the lowest value of `fun`. It also serves as `method=` in scipy.optimize.minimize.

    Parameters
    ----------
    fun
        One of these. The last three run without the GIL, on the back end's threads.

        - A callable ``fun(x, *args)`` that returns a number. It may keep or change `x`. NaN and infinity never win.
        - The name of a built-in problem, from `problems()`.
        - A formula, such as ``"sum((x[i] - 1)^2)"``.
        - A numba cfunc, ctypes or cffi function or scipy.LowLevelCallable, of signature
          ``double (int n, double *x)`` or ``double (double *x, int n)``, perhaps with a last ``void *``.
    bounds
        A finite (min, max) pair for each variable, or a scipy.optimize.Bounds. A single pair serves for all `dim`
        variables. Equal limits fix a variable. A built-in problem has bounds of its own.
    args
        More arguments for a callable `fun`.
    algorithm, parameters
        A name from `algorithms()`, and a dict of its parameters, such as ``{"w": 0.6}`` for "pso".
    popsize, population
        The individuals for each variable that is not fixed, as in SciPy, or else those in all. Each algorithm has a
        default.
    seed, rng
        Two names for one argument. An integer from 0 to 2**64 - 1 gives the same bits as in C++ and the command. A
        NumPy generator supplies such an integer, and by default the system does.
    x0
        A point in the box, or several in rows, for the first population.
    dim
        The number of variables, where neither `bounds` nor `x0` gives it.
    constraints
        One or more of: NonlinearConstraint, LinearConstraint, Bounds, a dict as scipy.optimize.minimize takes, or a
        formula such as ``"x[0] + x[1] >= 1"``. Less violation beats a lower value. `fun` is called at infeasible
        points too.
    equality_tolerance
        How nearly an equality must hold.
    integrality
        For each variable, or for all, whether it takes only whole values.
    maximize
        Seeks the highest value instead. Values keep their sign.
    vectorized
        With True, `fun` and the constraints get S points at once, in shape (D, S) as in SciPy, and return shape (S,);
        a constraint may also return (M, S). With "rows" the shapes are (S, D) and (S, M). S varies between calls.
    maxiter, maxfev, target, time_limit, stall, target_error
        The first rule met ends the search: iterations; points evaluated, met exactly; a feasible value at least this
        good; seconds; iterations without a better point; a value this near a built-in problem's optimum. Without a
        limit on work or time, `maxiter` is 1000.
    islands, topology, migration_interval
        Splits the population into islands in a "ring", "ring2", "cube" or "grid", which exchange their best every so
        many iterations.
    precision, generator
        The search's arithmetic, "f64" or "f32", and its random numbers. Only "woa" and "woamm" take other generators.
    backend, device, threads
        Where to run: a name from `backends()`; "cpu", "gpu" or "emulated" (default: a GPU if usable); and how many
        CPU threads (0: as many as the work can use). None changes the result. Python functions are always called
        from the calling thread.
    workers
        For a slow callable `fun`: a number of processes (-1: one a core), or a function like `map`.
    callback
        Called after each iteration as ``callback(intermediate_result)`` if its parameter has that name, or else as
        ``callback(x, convergence)`` or ``callback(x)``. `convergence` is the share of the budget that is spent.
        Returning True or raising StopIteration ends the search.
    progress
        Draws a progress bar on the standard error stream.
    history
        Adds the best value after each iteration to the result.
    shift, data
        For a built-in problem: a seed that moves its optimum, and the folder with a CEC suite's official files.

    Raises
    ------
    InvalidInput
        For a bad argument, or a return value of the wrong type or shape.
    Unavailable
        If the back end or device cannot be used here.
    KeyboardInterrupt
        On Ctrl-C. Its attribute `result` holds the best point so far.
    """
    given = dict(locals())
    args = _unpacked(args)
    layout = layout_of(vectorized)
    objective = _compiled_objective(fun, shift, data)
    if objective and (args or workers != 1):
        raise InvalidInput("args and workers are for a Python function; a compiled one runs on the back end's threads")
    if "address" in objective and layout != "points":
        raise InvalidInput("vectorized is for a Python function: a C function gets one point at a time")
    limits = Constraints(constraints, layout)
    settings = settings_from(given, limits, has_own_box="name" in objective)
    watcher = None if callback is None else Callback(callback)
    search = _core.Search(settings, objective, keep_history=bool(history))

    bar = ProgressBar() if progress else None
    try:
        if objective and not limits.functions:
            _advance(search, watcher, bar)
        else:
            with nullcontext() if objective else evaluator(given["fun"], args, layout, workers) as evaluate:
                _ask_and_tell(search, evaluate, limits, settings["equality_tolerance"], watcher, bar)
    except KeyboardInterrupt as interrupt:
        vars(interrupt)["result"] = result_of(search, stopped_by="interrupted", with_history=history)
        raise
    finally:
        if bar:
            bar.close(search)
    return result_of(search, stopped_by="callback", with_history=history)


def _unpacked(args: Any) -> tuple[Any, ...]:
    if isinstance(args, tuple | list) or (isinstance(args, np.ndarray) and args.ndim > 0):
        return tuple(args)
    return () if args is None else (args,)


def _compiled_objective(fun: object, shift: object, data: str | os.PathLike[str] | None) -> dict[str, Any]:
    """What the engine needs to evaluate `fun` itself. For a Python function, nothing."""
    # No formula of any use is a single word.
    if isinstance(fun, str) and fun.isidentifier():
        if data is not None and (not isinstance(data, str | bytes | os.PathLike) or b"\0" in os.fsencode(data)):
            raise InvalidInput(f"data must be the path of a folder: got {shown(data)}")
        return {
            "name": str(fun),
            "shift": None if shift is None else whole("shift", shift, 0, LAST_SEED),
            "data": None if data is None else os.fsencode(data),
        }
    if shift is not None or data is not None:
        raise InvalidInput("shift and data apply only where fun is the name of a built-in problem")
    if isinstance(fun, str):
        return {"formula": text("fun", fun)}
    compiled = c_function(fun)
    if compiled is None and not callable(fun):
        raise InvalidInput(f"fun must be a callable, a problem's name, a formula or a C function: got {shown(fun)}")
    return compiled or {}


def _advance(search: _core.Search, callback: Callback | None, bar: ProgressBar | None) -> None:
    # Python handles signals between the calls.
    move_on = search.step if callback else search.advance
    while not search.done():
        move_on()
        if bar:
            bar.update(search)
        if callback and callback.asks_to_stop(search):
            return


def _ask_and_tell(
    search: _core.Search,
    evaluate: Evaluator | None,
    limits: Constraints,
    equality_tolerance: float,
    callback: Callback | None,
    bar: ProgressBar | None,
) -> None:
    while True:
        # An iteration may end in either call, and its last phase may turn out to have no points.
        points = search.ask()
        count = len(points)  # before fun can reshape them
        if bar:
            bar.update(search)
        if (callback and callback.asks_to_stop(search)) or count == 0:
            return
        violations = limits.violations(points, equality_tolerance) if limits.functions else None
        if evaluate is None:
            search.tell(None, violations)
            continue
        returned = evaluate.call(points)
        del points  # so that the next batch can take the same memory, which is still in the cache
        if violations is not None or not search.tell_if_plain(returned, count):
            search.tell(evaluate.checked(returned, count), violations)
