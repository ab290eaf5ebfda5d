"""The decorators that compile kernels, and the two semirings that the kernels are written over.

With `best` true, values are log scores and a sum is a maximum (Viterbi). Otherwise they are
probabilities, rescaled in every cell so that long sentences do not underflow.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite.ir import FunctionType
from numba.core.types import float64
from numba.core.types.misc import unliteral
from numba.extending import lower_builtin, overload, register_jitable, type_callable

from parser_core.chart.kernel_cache import cache_on_disk
from parser_core.pcfg import Automata, MaxPlus

_Function = TypeVar("_Function", bound=Callable[..., Any])
_RECIPE = Path(__file__).read_bytes()
"""The compiler's options and the overloads below are part of every kernel."""
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile a function as a kernel that releases the GIL and is cached on disk.

    Kernels allocate nothing, so they go without numba's reference counting, which would
    otherwise cost more than the arithmetic in the small calls made for every cell.
    """
    return _compiled(function)


def summing_kernel(function: _Function) -> _Function:
    """Compile a kernel that may add in any order, so that its dot products are vectorised."""
    return _compiled(function, fastmath={"reassoc", "contract"})


def brief_kernel(function: _Function) -> _Function:
    """Compile a kernel that keeps the GIL.

    In a busy server, getting the GIL back can take milliseconds, far longer than such a kernel
    runs.
    """
    return _compiled(function, nogil=False)


def _compiled(function: _Function, nogil: bool = True, **options: Any) -> _Function:
    compiled = numba.njit(nogil=nogil, **_OPTIONS, **options)(function)
    if compiled is not function:  # as it is under NUMBA_DISABLE_JIT
        cache_on_disk(compiled, _RECIPE)
        _without_literals(compiled)
    return cast("_Function", compiled)


def _without_literals(dispatcher: Any) -> None:
    """Keep numba from compiling a kernel again for each constant that another kernel passes it."""
    usual = dispatcher.get_call_template
    dispatcher.get_call_template = lambda given, named: usual((*map(unliteral, given),), named)


def inlined(function: _Function) -> _Function:
    """Let kernels inline a function. For any other caller it stays plain Python."""
    return cast("_Function", register_jitable(forceinline=True, **_OPTIONS)(function))


def is_best(automata: Automata) -> bool:
    """Say whether the semiring is Viterbi's. In a kernel this is a constant, known at compile
    time."""
    return isinstance(automata, MaxPlus)


def _compile_is_best(automata: Any) -> Callable[[Any], bool]:
    answer = automata.instance_class is MaxPlus

    def constant(automata: Any) -> bool:
        return answer

    return constant


overload(is_best, jit_options={"forceinline": True, **_OPTIONS})(_compile_is_best)


def _larger(a: float, b: float) -> float:
    return max(a, b)


@lower_builtin(_larger, float64, float64)  # type: ignore[untyped-decorator]
def _compile_larger(context: Any, builder: Any, signature: Any, both: Any) -> Any:
    """Take a maximum by one instruction.

    LLVM turns `x[i] = max(x[i], y)` into a store under a condition, which is twice as slow.
    """
    kind = both[0].type
    maxnum = builder.module.declare_intrinsic("llvm.maxnum", [kind], FunctionType(kind, [kind] * 2))
    return builder.call(maxnum, both, fastmath=("nnan", "nsz"))


type_callable(_larger)(lambda context: lambda a, b: float64)


@inlined
def zero(best: bool) -> float:
    return -np.inf if best else 0.0


@inlined
def plus(best: bool, a: float, b: float) -> float:
    return _larger(a, b) if best else a + b


@inlined
def times(best: bool, a: float, b: float) -> float:
    return a + b if best else a * b


@inlined
def from_log(best: bool, a: float) -> float:
    return a if best else np.exp(a)


@inlined
def to_log(best: bool, a: float) -> float:
    return a if best else np.log(a)
