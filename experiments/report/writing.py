"""Writing the report's files, unless those on disk already show the same findings."""

import hashlib
import json
from pathlib import Path

from experiments.report import typeset
from experiments.store.files import write_atomically
from experiments.tables import derived
from experiments.tables.outputs import Findings

_MOST_TYPESET_ROWS = 500


def write_report(folder: Path, findings: Findings, figure_format: str) -> None:
    stamp, stamp_file = _stamp(folder, findings, figure_format), folder / "store" / "report.stamp"
    is_current = stamp_file.exists() and stamp_file.read_text() == stamp
    if is_current and all((folder / name).exists() for name in ("report.html", "tables")):
        return
    from experiments.report import figures, page  # matplotlib takes longer than a resumed sweep

    stamp_file.unlink(missing_ok=True)
    for name, suffix in (
        ("figures", ".svg"),
        ("figures", ".pdf"),
        ("tables", ".md"),
        ("tables", ".tex"),
    ):
        for outdated in (folder / name).glob(f"*{suffix}"):
            outdated.unlink()
    drawn = figures.draw_all(findings.runs, {"svg", figure_format})
    for figure in drawn:
        write_atomically(
            folder / "figures" / f"{figure.name}.{figure_format}", figure.files[figure_format]
        )
    tables = {
        "solvers": derived.by_solver(findings.runs),
        "timing": derived.by_setting(findings.runs),
        "optimal_cost": derived.optimal_cost(findings.runs).drop("optimal_cost", "proved_by"),
        **{analysis.name: analysis.table for analysis in findings.analyses},
    }
    for name, table in tables.items():
        if len(table) <= _MOST_TYPESET_ROWS:
            write_atomically(folder / "tables" / f"{name}.md", typeset.markdown(table))
            write_atomically(folder / "tables" / f"{name}.tex", typeset.latex(table))
    write_atomically(folder / "report.html", page.render(findings, drawn))
    write_atomically(stamp_file, stamp)


def _stamp(folder: Path, findings: Findings, figure_format: str) -> str:
    analyses = [analysis.table.write_csv() for analysis in findings.analyses]
    content = hashlib.sha256(json.dumps([findings.provenance, analyses, figure_format]).encode())
    here = Path(__file__).parent
    for path in (folder / "runs.parquet", *sorted(here.glob("*.*")), Path(derived.__file__)):
        content.update(path.read_bytes())
    return content.hexdigest()
