"""How many cores this process may use."""

import math
import os
from collections.abc import Iterator
from pathlib import Path

GROUPS = Path("/sys/fs/cgroup")
MEMBERSHIP = Path("/proc/self/cgroup")


def _words(file: Path) -> list[str]:
    try:
        return file.read_text().split()
    except OSError:
        return []


def _control_groups() -> Iterator[Path]:
    """This process's own and all above them. In a container the top one is usually its own."""
    for line in _words(MEMBERSHIP):
        _, _, path = line.partition(":/")
        own = Path(path)
        for group in (own, *own.parents):
            yield GROUPS / group  # version 2
            yield GROUPS / "cpu" / group  # version 1


def _quota(group: Path) -> float:
    """In cores. A group gives the microseconds of CPU that it may use in each period."""
    words = _words(group / "cpu.max") or _words(group / "cpu.cfs_quota_us") + _words(group / "cpu.cfs_period_us")
    if len(words) != 2 or not all(word.isdecimal() for word in words):  # no limit is "max" or -1
        return math.inf
    allowed, period = words
    return int(allowed) / int(period)


def cores() -> int:
    """The machine's, or fewer under a container's quota, as from `docker run --cpus`."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min([count, *map(_quota, _control_groups())]))
