"""The two semirings that the kernels are written over, chosen at compile time.

With `best` true, values are log scores and a sum is a maximum (Viterbi). Otherwise they are
probabilities, rescaled in every cell so that long sentences do not underflow.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload

from parser_core.chart.kernel_cache import cache_on_disk
from parser_core.pcfg import MaxPlus, Network

_Function = TypeVar("_Function", bound=Callable[..., Any])
_RECIPE = Path(__file__).read_bytes()
"""The compiler's options and the overloads below are part of every kernel."""


def kernel(function: _Function) -> _Function:
    """Compile, cached on disk and free of the GIL.

    Kernels allocate nothing, so they go without numba's reference counting, which would
    otherwise cost more than the arithmetic in the small calls made for every cell.
    """
    return _compiled(function)


def summing_kernel(function: _Function) -> _Function:
    """A kernel that may add in any order, so that its dot products are vectorised."""
    return _compiled(function, fastmath={"reassoc", "contract"})


def brief_kernel(function: _Function) -> _Function:
    """A kernel that keeps the GIL. In a busy server, getting it back can take milliseconds, which
    is far longer than such a kernel runs."""
    return _compiled(function, nogil=False)


def _compiled(function: _Function, nogil: bool = True, **options: Any) -> _Function:
    compiled = numba.njit(nogil=nogil, error_model="numpy", _nrt=False, **options)(function)
    if compiled is not function:  # as it is under NUMBA_DISABLE_JIT
        cache_on_disk(compiled, _RECIPE)
    return cast("_Function", compiled)


def inlined(function: _Function) -> _Function:
    return cast(
        "_Function", numba.njit(forceinline=True, error_model="numpy", _nrt=False)(function)
    )


def is_best(network: Network) -> bool:
    return isinstance(network, MaxPlus)


def _compile_is_best(network: Any) -> Callable[[Any], bool]:
    answer = network.instance_class is MaxPlus

    def constant(network: Any) -> bool:
        return answer

    return constant


overload(is_best, jit_options={"forceinline": True, "_nrt": False})(_compile_is_best)


@inlined
def zero(best: bool) -> float:
    return -np.inf if best else 0.0


@inlined
def plus(best: bool, a: float, b: float) -> float:
    if best:
        return a if a > b else b
    return a + b


@inlined
def times(best: bool, a: float, b: float) -> float:
    return a + b if best else a * b


@inlined
def from_log(best: bool, a: float) -> float:
    return a if best else np.exp(a)


@inlined
def to_log(best: bool, a: float) -> float:
    return a if best else np.log(a)
