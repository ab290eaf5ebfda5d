"""Small kernels, each run in a new process, so that only the cache on disk is shared."""

import os
import subprocess
import sys

import pytest

SOURCES = {
    "constants.py": """
from typing import NamedTuple
SCALE = 10
OFFSET = 0
class Pair(NamedTuple):
    left: int; right: int
""",
    "inner.py": """
from parser_core.chart import inlined
from constants import SCALE
@inlined
def combine(a, b):
    return SCALE * a + b
""",
    "outer.py": """
from parser_core.chart import kernel
from constants import OFFSET, Pair
from inner import combine
@kernel
def answer(pair):
    "Find it."
    return combine(pair.left, pair.right) + OFFSET
print(answer(Pair(left=4, right=2)), "loaded" if answer.stats.cache_hits else "compiled")
""",
}


@pytest.fixture
def run(tmp_path):
    for name, text in SOURCES.items():
        (tmp_path / name).write_text(text)

    def run(**variables):
        variables = os.environ | {"NUMBA_CACHE_DIR": "", "PYTHONSAFEPATH": ""} | variables
        command = [sys.executable, "-B", tmp_path / "outer.py"]
        return subprocess.check_output(command, env=variables, text=True).strip()

    return run


def test_a_kernel_is_compiled_again_when_anything_in_it_changes_and_only_then(run, tmp_path):
    assert run() == "42 compiled"
    for name, old, new, expected in [
        ("inner.py", "@inlined", "# a remark\n@inlined", "42 loaded"),
        ("outer.py", "@kernel", "# a remark\n@kernel", "42 loaded"),
        ("outer.py", "Find it.", "Work it out.", "42 loaded"),
        ("outer.py", "import kernel", "import brief_kernel as kernel", "42 compiled"),
        ("inner.py", "a + b", "a - b", "38 compiled"),
        ("constants.py", "SCALE = 10", "SCALE = 100", "398 compiled"),
        ("constants.py", "OFFSET = 0", "OFFSET = 1", "399 compiled"),
        ("constants.py", "left: int; right: int", "right: int; left: int", "399 compiled"),
        ("outer.py", "+ OFFSET", "- OFFSET", "397 compiled"),
    ]:
        (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))
        assert run() == expected


def test_a_cache_that_names_a_class_which_has_moved_is_replaced(run, tmp_path):
    run()
    (tmp_path / "constants.py").rename(tmp_path / "invariant.py")
    for name in ("inner.py", "outer.py"):
        (tmp_path / name).write_text(SOURCES[name].replace("constants", "invariant"))
    assert [run(), run()] == ["42 compiled", "42 loaded"]


@pytest.mark.skipif(os.name != "posix", reason="needs HOME to decide where caches go")
def test_kernels_run_where_nothing_can_be_written(run, tmp_path):
    (blocked := tmp_path / "__pycache__").touch()  # unlike permissions, a file stops root too
    assert run(HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == "42 compiled"
