"""Writing the report's files, unless those on disk already show the same findings."""

import hashlib
import json
from pathlib import Path

import polars as pl

from experiments.report import page, typeset
from experiments.report.figures import Figure, figures_of
from experiments.store.files import write_atomically
from experiments.tables import derived, settings
from experiments.tables.analyses import Analysis
from experiments.tables.findings import Findings

_MOST_TYPESET_ROWS = 500


def write_report(
    folder: Path, findings: Findings, analyses: list[Analysis], figure_format: str
) -> None:
    """Write `report.html`, `figures/` and `tables/`."""
    stamp = _stamp(folder, findings, analyses, figure_format)
    stamp_file = folder / "store" / "report.stamp"
    is_current = stamp_file.exists() and stamp_file.read_text() == stamp
    if is_current and all((folder / name).exists() for name in ("report.html", "tables")):
        return
    stamp_file.unlink(missing_ok=True)
    figures = write_figures(folder, findings, figure_format)
    write_typeset(folder, findings.runs, analyses)
    write_atomically(folder / "report.html", page.render(findings, analyses, figures))
    write_atomically(stamp_file, stamp)


def write_figures(folder: Path, findings: Findings, figure_format: str) -> list[Figure]:
    """Replace the files in `figures/`."""
    _remove(folder / "figures", "svg", "pdf")
    figures = figures_of(findings.runs, findings.traces)
    for figure in figures if figure_format != "none" else ():
        from experiments.report.static import rendered  # matplotlib is slow to import

        path = folder / "figures" / f"{figure.name}.{figure_format}"
        write_atomically(path, rendered(figure.chart, figure_format))
    return figures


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


def _stamp(folder: Path, findings: Findings, analyses: list[Analysis], figure_format: str) -> str:
    shown = [findings.provenance["runs"], findings.sentences(), figure_format]
    shown += [analysis.table.write_csv() for analysis in analyses]
    content = hashlib.sha256(json.dumps(shown).encode())
    sources = (path for of in (__file__, derived.__file__) for path in Path(of).parent.glob("*.*"))
    for path in (folder / "runs.parquet", *sorted(sources)):
        content.update(path.read_bytes())
    return content.hexdigest()
