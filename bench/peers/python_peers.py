"""Compares shoal with other Python libraries on shifted Rastrigin, at equal evaluations, and prints Markdown tables.

Every library calls the same NumPy function, in batches if it can. Its own time is the whole call, set-up included,
less the time inside that function. The function itself counts the evaluations and keeps the best value within the
budget. All PSOs have the same w, c1 and c2, and all ABCs the same limit unless theirs cannot be so high; other
settings are each library's defaults, with tests of convergence off.
"""

import argparse
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from importlib.metadata import version
from typing import Any

import mealpy
import minionpy
import numpy as np
import pygmo
import pyswarms
import scipy.optimize
from numpy.typing import NDArray

import shoal

DIM = 100
POPULATION = 100
EDGE = 5.12
BOUNDS = [(-EDGE, EDGE)] * DIM
INERTIA, PULL = 0.729, 1.49445
ABC_LIMIT = 2000
SHIFT = np.random.default_rng(0).uniform(-0.8 * EDGE, 0.8 * EDGE, DIM)


class Objective:
    """Takes one point, or any number one after another. Converting them counts as its time, not the library's."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self.evaluations = 0
        self.seconds = 0.0
        self.best = np.inf

    def __call__(self, points: Any) -> NDArray[np.float64]:
        start = time.perf_counter()
        values = rastrigin(np.asarray(points).reshape(-1, DIM))
        if self.evaluations < self.budget:
            self.best = min(self.best, values[: self.budget - self.evaluations].min())
        self.evaluations += len(values)
        self.seconds += time.perf_counter() - start
        return values

    def __deepcopy__(self, memo: object) -> "Objective":
        return self  # pygmo copies its problem, and the counts must not be split


def rastrigin(points: NDArray[np.float64]) -> NDArray[np.float64]:
    z = points - SHIFT
    return (z * z - 10 * np.cos(2 * np.pi * z) + 10).sum(axis=1)


def generations(objective: Objective, each: int = POPULATION) -> int:
    """The fewest that spend the budget, after the first population."""
    return -(-(objective.budget - POPULATION) // each)


def run_shoal(algorithm: str, objective: Objective, seed: int, **parameters: Any) -> None:
    shoal.minimize(
        objective,
        BOUNDS,
        vectorized="rows",
        algorithm=algorithm,
        parameters=parameters,
        population=POPULATION,
        maxfev=objective.budget,
        seed=seed,
    )


def run_mealpy(model: Any, phases: int, objective: Objective, seed: int, **parameters: Any) -> None:
    box = mealpy.FloatVar(lb=[-EDGE] * DIM, ub=[EDGE] * DIM)
    problem = {"obj_func": objective, "bounds": box, "minmax": "min", "log_to": None}
    epochs = generations(objective, phases * POPULATION)
    model(epoch=epochs, pop_size=POPULATION, **parameters).solve(problem, seed=seed)


def run_pyswarms(objective: Objective, seed: int) -> None:
    np.random.seed(seed)
    box = (np.full(DIM, -EDGE), np.full(DIM, EDGE))
    swarm = pyswarms.single.GlobalBestPSO(POPULATION, DIM, {"w": INERTIA, "c1": PULL, "c2": PULL}, bounds=box)
    swarm.optimize(objective, generations(objective) + 1, verbose=False)


class PygmoProblem:
    def __init__(self, objective: Objective) -> None:
        self.fitness = self.batch_fitness = objective

    def get_bounds(self) -> tuple[list[float], list[float]]:
        return [-EDGE] * DIM, [EDGE] * DIM


def run_pygmo(algorithm: Any, phases: int, objective: Objective, seed: int, **parameters: Any) -> None:
    batches = pygmo.bfe(pygmo.member_bfe())
    method = algorithm(gen=generations(objective, phases * POPULATION), seed=seed, **parameters)
    if hasattr(method, "set_bfe"):
        method.set_bfe(batches)
    # Another seed than the algorithm's, which would otherwise draw the numbers that placed the population.
    population = pygmo.population(PygmoProblem(objective), POPULATION, b=batches, seed=seed + 1_000_000)
    pygmo.algorithm(method).evolve(population)


def run_minionpy(algorithm: Any, objective: Objective, seed: int, **parameters: Any) -> None:
    options = {"population_size": POPULATION, "x_tol": -1.0} | parameters
    algorithm(objective, BOUNDS, maxevals=objective.budget, seed=seed, options=options).optimize()


def run_scipy(objective: Objective, seed: int) -> None:
    scipy.optimize.differential_evolution(
        lambda columns: objective(columns.T),
        BOUNDS,
        popsize=POPULATION // DIM,
        maxiter=generations(objective),
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=seed,
    )


@dataclass
class Entrant:
    algorithm: str
    library: str
    variant: str
    run: Callable[[Objective, int], None]
    own_nanoseconds: list[float] = field(default_factory=list)
    results: list[float] = field(default_factory=list)

    def measure(self, budget: int, seed: int) -> None:
        objective = Objective(budget)
        start = time.perf_counter()
        self.run(objective, seed)
        seconds = time.perf_counter() - start
        if not budget <= objective.evaluations <= 1.05 * budget + 2 * POPULATION:
            sys.exit(f"{self.library} {self.variant} made {objective.evaluations} evaluations, not {budget}")
        self.own_nanoseconds.append(1e9 * (seconds - objective.seconds) / objective.evaluations)
        self.results.append(objective.best)

    @property
    def own_time(self) -> float:
        return statistics.median(self.own_nanoseconds)

    def own_time_over(self, other: "Entrant") -> float:
        """Seed by seed, since a shared machine changes its speed every few seconds."""
        pairs = zip(self.own_nanoseconds, other.own_nanoseconds, strict=False)
        return statistics.median(mine / theirs for mine, theirs in pairs)


def entrants() -> list[Entrant]:
    """The first of each algorithm is shoal with its defaults."""
    pygmo_pso = partial(run_pygmo, pygmo.pso_gen, 1)
    pygmo_star = {"variant": 1, "neighb_type": 1, "omega": INERTIA, "eta1": PULL, "eta2": PULL}
    minion_pso: dict[str, Any] = {"inertia_weight": INERTIA, "cognitive_coefficient": PULL, "social_coefficient": PULL}
    mealpy_pso: dict[str, Any] = {"w": INERTIA, "c1": PULL, "c2": PULL}
    rows: list[tuple[str, str, str, Callable[[Objective, int], None]]] = [
        ("PSO", "shoal", "`pso`", partial(run_shoal, "pso")),
        ("PSO", "shoal", "`pso`, `vmax=0.2`", partial(run_shoal, "pso", vmax=0.2)),
        ("PSO", "pygmo", "`pso_gen`, global best", partial(pygmo_pso, **pygmo_star)),
        ("PSO", "pygmo", "`pso_gen`, its default ring", pygmo_pso),
        ("PSO", "pyswarms", "`GlobalBestPSO`", run_pyswarms),
        ("PSO", "minionpy", "`PSO`", partial(run_minionpy, minionpy.PSO, **minion_pso)),
        ("PSO", "mealpy", "`OriginalPSO`, no batches", partial(run_mealpy, mealpy.PSO.OriginalPSO, 1, **mealpy_pso)),
        ("WOA", "shoal", "`woa`", partial(run_shoal, "woa")),
        ("WOA", "shoal", "`woa`, `greedy=on`", partial(run_shoal, "woa", greedy=True)),
        ("WOA", "mealpy", "`OriginalWOA`, no batches", partial(run_mealpy, mealpy.WOA.OriginalWOA, 1)),
        ("ABC", "shoal", "`abc`", partial(run_shoal, "abc", limit=ABC_LIMIT)),
        ("ABC", "pygmo", "`bee_colony`, no batches", partial(run_pygmo, pygmo.bee_colony, 2, limit=ABC_LIMIT)),
        ("ABC", "minionpy", "`ABC`", partial(run_minionpy, minionpy.ABC, limit=ABC_LIMIT)),
        ("ABC", "mealpy", "`OriginalABC`, no batches", partial(run_mealpy, mealpy.ABC.OriginalABC, 2, n_limits=1000)),
        ("DE", "shoal", "`lshade`", partial(run_shoal, "lshade")),
        ("DE", "minionpy", "`LSHADE`", partial(run_minionpy, minionpy.LSHADE)),
        ("DE", "scipy", "`differential_evolution`", run_scipy),
    ]
    return [Entrant(*row) for row in rows]


def print_tables(everyone: list[Entrant]) -> None:
    ours = {entrant.algorithm: entrant for entrant in reversed(everyone) if entrant.library == "shoal"}
    print("| Algorithm | Library | Own time, ns an evaluation | Times shoal's |\n|---|---|--:|--:|")
    for entrant in everyone:
        ratio = entrant.own_time_over(ours[entrant.algorithm])
        print(f"| {entrant.algorithm} | {entrant.library} {entrant.variant} | {entrant.own_time:,.0f} | {ratio:.1f} |")

    peers = [entrant for entrant in everyone if entrant.library != "shoal"]
    quickest = min(peers, key=lambda entrant: entrant.own_time)
    shares = ", ".join(f"{own.variant} {own.own_time_over(quickest):.3f}" for own in reversed(ours.values()))
    print(
        f"\nAs a share of the least own time of any other library ({quickest.library} {quickest.variant}): {shares}.\n"
    )

    print("| Algorithm | Library | Seeds | Median result | Best | Worst |\n|---|---|--:|--:|--:|--:|")
    for entrant in everyone:
        figures = " | ".join(f"{pick(entrant.results):.1f}" for pick in (statistics.median, min, max))
        print(f"| {entrant.algorithm} | {entrant.library} {entrant.variant} | {len(entrant.results)} | {figures} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evaluations", type=int, default=50_000, help="of each run (default: %(default)s)")
    parser.add_argument("--seeds", type=int, default=11, help="runs of each entrant (default: %(default)s)")
    parser.add_argument("--mealpy-seeds", type=int, default=3, help="its runs take longer than all others together")
    parser.add_argument("--without", action="append", default=[], metavar="LIBRARY", help="leaves one out")
    arguments = parser.parse_args()
    everyone = [entrant for entrant in entrants() if entrant.library not in arguments.without]
    libraries = sorted({entrant.library for entrant in everyone} - {"shoal"})
    if (
        arguments.evaluations < 10 * POPULATION
        or min(arguments.seeds, arguments.mealpy_seeds) < 1
        or not libraries
        or "shoal" in arguments.without
    ):
        parser.error(f"it takes at least {10 * POPULATION} evaluations, one seed, shoal and one other library")

    for entrant in everyone:
        entrant.run(Objective(5 * POPULATION), 0)  # so that lazy imports are not timed
    # Seed by seed, so that a change in the machine's speed touches all alike.
    for seed in range(1, arguments.seeds + 1):
        print(f"seed {seed} of {arguments.seeds}", file=sys.stderr)
        for entrant in everyone:
            if entrant.library != "mealpy" or seed <= arguments.mealpy_seeds:
                entrant.measure(arguments.evaluations, seed)

    versions = ", ".join(f"{name} {version(name)}" for name in [*libraries, "numpy"])
    print(f"Shifted Rastrigin, D = {DIM}, population {POPULATION}, {arguments.evaluations:,} evaluations, one thread.")
    print(f"Medians over the seeds. shoal {shoal.__version__}, {versions}.\n")
    print_tables(everyone)


if __name__ == "__main__":
    main()
