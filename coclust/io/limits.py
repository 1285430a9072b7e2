"""The limits on the size of a file, which hold for every format."""

from coclust.errors import TooLarge

MOST_BYTES, MOST_CELLS = 512 << 20, 50_000_000


def too_large(what: str) -> TooLarge:
    """The error for something past the reader's limits."""
    return TooLarge(
        f"{what} is past the reader's limit of {MOST_BYTES >> 20} MiB and {MOST_CELLS:,} cells"
    )


def check_bytes(size: int, what: str) -> None:
    """Raise `TooLarge` if that many bytes are past the limit."""
    if size > MOST_BYTES:
        raise too_large(what)


def check_cells(m: int, n: int) -> None:
    """Raise `TooLarge` if an m × n matrix is past the limit."""
    if int(m) * int(n) > MOST_CELLS:
        raise too_large(f"a matrix of {m:,} × {n:,}")


def check_records(count: int, width: int) -> None:
    """The same for a table of text, in which a record takes as much memory as ten cells."""
    if count * max(width, 10) > MOST_CELLS:
        raise too_large(f"a table of {count:,} lines or more, with {width:,} columns,")
