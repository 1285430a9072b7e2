"""Where results came from, with nothing personal in it."""

import os
import platform
import shlex
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import psutil

import coclust
from experiments.foreign.commits import CHECKOUT, git
from experiments.plan.config import Request
from experiments.plan.fingerprint import version
from experiments.store.privacy import impersonal

_PACKAGES = (
    *("numpy", "numba", "scipy", "python-sat", "scikit-learn", "hydra-core"),
    *("polars", "ortools", "pycosat", "submitit", "dratify"),
)


def provenance(request: Request, arguments: Sequence[str]) -> dict[str, Any]:
    """The command, configuration, commit, versions and machine of this invocation."""
    # A launcher's settings name accounts and partitions, and do not change what a run does.
    shown = [argument for argument in arguments if "launcher." not in argument]
    config = request.resolved() | {"launcher": request.config["launcher"]["name"]}
    return {
        "command": "python -m experiments " + " ".join(map(_quoted, impersonal(shown))),
        "config": impersonal(config),
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "git": _git(),
        "python": platform.python_version(),
        "packages": {
            "coclust-maxnorm": coclust.__version__,  # what pip knows of a checkout may be outdated
            **{name: version(name) for name in _PACKAGES if version(name)},
        },
        **machine(),
        "jobs": request.config["jobs"],
    }


def machine() -> dict[str, Any]:
    """What a reader of timings needs to know of the hardware."""
    return {
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": _cpu(),
        "cores": os.cpu_count(),
        "memory_gib": round(psutil.virtual_memory().total / 2**30),
    }


def _quoted(argument: str) -> str:
    return argument if "…" in argument else shlex.quote(argument)


def _git() -> dict[str, Any] | None:
    if not (CHECKOUT / ".git").exists():
        return None
    try:
        changes = git("status", "--porcelain", "--", ".", ":!results").strip()
        return {"commit": git("rev-parse", "HEAD").decode().strip(), "dirty": bool(changes)}
    except (OSError, subprocess.CalledProcessError):
        return None


def _cpu() -> str:
    with suppress(OSError):
        for entry in Path("/proc/cpuinfo").read_text().splitlines():
            if entry.startswith("model name"):
                return entry.partition(":")[2].strip()
    return platform.processor() or platform.machine()
