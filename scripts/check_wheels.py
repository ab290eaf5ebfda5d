"""Check that requirements.txt installs on Linux, Windows and both kinds of Mac with no compiler.

The lock file names every wheel and dependency of each version, so no registry is asked. (pip's
`--platform` would not do: it reads environment markers as they hold on the machine it runs on.)
"""

import sys
import tomllib
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from packaging.requirements import Requirement
from packaging.tags import compatible_tags, cpython_tags, mac_platforms
from packaging.utils import canonicalize_name, parse_wheel_filename

ROOT = Path(__file__).resolve().parent.parent


class Machine(NamedTuple):
    sys_platform: str
    platform_system: str
    os_name: str
    platform_machine: str


LINUX = Machine("linux", "Linux", "posix", "x86_64")
WINDOWS = Machine("win32", "Windows", "nt", "AMD64")
APPLE_SILICON = Machine("darwin", "Darwin", "posix", "arm64")
INTEL_MAC = Machine("darwin", "Darwin", "posix", "x86_64")
PYTHONS = dict.fromkeys((LINUX, WINDOWS, APPLE_SILICON), range(11, 15)) | {INTEL_MAC: range(11, 14)}
"""The supported minor versions of Python 3. numba left Intel Macs before Python 3.14."""
OLDEST_GLIBC = 28
OLDEST_MACOS = (13, 0)


def faults(root: Path, machine: Machine, minor: int) -> Iterator[str]:
    versions = {"python_version": f"3.{minor}", "python_full_version": f"3.{minor}.0"}
    environment = machine._asdict() | versions

    def applying(lines: Iterable[str]) -> list[Requirement]:
        every = [Requirement(line) for line in lines if line and not line.startswith("#")]
        return [one for one in every if not one.marker or one.marker.evaluate(environment)]

    platforms = ["win_amd64"]
    if machine == LINUX:
        platforms = [f"manylinux_2_{glibc}_x86_64" for glibc in range(5, OLDEST_GLIBC + 1)]
        platforms.append("manylinux2014_x86_64")
    elif machine != WINDOWS:
        platforms = list(mac_platforms(OLDEST_MACOS, machine.platform_machine))
    python = f"cp3{minor}"
    tags = set(
        chain(
            cpython_tags((3, minor), [python], platforms),
            compatible_tags((3, minor), python, platforms),
        )
    )
    locked = _toml(root / "pdm.lock")["package"]
    needed = applying(_toml(root / "pyproject.toml")["project"]["dependencies"])
    pins: dict[str, str] = {}
    for pin in applying((root / "requirements.txt").read_text().splitlines()):
        name, version = canonicalize_name(pin.name), str(pin.specifier).removeprefix("==")
        if pins.setdefault(name, version) != version:
            yield f"{name} is pinned twice"
        entries = [one for one in locked if (one["name"], one["version"]) == (name, version)]
        files = [file["file"] for entry in entries for file in entry["files"]]
        if not any(tags & parse_wheel_filename(f)[3] for f in files if f.endswith(".whl")):
            yield f"{name} {version} has no wheel"
        for entry in entries:
            needed += [] if "extras" in entry else applying(entry.get("dependencies", ()))
    for need in needed:
        found = pins.get(canonicalize_name(need.name))
        if not (found and need.specifier.contains(found, prereleases=True)):
            yield f"nothing pinned satisfies {need.name}{need.specifier}"


def _toml(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"))


if __name__ == "__main__":
    if report := [
        f"{machine.platform_system} on {machine.platform_machine}, Python 3.{minor}: {fault}"
        for machine, minors in PYTHONS.items()
        for minor in minors
        for fault in faults(ROOT, machine, minor)
    ]:
        sys.exit("\n".join(report))
    print("The requirements have wheels for Linux, Windows and both kinds of Mac.")
