"""Refusing work that cannot fit, before memory runs out."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from coclust.errors import TooLarge

MIB = 1 << 20
_ALWAYS_FITS = 64 * MIB


class _CgroupFiles(NamedTuple):
    limit: str
    usage: str
    cached: tuple[str, str]
    """Counters in memory.stat."""


_CGROUP_V1 = _CgroupFiles(
    "memory.limit_in_bytes", "memory.usage_in_bytes", ("total_active_file", "total_inactive_file")
)
_CGROUP_V2 = _CgroupFiles("memory.max", "memory.current", ("active_file", "inactive_file"))


def require_memory(needed: int, what: str, limit_mib: float | None = None) -> None:
    """Raise `TooLarge` if `what` needs more bytes than the limit or the machine allows."""
    if limit_mib is not None and needed > limit_mib * MIB:
        room = f"the memory limit is {limit_mib:,.0f} MiB"
    elif needed > _ALWAYS_FITS and needed > (free := _available()):
        room = f"only {free / MIB:,.0f} MiB is available"
    else:
        return
    raise TooLarge(f"{what} would need about {needed / MIB:,.0f} MiB, but {room}")


def _available() -> int:
    import psutil

    # A container or a cluster job sees the host's memory, not its own share.
    return min([int(psutil.virtual_memory().available), *room_in_cgroups()])


def room_in_cgroups(root: Path = Path("/")) -> Iterator[int]:
    """The bytes left under each limit of this process's control groups and of those above them."""
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, group in (entry.split(":", 2) for entry in memberships):
        if controllers and "memory" not in controllers.split(","):
            continue
        files = _CGROUP_V1 if controllers else _CGROUP_V2
        own = PurePosixPath(group.lstrip("/"))
        # Inside a container the mount is the container's group, and the folders below are absent.
        for folder in (root / "sys/fs/cgroup" / controllers / part for part in (own, *own.parents)):
            with suppress(OSError, ValueError):  # version 2 writes "max" for no limit
                yield max(0, int((folder / files.limit).read_text()) - _in_use(folder, files))


def _in_use(folder: Path, files: _CgroupFiles) -> int:
    """Cached files count as used, but the kernel gives them up on demand."""
    used = 0
    with suppress(OSError):
        used = int((folder / files.usage).read_text())
        counters = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
        used -= sum(int(counters.get(name, 0)) for name in files.cached)
    return used
