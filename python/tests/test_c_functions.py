import ctypes

import cffi
import numba
import numpy as np
import pytest
from helpers import PLACES, bits, bowl, search
from numba import types
from scipy import LowLevelCallable

import shoal

DOUBLES = ctypes.POINTER(ctypes.c_double)


def of_type(*parameters, returns=ctypes.c_double):
    return ctypes.CFUNCTYPE(returns, *parameters)


@pytest.fixture(scope="module")
def compiled():
    @numba.cfunc(types.float64(types.CPointer(types.float64), types.intp))
    def spoiling_bowl(x, n):
        total = (x[0] - 1) * (x[0] - 1)
        for j in range(1, n):
            total += x[j] * x[j]
            x[j] = np.nan
        return total

    return spoiling_bowl


def test_a_numba_cfunc_that_changes_its_point(compiled):
    for place in PLACES:
        if place["device"] == "cpu":
            assert bits(search(compiled, threads=2, **place)) == bits(search())
    assert bits(search(compiled.ctypes)) == bits(search())
    assert bits(search(LowLevelCallable(compiled.ctypes))) == bits(search())


def test_with_a_python_constraint(compiled):
    result = search(compiled, constraints={"type": "ineq", "fun": lambda x: x[1] - 1})
    assert bits(result) == bits(search(constraints="x[1] >= 1"))


@pytest.mark.parametrize("count", [ctypes.c_int, ctypes.c_uint, ctypes.c_int64, ctypes.c_size_t])
def test_ctypes_in_each_order(count):
    expected = bits(search())
    assert bits(search(of_type(count, DOUBLES)(lambda n, x: bowl(x[:n])))) == expected
    assert bits(search(of_type(DOUBLES, count, ctypes.c_void_p)(lambda x, n, data: data or bowl(x[:n])))) == expected


def test_an_ndpointer():
    fun = of_type(ctypes.c_int, DOUBLES)(lambda n, x: bowl(x))
    declared = ctypes.cast(fun, of_type(ctypes.c_int, np.ctypeslib.ndpointer(np.float64)))
    assert bits(search(declared)) == bits(search())


def test_cffi():
    fun = cffi.FFI().callback("double(const double *, size_t)", lambda x, n: bowl(x[0:n]))
    assert bits(search(fun)) == bits(search(LowLevelCallable(fun))) == bits(search())


def test_the_user_data_of_a_low_level_callable():
    offset = ctypes.c_double(7)
    fun = of_type(ctypes.c_int, DOUBLES, ctypes.c_void_p)(lambda n, x, data: bowl(x) + ctypes.cast(data, DOUBLES)[0])
    result = search(LowLevelCallable(fun, ctypes.c_void_p(ctypes.addressof(offset))))
    assert bits(result) == bits(search(lambda x: bowl(x) + 7))


@pytest.mark.parametrize(
    ("fun", "message"),
    [
        (of_type(ctypes.c_double)(abs), r"signature 'double \(double\)' is not allowed"),
        (of_type(ctypes.c_int, DOUBLES, returns=ctypes.c_int)(max), r"'int \(int, double \*\)'"),
        (of_type(ctypes.c_int, DOUBLES, returns=None)(max), r"'void \(int, double \*\)'"),
        (of_type(ctypes.c_int, ctypes.POINTER(ctypes.c_float))(max), r"'double \(int, float \*\)'"),
        (of_type(ctypes.c_int, np.ctypeslib.ndpointer(np.float32))(max), r"float32 \*"),
        (of_type(ctypes.c_short, DOUBLES)(max), "short"),
        (of_type(ctypes.c_int, DOUBLES, DOUBLES)(max), "is not allowed"),
        (LowLevelCallable(of_type(ctypes.c_double)(abs)), r"'double \(double\)'"),
        (cffi.FFI().new("double[3]"), r"'double\[3\]' is not allowed"),
        (of_type(ctypes.c_int, DOUBLES)(), "null pointer"),
        (ctypes.CDLL(None).abs, "set its argtypes"),
        (ctypes.PYFUNCTYPE(ctypes.c_double, ctypes.c_int, DOUBLES)(max), "needs the GIL"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_signature_is_named(fun, message):
    with pytest.raises(shoal.InvalidInput, match=message):
        search(fun)


def test_it_cannot_be_vectorized(compiled):
    with pytest.raises(shoal.InvalidInput, match="one point at a time"):
        search(compiled, vectorized=True)
