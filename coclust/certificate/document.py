"""A certificate as a file. docs/certificates.md describes the format."""

import json
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, Self

from coclust.errors import InvalidCertificate

FORMAT, VERSION = "coclust-certificate", 1
MOST_DIGITS = 700
"""Of a number. Any difference of floats has fewer."""
_MOST_BYTES = 256 << 20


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
            data = file.read(_MOST_BYTES + 1)
        if len(data) > _MOST_BYTES:
            raise InvalidCertificate(
                f"the file is larger than the limit of {_MOST_BYTES >> 20} MiB"
            )
        try:
            return cls(json.loads(data, object_pairs_hook=_without_repeats))
        except (ValueError, RecursionError) as error:
            raise InvalidCertificate(f"the file is not JSON: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Or a person could read one cost in the file while another is verified."""
    content = dict(pairs)
    if len(content) < len(pairs):
        raise ValueError("a key appears twice")
    return content
