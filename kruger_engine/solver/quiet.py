"""Keep LSODA's complaints from the reader. A segment that fails is routine, and is tried again."""

import ctypes
import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from threading import RLock

import numpy as np
import scipy
from scipy.integrate import ODEintWarning

# Before SciPy 1.17, LSODA is Fortran, and prints straight to the process's standard output.
PRINTS = np.lib.NumpyVersion(scipy.__version__) < "1.17.0"
_STDOUT = 1
_DIVERTED = RLock()  # two threads that diverted the output at once could fail to put it back


@contextmanager
def quietly() -> Iterator[None]:
    """No warnings of failed segments or of overflow, and no printing."""
    with warnings.catch_warnings(), np.errstate(all="ignore"), ExitStack() as stack:
        warnings.simplefilter("ignore", ODEintWarning)
        if PRINTS:
            with suppress(OSError):  # a process may have no standard output
                stack.enter_context(_unprinted())
        yield


@contextmanager
def _unprinted() -> Iterator[None]:
    with _DIVERTED, open(os.devnull, "wb") as nowhere:
        saved = os.dup(_STDOUT)
        os.dup2(nowhere.fileno(), _STDOUT)
        try:
            yield
        finally:
            _flush_fortran()
            os.dup2(saved, _STDOUT)
            os.close(saved)


def _flush_fortran() -> None:
    """Where the output is a file, Fortran holds its lines back, and would write them later."""
    with suppress(OSError, AttributeError):
        ctypes.CDLL(scipy.integrate._odepack.__file__)._gfortran_flush_i4(None)
