"""The options of a solve, declared once. The docstring of `solve` explains each.

A public function lists the ones that it takes in its signature, and hands them on with
`Options.among(locals())`. So a new option needs a field here, and a place in those signatures.
"""

import numbers
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from coclust.base.scale import share_of

DEFAULT_ENGINE = "cadical195"
_INGREDIENTS = ("branching", "cliques", "local_search", "sat")


@dataclass(frozen=True)
class Options:
    """How to solve an instance. Bad values raise `ValueError`.

    The names of a method and an engine are checked where those are listed. `consecutive` and
    `ordered` are handed on to the `Problem`, which checks them, and where methods read them.
    """

    method: str = "auto"
    consecutive: bool = False
    ordered: str | None = None
    time_limit: float | None = None
    seed: int = 0
    engine: str = DEFAULT_ENGINE
    memory_limit: float | None = None
    workers: int = 1
    without: Collection[str] = ()
    refine: bool | None = None
    slack: float | str = 0
    keep_proof: bool = False

    @classmethod
    def among(cls, names: Mapping[str, Any]) -> Self:
        """From those of the names that are options. The others keep their defaults."""
        return cls(**options_among(names))

    def __post_init__(self) -> None:
        for name in ("time_limit", "memory_limit"):
            limit = getattr(self, name)
            if limit is not None and not (isinstance(limit, numbers.Real) and float(limit) >= 0):
                raise ValueError(
                    f"{name} must be None or a number that is at least 0, got {limit!r}"
                )
        for name, least in (("seed", 0), ("workers", 1)):
            if (
                not isinstance(number := getattr(self, name), numbers.Integral)
                or int(number) < least
            ):
                raise ValueError(
                    f"{name} must be an integer that is at least {least}, got {number!r}"
                )
            object.__setattr__(self, name, int(number))
        off = frozenset([self.without] if isinstance(self.without, str) else self.without)
        if not off <= set(_INGREDIENTS) or {"branching", "sat"} <= off:
            raise ValueError(
                f"without takes some of {', '.join(_INGREDIENTS)}, but not both branching and sat; "
                f"got {self.without!r}"
            )
        object.__setattr__(self, "without", off)
        if self.refine is not None and not isinstance(self.refine, bool | np.bool_):
            raise ValueError(f"refine must be True, False or None, got {self.refine!r}")
        if share_of("slack", self.slack) and self.refine is not None and not self.refine:
            raise ValueError("slack is spent on refining, so it cannot go with refine=False")

    @property
    def refines(self) -> bool:
        """By default "auto" does, and a method that is asked for by name only to spend slack."""
        if self.refine is None:
            return self.method == "auto" or share_of("slack", self.slack) > 0
        return bool(self.refine)


def options_among(names: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the names that are options, as keywords for `solve`."""
    return {field.name: names[field.name] for field in fields(Options) if field.name in names}
