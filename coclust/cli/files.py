"""The files that a command reads and writes."""

import csv
import os
import warnings
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from coclust.datasets import discretize
from coclust.datasets.preparing import prepare
from coclust.io.options import Options
from coclust.io.reader import accepted, examine
from coclust.io.reading import Reading
from coclust.matrix import Matrix
from coclust.screen.prose import say, warn
from coclust.screen.status import live
from coclust.text import for_spreadsheet

SUMMARY_FILES = (
    "values.csv",
    "weights.csv",
    "rows.csv",
    "columns.csv",
    "outliers.csv",
    "low.csv",
    "high.csv",
    "means.csv",
)
_OUTPUT_FLAGS = ("output", "sorted", "plot", "trade-off", "certificate", "cnf", "proof")


def load(options: Namespace) -> Matrix:
    """Check that the outputs can be written, then read the matrix as the flags say."""
    matrix = load_original(options)
    return prepared(matrix, options) if "log" in options else matrix


def load_original(options: Namespace) -> Matrix:
    """Do the same, but leave the values as they are in the file."""
    _check_outputs(options)
    with warnings_shown():
        return accepted(options.file, *examined(options))


def say_how_read(options: Namespace, matrix: Matrix) -> None:
    """On standard error, if standard output is for a program."""
    is_for_people = options.command != "export" and not getattr(options, "json", False)
    (say if is_for_people else warn)(f"Read {matrix.reading}")


def examined(options: Namespace) -> tuple[Matrix, Reading]:
    """The matrix as it is in the file, and how it was read."""
    # A summary can give each column a unit of its own, so they may differ in size.
    standardized = getattr(options, "standardize", "columns") or getattr(options, "shares", None)
    is_series = getattr(options, "period", None) is not None
    return examine(options.file, Options.of(**reader_keywords(options)), standardized, is_series)


@contextmanager
def warnings_shown() -> Iterator[None]:
    """Print each warning for users once, as one plain sentence."""
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        yield
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        warn(f"coclust: warning: {message}")


def reader_keywords(options: Namespace) -> dict[str, Any]:
    """The flags that are keywords of `read_matrix`."""
    return {field.name: getattr(options, field.name) for field in fields(Options)}


def prepared(matrix: Matrix, options: Namespace) -> Matrix:
    """With its values changed as the flags say."""
    keys = ("shares", "log", "log_offset", "standardize", "clip")
    matrix = prepare(matrix, **{key: getattr(options, key) for key in keys})
    if options.discretize is None:
        return matrix
    if options.discretize < 1:
        raise ValueError(f"--discretize needs at least 1 level, got {options.discretize}")
    levels = discretize(matrix, options.discretize, options.discretize_by)
    return replace(
        levels,
        reading=f"{matrix.reading}; cut to {options.discretize} levels by {options.discretize_by}",
    )


def _check_outputs(options: Namespace) -> None:
    """Before solving, so that a long run is not lost to a mistyped path."""
    taken = [Path(getattr(options, name, options.file)).resolve() for name in ("file", "claim")]
    folder = None  # of a summary, which is yet to be made, and may hold the other outputs
    for flag in _OUTPUT_FLAGS:
        if (given := getattr(options, flag.replace("-", "_"), None)) is None:
            continue
        path = Path(given).resolve()
        if flag in ("plot", "trade-off") and path.suffix.lower() not in (".png", ".svg", ".pdf"):
            raise ValueError(f"--{flag} {given}: the name must end in .png, .svg or .pdf")
        is_folder = flag == "output" and options.command == "summarize"
        written = [path, *(path / name for name in SUMMARY_FILES if is_folder)]
        if set(written) & set(taken):
            raise ValueError(f"--{flag} {given} would overwrite the input or another output")
        has_a_place = path.parent.is_dir() or path.parent == folder
        if (path.exists() and path.is_dir() != is_folder) or not has_a_place:
            kind = "folder" if is_folder else "file"
            raise ValueError(f"--{flag} {given} is not a {kind} in a folder that exists")
        if not os.access(next(p for p in (path, *path.parents) if p.exists()), os.W_OK):
            raise ValueError(f"--{flag} {given} cannot be written: permission denied")
        taken, folder = taken + written, path if is_folder else folder


@contextmanager
def replacing(target: str) -> Iterator[Path]:
    """A path to write, which takes the target's place only once it is complete."""
    path = Path(target)
    if path.exists() and (not path.is_file() or path.is_symlink()):  # such as /dev/stdout
        yield path
        return
    partial = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_csv(target: str, rows: Iterable[Iterable[object]]) -> None:
    """Write the rows, such that no spreadsheet runs one of their fields as a formula."""
    with replacing(target) as path, path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([for_spreadsheet(str(field)) for field in row] for row in rows)


def write_plot(target: str, name: str, *arguments: Any, **keywords: Any) -> None:
    """Draw with that function of `coclust.plot`, in the format that the file's name ends with."""
    with replacing(target) as path, warnings_shown(), live() as show:
        show("drawing the plot")
        from coclust import plot

        getattr(plot, name)(*arguments, **keywords).figure.savefig(path)
