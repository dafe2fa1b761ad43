"""Finds the address and the signature of a numba cfunc, a ctypes or cffi function, or a scipy.LowLevelCallable."""

import ctypes
import re
import sys
from typing import Any

from . import _core
from ._errors import InvalidInput

_COUNT_TYPES: dict[str, Any] = {
    "int": ctypes.c_int,
    "long": ctypes.c_long,
    "long long": ctypes.c_longlong,
    "int32_t": ctypes.c_int32,
    "int64_t": ctypes.c_int64,
    "size_t": ctypes.c_size_t,
    "ssize_t": ctypes.c_ssize_t,
    "intptr_t": ctypes.c_ssize_t,
    "npy_intp": ctypes.c_ssize_t,
    "Py_ssize_t": ctypes.c_ssize_t,
}


def c_function(fun: Any) -> dict[str, Any] | None:
    """The function as the extension takes it, or None if `fun` is none of these. The caller keeps `fun` alive."""
    found = _locate(fun)
    if found is None:
        return None
    signature, address, user_data = found
    if address == 0:
        raise InvalidInput("fun is a null pointer")
    return {"address": address, "user_data": user_data} | _calling_convention(signature)


def _locate(fun: Any) -> tuple[str, int, int] | None:
    classes = {f"{kind.__module__.partition('.')[0]}.{kind.__name__}" for kind in type(fun).__mro__}
    if "scipy.LowLevelCallable" in classes:
        return _core.open_capsule(tuple.__getitem__(fun, 0))
    if "_cffi_backend._CDataBase" in classes:
        ffi = sys.modules["_cffi_backend"].FFI()
        kind = ffi.typeof(fun)
        return kind.cname.replace("(*)", ""), int(ffi.cast("uintptr_t", fun)) if kind.kind == "function" else 1, 0
    if "numba.CFunc" in classes:
        fun = fun.ctypes
    elif "_ctypes.CFuncPtr" not in classes:
        return None
    if getattr(fun, "_flags_", 0) & getattr(ctypes, "_FUNCFLAG_PYTHONAPI", 0):
        raise InvalidInput("fun comes from PyDLL or PYFUNCTYPE, so it needs the GIL: wrap it in a Python function")
    if fun.argtypes is None:
        raise InvalidInput("fun is a ctypes function of unknown signature: set its argtypes and restype")
    signature = f"{_c_name(fun.restype)} ({', '.join(map(_c_name, fun.argtypes))})"
    return signature, ctypes.cast(fun, ctypes.c_void_p).value or 0, 0


def _c_name(kind: Any) -> str:
    if kind is None:
        return "void"
    if hasattr(kind, "_dtype_"):  # from numpy.ctypeslib.ndpointer
        return "double *" if kind._dtype_ is not None and kind._dtype_ == "float64" else f"{kind._dtype_} *"
    if isinstance(kind, type) and issubclass(kind, ctypes._Pointer):
        return f"{_c_name(kind._type_)} *"
    name = str(getattr(kind, "__name__", kind)).removeprefix("c_").replace("longlong", "long long")
    return re.sub("^u(?=int|long)", "unsigned ", name).replace("void_p", "void *")


def _calling_convention(signature: str) -> dict[str, bool]:
    plain = re.sub(r"\bconst\b|\bunsigned (?=int|long)|\bu(?=int\w+_t)", "", signature)
    returned, _, rest = plain.partition("(")
    parameters = [" ".join(part.replace("*", " * ").split()) for part in rest.rstrip(") ").split(",")]
    counts = [name for name in parameters[:2] if name in _COUNT_TYPES]
    if (
        returned.strip() != "double"
        or not counts
        or "double *" not in parameters[:2]
        or parameters[2:] not in ([], ["void *"])
    ):
        raise InvalidInput(
            f"a C function of signature '{signature}' is not allowed: it must be double (int n, double *x) or "
            "double (double *x, int n), with an n of 32 or 64 bits, and perhaps a last void *"
        )
    return {
        "count_first": parameters[0] == counts[0],
        "wide_count": ctypes.sizeof(_COUNT_TYPES[counts[0]]) == 8,
        "takes_user_data": len(parameters) == 3,
    }
