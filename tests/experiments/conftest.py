import os
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

from tests.experiments import forked

ROOT = Path(__file__).parents[2]


class Harness:
    """Runs `python -m experiments` as a user would, in an empty folder."""

    def __init__(self, folder):
        self.folder = folder
        self.env = {**os.environ, "PYTHONPATH": str(ROOT)}
        self.draws = False  # the files of figures would take a third of the time of most commands
        self.reruns_disturbed = False  # The tests share their CPUs, and so disturb each other.

    def words(self, arguments):
        if arguments[0] in ("run", "report") and "--figures" not in arguments and not self.draws:
            arguments = *arguments, "--figures", "none"
        if arguments[0] in ("run", "plan") and not self.reruns_disturbed:
            arguments = *arguments, "rerun_disturbed=false"
        return list(map(str, arguments))

    def start(self, *arguments, **options):
        return subprocess.Popen(
            [sys.executable, "-m", "experiments", *self.words(arguments)],
            cwd=self.folder,
            env=self.env,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            **options,
        )

    def __call__(self, *arguments, status=0, **options):
        if options or self.env["PYTHONPATH"] != str(ROOT):  # these need a start from scratch
            with self.start(*arguments, **options) as process:
                try:
                    output, found = process.communicate(timeout=240)[0], process.returncode
                finally:
                    process.kill()
        else:
            found, output = forked.run(self.words(arguments), self.folder, self.env, seconds=240)
        assert found == status, output
        assert "\nTraceback" not in f"\n{output}"  # that of a solver is indented
        return output

    def runs(self, sweep="adhoc"):
        return pl.read_parquet(self.folder / "results" / sweep / "runs.parquet")

    def table(self, name, sweep="adhoc"):
        return pl.read_csv(self.folder / "results" / sweep / f"{name}.csv")

    def write(self, path, text):
        (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / path).write_text(text)

    def add_solvers(self, code, *names):
        """A user's module of solvers, with a YAML file for each, in the folder `mine`."""
        self.write("mine/my_solvers.py", code)
        for name in names:
            self.write(f"mine/solver/{name}.yaml", f"_target_: my_solvers.{name}\n")


@pytest.fixture
def harness(tmp_path):
    return Harness(tmp_path)
