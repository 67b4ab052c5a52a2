"""Calls of scipy's BLAS and LAPACK that let other threads run meanwhile.

The wrappers in `scipy.linalg.blas` hold the interpreter's lock, which stops the other workers and the desktop. numpy's
`@` frees it, but calls the `cblas_` symbols, which inside some builds of QGIS belong to GSL's slow reference BLAS. So
the routines that scipy exports for Cython are called through ctypes.

Each call runs on one thread. The library's own threads would fight ours for the cores, which doubles a build's time,
and its last digits would depend on their number. QGIS does not ship threadpoolctl, which could see to that.
"""

from __future__ import annotations

import contextlib
import ctypes
import functools
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy
from scipy.linalg import cython_blas, cython_lapack

# With the low bytes first, a long integer also serves a library that reads short ones.
_INTEGER = ctypes.c_int64 if sys.byteorder == "little" else ctypes.c_int
_NAME_OF = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
_ADDRESS_OF = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)
# The functions that get and set the number of threads: in OpenBLAS, in that of scipy's wheels, and in MKL.
_THREAD_CONTROLS = (
    ("openblas_get_num_threads", "openblas_set_num_threads"),
    ("scipy_openblas_get_num_threads", "scipy_openblas_set_num_threads"),
    ("MKL_Get_Max_Threads", "MKL_Set_Num_Threads"),
)


class _OneThread:
    """Holds the library to one thread while any call of ours lasts, and then gives other plugins its threads back."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._calls = 0
        self._before = 1

    def __enter__(self) -> None:
        get_threads, set_threads = thread_controls()
        with self._lock:
            if not self._calls:
                self._before = get_threads()
                set_threads(1)
            self._calls += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._calls -= 1
            if not self._calls:
                thread_controls()[1](self._before)


_ONE_THREAD = _OneThread()


@functools.cache
def thread_controls() -> tuple[Callable[[], int], Callable[[int], object]]:
    """Return the getter and setter of the library's threads. For a library that has none, they do nothing."""
    # A symbol is also looked for in the libraries that a file links to, except on Windows: hence the wheels' own files.
    package = Path(scipy.__file__).parent
    bundled = (path for folder in ("scipy.libs", "scipy/.libs") for path in package.parent.glob(f"{folder}/*openblas*"))
    for path in (cython_blas.__file__, *bundled):
        for getter, setter in _THREAD_CONTROLS:
            with contextlib.suppress(OSError, AttributeError):
                library = ctypes.PyDLL(str(path))  # too brief to be worth freeing the interpreter for
                return library[getter], library[setter]
    return lambda: 1, lambda count: None


def call(name: str, *arguments: str | int | float | np.ndarray) -> int:
    """Call a routine with its Fortran arguments, and return LAPACK's INFO, which is 0 on success and for BLAS.

    A matrix, in Fortran's order or a block of such a one, stands for itself and its leading dimension. The caller
    answers for the sizes: nothing checks them against the matrices.
    """
    info = _INTEGER(0)
    pointers = [pointer for argument in arguments for pointer in _pointers(argument)]
    if name in cython_lapack.__pyx_capi__:
        pointers.append(ctypes.byref(info))
    with _ONE_THREAD:
        _routine(name)(*pointers)
    return int(info.value)


@functools.cache
def _routine(name: str) -> Any:
    capsule = cython_lapack.__pyx_capi__.get(name) or cython_blas.__pyx_capi__[name]
    signature = _NAME_OF(capsule)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * signature.count(b"*"))(_ADDRESS_OF(capsule, signature))


def _pointers(argument: str | int | float | np.ndarray) -> list[Any]:
    if isinstance(argument, str):
        return [argument.encode()]
    if not isinstance(argument, np.ndarray):
        return [ctypes.byref(ctypes.c_double(argument) if isinstance(argument, float) else _INTEGER(argument))]
    rows, columns = argument.shape
    leading = argument.strides[1] // 8 if columns > 1 and rows else max(rows, 1)
    if argument.dtype != np.float64 or leading < rows or (rows > 1 and columns and argument.strides[0] != 8):
        raise ValueError("BLAS takes matrices of 64-bit floats in Fortran's order.")
    return [argument.ctypes.data, ctypes.byref(_INTEGER(leading))]
