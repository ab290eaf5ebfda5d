from importlib import import_module
from unittest.mock import Mock

import numba
import pytest

from ippann.parsers.compiling import NotCompiledError, only_from_disk, use_kernels
from parser_core.chart import kbest

SOURCE = "from parser_core.chart import kernel\n@kernel\ndef double(a):\n    return 2 * a\n"


def test_a_kernel_is_refused_until_it_is_on_disk(tmp_path, monkeypatch):
    (tmp_path / "doubling.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    module = import_module("doubling")
    with only_from_disk(), pytest.raises(NotCompiledError):
        module.double(21)
    assert module.double(21) == 42
    with only_from_disk():
        assert module.kernel(module.double.py_func)(21) == 42


def test_a_kernel_that_cannot_be_kept_is_compiled_where_it_is_needed():
    with only_from_disk():
        assert numba.njit(lambda a: 2 * a)(21) == 42


def test_the_backtrace_is_compiled_too_though_the_bundled_model_does_without(english, monkeypatch):
    monkeypatch.setattr(kbest, "backtrace", spy := Mock(wraps=kbest.backtrace))
    use_kernels(english, learning=False)
    assert spy.called
