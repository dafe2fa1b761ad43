from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core

_MESSAGES = {
    "running": "The search is in progress.",
    "iterations": "The iteration limit was reached.",
    "evaluations": "The evaluation budget was spent.",
    "target": "The target value was reached.",
    "target_error": "The target error was reached.",
    "stall": "The best point stopped improving.",
    "time_limit": "The time limit was reached.",
    "callback": "The callback asked to stop.",
    "interrupted": "The search was interrupted.",
    "no_finite_value": "Every value was NaN or infinite.",
}
_UNSUCCESSFUL = ("running", "callback", "interrupted", "no_finite_value")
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
        SciPy, a spent budget is a success: there is no test of convergence.
    stop_reason
        "iterations", "evaluations", "target", "target_error", "stall", "time_limit", "callback", "interrupted",
        "no_finite_value" or "running".
    feasible, violation
        Whether `x` meets the constraints, and the sum of what it lacks.
    error, data_source
        For a built-in problem, how far `fun` is from the known optimum, and for a CEC suite "official" or
        "generated". Otherwise None.
    seed, algorithm, backend, device, threads, seconds
        What ran, where, and for how long. Passing `seed` again repeats the search.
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
    feasible: bool
    violation: float
    error: float | None
    data_source: str | None
    seed: int
    algorithm: str
    backend: str
    device: str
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


def result_of(search: _core.Search, *, stopped_by: str = "running", with_history: bool = False) -> Result:
    """`stopped_by` is the reason if the engine has none of its own."""
    fields = search.result()
    if fields["stop_reason"] == "running":
        fields["stop_reason"] = stopped_by
    reason = fields["stop_reason"]
    message = _MESSAGES[reason]
    if not fields["feasible"] and reason not in _UNSUCCESSFUL:
        message += f" No point met the constraints: the least violation is {fields['violation']:g}."
    if with_history:
        fields["history"] = np.array(search.history(), dtype=_HISTORY_ROW)
    return Result(message=message, success=fields["feasible"] and reason not in _UNSUCCESSFUL, **fields)
