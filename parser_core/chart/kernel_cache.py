"""The cache of compiled kernels on disk, which is valid until a kernel's ingredients change.

numba goes by the modification time of a kernel's own file. That misses changes to the functions
that the kernel calls, the constants that it reads and the order of its tuples' fields. It also
compiles again after a new comment or a fresh checkout. So a digest of the ingredients replaces it.
"""

from __future__ import annotations

import hashlib
import inspect
import re
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, ModuleType
from typing import Any
from zlib import crc32

import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile


def cache_on_disk(dispatcher: Any, recipe: bytes) -> None:
    """Give a kernel this cache. `recipe` is any further source that it depends on.

    If no folder can be written to, each process compiles the kernel for itself.
    """
    with suppress(RuntimeError):
        dispatcher._cache = _Cache(dispatcher, recipe)


class _Cache(FunctionCache):  # type: ignore[misc]
    def __init__(self, kernel: Any, recipe: bytes) -> None:
        super().__init__(kernel.py_func)
        self._kernel, self._recipe = kernel, recipe

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        # numba asks for the key before each load and save. Only then are all the globals defined.
        parts = [self._recipe, *_ingredients(self._kernel, set())]
        digest = hashlib.sha256(repr(parts).encode()).hexdigest()
        name = re.sub(r"-\d+(?=\.py\d)", "", self._impl.filename_base)  # without the line number
        # Each signature has its own files, so that two processes can compile two of them at once.
        name += f".{crc32(str(signature).encode()):08x}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, digest)
        return (*super()._index_key(signature, codegen), repr([*_fields(signature)]))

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
    """Yield all that decides the machine code for `value`.

    It is read from the loaded objects, since an upgrade may replace the files under a process.
    """
    for option, setting in sorted(getattr(value, "targetoptions", {}).items()):
        yield option, sorted(setting) if isinstance(setting, set) else setting
    value = getattr(value, "py_func", value)
    if inspect.isfunction(value):
        yield value.__qualname__
        if value not in seen:
            seen.add(value)
            yield from _ingredients(value.__defaults__, seen)
            yield from _code(value.__code__, value.__globals__, seen, bool(value.__doc__))
    elif isinstance(value, tuple):
        yield len(value)
        for item in value:
            yield from _ingredients(item, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, value.tobytes()
    elif isinstance(value, int | float | str | np.generic | np.dtype):
        yield value
    elif value is not None:  # a class, a module or a built-in function
        yield getattr(value, "__name__", None), getattr(value, "_fields", ())


def _code(
    code: CodeType, scope: dict[str, Any], seen: set[Any], has_docstring: bool = False
) -> Iterator[object]:
    yield code.co_code, code.co_names, code.co_varnames
    for constant in code.co_consts[has_docstring:]:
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
