import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
from helpers import ALGORITHMS, BOX, bits, bowl, search

import shoal

KEYWORDS = {"seed": 5, "maxfev": 400, "population": 12}


def finish(run):
    while not run.done:
        run.tell(bowl(run.ask().T))
    return run.result()


def above_one(x):
    return x[1] - 1


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_pickled_at_every_moment_it_ends_as_minimize_does(algorithm):
    keywords = KEYWORDS | {"algorithm": algorithm, "islands": 2, "constraints": {"type": "ineq", "fun": above_one}}
    run = pickle.loads(pickle.dumps(shoal.Run(BOX, **keywords)))
    while not run.done:
        points = run.ask()
        values = bowl(points.T)
        points[...] = np.nan
        run = pickle.loads(pickle.dumps(run))
        run.tell(values)
        run = pickle.loads(pickle.dumps(run))
        assert run.result().fun == bowl(run.result().x)
    assert bits(run.result()) == bits(search(**keywords))
    assert run.ask().shape == (0, 3)


def test_a_copy_goes_on_alone_and_keeps_a_drawn_seed():
    run = shoal.Run(BOX, maxfev=400)
    run.tell(bowl(run.ask().T))
    twin = copy.copy(run)
    ended = finish(run)
    assert not twin.done
    assert bits(finish(twin)) == bits(ended)


def test_told_violations():
    run = shoal.Run(BOX, constraints={"type": "ineq", "fun": above_one}, **KEYWORDS)
    while len(points := run.ask()):
        run.tell(bowl(points.T), 1 - points[:, 2])
    assert bits(run.result()) == bits(search(constraints=["x[1] >= 1", "x[2] >= 1"], **KEYWORDS))


def test_misuse_is_named_and_harms_nothing():
    run = shoal.Run(BOX, **KEYWORDS)
    assert (run.result().nfev, run.result().x.size, run.result().success) == (0, 0, False)
    with pytest.raises(shoal.InvalidInput, match=r"call ask\(\) first"):
        run.tell([1])
    points = run.ask()
    with pytest.raises(shoal.InvalidInput, match=r"values must have shape \(12,\).*got shape \(2,\)"):
        run.tell([1, 2])
    with pytest.raises(shoal.InvalidInput, match="violations must have shape"):
        run.tell(bowl(points.T), [0])
    assert np.array_equal(run.ask(), points)
    assert bits(finish(run)) == bits(search(**KEYWORDS))


@pytest.mark.parametrize("dim", [1, 3])
@pytest.mark.parametrize("form", [np.array, list, lambda points: points[::-1]])
def test_the_order_of_arguments_of_pycma_is_refused(dim, form):
    run = shoal.Run((-1, 1), dim=dim, **KEYWORDS)
    points = run.ask()
    with pytest.raises(shoal.InvalidInput, match="values first, and not the points as in pycma"):
        run.tell(form(points), (points**2).sum(axis=1))
    run.tell(points[:, :1] ** 2, -points[:, :1])
    assert run.result().nfev == 12


def test_a_pickle_of_version_1_opens():
    """It was saved between ask and tell, within the first iteration."""
    stored = (Path(__file__).parent / "version1" / "run_version_1.pickle").read_bytes()
    keywords = {"algorithm": "abc", "x0": [2, 2, 2], "integrality": [0, 0, 1], "constraints": "x[1] >= 1"}
    run = pickle.loads(stored)
    assert run.result().nfev == 24
    assert bits(finish(run)) == bits(search(**KEYWORDS, **keywords))


def test_a_pickle_names_only_public_things():
    assert b"shoal._" not in pickle.dumps([shoal.Run(BOX), search(), shoal.InvalidInput("")])


def restored(saved):
    run = shoal.Run.__new__(shoal.Run)
    run.__setstate__(saved)
    return run


@pytest.mark.parametrize(("algorithm", "array"), [("lshade", "islands"), ("auto", "search")])
def test_a_later_or_damaged_pickle_is_refused(algorithm, array):
    saved = shoal.Run(BOX, algorithm=algorithm).__getstate__()
    with pytest.raises(shoal.InvalidInput, match="format version 2.*newer shoal"):
        restored(saved | {"version": 2})
    saved["state"]["arrays"][array] = b""
    with pytest.raises(shoal.InvalidInput, match="damaged"):
        restored(saved)


def test_a_pickle_from_a_missing_device_goes_on_with_seq():
    saved = shoal.Run(BOX, **KEYWORDS).__getstate__()
    saved["settings"] |= {"backend": "openmp", "device": "gpu"}
    with pytest.warns(RuntimeWarning, match="goes on with the seq back end"):
        run = restored(saved)
    assert bits(finish(run)) == bits(search(**KEYWORDS))
