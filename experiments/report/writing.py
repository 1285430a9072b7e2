"""Writing the report's files, unless those on disk already show the same findings."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

from experiments.report import page, typeset
from experiments.report.figures import Figure, figures_of
from experiments.store.files import write_atomically
from experiments.tables import derived, overview
from experiments.tables.findings import Findings

_MOST_TYPESET_ROWS = 500


@dataclass(frozen=True)
class FigureFiles:
    """How the files in `figures/` are written."""

    format: str = "svg"
    """One of svg and pdf, or none for no files."""
    captions: bool = True


def write_report(folder: Path, findings: Findings, files: FigureFiles) -> None:
    """Write `report.html`, `figures/` and `tables/`."""
    stamp = _stamp(folder, findings, files)
    stamp_file = folder / "store" / "report.stamp"
    is_current = stamp_file.exists() and stamp_file.read_text() == stamp
    if is_current and all((folder / name).exists() for name in ("report.html", "tables")):
        return
    stamp_file.unlink(missing_ok=True)
    figures = figures_of(findings)
    write_figures(folder, figures, files)
    write_typeset(folder, findings)
    write_page(folder, findings, figures)
    write_atomically(stamp_file, stamp)


def write_page(folder: Path, findings: Findings, figures: list[Figure]) -> None:
    """Write `report.html`."""
    write_atomically(folder / "report.html", page.render(findings, figures))


def write_figures(folder: Path, figures: list[Figure], files: FigureFiles) -> None:
    """Replace the files in `figures/`."""
    _remove(folder / "figures", "svg", "pdf")
    for figure in figures if files.format != "none" else ():
        from experiments.report.static import rendered  # matplotlib is slow to import

        chart = figure.chart if files.captions else figure.chart.without_captions()
        path = folder / "figures" / f"{figure.name}.{files.format}"
        write_atomically(path, rendered(chart, files.format))


def write_typeset(folder: Path, findings: Findings) -> None:
    """Replace the files in `tables/`."""
    _remove(tables := folder / "tables", "md", "tex")
    pooled = overview.solvers(findings.runs), overview.timing(findings.runs)
    by_instance = overview.costs(findings.every_run), overview.optima(findings.every_run)
    for view in (*pooled, *by_instance, *findings.analyses):
        if view is not None and len(view.table) <= _MOST_TYPESET_ROWS:
            write_atomically(tables / f"{view.name}.md", typeset.markdown(view))
            latex = typeset.latex(view, f"{findings.name}:{view.name}")
            write_atomically(tables / f"{view.name}.tex", latex)


def _remove(folder: Path, *suffixes: str) -> None:
    for suffix in suffixes:
        for outdated in folder.glob(f"*.{suffix}"):
            outdated.unlink()


def _stamp(folder: Path, findings: Findings, files: FigureFiles) -> str:
    shown = [findings.provenance["runs"], findings.question, findings.about, repr(files)]
    shown += [*findings.answer, *findings.news]
    shown += [analysis.table.write_csv() for analysis in findings.analyses]
    content = hashlib.sha256(json.dumps(shown).encode())
    sources = (path for of in (__file__, derived.__file__) for path in Path(of).parent.glob("*.*"))
    for path in (folder / "runs.parquet", *sorted(sources)):
        content.update(path.read_bytes())
    return content.hexdigest()
