"""A plan as the store keeps it."""

from dataclasses import dataclass, fields
from typing import Any, Self

from experiments.keys import digest
from experiments.model import Run, Spec
from experiments.store.privacy import without_paths

_ALWAYS_KEPT, _KEPT_IF_SET = ("key", "ladder", "patience"), ("former_key", "certify")


@dataclass(frozen=True)
class Manifest:
    """Enough of a plan to rebuild its outputs with no data and no solver."""

    name: str
    runs: list[Run]
    provenance: dict[str, Any]

    @property
    def id(self) -> str:
        """A short name, the same for plans with the same runs."""
        return digest([[run.key, run.spec.dataset, run.spec.solver] for run in self.runs], 8)

    def to_json(self) -> dict[str, Any]:
        """As docs/store.md describes it."""
        runs = [
            {"cell": vars(run.spec), "skip": run.skip and without_paths(run.skip)}
            | {key: getattr(run, key) for key in _ALWAYS_KEPT}
            | {key: getattr(run, key) for key in _KEPT_IF_SET if getattr(run, key)}
            for run in self.runs
        ]
        return {"name": self.name, "provenance": self.provenance, "runs": runs}

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> Self:
        """Its runs have no data and no solver, so they cannot be run."""
        runs = [
            Run(Spec(**known(Spec, entry["cell"])), {}, {}, **known(Run, entry))
            for entry in content["runs"]
        ]
        return cls(content["name"], runs, content["provenance"])


def known(kind: Any, stored: dict[str, Any]) -> dict[str, Any]:
    """The entries that are fields of this dataclass."""
    return {field.name: stored[field.name] for field in fields(kind) if field.name in stored}
