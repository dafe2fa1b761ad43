"""The local search at the end. Each kind returns the result's fields that it has improved."""

from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from .._errors import InvalidInput
from .._evaluation.gauges import Excesses
from .._numbers import floats, real, shown
from .._run import Run
from .._types import Floats
from .box import Box
from .objective import EQUALITY_TOLERANCE, Objective

_SMALLEST_POPULATION = 4


def by_the_engine(x: Floats, box: Box, objective: Objective) -> dict[str, Any]:
    """The engine polishes after an algorithm, so this one has no iterations, and `x` for its whole population."""
    run = Run(
        zip(np.where(box.integers, x, box.lower), np.where(box.integers, x, box.upper), strict=True),
        algorithm="lshade",
        population=_SMALLEST_POPULATION,
        x0=[x] * _SMALLEST_POPULATION,
        maxiter=0,
        polish=True,
        cache=True,
        seed=0,
    )
    gauge = Excesses(objective.constraints, EQUALITY_TOLERANCE) if objective.constraints else None
    while len(points := run.ask()):
        excesses, barred = gauge.at_points(points) if gauge else (None, None)
        run.tell(objective.values(points, None if barred is None else ~barred), constraint_values=excesses)
    best = run.result()
    return {"x": best.x, "fun": best.fun}


def by_the_user(
    polish: Callable[..., Any],
    func: Callable[..., Any],
    args: tuple[Any, ...],
    constraints: object,
    x: Floats,
    box: Box,
    objective: Objective,
) -> dict[str, Any]:
    try:
        from scipy.optimize import Bounds
    except ImportError:
        Bounds = SimpleNamespace

    def with_args(x: Floats, *given: object) -> Any:
        """SciPy leaves `args` to the polish, so one that was written for it brings them along."""
        return func(x, *(given or args))

    bounds = Bounds(lb=np.where(box.integers, x, box.lower), ub=np.where(box.integers, x, box.upper))
    found = polish(with_args if args else func, x.copy(), bounds=bounds, constraints=constraints)
    if not isinstance(found, Mapping) or not {"x", "fun"} <= found.keys():
        raise InvalidInput(
            f"The result from a user defined polishing function must have x and fun, as an OptimizeResult does: "
            f"got {shown(found)}"
        )
    objective.calls += found.get("nfev", 0)
    point = floats("the x that polish returns", found["x"])
    if point.shape != x.shape:
        raise InvalidInput(f"the x that polish returns must have shape {x.shape}: got shape {point.shape}")
    if not (found.get("success", True) and np.all((bounds.lb <= point) & (point <= bounds.ub))):
        return {}
    return {"x": point, "fun": real("the fun that polish returns", found["fun"]), "jac": found.get("jac")}
