"""Runs the tests on the lowest versions that pyproject.toml allows. Arguments go to pytest.

The environment is made afresh in a temporary folder, so this needs the network.
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def lowest_versions() -> list[str]:
    """A pin for each requirement that has a lower bound, those of the extras included."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    groups = project["dependencies"], *project["optional-dependencies"].values()
    bounds = (re.match(r"([\w-]+)>=([\w.]+)", entry) for group in groups for entry in group)
    return [f"{bound[1]}=={bound[2]}" for bound in bounds if bound]


def main() -> int:
    """Install, test, and return pytest's exit status."""
    print("testing with", *lowest_versions(), flush=True)
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        python = str(Path(folder, "bin", "python"))
        install = ["install", "--quiet", "--editable", ".[dev]", *lowest_versions()]
        subprocess.run([python, "-m", "pip", *install], cwd=ROOT, check=True)
        tests = [python, "-m", "pytest", "-n", "2", *sys.argv[1:]]
        environment = os.environ | {"COCLUST_OFFLINE": "1"}
        return subprocess.run(tests, cwd=ROOT, env=environment).returncode


if __name__ == "__main__":
    sys.exit(main())
