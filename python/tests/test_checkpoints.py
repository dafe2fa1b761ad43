import functools
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from helpers import ALGORITHMS, BOWL_FORMULA, Stopping, bits, bowl, run_script, search
from scipy.optimize import LinearConstraint

import shoal
from shoal._checkpoints.fingerprint import fingerprint


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(*args, **keywords):
    return search(*args, **({"checkpoint": "run.ckpt"} | keywords))


def stopped(fun, *args, **keywords):
    with pytest.raises(fun.error) as caught:
        saved(fun, *args, **keywords)
    return caught.value.result


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(("at", "error"), [(3, KeyboardInterrupt), (117, OSError)])
def test_the_same_call_goes_on_and_says_so(algorithm, at, error, caplog):
    keywords = {"algorithm": algorithm, "population": 12, "history": True}
    fun, unbroken = Stopping(at, error), Stopping()
    assert stopped(fun, **keywords).nfev == at
    result, expected = saved(fun, **keywords), search(unbroken, **keywords)
    assert (bits(result), result.history.tolist()) == (bits(expected), expected.history.tolist())
    assert fun.values == unbroken.values
    assert [f"run.ckpt', after {at} evaluations" in message for message in caplog.messages] == [True]
    assert list(files()) == ["run.ckpt"]


def test_another_process_goes_on_with_the_drawn_seed_and_the_counts(tmp_path):
    script = """
import os, numpy as np, shoal
names, data, noise = {"a", "b", "c"}, np.arange(3.0), np.random.default_rng()
calls = 0
def f(x):
    global calls
    calls += 1
    if calls == 250 and os.path.exists("stop"): os._exit(0)
    return np.sum((x - data) ** 2) + len(names) + 0 * noise.random() + 0 / int(x[0] > -1)
keywords = dict(bounds=[(-2, 3)] * 3, maxfev=400, catch=True)
result = shoal.minimize(f, checkpoint="run.ckpt", checkpoint_interval=0, **keywords)
print(calls)
unbroken = shoal.minimize(f, seed=result.seed, **keywords)
print([(result[name] == unbroken[name]) for name in ("fun", "nfev", "failures", "not_finite", "message")])
    """
    start = functools.partial(subprocess.run, [sys.executable, "-c", script], capture_output=True, text=True)
    Path("stop").touch()
    assert start(env=os.environ | {"PYTHONHASHSEED": "1"}).stderr == ""
    Path("stop").unlink()
    second = start(env=os.environ | {"PYTHONHASHSEED": "2"})
    assert second.stdout == f"151\n{[True] * 5}\n"
    assert second.stderr.startswith("shoal: resuming from the checkpoint")


def test_linear_constraints_keep_their_bits_across_a_stop():
    rng = np.random.default_rng(0)
    keywords = {"bounds": [(-2, 3)] * 9, "constraints": LinearConstraint(rng.random(9), 30), "population": 23}
    expected = search(maxfev=23, **keywords).population_violations
    for at in (1, 2, 3):
        stopped(fun := Stopping(at), maxfev=23, checkpoint=str(at), **keywords)
        assert np.array_equal(saved(fun, maxfev=23, checkpoint=str(at), **keywords).population_violations, expected)


@pytest.mark.parametrize("how", [{"fun": BOWL_FORMULA}, {"fun": "rastrigin"}, {"vectorized": True}])
def test_a_search_that_its_callback_stopped_goes_on(how):
    seen = []

    def watch(intermediate_result):
        seen.append(intermediate_result.nit)
        return intermediate_result.nit == 3

    assert saved(callback=watch, **how).nit == 3
    result = saved(callback=watch, **how)
    assert bits(result) == bits(search(**how))
    assert seen == list(range(1, result.nit + 1))


def test_a_time_limit_counts_from_each_start():
    assert [saved(time_limit=1e-9).nfev for _ in range(3)] == [1, 2, 3]
    assert bits(saved()) == bits(search())


@pytest.mark.parametrize("fun", [bowl, BOWL_FORMULA])
def test_a_finished_run_gives_its_result_again_or_takes_more_budget(fun, caplog):
    keywords = {"algorithm": "abc", "population": 12, "history": True}
    assert bits(saved(fun, **keywords)) == bits(saved(fun, **keywords))
    assert "has finished" in caplog.text
    result, expected = saved(fun, maxfev=1000, **keywords), search(fun, maxfev=1000, **keywords)
    assert (bits(result), result.history.tolist()) == (bits(expected), expected.history.tolist())
    assert list(files()) == ["run.ckpt"]


def test_more_iterations_for_an_algorithm_with_a_schedule():
    fun = Stopping()
    first = saved(fun, maxfev=None, maxiter=10)
    second = saved(fun, maxfev=None, maxiter=30)
    assert (second.nit, second.nfev) == (30, len(fun.values))
    assert second.fun < first.fun


def scaled_by(factor):
    return lambda x: factor * bowl(x)


@pytest.mark.parametrize(
    ("first", "second", "why"),
    [
        ({}, {"seed": 6}, "its seed is '5'"),
        ({}, {"seed": None}, "this call has none"),
        ({}, {"maxfev": 300}, "evaluations"),
        ({}, {"fun": BOWL_FORMULA}, "another run"),
        ({"fun": lambda x: x[0] + 1}, {"fun": lambda x: x[0] + 2}, "differs in fun"),
        ({"fun": scaled_by(1)}, {"fun": scaled_by(2)}, "differs in 'factor', which fun uses"),
        ({"fun": np.dot, "args": (np.ones(3),)}, {"fun": np.dot, "args": (-np.ones(3),)}, "differs in args"),
        (
            {"constraints": LinearConstraint([1, 0, 0], 1)},
            {"constraints": LinearConstraint([0, 1, 0], 1)},
            "constraints",
        ),
    ],
)
def test_another_calls_file_is_kept(first, second, why, caplog):
    saved(callback=lambda x: True, **first)
    earlier = files()["run.ckpt"]
    result = saved(**second)
    assert bits(result) == bits(search(**second | {"seed": result.seed}))
    assert files()["run.ckpt.1"] == earlier != files()["run.ckpt"]
    assert "is kept as" in caplog.text
    assert why in caplog.text


def test_a_finished_run_whose_objective_has_changed_unseen_starts_anew():
    def from_a_file(x):
        return bowl(x) + float(Path("offset").read_text())

    for offset in (0, 10):
        Path("offset").write_text(str(offset))
        assert saved(from_a_file, maxfev=60).fun == search(maxfev=60).fun + offset
    assert "run.ckpt.1" in files()


@pytest.mark.parametrize("how", [{}, {"vectorized": True}, {"workers": map}])
def test_a_changed_function_that_gives_the_saved_values_goes_on(how, caplog):
    def of_job(number):
        return lambda x: bowl(x) + 0 * number

    saved(of_job(1), callback=lambda x: True, **how)
    assert bits(saved(of_job(2), **how)) == bits(search())
    assert "in 'number', which fun uses, but fun gives its values again" in caplog.text
    assert "resuming" in caplog.text
    assert list(files()) == ["run.ckpt"]


def test_the_same_best_value_is_not_enough_for_that():
    saved(lambda x: bowl(x), callback=lambda x: True)
    saved(lambda x: min(bowl(x), 5))
    assert "run.ckpt.1" in files()


def test_resume_vouches_for_a_mended_function_and_for_nothing_else():
    stopped(Stopping(100, OSError), resume=True)
    before = files()
    with pytest.raises(shoal.InvalidInput, match="resume=True cannot go on.*its seed is '5'"):
        saved(seed=6, resume=True)
    assert files() == before
    mended = Stopping(fun=lambda x: bowl(x))
    assert bits(saved(mended, resume=True)) == bits(search())
    assert len(mended.values) == 300


@pytest.mark.parametrize("content", [b"import shoal\n", b"\x80\x04N."])
def test_a_foreign_file_is_refused_before_any_work(content):
    Path("run.ckpt").write_bytes(content)
    with pytest.raises(shoal.InvalidInput, match="not a shoal checkpoint"):
        saved(Stopping(0))
    with pytest.raises(shoal.InvalidInput, match="missing"):
        saved(Stopping(0), checkpoint="missing/run.ckpt")
    assert files() == {"run.ckpt": content}


def test_a_damaged_checkpoint_is_kept():
    saved()
    Path("run.ckpt").write_bytes(cut := files()["run.ckpt"][:-9])
    assert bits(saved()) == bits(search())
    assert files()["run.ckpt.1"] == cut


def test_a_full_disk_costs_no_result(tmp_path):
    script = """
        import io, logging, resource, signal, shoal
        logging.basicConfig(stream=(log := io.StringIO()))
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
        result = shoal.minimize(lambda x: x @ x, (-1, 1), maxfev=50, checkpoint="a", checkpoint_interval=0)
        print(result.nfev, log.getvalue().count("the checkpoint was not saved"))
    """
    assert run_script(script, tmp_path) == "50 2"


def test_the_file_stays_where_it_was_named(tmp_path):
    (tmp_path / "elsewhere").mkdir()
    saved(lambda x: os.chdir(tmp_path / "elsewhere") or bowl(x), checkpoint=Path("my run \udcff"))
    assert os.listdir() == []
    assert (tmp_path / "my run \udcff").exists()


def test_a_checkpoint_of_version_1_opens():
    """It was stopped after 117 points. `resume` is needed since a function's code differs between Pythons."""
    shutil.copy(Path(__file__).parent / "version1" / "search_version_1.ckpt", "run.ckpt")
    keywords = {"algorithm": "abc", "population": 12, "history": True}
    result, expected = saved(fun := Stopping(), resume=True, **keywords), search(**keywords)
    assert (bits(result), result.history.tolist()) == (bits(expected), expected.history.tolist())
    assert len(fun.values) == 400 - 117


class Model:
    def __init__(self, data):
        self.data, self.lock, self.itself = data, threading.Lock(), self

    def loss(self, x):
        return x @ self.data


@pytest.mark.parametrize(
    "make",
    [
        lambda a: Model(np.full(3, a)).loss,
        lambda a: Model(np.full((3, 2), a, "datetime64[s]").T).loss,
        lambda a: Model(np.array([str(a)], object)).loss,
        lambda a: functools.partial(np.dot, b=[a, a]),
        lambda a: functools.lru_cache(scaled_by(a)),
        lambda a: scaled_by({"paths": {Path(str(a))}, "large": 10**5000}),
        lambda a: scaled_by(scaled_by(range(a))),
        lambda a: lambda x, a=a: a,
        lambda a: [np.sum, np.prod][a - 1],
        lambda a: [abs, min][a - 1],
    ],
)
def test_a_fingerprint_follows_the_data_and_not_the_objects(make):
    assert fingerprint(make(1), (), []) == fingerprint(make(1), (), []) != fingerprint(make(2), (), [])
