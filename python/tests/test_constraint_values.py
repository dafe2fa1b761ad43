"""Local search gets each constraint's value, with the same bits on every path."""

import os
import pickle

import numpy as np
import pytest
from helpers import BOWL_FORMULA, BOX, Stopping, bits, bowl, search
from scipy.optimize import LinearConstraint, NonlinearConstraint

import shoal
from shoal._constraints import Called, Constraints
from shoal._evaluation.gauges import Excesses
from shoal._workers.board import Board
from shoal._workers.shared_file import SharedFile


def product_and_first(x):
    return [x[0] * x[1], x[0]]


FORMULAS = ["x[0] * x[1] = 1", "x[2] <= 2", "x[2] >= 0.5"]
LIMITS = [
    NonlinearConstraint(product_and_first, [1, -np.inf], [1, np.inf]),
    LinearConstraint([0, 0, 1], 0.5, 2),
]
LOWEST = 0.25 + 0.669500  # at the root of t^4 - t^3 - 1 above 0; a polish needs a start on that branch
STEERED = [{}, {"batch": 4}, {"algorithm": "pso", "population": 10, "polish": True, "x0": [2, 0.5, 1]}]


def excesses(points):
    x = points.T
    return np.transpose([x[0] * x[1] - 1 - 1e-4, 1 - x[0] * x[1] - 1e-4, x[2] - 2, 0.5 - x[2]])


def test_each_finite_limit_gives_a_row():
    limits = NonlinearConstraint(lambda x: x, [1, -np.inf, -np.inf, 0, 5], [1, 7, np.inf, np.inf, 6])
    gauge = Excesses(Constraints(limits, "points", False).functions, 0.25)
    assert gauge.at_point(np.array([3, 4, np.nan, 2, 1])) == ([1.75, -2.25, -3, -2, -5, 4], False)


def test_a_point_alone_is_measured_as_in_a_batch():
    rng = np.random.default_rng(3)
    for count in list(range(1, 40)) * 3:
        lower = rng.choice([-np.inf, -1.3, 0.1], count)
        upper = np.maximum(lower, rng.choice([-1.3, 2.1, np.inf], count))
        points = rng.normal(size=(9, count))
        matrix = Constraints(LinearConstraint(rng.normal(size=(count % 5 + 1, count)), 0), "points", False).functions
        called = Called("it", lower, upper, rng.random(count) < 0.3, lambda x: np.where(x > 2, np.nan, x), (), "points")
        gauge = Excesses([called, *matrix], 0.2)
        rows, barred = zip(*map(gauge.at_point, points), strict=True)
        table, flags = gauge.at_points(points)
        np.testing.assert_array_equal(rows, table)
        assert list(barred) == ([False] * 9 if flags is None else flags.tolist())


@pytest.mark.parametrize("keywords", STEERED)
@pytest.mark.parametrize("how", [{}, {"vectorized": True}, {"workers": map}, {"fun": BOWL_FORMULA}, {"catch": True}])
def test_every_path_gives_the_bits_of_formulas(keywords, how):
    expected = search(constraints=FORMULAS, maxfev=1000, **keywords)
    assert (expected.feasible, expected.fun) == (True, pytest.approx(LOWEST, abs=2e-4))
    assert bits(search(constraints=LIMITS, maxfev=1000, **keywords, **how)) == bits(expected)


@pytest.mark.parametrize("at", [1, 6, 23, 150])
def test_a_checkpoint_within_a_round(at, tmp_path):
    fun, keywords = Stopping(at, OSError), {"constraints": LIMITS, "batch": 4}
    with pytest.raises(OSError):
        search(fun, checkpoint=tmp_path / "run.ckpt", **keywords)
    assert bits(search(fun, checkpoint=tmp_path / "run.ckpt", **keywords)) == bits(search(**keywords))
    assert len(fun.values) == 400


@pytest.mark.parametrize("keywords", STEERED)
@pytest.mark.parametrize("told", [0, 2, 4])
def test_ask_and_tell_with_the_users_own_values_and_with_ours(keywords, told):
    run = shoal.Run(BOX, constraints=LIMITS[: 2 - told // 2], seed=5, maxfev=400, **keywords)
    while len(points := run.ask()):
        run = pickle.loads(pickle.dumps(run))
        run.tell(bowl(points.T), constraint_values=excesses(points)[:, 4 - told :] if told else None)
    assert bits(run.result()) == bits(search(constraints=FORMULAS, **keywords))


@pytest.mark.parametrize("algorithm", ["auto", "lshade"])
def test_violations_values_and_constraints_all_count(algorithm):
    run = shoal.Run(BOX, constraints=LinearConstraint([1, 0, 0], 2), algorithm=algorithm, seed=5, maxfev=4000)
    while len(points := run.ask()):
        run.tell(bowl(points.T), 1 - points[:, 1], constraint_values=points[:, 2] + 1)
    assert run.result().feasible
    assert run.result().x == pytest.approx([2, 1, -1], abs=1e-2)


def test_a_wrong_shape_is_named_and_harms_nothing():
    run = shoal.Run(BOX, batch=4, seed=5)
    points = run.ask()
    with pytest.raises(shoal.InvalidInput, match="constraint_values must have shape .* a row for each point"):
        run.tell(bowl(points.T), constraint_values=np.zeros((len(points) + 1, 2)))
    assert np.array_equal(run.ask(), points)


@pytest.mark.parametrize("how", [{}, {"vectorized": True}, {"fun": BOWL_FORMULA}])
def test_a_constraint_may_fail_before_its_length_is_known(how):
    def limit(x):
        if np.any(x[0] > 2):
            raise ArithmeticError
        return x[1:] - 0.5

    keywords = {"constraints": {"type": "ineq", "fun": limit}, "x0": [3, 0, 0], "catch": True}
    result = search(**keywords, **how)
    assert (result.failures > 0, result.fun) == (True, pytest.approx(0.5))
    assert bits(result) == bits(search(workers=map, **keywords))


def test_workers_bring_the_values_back_and_may_be_lost():
    def limit(x, end):
        return end(1) if x[0] == 3 else [x[0] * x[1] - 1, x[2] - 0.5]

    def fail(status):
        raise OSError

    def ended_by(end, **keywords):
        limits = {"type": "ineq", "fun": limit, "args": [end]}
        starts = [[3, 0.1, 0.1], [2, 2, 2]]
        return search(lambda x: x @ x, constraints=limits, x0=starts, batch=2, maxfev=60, catch=True, **keywords)

    result = ended_by(os._exit, workers=2)
    assert bits(result) == bits(ended_by(fail))
    assert (result.failures > 0, result.feasible) == (True, True)


def test_a_workers_board_takes_answers_while_it_has_room():
    file = SharedFile()
    file.file.truncate(Board.BYTES)
    board, row = Board(file, 0), [0.5] * (Board.BYTES // 8 // 3)
    file.close()
    answers = [(1.0, 2.0, True), (3.0, [], False), (4.0, row, False), (5.0, row, False)]
    for place, answer in enumerate(answers):
        assert board.begin(place)
        board.note(*answer)
    assert not board.begin(len(answers))
    assert list(board.answers()) == answers
    assert board.begin(0)
    with pytest.raises(shoal.InvalidInput, match="too many for a number of workers"):
        board.note(0, row * 3, False)
