"""Timing several commits on the asv benchmarks, in turns.

A machine's speed drifts over seconds and over hours. So the commits take turns call by call, on one
CPU, and only times from the same round are set against each other.
"""

import math
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from experiments.foreign.commits import CHECKOUT, unpack
from experiments.run.local import ONE_THREAD

BENCHMARKS = CHECKOUT / "experiments" / "benchmarks"
_BUILDS = CHECKOUT / ".asv" / "builds"
_SECONDS_EACH, _MOST_ROUNDS = 0.5, 25  # for one commit, case and pass
_FEWEST_ROUNDS, _LONG_SECONDS = 3, 2.0  # of calls that take so long, two will do
_PATIENCE_SECONDS = 300

Figures = list[float | None]
"""One for each commit: None if the benchmark failed there, and NaN if it was skipped."""


class BrokenBuild(Exception):
    """A commit cannot be built or imported."""


def installed(commit: str) -> Path:
    """A folder with the commit's wheel in it. It runs with the libraries that are here."""
    if not (folder := _BUILDS / commit).exists():
        _BUILDS.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=_BUILDS) as scratch:
            unpack(source := Path(scratch, commit), ["."])
            flags = "--quiet --no-deps --no-index --no-build-isolation --target".split()
            command = [sys.executable, "-m", "pip", "install", *flags, f"{scratch}/site"]
            if (
                done := subprocess.run([*command, source], capture_output=True, text=True)
            ).returncode:
                raise BrokenBuild(f"{commit[:8]} could not be built\n{done.stderr}")
            shutil.move(f"{scratch}/site", folder)
    return folder


def kind_of(case: str) -> str:
    """As in asv: time, timeraw, peakmem or track."""
    return case.partition("(")[0].rpartition(".")[2].partition("_")[0]


def is_timed(case: str) -> bool:
    """Whether noise can move its figure."""
    return kind_of(case).startswith("time")


class _Server:
    """Our end of a `benchmark_server`."""

    def __init__(self, site: Path, benchmarks: Path) -> None:
        ours, theirs = socket.socketpair()
        program = Path(__file__).with_name("benchmark_server.py")
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", program, str(theirs.fileno()), benchmarks],
                env=os.environ | ONE_THREAD | {"PYTHONPATH": str(site), "COCLUST_OFFLINE": "1"},
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
            )
        self.site, self.connection = site, Connection(ours.detach())

    def ask(self, question: Any) -> Any:
        """None if the benchmark failed or hung."""
        self.connection.send(question)
        if not self.connection.poll(_PATIENCE_SECONDS):
            self._kill_children()
        return self.connection.recv()

    def close(self) -> None:
        self._kill_children()
        self.connection.close()
        self._process.kill()
        self._process.wait()

    def _kill_children(self) -> None:
        with suppress(psutil.Error):
            for child in psutil.Process(self._process.pid).children(recursive=True):
                child.kill()


class Pass:
    """A fresh process for each commit, since a process's layout in memory shifts its times."""

    def __init__(self, servers: list[_Server]) -> None:
        self._servers, self._cases = servers, list[str]()
        for server in servers:
            try:
                self._cases = server.connection.recv()
            except (EOFError, ConnectionError):
                raise BrokenBuild(f"{server.site.name[:8]} could not be imported") from None

    def cases(self, pattern: str) -> list[str]:
        """Each benchmark with each of its parameters, where this regular expression finds it."""
        return [case for case in self._cases if re.search(pattern, case)]

    def measure(self, case: str) -> Figures:
        """Each commit's figure."""
        cpu = _idlest_cpu() if is_timed(case) else None
        figures: Figures = [server.ask((case, cpu)) for server in self._servers]
        active, rounds = [at for at, state in enumerate(figures) if state == 0], list[Figures]()
        started = time.monotonic()
        while active and not _is_enough(
            case, len(rounds), (time.monotonic() - started) / len(active)
        ):
            for at in active[:: -1 if len(rounds) % 2 else 1]:
                figures[at] = self._servers[at].ask(True)
            active = [at for at in active if figures[at] is not None]
            rounds.append(figures.copy())
        for at in active:
            self._servers[at].connection.send(False)
        if active and is_timed(case):
            times = np.array([[figures[at] for at in active] for figures in rounds], dtype=float)
            for at, level in zip(active, levels(times), strict=True):
                figures[at] = level
        return figures


@contextmanager
def new_pass(sites: Sequence[Path], benchmarks: Path = BENCHMARKS) -> Iterator[Pass]:
    """On the commits that are installed in these folders."""
    with ExitStack() as stack:
        servers = [_Server(site, benchmarks) for site in sites]
        for server in servers:
            stack.callback(server.close)
        yield Pass(servers)


def levels(times: Any) -> list[float]:
    """Each column's usual time, with what slowed a whole row down taken out."""
    logs = np.log(times)
    speeds = logs.mean(axis=1, keepdims=True)
    found: list[float] = np.exp(np.median(logs - speeds, axis=0) + np.median(speeds)).tolist()
    return found


def _is_enough(case: str, rounds: int, seconds_each: float) -> bool:
    if not is_timed(case):
        return rounds > 0
    fewest = 2 if seconds_each > _LONG_SECONDS * rounds else _FEWEST_ROUNDS
    return rounds >= _MOST_ROUNDS or (rounds >= fewest and seconds_each > _SECONDS_EACH)


def _idlest_cpu() -> int | None:
    if not hasattr(os, "sched_getaffinity"):
        return None
    load = dict(enumerate(psutil.cpu_percent(0.05, percpu=True)))
    return min(os.sched_getaffinity(0), key=lambda cpu: load.get(cpu, math.inf))
