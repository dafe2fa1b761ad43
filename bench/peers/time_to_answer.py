"""Times shoal's default and four other solvers to an error of 1e-8 on CEC 2022, and prints a Markdown table.

The functions are shifted and rotated, and compiled on both sides: shoal has its own, and the others call the
competition's C code as minionpy ships it. A solver solves a function if most of its runs reach the error within the
competition's budget, and its time is then the median run's. All run on one thread.
"""

import argparse
import math
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import minionpy
import numpy as np
import pygmo
from matplotlib import figure, rcParams
from modcma import c_maes

import shoal

LIMIT = 100.0
ERROR = 1e-8
OPTIMA = dict(enumerate([300, 400, 600, 800, 900, 1800, 2000, 2200, 2300, 2400, 2600, 2700], start=1))
BUDGETS = {10: 200_000, 20: 1_000_000}
DATA = Path(minionpy.__file__).parent / "cec_input_data" / "input_data_2022"


class Timing(NamedTuple):
    """In seconds; infinite for a run that does not reach the error."""

    whole: float
    own: float  # without the time in the function and in the Python around it


UNSOLVED = Timing(math.inf, math.inf)


class Over(Exception):
    """Ends a solver at the error or at the budget."""


class Function:
    def __init__(self, number: int, dim: int) -> None:
        self.dim, self.budget = dim, BUDGETS[dim]
        self.compiled = minionpy.CEC2022Functions(number, dim)
        self.level = OPTIMA[number] + ERROR
        self.evaluations = 0
        self.seconds = 0.0
        self.solved = False

    def at_points(self, points: Any) -> list[float]:
        start = time.perf_counter()
        return self._count(self.compiled(points), start)

    def at_point(self, x: Any) -> float:
        start = time.perf_counter()
        return self._count(self.compiled([x.tolist()]), start)[0]

    def _count(self, values: list[float], start: float) -> list[float]:
        self.evaluations += len(values)
        self.solved = min(values) <= self.level
        self.seconds += time.perf_counter() - start
        if self.solved or self.evaluations >= self.budget:
            raise Over
        return values

    def timing(self, solve: Callable[[], object]) -> Timing:
        start = time.perf_counter()
        try:
            solve()
        except Exception:  # a compiled library turns Over into an error of its own
            if not self.solved and self.evaluations < self.budget:
                raise
        whole = time.perf_counter() - start
        return Timing(whole, whole - self.seconds) if self.solved else UNSOLVED


class PagmoProblem:
    def __init__(self, function: Function) -> None:
        self.function = function

    def __deepcopy__(self, memo: object) -> "PagmoProblem":
        return self  # pagmo's copies must all count in one place

    def fitness(self, x: Any) -> list[float]:
        return [self.function.at_point(x)]

    def get_bounds(self) -> tuple[list[float], list[float]]:
        return [-LIMIT] * self.function.dim, [LIMIT] * self.function.dim


def shoal_default(number: int, dim: int, seed: int) -> Timing:
    start = time.perf_counter()
    result = shoal.minimize(
        f"cec2022_f{number}", dim=dim, data=DATA, maxfev=BUDGETS[dim], target_error=ERROR, seed=seed
    )
    seconds = time.perf_counter() - start
    return Timing(seconds, seconds) if result.stop_reason == "target_error" else UNSOLVED


def modcma_bipop(number: int, dim: int, seed: int) -> Timing:
    function = Function(number, dim)
    c_maes.utils.set_seed(seed)
    settings = c_maes.settings_from_dict(
        dim,
        active=True,
        restart_strategy="BIPOP",
        center_placement="UNIFORM",
        sigma0=0.4 * LIMIT,
        budget=function.budget,
        lb=np.full(dim, -LIMIT),
        ub=np.full(dim, LIMIT),
        x0=np.random.default_rng(seed).uniform(-0.8 * LIMIT, 0.8 * LIMIT, dim),
    )
    return function.timing(lambda: c_maes.ModularCMAES(settings)(function.at_point))


def minionpy_rcmaes(number: int, dim: int, seed: int) -> Timing:
    function = Function(number, dim)
    start = np.random.default_rng(seed).uniform(-LIMIT, LIMIT, (1, dim)).tolist()
    keywords = {"x0": start, "algo": "RCMAES", "maxevals": function.budget, "seed": seed}
    search = minionpy.Minimizer(function.at_points, [(-LIMIT, LIMIT)] * dim, **keywords)
    return function.timing(search.optimize)


def pagmo(method: Any, population: Callable[[int, int], int]) -> Callable[[int, int, int], Timing]:
    """It starts again whenever it has converged. `population` takes the dimension and the number of restarts."""

    def timed(number: int, dim: int, seed: int) -> Timing:
        function = Function(number, dim)
        problem = pygmo.problem(PagmoProblem(function))

        def solve() -> None:
            for restart in range(function.budget):
                own_seed = 1000 * seed + restart
                members = pygmo.population(problem, population(dim, restart), seed=own_seed)
                pygmo.algorithm(method(gen=function.budget, ftol=1e-10, xtol=1e-12, seed=own_seed)).evolve(members)

        return function.timing(solve)

    return timed


SOLVERS = {
    "shoal": shoal_default,
    "modcma": modcma_bipop,
    "minionpy": minionpy_rcmaes,
    "pagmo cmaes": pagmo(pygmo.cmaes, lambda dim, restart: (4 + int(3 * math.log(dim))) << min(restart, 8)),
    "pagmo sade": pagmo(pygmo.sade, lambda dim, restart: 50),
}


def median_timing(solver: Callable[[int, int, int], Timing], number: int, dim: int, seeds: list[int]) -> Timing:
    runs = []
    for seed in seeds:
        runs.append(solver(number, dim, seed))
        if 2 * runs.count(UNSOLVED) >= len(seeds):
            return UNSOLVED
    return Timing(statistics.median(run.whole for run in runs), statistics.median(run.own for run in runs))


def plot(cases: dict[tuple[int, int], list[Timing]], path: Path) -> None:
    """A row for each case that some solver solves, and in it a mark for each such solver."""
    solved = {case: timings for case, timings in cases.items() if min(timings) != UNSOLVED}
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "shoal"})
    picture = figure.Figure(figsize=(8, 1.2 + 0.25 * len(solved)), layout="constrained")
    axes = picture.subplots()
    for k, (name, marker) in enumerate(zip(SOLVERS, "os^vD", strict=True)):
        times = [1e3 * timings[k].whole for timings in solved.values()]
        axes.plot(times, range(len(solved)), marker, label=name, fillstyle="full" if name == "shoal" else "none")
    axes.set_yticks(range(len(solved)), [f"F{number}, D = {dim}" for number, dim in solved])
    axes.set(xscale="log", xlabel="Milliseconds to an error of 1e-8 (lower is better)")
    axes.xaxis.set_major_formatter("{x:,g}")
    axes.invert_yaxis()
    axes.grid(color="0.9")
    picture.legend(loc="outside upper center", ncols=len(SOLVERS), frameon=False)
    picture.savefig(path, metadata={"Date": None, "Creator": None} if path.suffix == ".svg" else None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--functions", nargs="+", type=int, choices=OPTIMA, default=list(OPTIMA))
    parser.add_argument("--dims", nargs="+", type=int, choices=BUDGETS, default=list(BUDGETS))
    parser.add_argument("--seeds", nargs="+", type=int, default=[101, 102, 103])
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the times too, as .svg or .png")
    flags = parser.parse_args()

    print("Milliseconds to an error of 1e-8; a dash where most runs do not reach it\n")
    print("| Function | D |", *(f"{name} |" for name in SOLVERS), "Fastest other / shoal | With its function free |")
    print("|---|" + "--:|" * (len(SOLVERS) + 3))
    ratios = []
    cases = {}
    for dim in flags.dims:
        for number in flags.functions:
            own, *others = timings = [median_timing(each, number, dim, flags.seeds) for each in SOLVERS.values()]
            cases[number, dim] = timings
            cells = ["-" if timing == UNSOLVED else f"{1e3 * timing.whole:,.1f}" for timing in timings]
            if own != UNSOLVED and min(others) != UNSOLVED:
                ratios.append([min(times) / own.whole for times in zip(*others, strict=True)])
                cells += [f"{ratio:.1f}" for ratio in ratios[-1]]
            else:
                cells += ["", ""]
            print(f"| F{number} | {dim} |", *(f"{cell} |" for cell in cells), flush=True)
    if ratios:
        whole, free = (statistics.geometric_mean(column) for column in zip(*ratios, strict=True))
        print(f"\nGeometric mean over the {len(ratios)} that both solve: {whole:.1f};", end=" ")
        print(f"with the other's function free: {free:.1f}")
    if flags.plot:
        plot(cases, flags.plot)


if __name__ == "__main__":
    main()
