"""Control groups as made-up files."""

import os

import pytest

from hdg_exact.processes import executor
from hdg_exact.processes.cpu_quota import quota_cores

V1 = "37 36 0:33 {top} {at} rw,relatime shared:9 - cgroup cgroup rw,cpu,cpuacct"
V2 = "46 36 0:42 {top} {at} rw,relatime - cgroup2 cgroup2 rw"
OTHER = "22 1 8:1 / / rw - ext4 /dev/sda1 rw"


def cores(folder, groups, mount, files, top="/"):
    (folder / "cgroup").write_text(groups + "\n")
    (folder / "mountinfo").write_text(f"{OTHER}\n{mount.format(top=top, at=folder / 'fs')}\n")
    for name, text in files.items():
        (folder / "fs" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "fs" / name).write_text(text + "\n")
    return quota_cores(folder)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("200000 100000", 2),
        ("250000 100000", 3),
        ("1000 100000", 1),
        ("max 100000", None),
        ("5 0", None),
        ("", None),
    ],
)
def test_version_2(tmp_path, text, expected):
    assert cores(tmp_path, "0::/", V2, {"cpu.max": text}) == expected


@pytest.mark.parametrize(("quota", "expected"), [("150000", 3), ("-1", None)])
def test_version_1_with_only_the_containers_group_mounted(tmp_path, quota, expected):
    groups = "5:cpu,cpuacct:/docker/ab\n3:cpuset:/elsewhere\n0::/"
    files = {"cpu.cfs_quota_us": quota, "cpu.cfs_period_us": "50000"}
    assert cores(tmp_path, groups, V1, files, top="/docker/ab") == expected


def test_the_tightest_group_above_counts_and_a_neighbour_does_not(tmp_path):
    quotas = {"a": "400000", "a/b": "800000", "a/b/c": "max", "a/neighbour": "100000"}
    files = {f"{group}/cpu.max": f"{quota} 100000" for group, quota in quotas.items()}
    assert cores(tmp_path, "0::/a/b/c", V2, files) == 4


def test_a_system_without_the_files_or_with_strange_ones_has_no_quota(tmp_path):
    assert quota_cores(tmp_path) is None
    assert cores(tmp_path, "nonsense", V2, {"cpu.max": "1 1"}) is None


@pytest.mark.parametrize(("quota", "expected"), [(None, 64), (3, 3), (100, 64)])
def test_the_default_number_of_workers_obeys_the_quota(monkeypatch, quota, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(executor, "quota_cores", lambda: quota)
    assert executor.local_cores() == expected
