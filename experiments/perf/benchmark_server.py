"""Runs the asv benchmarks, one call at a time, on whichever `coclust` this process imports.

It is started by its path, and imports nothing of the harness, which may be that of an old commit.
"""

import itertools
import math
import os
import resource
import subprocess
import sys
import time
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from asv_runner._aux import update_sys_path
from asv_runner.discovery import disc_benchmarks


def serve(driver: Connection, folder: str) -> None:
    """Send the cases. Then fork for each one that is asked for, so that none affects the next."""
    import coclust

    getattr(coclust, "warm_up", lambda: None)()
    update_sys_path(folder)
    cases = {
        f"{benchmark.name}({', '.join(values)})": (benchmark, number)
        for benchmark in disc_benchmarks(folder)
        for number, values in enumerate(itertools.product(*benchmark.params))
    }
    driver.send(list(cases))
    while True:
        name, cpu = driver.recv()
        if (pid := os.fork()) == 0:
            try:
                _run_case(driver, *cases[name], cpu)
                os._exit(0)
            except BaseException:
                traceback.print_exc()
                os._exit(1)
        if os.waitpid(pid, 0)[1]:
            driver.send(None)


def _run_case(driver: Connection, benchmark: Any, number: int, cpu: int | None) -> None:
    """Send NaN if it is skipped. Otherwise send 0, and then a figure for each True that comes."""
    if cpu is not None:
        os.sched_setaffinity(0, {cpu})
    benchmark.set_param_idx(number)
    if benchmark.do_setup():
        driver.send(math.nan)
        return
    driver.send(0.0)
    while driver.recv():
        driver.send(_figure(benchmark))
    with suppress(Exception):  # the driver has moved on
        benchmark.do_teardown()


def _figure(benchmark: Any) -> float:
    kind = benchmark.name.rpartition(".")[2].partition("_")[0]
    before = _clocks()
    value = benchmark.func(*benchmark._build_params())
    if kind == "timeraw":
        subprocess.run([sys.executable, "-P", "-c", value], check=True)
    if kind == "peakmem":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if kind == "track":
        return float(value)
    return max(now - then for now, then in zip(_clocks(), before, strict=True))


def _clocks() -> tuple[float, float]:
    """CPU time, and the time that passed other than in waiting for a CPU, which sees a sleep."""
    children, waited = resource.getrusage(resource.RUSAGE_CHILDREN), 0.0
    with suppress(OSError):
        waited = int(Path("/proc/self/schedstat").read_text().split()[1]) / 1e9
    return time.process_time() + children.ru_utime + children.ru_stime, time.perf_counter() - waited


if __name__ == "__main__":
    with suppress(EOFError, ConnectionError):
        serve(Connection(int(sys.argv[1])), sys.argv[2])
