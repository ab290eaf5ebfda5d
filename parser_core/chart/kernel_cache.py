"""Keeping compiled kernels on disk for just as long as all that went into them is unchanged.

numba looks only at a kernel's own file. But machine code also holds the functions that the kernel
calls, the constants that it reads and the order of its tuples' fields, wherever those are defined.
"""

from __future__ import annotations

import hashlib
import inspect
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from numba.core.caching import FunctionCache


def cache_on_disk(dispatcher: Any, recipe: bytes) -> None:
    """`recipe` stands for how it is compiled. With nowhere to write, each process compiles it."""
    with suppress(RuntimeError):
        dispatcher._cache = _Cache(dispatcher.py_func, recipe)


class _Cache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Any, recipe: bytes) -> None:
        super().__init__(function)
        self._function, self._recipe = function, recipe

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        parts = [self._recipe, *_ingredients(self._function, set()), *_fields(signature)]
        digest = hashlib.sha256(repr(parts).encode()).hexdigest()
        return (*super()._index_key(signature, codegen), digest)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # it is damaged, or its pickles name a class that has since been moved
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk only costs time
            super().save_overload(signature, compiled)


def _ingredients(value: Any, seen: set[Any]) -> Iterator[object]:
    """From what is loaded and not from files, which an upgrade may replace under a process."""
    value = getattr(value, "py_func", value)
    if inspect.isfunction(value):
        if value not in seen:
            seen.add(value)
            yield from _ingredients(value.__defaults__, seen)
            yield from _code(value.__code__, value.__globals__, seen)
    elif isinstance(value, tuple):
        for item in value:
            yield from _ingredients(item, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, value.tobytes()
    elif isinstance(value, type):
        yield value.__name__, getattr(value, "_fields", ())
    elif isinstance(value, int | float | str | np.generic):
        yield value


def _code(code: CodeType, scope: dict[str, Any], seen: set[Any]) -> Iterator[object]:
    yield code.co_code, code.co_names
    for constant in code.co_consts:
        yield from _code(constant, scope, seen) if isinstance(constant, CodeType) else [constant]
    for value in map(scope.get, code.co_names):
        used = [vars(value).get(n) for n in code.co_names] if _is_ours(value) else [value]
        for one in used:
            yield from _ingredients(one, seen)


def _is_ours(value: object) -> bool:
    return isinstance(value, ModuleType) and value.__name__.startswith("parser_core")


def _fields(types: Any) -> Iterator[object]:
    for one in types:
        yield getattr(one, "fields", None)
        yield from _fields(getattr(one, "types", ()))
