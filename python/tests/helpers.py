import subprocess
import sys
import textwrap

import numpy as np
import pytest

import shoal

ALGORITHMS = [algorithm["name"] for algorithm in shoal.algorithms()]
PLACES = [{"backend": row["name"], "device": row["device"]} for row in shoal.backends() if row["usable"]]
BOX = [(-2, 3)] * 3

needs_openmp = pytest.mark.skipif({"backend": "openmp", "device": "cpu"} not in PLACES, reason="built without OpenMP")


def bowl(x):
    """Takes a point, or points in columns, and gives the bits of BOWL_FORMULA."""
    return (x[0] - 1) * (x[0] - 1) + x[1] * x[1] + x[2] * x[2]


BOWL_FORMULA = "(x[0] - 1) * (x[0] - 1) + x[1] * x[1] + x[2] * x[2]"


def search(fun=bowl, bounds=BOX, **keywords):
    return shoal.minimize(fun, bounds, **({"seed": 5, "maxfev": 400} | keywords))


def bits(result):
    return result.x.tobytes(), np.float64(result.fun).tobytes(), result.violation, result.nfev, result.nit


def run_script(source):
    """In a process of its own, so that a hang or a crash fails one test."""
    done = subprocess.run([sys.executable, "-c", textwrap.dedent(source)], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()
