from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._c_functions import c_function
from ._constraints import Constraints
from ._errors import Error, InvalidInput
from ._evaluation.calls import layout_of
from ._evaluation.driver import Driver
from ._evaluation.evaluators import Work, evaluator_for, note_idle_workers
from ._evaluation.failures import Failures
from ._numbers import shown, unpacked, whole
from ._observers import Callback, ProgressBar
from ._result import Result, attach, result_of
from ._scipy_calls import with_scipy_calls
from ._settings import LAST_SEED, settings_from, text
from ._types import BoundsLike, ConstraintsLike, MapLike, SeedLike


@with_scipy_calls
def minimize(
    fun: Callable[..., Any] | str | object,
    bounds: BoundsLike | None = None,
    args: Any = (),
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
    workers: int | MapLike = 1,
    catch: bool | type[Exception] | Sequence[type[Exception]] = False,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_interval: float = 10,
    resume: bool = False,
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
        A name from `algorithms()`, and a dict of its parameters, such as ``{"w": 0.6}`` for "pso". Where none is
        named it is "auto", but "lshade" in a call with `popsize`, `population`, `islands`, `maxiter`, `stall` or one of
        L-SHADE's parameters. An iteration of "auto" is one round of points, and often that is a single point.
    batch
        For "auto": each round has a multiple of this many points (default: 1). Give the number of `workers`. Unlike
        that number, it changes the result.
    polish
        Ends with a local search from the best point, inside the budget. "auto" always does.
    cache
        Never evaluates a point twice. By default only "auto" does so, where all variables are integers.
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
        points too, unless the constraint is kept; a NaN there leaves the violation to guide the search.
    equality_tolerance
        How nearly an equality must hold.
    keep_feasible
        Keeps every constraint: `fun` is not called where one fails. One inequality is kept by its own
        `keep_feasible`, which a dict takes as a key.
    integrality
        For each variable, or for all, whether it takes only whole values.
    log_scale
        For each variable, or for all, whether it is searched by its logarithm. Its bounds must be above 0. `fun`, `x0`
        and the result have the variable itself.
    maximize
        Seeks the highest value instead. Values keep their sign.
    vectorized
        With True, `fun` and the constraints get S points at once, in shape (D, S) as in SciPy, and return shape (S,);
        a constraint may also return (M, S). With "rows" the shapes are (S, D) and (S, M). S varies between calls.
    maxiter, maxfev, target, time_limit, stall, target_error
        The first rule met ends the search: iterations; points evaluated, met exactly; a feasible value at least this
        good; seconds; iterations without a better point; a value this near a built-in problem's optimum. Without a
        limit on work or time, "auto" ends when it has converged, and the others have a `maxiter` of 1000.
    tolerance
        For "auto": it has converged once further searches find no value that is better by this, times the larger of 1
        and the value's size (default: 1e-8). If given, it also ends a search that has another limit.
    islands, topology, migration, migration_interval
        Splits the population into islands in a "ring", "ring2", "cube" or "grid", which exchange their best every so
        many iterations. A migrant takes the worst member's place ("copy"), or gives it half its coordinates ("cross").
    precision, generator
        The search's arithmetic, "f64" or "f32", and its random numbers. Only "woa" and "woamm" take other generators.
    backend, device, form, threads
        Where to run: a name from `backends()`; "cpu", "gpu", "emulated" or "interpreted" (default: a GPU if usable);
        one of the back end's `forms`; and the most CPU threads (0: the cores). None changes the result. Without
        `workers`, Python functions are called from the calling thread.
    workers
        For a slow callable `fun` and its constraints: a number of processes (-1: one for each core that this process
        may use), or a function like `map`.
    catch
        The exceptions from `fun` or a constraint that count as a failed point, whose value is NaN, instead of ending
        the search: a class, several, or True for every Exception. `WorkerLost` covers a worker that crashes.
    checkpoint, checkpoint_interval, resume
        A file that the search is saved to every so many seconds, and when it ends in any way. The same call goes on
        from it, also with a larger `maxiter` or `maxfev`. Another call's file is kept under another name.
        ``resume=True`` vouches that `fun`, `args` and the Python constraints are the saved search's in effect, and
        refuses a file that differs in anything else.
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
    disp, tol, atol, updating
        SciPy's keywords, as far as they have a meaning here: `disp` stands for `progress`, and the larger of `tol` and
        `atol` for `tolerance`. `updating` may be "deferred". `differential_evolution` takes all of SciPy's.

    Raises
    ------
    InvalidInput
        For a bad argument, or a return value of the wrong type or shape.
    Unavailable
        If the back end or device cannot be used here.
    WorkerLost
        If one of the `workers` crashes or is killed.

    Every exception that ends a search under way, your own and KeyboardInterrupt among them, gets an attribute
    `result`, which counts all the points evaluated until then.
    """
    given = dict(locals())
    args = unpacked(args)
    layout = layout_of(vectorized)
    objective = compiled_objective(fun, shift, data)
    if objective and (args or workers != 1):
        raise InvalidInput("args and workers are for a Python function; a compiled one runs on the back end's threads")
    if "address" in objective and layout != "points":
        raise InvalidInput("vectorized is for a Python function: a C function gets one point at a time")
    if workers != 1 and layout != "points":
        raise InvalidInput("workers shares out single points, so it cannot go with vectorized: give one of them")
    if not isinstance(resume, int | np.bool_) or (resume and checkpoint is None):
        raise InvalidInput(f"resume must be True or False, with the file as checkpoint: got {shown(resume)}")
    limits = Constraints(constraints, layout, keep_feasible)
    settings = settings_from(given, limits, has_own_box="name" in objective)
    failures = Failures(catch)
    watcher = None if callback is None else Callback(callback, failures)
    search = _core.Search(settings, objective, keep_history=bool(history))

    saver = None
    if checkpoint is not None:
        from ._checkpoints.fingerprint import fingerprint
        from ._checkpoints.saver import Saver

        identify = partial(fingerprint, fun, args, limits.functions)
        saver = Saver(checkpoint, checkpoint_interval, search, failures, identify, seed is None and rng is None)

    bar = ProgressBar() if progress else None
    work = Work(
        None if objective else given["fun"], args, limits.functions, settings["equality_tolerance"], layout, workers
    )
    driver = Driver(search, failures, watcher, bar, saver)
    try:
        with ExitStack() as workplace:
            evaluator, by_batch = workplace.enter_context(evaluator_for(work, search, failures))
            if saver:
                used_values = search.uses_constraint_values()
                still_holds = None if evaluator is None else partial(driver.gives_again, evaluator)
                saver.resume(settings, objective, still_holds, insists=bool(resume))
                if work.constraints and search.uses_constraint_values() != used_values:  # the file's is "lshade"
                    workplace.close()
                    evaluator, by_batch = workplace.enter_context(evaluator_for(work, search, failures))
            note_idle_workers(workers, search, settings["parameters"])
            try:
                driver.run(evaluator, by_batch)
            finally:
                driver.wind_up()
        return result_of(search, failures, stopped_by="callback", with_history=history)
    except BaseException as error:
        reason = "interrupted" if isinstance(error, KeyboardInterrupt) else "failed"
        with suppress(Error):  # after a fault of the device, nothing can be read
            attach(result_of(search, failures, stopped_by=reason, with_history=history), error)
        raise
    finally:
        if bar:
            bar.close(search)


def compiled_objective(fun: object, shift: object, data: str | os.PathLike[str] | None) -> dict[str, Any]:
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
