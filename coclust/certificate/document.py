"""A certificate as a file. docs/certificates.md describes the format."""

import json
import os
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, Self

from coclust.errors import InvalidCertificate

FORMAT, VERSION = "coclust-certificate", 4
MOST_DIGITS = 700
"""Of a number. Any difference of floats has fewer."""
_MOST_BYTES, _MOST_LITERALS = 512 << 20, 50_000_000
_MOST_LINES, _MOST_NODES, _MOST_CLUSTERS, _MOST_WORK = 5000, 5 * 10**8, 5 * 10**7, 2 * 10**11
_MOST_RUN_ENDS = 10**8
COVER_STEPS = 20_000_000
"""The default limit on checking a cover, which is about 10 s. The largest honest cover that we
measured, from a search of 200 s, took 1.8 million steps, and those of real data under 0.4 million.
"""
MOST_COVER_STEPS = 10**9
"""No cover is written that may need more."""


@dataclass(frozen=True)
class Certificate:
    """Plain JSON data. It means nothing until `verify` has accepted it."""

    content: dict[str, Any] = field(repr=False)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the certificate as JSON, replacing the file if there is one."""
        entries = (
            f" {json.dumps(key)}: {json.dumps(value)}" for key, value in self.content.items()
        )
        Path(path).write_text("{\n" + ",\n".join(entries) + "\n}\n")

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Read a file without checking its claim. Raises `InvalidCertificate` if it is no JSON."""
        with Path(path).open("rb") as file:
            is_large = os.fstat(file.fileno()).st_size > _MOST_BYTES  # a pipe has no size
            data = bytearray()
            while not is_large and (chunk := file.read(1 << 20)):  # `read` reserves all it may get
                data += chunk
                is_large = len(data) > _MOST_BYTES
        if is_large:
            raise InvalidCertificate(
                f"the file is larger than the limit of {_MOST_BYTES >> 20} MiB"
            )
        try:
            return cls(json.loads(data, object_pairs_hook=_without_repeats))
        except (ValueError, RecursionError) as error:
            raise InvalidCertificate(f"the file is not JSON: {error}") from None


def require(condition: object, reason: str) -> None:
    """Reject the certificate, for that reason, unless the condition holds."""
    if not condition:
        raise InvalidCertificate(reason)


def is_formula_too_large(cells: int, orders: list[list[int]], k: int, l: int) -> bool:
    """Whether a witness of so many cells, on these rows and columns, is past the limit."""
    rows, columns = map(len, orders)
    return cells * (8 * k * l + cells // 8) + rows**2 * k + columns**2 * l > _MOST_LITERALS


def tree_work(nodes: int, depth: int, k: int, l: int) -> int:
    """About how many steps checking a tree takes."""
    return nodes * (depth + k * l)


def tree_excess(lines: int, nodes: int, depth: int, k: int, l: int) -> str | None:
    """The limit that a tree witness is past, if any."""
    for what, size, most in (
        ("its number of rows and columns", lines, _MOST_LINES),
        ("its number of nodes", nodes, _MOST_NODES),
        ("(depth + 1) × k × l", (depth + 1) * k * l, _MOST_CLUSTERS),
        ("nodes × (depth + k × l)", tree_work(nodes, depth, k, l), _MOST_WORK),
    ):
        if size > most:
            return f"{what} is more than {most:,}"
    return None


def counting_excess(free: int, ordered: int) -> bool:
    """Whether a tree that counts cuts, on so many lines of either side, is past the limit."""
    return free**2 * ordered > _MOST_RUN_ENDS


def cover_excess(lines: int, across: int) -> bool:
    """Whether a cover of so many lines, each with so many cells, is past the limits."""
    return lines > _MOST_LINES or lines**2 * across > _MOST_WORK


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Or a person could read one cost in the file while another is verified."""
    content = dict(pairs)
    if len(content) < len(pairs):
        raise ValueError("a key appears twice")
    return content
