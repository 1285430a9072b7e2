"""`python -m experiments` in a fork of a process that has done its imports.

They take longer than most tests' sweeps do. The fork is a process of its own, with its own folder,
environment and output, and it starts its workers as the real command does.
"""

import multiprocessing
import os
import runpy
import sys
import tempfile
from pathlib import Path

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["tests.experiments.preloaded"])


def run(arguments, folder, environment, seconds):
    """The exit status and the output."""
    with tempfile.NamedTemporaryFile() as output:
        process = _FORKS.Process(target=_main, args=(arguments, folder, environment, output.name))
        process.start()
        try:
            process.join(seconds)
        finally:
            process.kill()
        return process.exitcode, Path(output.name).read_text()


def _main(arguments, folder, environment, output):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    descriptor = os.open(output, os.O_WRONLY | os.O_APPEND)
    for stream in (1, 2):
        os.dup2(descriptor, stream)
    sys.path.insert(0, str(folder))
    sys.argv[1:] = arguments
    runpy.run_module("experiments", run_name="__main__", alter_sys=True)
