"""Writing the report's files, unless those on disk already show the same findings."""

import hashlib
import json
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from experiments.report import page, typeset
from experiments.store.files import write_atomically
from experiments.tables import derived, settings
from experiments.tables.analyses import Analysis
from experiments.tables.outputs import Findings

if TYPE_CHECKING:
    from experiments.report.figures import Drawn

_MOST_TYPESET_ROWS = 500


def write_report(folder: Path, findings: Findings, figure_format: str) -> None:
    """Write `report.html`, `figures/` and `tables/`."""
    stamp, stamp_file = _stamp(folder, findings, figure_format), folder / "store" / "report.stamp"
    is_current = stamp_file.exists() and stamp_file.read_text() == stamp
    if is_current and all((folder / name).exists() for name in ("report.html", "tables")):
        return
    stamp_file.unlink(missing_ok=True)
    drawn = write_figures(folder, findings.runs, figure_format)
    write_typeset(folder, findings.runs, findings.analyses)
    write_atomically(folder / "report.html", page.render(findings, drawn))
    write_atomically(stamp_file, stamp)


def write_figures(folder: Path, runs: pl.DataFrame, figure_format: str) -> list["Drawn"]:
    """Replace the files in `figures/`."""
    _remove(folder / "figures", "svg", "pdf")
    if runs.n_unique(derived.TASK) < 2:
        return []
    from experiments.report.figures import draw_all  # matplotlib takes longer than a small sweep

    drawn = draw_all(runs, {"svg", figure_format})
    for figure in drawn:
        write_atomically(
            folder / "figures" / f"{figure.name}.{figure_format}", figure.files[figure_format]
        )
    return drawn


def write_typeset(folder: Path, runs: pl.DataFrame, analyses: list[Analysis]) -> None:
    """Replace the files in `tables/`."""
    _remove(folder / "tables", "md", "tex")
    tables = {
        "solvers": derived.by_solver(runs),
        "timing": settings.by_setting(runs),
        "optimal_cost": derived.optimal_cost(runs).drop("optimal_cost", "proved_by"),
        **{analysis.name: analysis.table for analysis in analyses},
    }
    for name, table in tables.items():
        if len(table) <= _MOST_TYPESET_ROWS:
            write_atomically(folder / "tables" / f"{name}.md", typeset.markdown(table))
            write_atomically(folder / "tables" / f"{name}.tex", typeset.latex(table))


def _remove(folder: Path, *suffixes: str) -> None:
    for suffix in suffixes:
        for outdated in folder.glob(f"*.{suffix}"):
            outdated.unlink()


def _stamp(folder: Path, findings: Findings, figure_format: str) -> str:
    analyses = [analysis.table.write_csv() for analysis in findings.analyses]
    content = hashlib.sha256(json.dumps([findings.provenance, analyses, figure_format]).encode())
    sources = (path for of in (__file__, derived.__file__) for path in Path(of).parent.glob("*.*"))
    for path in (folder / "runs.parquet", *sorted(sources)):
        content.update(path.read_bytes())
    return content.hexdigest()
