"""`scripts/setup` chooses a Python. The Pythons here are shell scripts that install nothing."""

import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="shell scripts")

PYTHON = """#!/bin/sh
case "$*" in
    "-m venv "*) mkdir -p "$3/bin" && cp "$0" "$3/bin/python" ;;
    *--only-binary*) for last; do :; done; grep -q "^ortools>=" "$last" && {has_wheel} ;;
esac
"""


def set_up(folder, **has_wheel):
    (folder / "scripts").mkdir()
    (folder / "bin").mkdir()
    for name in ("scripts/setup", "pyproject.toml"):
        shutil.copy(Path(__file__).parents[1] / name, folder / name)
    for tool in ("cmp", "cp", "dirname", "grep", "mkdir", "rm"):
        (folder / "bin" / tool).symlink_to(shutil.which(tool))
    for name, answer in has_wheel.items():
        python = folder / "bin" / name.replace("_", ".")
        python.write_text(PYTHON.format(has_wheel=answer))
        python.chmod(0o755)
    environment = {"PATH": str(folder / "bin")}
    return subprocess.run(folder / "scripts/setup", env=environment, capture_output=True, text=True)


def test_a_python_without_a_wheel_is_passed_over(tmp_path):
    done = set_up(tmp_path, python3="false", python3_12="true")
    assert done.returncode == 0 and "Numba for python3." in done.stderr
    assert "true" in (tmp_path / ".venv/bin/python").read_text()


def test_without_any_it_says_what_is_needed(tmp_path):
    done = set_up(tmp_path, python3="false")
    assert done.returncode == 2 and "set PYTHON" in done.stderr
    assert not (tmp_path / ".venv").exists()


def allows(name, version, system="linux", machine="x86_64"):
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    platform = {"sys_platform": system, "platform_machine": machine}
    return all(
        version in needed.specifier
        for needed in map(Requirement, project["project"]["dependencies"])
        if needed.name == name and (not needed.marker or needed.marker.evaluate(platform))
    )


def test_only_an_intel_mac_is_held_to_the_last_numba_with_wheels_for_it():
    assert allows("numba", "0.62.1", "darwin") and allows("llvmlite", "0.45.1", "darwin")
    assert not allows("numba", "0.63.0", "darwin")
    assert allows("numba", "0.63.0", "darwin", "arm64") and allows("numba", "0.63.0")


@pytest.mark.parametrize("name", ["numba", "llvmlite", "cdclkit", "dratify"])
def test_libraries_whose_interface_may_change_have_an_upper_bound(name):
    assert not allows(name, "0.999")
