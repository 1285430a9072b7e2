"""Copying a sweep's results, without its store, to where they are committed."""

import shutil
from pathlib import Path
from typing import NamedTuple

from experiments.plan.config import Request, with_report_of
from experiments.report.figures import figures_of
from experiments.report.writing import FigureFiles, write_figures, write_typeset
from experiments.tables.findings import from_tables
from experiments.tables.outputs import write_derived, write_provenance


class _Published(NamedTuple):
    figures: tuple[str, ...] = ()
    """Those that the manual shows. `report` draws the rest from the published runs."""
    overrides: tuple[str, ...] = ()


PUBLISHED = {
    "sat_vs_boundary": _Published(("axes",)),
    "polynomial": _Published(("table_1",), ("repeat_below=3",)),
    "paper": _Published(("reach",)),
    "threshold": _Published(("axes",)),
    "reductions": _Published(("axes",)),
    "peers": _Published(("cactus",)),
    "hard": _Published(("mean_gap",), ("solver=auto,released",)),
    "many_blocks": _Published(
        ("mean_gap",), ("solver=auto,released,greedy_colouring,complete_linkage",)
    ),
    "typical_days": _Published(),
    "quality": _Published(),
    "ingredients": _Published((), ("time_limit=3",)),
    "scale": _Published(),
    "tall_and_sparse": _Published(),
}


def settings_of(sweep: str) -> list[str]:
    """The overrides that a sweep is published with."""
    own = PUBLISHED.get(sweep, _Published()).overrides
    return ["certify=true", "repetitions=3", "repeat_below=1", *own]


def publish(folder: Path) -> Path:
    """Replace the published copy of the sweep in `folder`, and return where it is."""
    target = _published(folder)
    shutil.rmtree(target, ignore_errors=True)
    # The page repeats the figures and tables, and would double the size.
    shutil.copytree(folder, target, ignore=shutil.ignore_patterns("store", "report.html", ".*"))
    _drop_spare_figures(target)
    return target


def rederive(request: Request) -> Path:
    """Rebuild a published sweep's tables and figures from its own `runs.parquet`."""
    findings = from_tables(target := _published(request.folder))
    findings.provenance["config"] = with_report_of(request, findings.provenance["config"])
    write_provenance(target, findings)
    write_derived(target, findings)
    write_typeset(target, findings)
    write_figures(target, figures_of(findings), FigureFiles())
    _drop_spare_figures(target)
    return target


def _drop_spare_figures(target: Path) -> None:
    """A sweep that is not one of ours keeps them all."""
    if ours := PUBLISHED.get(target.name):
        for path in target.glob("figures/*"):
            if path.stem not in ours.figures:
                path.unlink()


def _published(folder: Path) -> Path:
    return folder.parent / "published" / folder.name
