"""Refusing work that cannot fit, before memory runs out."""

from pathlib import Path

from coclust.errors import TooLarge

MIB = 1 << 20
_ALWAYS_FITS = 64 * MIB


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

    free = int(psutil.virtual_memory().available)
    try:  # a container sees the host's memory, not its own share
        return min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (OSError, ValueError):
        return free
