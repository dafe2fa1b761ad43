from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._constraints import Constraints
from .._errors import InvalidInput, warn
from .._numbers import real, shown, unpacked, whole
from .._observers import adapted
from .._result import Result, as_scipys
from .._settings import MAX_ITERATIONS
from .._types import BoundsLike, ConstraintsLike, Floats, MapLike, Random, SeedLike
from . import polishing
from .box import Box
from .first_population import first_population
from .generations import Members, OwnStrategy, Shade, check_strategy
from .objective import Objective, caller_of

# Programs compare these with SciPy's.
_CONVERGED = "Optimization terminated successfully."
_OUT_OF_ITERATIONS = "Maximum number of iterations has been exceeded."
_CALLED_OFF = "callback function requested stop early"
_UNDER_WAY = "in progress"
_INFEASIBLE = "The solution does not satisfy the constraints, MAXCV = {}"


def differential_evolution(
    func: Callable[..., Any],
    bounds: BoundsLike,
    args: Any = (),
    strategy: str | Callable[..., Any] = "best1bin",
    maxiter: int | None = 1000,
    popsize: int = 15,
    tol: float = 0.01,
    mutation: float | tuple[float, float] = (0.5, 1),
    recombination: float = 0.7,
    rng: SeedLike | None = None,
    callback: Callable[..., Any] | None = None,
    disp: bool = False,
    polish: bool | Callable[..., Any] = True,
    init: str | ArrayLike = "latinhypercube",
    atol: float = 0,
    updating: str = "immediate",
    workers: int | MapLike = 1,
    constraints: ConstraintsLike = (),
    x0: ArrayLike | None = None,
    *,
    integrality: ArrayLike | None = None,
    vectorized: bool = False,
    seed: SeedLike | None = None,
) -> Result:
    """Takes a call of scipy.optimize.differential_evolution as it is, and needs no SciPy.

    The search is the engine's SHADE, and the polish its local search. For new code, `minimize` finds more for less.

    Parameters
    ----------
    func, bounds, args
        ``func(x, *args)`` returns a number. The bounds are a finite (min, max) pair for each variable, or a Bounds.
    strategy
        One of SciPy's twelve names, where those with "best" make the search greedier. Or a function
        ``strategy(candidate, population, rng=None)`` that returns the trial point for that row; row 0 is the best.
    mutation, recombination
        They are checked, and have no effect: SHADE learns both from its successes.
    maxiter, tol, atol
        The search has converged once the standard deviation of the population's values is at most ``atol + tol *
        abs(mean)``. It fails if `maxiter` generations come first.
    popsize, init, x0
        The first population has `popsize` points for each variable that is not fixed, and at least 5, from
        "latinhypercube", "sobol" (rounded up to a power of 2), "halton" or "random"; or it is an array of points in
        rows, clipped to the bounds. `x0` replaces its first point.
    rng, seed
        An integer or a NumPy generator. Without either, `numpy.random.seed` decides.
    callback, disp
        After each generation, ``callback(intermediate_result)`` or ``callback(x, convergence)`` is called, and `disp`
        prints the best value. Returning True or raising StopIteration ends the search, but not the polish.
    polish
        Whether a local search follows; or a function like scipy.optimize.minimize that does it.
    updating
        With a function as `strategy`, whether a trial replaces its parent at once ("immediate") or when the generation
        ends ("deferred"). SHADE always defers.
    workers, vectorized
        A number of processes (-1: one for each core) or a function like `map`. Or else `func` and the constraints take
        S points at once, in shape (D, S).
    constraints, integrality
        As for `minimize`, without formulas. An equality holds within 1e-8. Only the polish calls `func` at infeasible
        points.

    Returns
    -------
    Result
        With x, fun, nfev, nit, success, message, population and population_energies; and with constraints, constr,
        constr_violation and maxcv. It is an OptimizeResult instead if scipy.optimize has been imported.
    """
    if not callable(func):
        raise InvalidInput(f"func must be callable: got {shown(func)}")
    check_strategy(strategy, mutation, recombination)
    immediate, vectorized = _way_of_updating(updating, workers, bool(vectorized))
    last = 1000 if maxiter is None else whole("maxiter", maxiter, 0, MAX_ITERATIONS)
    tol, atol, args = real("tol", tol), real("atol", atol), unpacked(args)
    watch = None if callback is None else adapted(callback)
    limits = Constraints(constraints, "columns" if vectorized else "points", False)
    if limits.formulas:
        raise InvalidInput(f"a constraint can be a formula only in shoal.minimize: got {shown(limits.formulas[0])}")
    box, random = Box(bounds, integrality), _generator(rng, seed)
    first = first_population(init, popsize, x0, box, random)

    with caller_of(func, args, workers, vectorized) as call:
        objective = Objective(call, vectorized, limits.functions)
        search: Shade | OwnStrategy
        if callable(strategy):
            search = OwnStrategy(strategy, immediate, first, box, objective, random)
        else:
            search = Shade(strategy, first, box, objective, random)
        nit, message = 0, _OUT_OF_ITERATIONS
        while nit < last and message == _OUT_OF_ITERATIONS:
            search.advance()
            nit += 1
            spread, size = _spread_and_size(search.members.values)
            if disp:
                print(f"differential_evolution step {nit}: f(x)= {search.members.values[0]}")
            if watch and _asks_to_stop(watch, _result(search.members, objective, nit, _UNDER_WAY), tol, spread, size):
                message = _CALLED_OFF
            elif spread < np.inf and spread <= atol + tol * size:
                message = _CONVERGED

        polished = {}
        if polish and np.any(~box.integers & (box.lower < box.upper)):
            own = partial(polishing.by_the_user, polish, func, args, constraints) if callable(polish) else None
            polished = (own or polishing.by_the_engine)(search.members.points[0], box, objective)
    is_improved = bool(polished) and _take_if_better(polished["x"], polished["fun"], search.members, objective)
    result = _result(search.members, objective, nit, message)
    if is_improved:
        result.update(polished)
    # A point without a finite value has an infinite violation too, though it may break no constraint.
    if search.members.violations[0] > 0 and result.get("maxcv", 0) != 0:
        result.message = _INFEASIBLE.format(result.maxcv)
    return result


def _way_of_updating(updating: object, workers: object, vectorized: bool) -> tuple[bool, bool]:
    """Whether it is immediate, and whether `func` is vectorized. The warnings begin as SciPy's, for users' filters."""
    if updating not in ("immediate", "deferred"):
        raise InvalidInput(f"updating must be 'immediate' or 'deferred': got {shown(updating)}")
    if vectorized and workers != 1:
        warn("differential_evolution: the 'workers' keyword sets vectorized aside, so func gets one point at a time")
        vectorized = False
    if updating == "immediate" and (vectorized or workers != 1):
        keyword = "vectorized" if vectorized else "workers"
        warn(f"differential_evolution: the '{keyword}' keyword needs updating='deferred', which is used instead")
        return False, vectorized
    return updating == "immediate", vectorized


def _generator(rng: Any, seed: Any) -> Random:
    """Of the class that a strategy would get from SciPy."""
    if rng is not None and seed is not None:
        raise TypeError("differential_evolution() takes rng or seed, not both")
    given = seed if rng is None else rng
    if isinstance(given, np.random.Generator | np.random.RandomState):
        return given
    if given is None or given is np.random:
        return np.random.RandomState(np.frombuffer(np.random.bytes(16), np.uint32))
    try:
        return np.random.RandomState(seed) if rng is None else np.random.default_rng(rng)
    except (TypeError, ValueError) as reason:
        raise InvalidInput(f"{shown(given)} cannot seed the search: {reason}") from None


def _spread_and_size(values: Floats) -> tuple[float, float]:
    with np.errstate(all="ignore"):
        spread, size = float(values.std()), abs(float(values.mean()))
    return (spread, size) if np.isfinite(spread) else (np.inf, 0)


def _asks_to_stop(watch: Callable[[Result, float], Any], now: Result, tol: float, spread: float, size: float) -> bool:
    tiny = sys.float_info.epsilon
    now.convergence = tol / (spread / (size + tiny) + tiny)
    try:
        return bool(watch(now, now.convergence))
    except StopIteration:
        return True


def _take_if_better(x: Floats, value: float, members: Members, objective: Objective) -> bool:
    if not np.isfinite(value):
        return False
    violation = objective.violations(x[None])[0]
    if (violation, value) >= (members.violations[0], members.values[0]):
        return False
    members.points[0], members.values[0], members.violations[0] = x, value, violation
    return True


def _result(members: Members, objective: Objective, nit: int, message: str) -> Result:
    fields = Result(
        message=message,
        success=bool(message in (_CONVERGED, _UNDER_WAY) and members.violations[0] == 0),
        fun=members.values[0],
        x=members.points[0].copy(),
        nit=nit,
        nfev=objective.calls,
        population=members.points.copy(),
        population_energies=members.values.copy(),
    )
    if objective.constraints:
        shortfalls = objective.shortfalls(members.points[0])
        worst = np.concatenate(shortfalls).max(initial=0)
        fields.update(constr=shortfalls, constr_violation=worst, maxcv=worst)
    return as_scipys(fields)
