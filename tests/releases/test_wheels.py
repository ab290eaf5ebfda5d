import shutil
import tomllib

import pytest
from packaging.specifiers import SpecifierSet

from scripts import run
from scripts.check_wheels import APPLE_SILICON, INTEL_MAC, LINUX, PYTHONS, ROOT, WINDOWS, faults


@pytest.fixture
def locked(tmp_path):
    for name in ("pdm.lock", "pyproject.toml", "requirements.txt"):
        shutil.copy(ROOT / name, tmp_path)
    return tmp_path


def new_faults(locked, machine):
    return sorted(set(faults(locked, machine, 12)) - set(faults(ROOT, machine, 12)))


def drop_lines(path, *words):
    lines = path.read_text(encoding="utf-8").splitlines(keepends=True)
    kept = (line for line in lines if not all(word in line for word in words))
    path.write_text("".join(kept), encoding="utf-8")


def test_a_missing_wheel_is_found_for_the_machine_that_lacks_it(locked):
    drop_lines(locked / "pdm.lock", "llvmlite-", "macosx", "x86_64")
    (fault,) = new_faults(locked, INTEL_MAC)
    assert (fault.split()[0], fault.endswith("has no wheel")) == ("llvmlite", True)
    assert new_faults(locked, APPLE_SILICON) == new_faults(locked, WINDOWS) == []


def test_so_is_a_dependency_that_only_windows_has(locked):
    drop_lines(locked / "requirements.txt", "colorama==")
    assert any("colorama" in fault for fault in new_faults(locked, WINDOWS))
    assert new_faults(locked, INTEL_MAC) == []


def test_the_promised_pythons_are_just_those_that_the_locked_libraries_allow():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    promised = [n for n in range(8, 20) if f"3.{n}" in SpecifierSet(project["requires-python"])]
    assert promised == [*PYTHONS[LINUX]]
    assert PYTHONS[INTEL_MAC if run.IS_INTEL_MAC else LINUX] == run.MINOR_VERSIONS
    assert [n for n in range(11, 20) if not any(faults(ROOT, LINUX, n))] == promised
