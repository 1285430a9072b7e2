"""All that the outputs are made from, gathered from a store or from tables that were written."""

import json
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from experiments.errors import UsageError
from experiments.model import FAILED
from experiments.store.plans import Manifest
from experiments.store.records import Store
from experiments.tables import anytime, best_known, headline
from experiments.tables.agreement import with_agreement
from experiments.tables.analyses import analyse
from experiments.tables.derived import evenly, plain_name
from experiments.tables.runs import numbered, runs_table, with_all_columns
from experiments.tables.views import View


@dataclass(frozen=True)
class Findings:
    """The runs of one report, and what is known about them."""

    name: str
    every_run: pl.DataFrame
    """The contents of `runs.parquet`. Use it only to list runs, or for one instance at a time."""
    traces: pl.DataFrame
    provenance: dict[str, Any]
    """The contents of `provenance.json`. Under "runs" is each invocation that contributed."""
    logs: dict[str, Path] = field(default_factory=dict)
    """By key, for the runs that printed something."""
    folders: tuple[Path, ...] = ()
    """Those whose stores have the runs."""
    unstored: frozenset[str] = frozenset()
    """The keys of runs that come from tables alone, which have no labels to record."""

    @cached_property
    def runs(self) -> pl.DataFrame:
        """The runs to count and to average, with their rows in `every_run` under "#".

        If only some runs were repeated, that must not give their instances more weight. So each is
        then here once, with its median time.
        """
        return best_known.without_self_comparison(evenly(numbered(self.every_run)))

    @property
    def target_gap(self) -> float:
        """The gap that `seconds_to_gap` is about."""
        return float(self.provenance["config"].get("target_gap", anytime.TARGET_GAP))

    def measured(self, known: pl.DataFrame) -> "Findings":
        """With the runs held against these best known bounds, and their gaps filled in."""
        runs = best_known.checked(self.every_run, known)
        return replace(self, every_run=anytime.with_measures(runs, self.traces, self.target_gap))

    @property
    def about(self) -> list[str]:
        """The names of the solvers that the sweep is about; empty for all."""
        return list(_sweep_of(self.provenance).get("about") or ())

    @property
    def question(self) -> str:
        """The sweep's own, unless a solver that it is about was left out."""
        own = _sweep_of(self.provenance).get("question")
        is_apt = set(self.about) <= set(map(plain_name, self.runs["solver"].unique()))
        return own if own and is_apt else headline.usual_question(self.runs, self.about)

    # The files, the page and the terminal each ask for these, and their intervals take time.
    @cached_property
    def analyses(self) -> list[View]:
        """The tables that the sweep asks for, and the gaps if a run stayed open."""
        wanted = _sweep_of(self.provenance).get("analyses", {})
        return analyse(self.runs, wanted | {"gaps": {"target_gap": self.target_gap}})

    @cached_property
    def answer(self) -> list[str]:
        """The sentences that answer the question."""
        is_answered = any(view.answer and view.is_whole_answer for view in self.analyses)
        return [
            *headline.of_machines(self.every_run, self.provenance),
            *headline.of_disturbance(self.every_run),
            *(view.answer for view in self.analyses if view.answer),
            *([] if is_answered else headline.headline(self.runs, self.about)),
            headline.of_checks(self.every_run),
        ]

    @cached_property
    def news(self) -> list[str]:
        """What beats the best known bounds, and can be recorded."""
        better = best_known.improvements(self.every_run, best_known.in_force())
        is_stored = [key not in self.unstored for key in better["key"]]
        return headline.of_improvements(better.filter(pl.Series(is_stored, dtype=pl.Boolean)))

    @property
    def exit_status(self) -> int:
        """1 if a run failed or was wrong."""
        return int(self.every_run["status"].is_in(FAILED).any())

    @property
    def record_command(self) -> list[str]:
        """The words of the command that records the news."""
        return ["python", "-m", "experiments", "record", *map(str, self.folders)]


def from_store(store: Store, manifest: Manifest, if_absent: str) -> Findings:
    """Those of one plan. `if_absent` says why a run that the store lacks was not run."""
    outcomes = store.outcomes(manifest.runs)
    runs = runs_table(manifest.runs, outcomes, if_absent)
    if "groupings" in _sweep_of(manifest.provenance).get("analyses", ()):
        runs = with_agreement(runs, manifest.runs, store)  # which reads all labels, and is slow
    of_runs = store.provenance(runs["provenance"].drop_nulls().unique())
    files, records = store.logs(), {key: o.reused or key for key, o in outcomes.items()}
    return Findings(
        manifest.name,
        runs,
        anytime.trace_table(outcomes),
        manifest.provenance | {"runs": of_runs},
        {key: files[record] for key, record in records.items() if record in files},
        (store.folder,),
    ).measured(best_known.all_known())


def from_tables(folder: Path) -> Findings:
    """Those of a folder that has no store, as a published one. Its measures stand as they are."""
    try:
        runs = pl.read_parquet((folder / "runs.parquet").read_bytes())
        provenance = json.loads((folder / "provenance.json").read_bytes())
        provenance |= {"config": dict(provenance["config"]), "runs": provenance.get("runs", {})}
        traces = pl.DataFrame(schema=anytime.TRACE)
        if (path := folder / "trace.parquet").exists():
            traces = pl.read_parquet(path.read_bytes())
    except (OSError, ValueError, KeyError, TypeError, pl.exceptions.PolarsError) as error:
        raise UsageError(f"{folder} holds no readable results: {error}") from error
    keys = frozenset(runs["key"].drop_nulls())
    found = Findings(folder.name, with_all_columns(runs), traces, provenance, unstored=keys)
    return found if "final_gap" in runs else found.measured(pl.DataFrame(schema=best_known.SCHEMA))


def _sweep_of(provenance: dict[str, Any]) -> dict[str, Any]:
    return dict(provenance["config"].get("sweep") or {})
