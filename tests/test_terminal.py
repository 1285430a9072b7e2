"""Every command on a real terminal of 80 columns: no word is split, and answers fit a screen."""

import fcntl
import html
import json
import os
import pty
import re
import shlex
import shutil
import struct
import subprocess
import sys
import termios
from contextlib import suppress
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from rich.cells import cell_len

ROOT = Path(__file__).parents[1]
ESCAPES = re.compile(r"\x1b\[[\d;?]*[A-Za-z]")
# One process runs all commands, since starting Python would take longer than they do.
DRIVER = """
import contextlib, json, shlex, sys
import coclust.cli, experiments.cli
for command in json.loads(sys.argv[1]):
    program, *words = shlex.split(command)
    with contextlib.suppress(SystemExit):
        {"coclust": coclust, "experiments": experiments}[program].cli.main(words)
    print("\\f", flush=True)
"""
SOLVERS = """
def fails(matrix, k, l, seed):
    print(*range(3000), "x" * 500, sep=" ")
    raise RuntimeError(f"row {seed} is out of order, " + "and this explains it at length " * 9)
def guesses(matrix, k, l):
    return [i % k for i in range(len(matrix))], [j % l for j in range(matrix.shape[1])]
"""
SWEEP = (
    "-cd mine data=planted data.noise=0.25,0.75 k=2,3 seed=0,1 c=null,0.9 "
    "solver=fails,guesses,one_sided,lazy solver.workers=1,2 --figures none"
)
ON_ONE_SCREEN = [
    "experiments report results/adhoc --figures none",
    "experiments report sat_vs_boundary",
    "experiments report paper",
    "experiments plan +sweep=paper data=uniform m=20,30,40,50 n=90 k=2,3",
    "experiments plan +sweep=sat_vs_boundary",
    "experiments plan k=range(1,30) seed=range(40) solver=direct,boundary",
    "experiments show results/adhoc KEY",
    "experiments compare sat_vs_boundary worse.parquet",
    "experiments report nowhere",
    "experiments run solver=lazzy",
    "coclust solve days.csv -k 4 -l 3 --no-refine",
    "coclust solve days.csv -k 365 -l 24",
    "coclust solve days.csv -k 1 -l 24 --transpose --drop-row 1 --drop 99",
    "coclust solve days.csv -k 24 -l 60 --transpose --max-cost 99 --no-refine",
    "coclust solve days.csv -k 3 -l 24 --explain --certificate proof.json --no-refine",
    "coclust verify days.csv proof.json --explain",
    "coclust summarize days.csv -k 4 --outliers 2",
    "coclust summarize days.csv --error 5%",
    "coclust inspect days.csv",
    "coclust solve days.csv -k 2",
]
OF_ANY_LENGTH = [
    "coclust solve days.csv -k 4 -l 24 --no-refine --all",
    "coclust solve days.csv -k 365 -l 24 --all",
    "coclust frontier days.csv -k 1 -l 2-20 --max-cost 30 --consecutive --time-limit 0",
    "experiments list",
    "experiments run +sweep=sat_vs_boundary --cfg job",
    "experiments plan +sweep=sat_vs_boundary --all",
    "experiments record results/adhoc",
    *(
        f"coclust {word} --help"
        for word in ("", "solve", "summarize", "frontier", "verify", "export")
    ),
    *(f"experiments {word} --help" for word in ("", "run", "report", "compare", "verify")),
]


def on_terminal(command, columns, folder):
    """What a terminal of this width is sent, without what a progress bar wrote over."""
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 50, columns, 0, 0))
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "TERM": "xterm"}
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    with subprocess.Popen([sys.executable, *command], cwd=folder, env=environment, **streams):
        os.close(theirs)
        sent = b""
        with suppress(OSError):  # the end, on Linux
            while chunk := os.read(ours, 65536):
                sent += chunk
    os.close(ours)
    text = re.sub(r"[^\n]*\r\n\x1b\[\?25h\r\x1b\[1A", "", sent.decode())
    lines = text.replace("\r\n", "\n").split("\n")
    return "\n".join(ESCAPES.sub("", line.rpartition("\r")[2]) for line in lines)


@pytest.fixture(scope="module")
def screens(tmp_path_factory):
    """By command, its output at 80 columns and on a terminal too wide to need any wrapping."""
    folder = tmp_path_factory.mktemp("terminal")
    hours = np.sin(np.arange(24) / 4)
    values = (np.arange(365)[:, None] % 4 * 7 + hours).round(1) + 273.15 - 273.15
    names = [f"Day {day}, 東京" for day in range(365)]
    columns = {f"the reading at {hour}:00 o'clock": own for hour, own in enumerate(values.T)}
    pl.DataFrame({"day": names} | columns).write_csv(folder / "days.csv")
    for sweep in ("sat_vs_boundary", "paper"):
        published = ROOT / "results/published" / sweep
        shutil.copytree(published, folder / sweep, ignore=shutil.ignore_patterns("figures"))
    runs = pl.read_parquet(folder / "sat_vs_boundary/runs.parquet")
    worse = runs.with_columns(pl.col("cost", "lower_bound") + 1 / 3, seconds=pl.col("seconds") * 9)
    worse.write_parquet(folder / "worse.parquet")
    (folder / "mine/solver").mkdir(parents=True)
    (folder / "mine/mine.py").write_text(SOLVERS)
    for name in ("fails", "guesses"):
        (folder / f"mine/solver/{name}.yaml").write_text(f"_target_: mine.{name}")

    ran = on_terminal(["-m", "experiments", "run", *shlex.split(SWEEP)], 80, folder)
    key = pl.read_parquet(folder / "results/adhoc/runs.parquet").filter(status="error")["key"][0]
    commands = [*ON_ONE_SCREEN, *OF_ANY_LENGTH]
    driver = ["-c", DRIVER, json.dumps([command.replace("KEY", key) for command in commands])]
    narrow, wide = (on_terminal(driver, width, folder).split("\f\n")[:-1] for width in (80, 2000))
    found = dict(zip(commands, zip(narrow, wide, strict=True), strict=True))
    # A narrow terminal may be shown another of the report's tables.
    pages = (path.read_text().partition("<script")[0] for path in folder.rglob("report.html"))
    in_reports = words_in(html.unescape(re.sub("<.*?>", " ", "".join(pages))))
    assert "RuntimeError" in ran.partition("How do")[0]
    assert max(map(cell_len, ran.splitlines())) <= 80, ran
    return found | {"run": (ran[ran.index("How do") :], wide[0])}, in_reports


def words_in(text):
    return set(re.findall(r"[\w.%-]*\w", text))


# One test, so that several workers do not each make the screens.
def test_no_command_splits_a_word_or_a_number_and_answers_fit_one_screen(screens):
    screens, in_reports = screens
    # Where a table is cut, a narrow terminal shows other rows and columns of it.
    in_tables = words_in(screens["coclust solve days.csv -k 365 -l 24 --all"][1])
    for command, (narrow, wide) in screens.items():
        assert narrow.strip(), command
        assert "\nTraceback" not in f"\n{narrow}", narrow
        assert max(map(cell_len, narrow.splitlines())) <= 80, f"{command}\n{narrow}"
        whole = re.sub(r"\S*…\S*|[\d,]+ more( lines?;.*)?|--all [\w ]+", "", narrow)
        assert words_in(whole) - in_reports - in_tables <= words_in(wide), f"{command}\n{narrow}"
        assert not re.search(r"\de-\d|\.\d*(0{8}|9{8})", whole.partition("Verified")[0]), narrow
        if command not in OF_ANY_LENGTH:
            assert max(narrow.count("\n"), wide.count("\n")) <= 50, f"{command}\n{narrow}"

    finding = screens["experiments report sat_vs_boundary"][0].strip().splitlines()
    assert finding[0].startswith("How do the paper's two SAT approaches")
    assert re.fullmatch(r"direct solved more: \d+ of 64 .* against \d+ for boundary.", finding[1])
    solved = screens["coclust solve days.csv -k 4 -l 3 --no-refine"][0]
    assert solved.index("of each cluster") < solved.index("Row blocks")
    assert '"Day 0, 東京", "Day 4, 東京"' in solved
    assert screens["coclust solve days.csv -k 4 -l 24 --no-refine --all"][0].count("Day ") >= 365
