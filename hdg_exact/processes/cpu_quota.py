"""The CPU time that Linux's control groups allow, as set by Docker, Kubernetes or systemd.

A container sees all of its host's cores, and is throttled if it uses more than its quota.
"""

from collections.abc import Iterator
from contextlib import suppress
from math import ceil
from pathlib import Path, PurePosixPath

_V1, _V2 = "cgroup", "cgroup2"  # as file systems


def quota_cores(process: Path = Path("/proc/self")) -> int | None:
    """The tightest quota on the process, rounded up to whole cores. None if none can be read."""
    try:
        quotas = [_quota(folder, version) for folder, version in _group_folders(process)]
    except (OSError, ValueError):
        return None
    return min((ceil(quota) for quota in quotas if quota > 0), default=None)


def _group_folders(process: Path) -> Iterator[tuple[Path, str]]:
    """The folders of the process's group and of those above it, whose quotas bind it too."""
    groups = {}
    for line in _lines(process / "cgroup"):
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            groups[_V1 if controllers else _V2] = PurePosixPath(path)
    for line in _lines(process / "mountinfo"):
        mount, _, source = line.partition(" - ")
        version = source.partition(" ")[0]
        if version in groups:
            # A container may have only a part of the tree mounted, from `top` down.
            top, mounted_at = mount.split(" ")[3:5]
            for group in (groups[version], *groups[version].parents):
                if group.is_relative_to(top):
                    yield Path(mounted_at, group.relative_to(top)), version


def _quota(folder: Path, version: str) -> float:
    """In cores. It is not positive where there is none, which the files write as "max" or -1."""
    names = ["cpu.max"] if version == _V2 else ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
    with suppress(OSError, ValueError, ZeroDivisionError):
        quota, period = (
            int(word) for name in names for word in (folder / name).read_text().split()
        )
        return quota / period
    return 0


def _lines(path: Path) -> list[str]:
    return path.read_text("utf-8", errors="surrogateescape").splitlines()
