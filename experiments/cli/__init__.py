"""The command line of `python -m experiments`."""

import argparse
import sys
from collections.abc import Sequence

from coclust import __version__
from coclust.screen.prose import Parser, after_closed_pipe, allow_any_name
from experiments.errors import INTERRUPTED, USAGE_ERROR, UsageError

_EXAMPLES = """\
examples:
  python -m experiments run +sweep=sat_vs_boundary
  python -m experiments run m=8 k=2,3 seed='range(5)' solver=direct,boundary

`run --cfg job` shows every key. The exit status is 1 if a run is `error` or `wrong`, and 2 for a \
mistake in the command."""
_COMPARE_STATUSES = """\
exit status: 6 if no run is in both, and otherwise that of the gravest finding, in this order: \
3 an optimum or a verdict changed, 4 a run is newly unsolved, 7 a cost without a proof got worse, \
8 a run of A is missing from B, 5 a run slowed down beyond noise; 0 if there is none."""
_COMMANDS = (
    "run",
    "plan",
    "list",
    "report",
    "show",
    "export",
    "record",
    "verify",
    "compare",
    "perf",
    "publish",
)
_TAKE_A_VALUE = ("-cd", "--config-dir", "--figures", "--to")
_HYDRA_FLAGS = {
    **dict.fromkeys(("--config-path", "-cp"), "--config-dir DIR adds a folder of your own files"),
    **dict.fromkeys(("--config-name", "-cn"), "a sweep's file is chosen with +sweep=NAME"),
    **dict.fromkeys(("--info", "-i", "--hydra-help"), "`list` shows the options, `plan` the runs"),
    **dict.fromkeys(("--package", "-p"), "`--cfg job` shows the whole configuration"),
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. A mistake is one message, not a traceback."""
    arguments = _with_command_first(list(sys.argv[1:] if arguments is None else arguments))
    allow_any_name()
    parser = _parser()
    for flag in (word.partition("=")[0] for word in arguments):
        if flag in _HYDRA_FLAGS:
            parser.error(f"Hydra's {flag} does not apply here: {_HYDRA_FLAGS[flag]}")
    options, rest = parser.parse_known_args(arguments)
    if any(word.startswith("-") for word in rest) or (rest and "overrides" not in options):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if rest:  # argparse stops collecting positionals at the first flag
        options.overrides += rest
    options.arguments = arguments
    from experiments.cli import commands
    from experiments.report import terminal

    try:
        return int(getattr(commands, f"{options.command}_command")(options))
    except UsageError as error:
        terminal.warn(f"error: {error}")
        return USAGE_ERROR
    except BrokenPipeError:
        return after_closed_pipe()
    except KeyboardInterrupt:
        terminal.warn("interrupted")
        return INTERRUPTED


def _with_command_first(arguments: list[str]) -> list[str]:
    """A Hydra program takes overrides with no command, and here that means `run`."""
    first = arguments[0] if arguments else ""
    if first in ("-h", "--help", "--version") or not ("=" in first or first.startswith(("-", "~"))):
        return arguments
    for place, word in enumerate(arguments):
        if word in _COMMANDS and arguments[place - 1] not in _TAKE_A_VALUE:
            return [word, *arguments[:place], *arguments[place + 1 :]]
    return ["run", *arguments]


def _parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="python -m experiments",
        description="Benchmark exact co-clustering under the maximum norm.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"coclust {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(name: str, purpose: str, overrides: bool = True) -> argparse.ArgumentParser:
        command = commands.add_parser(
            name,
            help=purpose,
            description=purpose,
            epilog=_EXAMPLES if name == "run" else None,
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
    run.add_argument("--cfg", "-c", choices=["job"], help="show the configuration and run nothing")
    run.add_argument("--resolve", action="store_true", help="the same, with ${...} filled in")
    plan = add("plan", "show the runs of a sweep, how many are stored, and the worst-case time")
    add("list", "show the sweeps, solvers and data sets")
    report = add("report", "write the outputs of a plan, or of a folder's latest; runs nothing")
    report.epilog = (
        "Give it a folder, the overrides of a run, or several folders to combine. After folders, "
        "words such as solver=a,b or k=2,3 keep only those runs, for outputs in a new folder."
    )
    report.add_argument(
        "--pool-machines",
        action="store_true",
        help="join a solver's runs from several folders, even if their machines differ",
    )
    which = report.add_mutually_exclusive_group()
    which.add_argument("--all", action="store_true", help="of everything that the folder stores")
    which.add_argument("--plan", metavar="ID", help="of a plan whose outputs were replaced")
    for command in (run, plan, report):
        command.add_argument("--multirun", "-m", "--run", action="store_true", help="never needed")
    for command in (run, report):
        command.add_argument(
            "--figures", choices=["svg", "pdf", "none"], default="svg", help="the files' format"
        )
        command.add_argument(
            "--no-captions", action="store_true", help="leave the notes out of those files"
        )
        command.add_argument("--open", action="store_true", help="open the report in a browser")
    show = add("show", "print one run: its parameters, answer, labels and log", overrides=False)
    show.add_argument("folder", metavar="FOLDER", help="an experiment's, such as results/adhoc")
    show.add_argument("key", metavar="KEY", help="from runs.parquet or the report; a start will do")
    export = add("export", "write the instances of a plan as plain files; runs nothing")
    export.add_argument("--to", required=True, metavar="FOLDER", help="where to write them")
    export.add_argument(
        "--cnf", action="store_true", help="also write the formula of each instance that has a c"
    )
    record = add("record", "record results that beat the best known bounds", overrides=False)
    record.add_argument("folders", nargs="+", metavar="FOLDER", help="such as results/hard")
    record.add_argument("--add", metavar="SET", help="also add new problems, to this set")
    verify = add("verify", "certify and check each optimum among the best known bounds")
    verify.epilog = (
        "With overrides, only those of that plan's instances. The exit status is 1 if one is "
        "refused, and otherwise 3 if one could not be checked."
    )
    verify.add_argument("--workers", type=int, default=1, metavar="N", help="CPUs to use")
    compare = add("compare", "check results B against results A", overrides=False)
    compare.epilog = _COMPARE_STATUSES
    for side in "AB":
        compare.add_argument(
            side.lower(), metavar=side, help="a sweep's folder or its runs.parquet"
        )
    compare.add_argument("--factor", type=float, default=1.5, help="the least slowdown to report")
    compare.add_argument(
        "--cost-factor",
        type=float,
        default=1.05,
        help="the least rise of an unproved cost to report",
    )
    compare.add_argument(
        "--subset", "--allow-subset", action="store_true", help="allow B to lack runs of A"
    )
    for command in (plan, show, compare):
        command.add_argument("--all", action="store_true", help="print all, not just one screen")
    perf = add("perf", "time solvers with pyperf, and test whether they differ")
    perf.add_argument("--processes", type=int, default=8, help="worker processes for each timing")
    perf.add_argument("--values", type=int, default=3, help="timings in each process")
    publish = add("publish", "run sweeps, and copy their results to results/published")
    publish.add_argument("--sweeps", nargs="+", metavar="SWEEP", help="by default, all of ours")
    source = publish.add_mutually_exclusive_group()
    source.add_argument("--stored", action="store_true", help="copy what is stored; run nothing")
    source.add_argument(
        "--from-runs",
        action="store_true",
        help="rebuild the published tables and figures from the published runs; run nothing",
    )
    return parser
