"""The command line of `python -m experiments`."""

import argparse
import sys
from collections.abc import Sequence

from experiments.errors import INTERRUPTED, USAGE_ERROR, UsageError

_EXAMPLES = """\
examples:
  python -m experiments run +sweep=sat_vs_boundary
  python -m experiments run m=8 n=8 sigma=3,4 k=2,3 seed='range(5)' solver=direct,boundary

`run --cfg job` shows every key. The exit status is 1 if a run is `error` or `wrong`, and 2 for a
mistake in the command."""
_COMPARE_STATUSES = """\
exit status, by the gravest finding: 3 an optimum or a verdict changed, 4 a run is newly unsolved,
5 a run slowed down beyond noise, 6 no run is in both; 0 otherwise."""
_PUBLISHED = ["sat_vs_boundary", "polynomial", "peers", "paper"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. A mistake is one message, not a traceback."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    parser = _parser()
    options, rest = parser.parse_known_args(arguments)
    if any(word.startswith("-") for word in rest) or (rest and "overrides" not in options):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if rest:  # argparse stops collecting positionals at the first flag
        options.overrides += rest
    options.arguments = arguments
    from experiments import commands, terminal  # slow to import, and --help needs neither

    try:
        return int(getattr(commands, f"{options.command}_command")(options))
    except UsageError as error:
        terminal.warn(f"error: {error}")
        return USAGE_ERROR
    except KeyboardInterrupt:
        terminal.warn("interrupted")
        return INTERRUPTED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m experiments",
        description="Benchmark exact co-clustering under the maximum norm.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    commands = parser.add_subparsers(dest="command", required=True)

    def add(name: str, purpose: str, overrides: bool = True) -> argparse.ArgumentParser:
        command = commands.add_parser(
            name,
            help=purpose,
            description=purpose,
            epilog=_EXAMPLES if name == "run" else None,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        if overrides:
            command.add_argument("overrides", nargs="*", help="key=value, in Hydra's syntax")
            command.add_argument(
                "--config-dir",
                "-cd",
                action="append",
                default=[],
                metavar="DIR",
                help="a folder with your own solver/, data/ or sweep/ files",
            )
        return command

    run = add("run", "run a sweep, or what is missing of it, and write its tables")
    run.add_argument("--cfg", choices=["job"], help="show the configuration and run nothing")
    run.add_argument("--multirun", "-m", action="store_true", help="accepted, and never needed")
    add("plan", "show the runs of a sweep, how many are stored, and the worst-case time")
    add("list", "show the sweeps, solvers and data sets")
    report = add("report", "rebuild the tables and the report from the store; takes a folder too")
    report.add_argument("--figures", choices=["svg", "pdf"], default="svg", help="their format")
    compare = add("compare", "check results B against results A", overrides=False)
    compare.epilog = _COMPARE_STATUSES
    for side in "AB":
        compare.add_argument(
            side.lower(), metavar=side, help="a sweep's folder or its runs.parquet"
        )
    compare.add_argument("--factor", type=float, default=1.5, help="the least slowdown to report")
    perf = add("perf", "time solvers with pyperf, and test whether they differ")
    perf.add_argument("--processes", type=int, default=8, help="worker processes for each timing")
    perf.add_argument("--values", type=int, default=3, help="timings in each process")
    publish = add("publish", "run sweeps, and copy their results to results/published")
    publish.add_argument("--sweeps", nargs="+", default=_PUBLISHED, metavar="SWEEP")
    source = publish.add_mutually_exclusive_group()
    source.add_argument("--stored", action="store_true", help="copy what is stored; run nothing")
    source.add_argument(
        "--from-runs",
        action="store_true",
        help="rebuild the published tables and figures from the published runs; run nothing",
    )
    return parser
