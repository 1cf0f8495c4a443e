"""`scripts/setup` chooses a Python. The Pythons here are shell scripts that install nothing."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="shell scripts")

PYTHON = """#!/bin/sh
case "$*" in
    "-m venv "*) mkdir -p "$3/bin" && cp "$0" "$3/bin/python" ;;
    *--only-binary*"ortools>="*) {has_wheel} ;;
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
    assert done.returncode == 0 and "OR-Tools for python3." in done.stderr
    assert "true" in (tmp_path / ".venv/bin/python").read_text()


def test_without_any_it_says_what_is_needed(tmp_path):
    done = set_up(tmp_path, python3="false")
    assert done.returncode == 2 and "set PYTHON" in done.stderr
    assert not (tmp_path / ".venv").exists()
