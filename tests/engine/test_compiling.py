"""The cache of compiled kernels, under damage and change."""

import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import hdg_exact
from hdg_exact.engine.support import cache

HEAD = "from hdg_exact.engine.support.compiling import cached\n"
INNER = HEAD + "STEP = 1\n@cached\ndef inner(x):\n    return 2 * x\n"
OUTER = HEAD + "from inner import STEP, inner\n@cached\ndef outer(x):\n    return inner(x) + STEP\n"


@pytest.fixture
def call(tmp_path, monkeypatch):
    """Imports the kernels anew, as another run would. Gives the answer, and if it was cached."""
    (tmp_path / "inner.py").write_text(INNER)
    (tmp_path / "outer.py").write_text(OUTER)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    cache._warn_uncached.cache_clear()

    def call():
        outer = importlib.import_module("outer").outer
        answer = outer(10)
        del sys.modules["outer"], sys.modules["inner"]
        return answer, bool(outer.stats.cache_hits)

    return call


DAMAGE = {
    "emptied": lambda data: b"",
    "cut": lambda data: data[: len(data) // 2],
    "zeroed": lambda data: data[: len(data) // 4] + bytes(100) + data[len(data) // 4 + 100 :],
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_compiled_again_and_mended(call, tmp_path, suffix):
    assert call() == (21, False)
    for damage in DAMAGE.values():
        for file in tmp_path.rglob(f"outer*.{suffix}"):
            file.write_bytes(damage(file.read_bytes()))
        assert [call(), call()] == [(21, False), (21, True)]


USE_A_KERNEL = """
from hdg_exact.engine.relaxation.fixing import fix_copies
print("loaded" if fix_copies.load() else "compiled")
fix_copies.compile()
"""


def test_a_change_in_an_engine_file_without_kernels_is_compiled_again(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(hdg_exact.__file__).parent, tmp_path / "hdg_exact", ignore=ignored)

    def run():
        command = [sys.executable, "-c", USE_A_KERNEL]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).strip()

    assert [run(), run()] == ["compiled", "loaded"]
    [record] = (tmp_path / "hdg_exact/engine").rglob("profits.py")
    source = record.read_text(encoding="utf-8")
    swapped = source.replace(
        "    unit: int\n    denominator: Ints", "    denominator: Ints\n    unit: int"
    )
    assert swapped != source and "@" not in source
    record.write_text(swapped, encoding="utf-8")
    assert [run(), run()] == ["compiled", "loaded"]


@pytest.mark.skipif(sys.platform != "linux", reason="moves the user's folder by XDG_CACHE_HOME")
def test_the_users_folder_stands_in_for_the_packages(call, tmp_path, monkeypatch):
    (tmp_path / "__pycache__").touch()  # a file blocks the folder even for root
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    assert [call(), call()] == [(21, False), (21, True)]
    assert list((tmp_path / "user").rglob("outer*.nbi"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "__pycache__"))
    with pytest.warns(RuntimeWarning, match="NUMBA_CACHE_DIR"):
        assert call() == (21, False)


def test_an_index_that_cannot_be_replaced_costs_only_time(call, tmp_path):
    call()
    [index] = tmp_path.rglob("outer*.nbi")
    index.unlink()
    index.mkdir()
    with pytest.warns(RuntimeWarning, match="NUMBA_CACHE_DIR"):
        assert call() == (21, False)


def test_the_work_of_a_stopped_build_is_kept(tmp_path):
    script = """
from hdg_exact.engine.relaxation.convolution import convolve
from hdg_exact.engine.relaxation.fixing import fix_copies
from hdg_exact.engine.support.building import build
print(sum(kernel.load() for kernel in (convolve, fix_copies)))
build([convolve, fix_copies], progress=lambda _: exit())
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    runs = [
        subprocess.check_output([sys.executable, "-c", script], env=environment) for _ in range(3)
    ]
    assert list(map(int, runs)) == [0, 1, 2]
