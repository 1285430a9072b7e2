"""Copying a sweep's results, without its store, to where they are committed."""

import shutil
from pathlib import Path


def publish(folder: Path) -> Path:
    target = folder.parent / "published" / folder.name
    shutil.rmtree(target, ignore_errors=True)
    # The page repeats the figures and tables, and would double the size.
    shutil.copytree(folder, target, ignore=shutil.ignore_patterns("store", "report.html", ".*"))
    return target
