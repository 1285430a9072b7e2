"""What comes before and around a solve: importing, reading files, and the harness."""

import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import coclust

from .common import Timed, require


def track_installed() -> int:
    """Fails only on a broken build, which lets a comparison tell that from a wrong answer."""
    return int(coclust.cost([[0, 1]], [0], [0, 0]) is not None)


class Import(Timed):
    """What every command pays before it does anything."""

    def timeraw_import(self) -> str:
        return "import coclust"


class _InFolder(Timed):
    def setup(self, *_: object) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        self.folder = Path(self._scratch.name)

    def teardown(self, *_: object) -> None:
        self._scratch.cleanup()


class Reading(_InFolder):
    """The reader of text files, on its quick path and on its careful one."""

    params = ([".", ","],)
    param_names = ("decimal mark",)

    def setup(self, *marks: object) -> None:
        super().setup()
        require(hasattr(coclust, "read_matrix"))
        self.values = coclust.datasets.uniform(2000, 50).round(4)
        lines = (f"row{i};" + ";".join(map(str, row)) for i, row in enumerate(self.values.tolist()))
        (self.folder / "m.csv").write_text("\n".join(lines).replace(".", str(marks[0])))

    def time_read(self, _: str) -> None:
        np.testing.assert_array_equal(
            coclust.read_matrix(self.folder / "m.csv").values, self.values
        )


class Harness(_InFolder):
    """What the harness itself costs."""

    repeat = (1, 2, 5.0)

    def setup(self, *_: object) -> None:
        super().setup()
        require(find_spec("experiments.cli") is not None)
        coclust.warm_up()

    def time_100_tiny_runs(self) -> None:
        """The harness exits with 1 if its two solvers disagree."""
        axes = "m=4 n=4 sigma=3 k=2 l=2 seed=range(50) solver=auto,direct force=true"
        command = [sys.executable, "-m", "experiments", "run", *axes.split()]
        subprocess.run(command, cwd=self.folder, check=True, capture_output=True)
