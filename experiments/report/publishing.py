"""Copying a sweep's results, without its store, to where they are committed."""

import shutil
from pathlib import Path

from experiments.plan.config import Request, with_report_of
from experiments.report.figures import figures_of
from experiments.report.writing import FigureFiles, write_figures, write_typeset
from experiments.tables.findings import from_tables
from experiments.tables.outputs import write_derived, write_provenance


def settings_of(sweep: str) -> list[str]:
    """The overrides that a sweep is published with."""
    rivals = ["solver=auto,released"] if sweep == "hard" else []
    return ["certify=true", "repetitions=3", "repeat_below=1", *rivals]


def publish(folder: Path) -> Path:
    """Replace the published copy of the sweep in `folder`, and return where it is."""
    target = _published(folder)
    shutil.rmtree(target, ignore_errors=True)
    # The page repeats the figures and tables, and would double the size.
    shutil.copytree(folder, target, ignore=shutil.ignore_patterns("store", "report.html", ".*"))
    return target


def rederive(request: Request) -> Path:
    """Rebuild a published sweep's tables and figures from its own `runs.parquet`."""
    findings = from_tables(target := _published(request.folder))
    findings.provenance["config"] = with_report_of(request, findings.provenance["config"])
    write_provenance(target, findings)
    write_derived(target, findings)
    write_typeset(target, findings)
    write_figures(target, figures_of(findings), FigureFiles())
    return target


def _published(folder: Path) -> Path:
    return folder.parent / "published" / folder.name
