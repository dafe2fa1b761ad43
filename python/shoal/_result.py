import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._evaluation.failures import Failures

_MESSAGES = {
    "running": "The search is in progress.",
    "iterations": "The iteration limit was reached.",
    "evaluations": "The evaluation budget was spent.",
    "target": "The target value was reached.",
    "target_error": "The target error was reached.",
    "converged": "The search has converged.",
    "exhausted": "No point is left that has not been evaluated.",
    "stall": "The best point stopped improving.",
    "time_limit": "The time limit was reached.",
    "callback": "The callback asked to stop.",
    "interrupted": "The search was interrupted.",
    "failed": "An exception ended the search.",
    "no_finite_value": "Every value was NaN or infinite.",
}
_UNSUCCESSFUL = ("running", "callback", "interrupted", "failed", "no_finite_value")
_SHOWN = 100
_HISTORY_ROW = [("nit", np.int64), ("nfev", np.int64), ("fun", np.float64), ("violation", np.float64)]


class Result(dict[str, Any]):
    """The best point ever evaluated. Like SciPy's OptimizeResult, it is a dict whose keys are also attributes.

    Attributes
    ----------
    x, fun
        The point and its value. Before any evaluation, `x` is empty.
    nfev, nit
        The points evaluated, the first population included, and the iterations done.
    success, message
        Whether one of the stop rules ended the search, with a feasible point; and why it ended, in words. Unlike in
        SciPy, a spent budget is a success.
    stop_reason
        "converged", "exhausted" (`cache` has every point), "iterations", "evaluations", "target", "target_error",
        "stall", "time_limit", "callback", "interrupted", "failed", "no_finite_value" or "running".
    found_by
        What found `x`: the algorithm's name, or under "auto" and with `polish` one of "guess", "sample",
        "quasi_newton", "sqp", "axis_search", "cmaes" and "lshade".
    repeats
        The points that `cache` answered. They are not in `nfev`.
    feasible, violation
        Whether `x` meets the constraints, and the sum of what it lacks.
    not_finite, skipped
        Of `nfev`, the points whose value was NaN or infinite, and those where a kept constraint spared `fun`.
    failures, first_failure
        Of `not_finite`, the points where `catch` took an exception; and the first of these in words, or None.
    population, population_energies, population_violations
        The members of all islands, one a row, with their values and violations. A particle counts as its own best
        point, which is infinitely bad where protoPSO has just reset it. They are empty until the first population is
        complete. For "auto" they are the best distinct points that its searches ended at, the best first.
    error, data_source
        For a built-in problem, how far `fun` is from the known optimum, and for a CEC suite "official" or
        "generated". Otherwise None.
    seed, algorithm, backend, device, threads, seconds
        What ran, where, and for how long. Passing `seed` again repeats the search.
    gpu
        The name of the GPU, or None on a CPU.
    history
        Only with ``history=True``: a row for each iteration from 0, with the fields nit, nfev, fun and violation.
    """

    x: NDArray[np.float64]
    fun: float
    nfev: int
    nit: int
    success: bool
    message: str
    stop_reason: str
    found_by: str
    repeats: int
    feasible: bool
    violation: float
    not_finite: int
    skipped: int
    failures: int
    first_failure: str | None
    population: NDArray[np.float64]
    population_energies: NDArray[np.float64]
    population_violations: NDArray[np.float64]
    error: float | None
    data_source: str | None
    seed: int
    algorithm: str
    backend: str
    device: str
    gpu: str | None
    threads: int
    seconds: float
    history: NDArray[np.void]

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"this result has no '{name}'; it has: {', '.join(self)}") from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        with np.printoptions(threshold=12):
            lines = [
                f"{name:>{width}}: " + str(value).replace("\n", "\n  " + " " * width) for name, value in self.items()
            ]
        return "\n".join(lines) or "Result()"


def result_of(
    search: _core.Search,
    failures: Failures,
    *,
    stopped_by: str = "running",
    with_history: bool = False,
    with_population: bool = True,
) -> Result:
    fields = search.result()
    if with_population:
        fields |= search.population()
    if with_history:
        fields["history"] = search.history()
    return result_from(fields, failures, stopped_by=stopped_by)


def result_from(fields: dict[str, Any], failures: Failures, *, stopped_by: str) -> Result:
    """`stopped_by` is the reason if none of the engine's rules is."""
    fields = fields | {"failures": failures.count, "first_failure": failures.first}
    if fields["stop_reason"] in ("running", "interrupted"):
        fields["stop_reason"] = stopped_by
    reason = fields["stop_reason"]
    message = _MESSAGES[reason]
    if not fields["feasible"] and reason not in _UNSUCCESSFUL:
        message += f" No point met the constraints: the least violation is {fields['violation']:g}."
    if failures.count:
        message += f" {failures.count} of {fields['nfev']} points failed, the first with {failures.first}"
    if "history" in fields:
        fields["history"] = np.array(fields["history"], dtype=_HISTORY_ROW)
    return Result(message=message, success=fields["feasible"] and reason not in _UNSUCCESSFUL, **fields)


def as_scipys(result: Result) -> Result:
    """An OptimizeResult for a program that has imported scipy.optimize, and so could tell the difference."""
    scipy = sys.modules.get("scipy.optimize")
    return scipy.OptimizeResult(result) if scipy else result


def attach(result: Result, error: BaseException) -> None:
    """An exception that has a `result` of its own keeps it. That of a search within `fun` gives way."""
    name = "result" if isinstance(getattr(error, "result", result), Result) else "shoal_result"
    vars(error)[name] = result
    if result.nfev > 0:  # a script that ends in a traceback shows it
        best = f"{result.fun!r}{'' if result.feasible else ' (infeasible)'} at x = {result.x[:_SHOWN].tolist()}"
        note = f"shoal: the best of {result.nfev} points is {best}{' ...' if result.x.size > _SHOWN else ''}"
        vars(error)["__notes__"] = [*getattr(error, "__notes__", ()), f"{note}; see this exception's `{name}`"]
