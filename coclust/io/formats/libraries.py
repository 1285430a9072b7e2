"""What the formats that a library reads have in common."""

import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from coclust.io.advice import Unreadable, advise_sheets
from coclust.io.axis import listed
from coclust.io.limits import check_bytes, check_cells
from coclust.io.reading import Reading


@contextmanager
def read_as(kind: str) -> Iterator[None]:
    """Each library has its own errors for a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (MemoryError, ImportError, Unreadable, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in polars is no Exception
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise ValueError(f"cannot be read as {kind}: {cause}") from error


def extra(module: str, kind: str) -> Any:
    """A library of the `formats` extra."""
    try:
        return import_module(module)
    except ImportError:
        raise ValueError(
            f"this is {kind}, which needs the extra `formats`: run `pip install {module}`, "
            "or save the matrix as CSV"
        ) from None


def check_array(shape: tuple[int, ...], item_size: int) -> None:
    """Raise `TooLarge` before an array past the limits is loaded."""
    check_cells(math.prod(map(int, shape[:1])), math.prod(map(int, shape[1:])))
    check_bytes(math.prod(map(int, shape)) * item_size, "the unpacked array")


def choose_array(shapes: Mapping[str, tuple[int, ...]], total: int, reading: Reading) -> str:
    """Of the arrays of numbers among `total` things, that of `sheet`, or else the only matrix."""
    if (asked := reading.options.sheet) is not None:
        if asked not in shapes:
            raise Unreadable(f"it has no array of numbers {asked!r}, only {listed(list(shapes))}")
        return asked
    flat = [name for name, shape in shapes.items() if len(shape) == 2]
    chosen = [name for name in flat if min(shapes[name]) > 1 or total == 1]
    if len(chosen) == 1:
        return chosen[0]
    held = ", ".join(
        f"{name!r} ({' × '.join(map(str, shapes[name]))})" for name in (chosen or list(shapes))[:8]
    )
    if chosen:
        raise Unreadable(f"it holds several matrices, {held}", *advise_sheets(chosen))
    cause = "it holds no matrix of numbers"
    if held:
        cause += f", only {held}"
    if total > len(shapes):
        cause += "; what is inside a struct, a cell or an object is not read"
    raise Unreadable(cause)


def note_choice(count: int, reading: Reading) -> str:
    """Return what to add to the name of a sheet or a layer that is one of `count`."""
    if count == 1:
        return ""
    if reading.options.sheet is not None:
        return f" (of {count})"
    return f" (of {count}; choose with --sheet)"


def checked_sparse(matrix: Any) -> Any:
    """scipy trusts the indices, and would write outside the dense array."""
    check_cells(*matrix.shape)
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix
