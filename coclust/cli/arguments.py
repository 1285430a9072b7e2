"""The flags of the `coclust` command."""

import argparse
import math
import re
from decimal import Decimal
from typing import Any

from coclust.base.problem import SIDES
from coclust.certificate.document import COVER_STEPS
from coclust.datasets import DISCRETIZATIONS
from coclust.datasets.preparing import STANDARDIZATIONS
from coclust.io.options import COMBINATIONS
from coclust.methods.table import METHODS
from coclust.screen.prose import Parser
from coclust.support.version import __version__


def parser() -> argparse.ArgumentParser:
    """The parser of all commands."""
    top = Parser(prog="coclust", description="Exact co-clustering under the maximum norm.")
    top.add_argument("--version", action="version", version=f"coclust {__version__}")
    commands = top.add_subparsers(dest="command", required=True)

    def add(name: str, purpose: str, can_prepare: bool = True) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        _add_input(command)
        if can_prepare:
            _add_preparation(command)
        return command

    add("inspect", "show how a file is read, without solving")

    solve = add(
        "solve", "group rows and columns so that the widest cluster is as narrow as it can be"
    )
    _add_blocks(solve)
    solve.add_argument("--max-cost", type=cost, metavar="C", help="only ask whether C is possible")
    solve.add_argument(
        "--method", choices=METHODS, default="auto", metavar="NAME", help=", ".join(METHODS)
    )
    _add_search(solve, "stop after S seconds with the best answer so far")
    solve.add_argument("--output", "-o", metavar="OUT", help="write the labels as CSV")
    solve.add_argument(
        "--sorted",
        metavar="OUT",
        help="write the file's values in the heat map's order, with blocks",
    )
    solve.add_argument("--all", action="store_true", help="print everything, not just one screen")
    solve.add_argument(
        "--refine",
        action=argparse.BooleanOptionalAction,
        help="lower the squared error at the same cost; by default on for the method auto",
    )
    solve.add_argument(
        "--slack",
        type=share,
        default=0,
        metavar="SHARE",
        help="refine within that much more cost, as in 5%%",
    )
    solve.add_argument(
        "--trade-off", metavar="OUT", help="draw the variance explained against the allowed cost"
    )

    solve.add_argument("--certificate", metavar="OUT", help="write a proof that anyone can check")
    solve.add_argument("--explain", action="store_true", help="show why the cost cannot be lower")
    solve.add_argument(
        "--drat", action="store_true", help="certify by a DRAT proof, for other checkers; slower"
    )

    # Its errors are measured on the user's own numbers, so nothing may change those.
    purpose = "replace a table or a series by a small one, within a proved error"
    _add_summary(add("summarize", purpose, can_prepare=False))

    verify = add("verify", "check a certificate; the exit status is 0 only if it holds")
    verify.add_argument("claim", metavar="CERTIFICATE")
    verify.add_argument("--explain", action="store_true", help="show the witness")
    verify.add_argument("--all", action="store_true", help="show all of it, not just one screen")
    verify.add_argument(
        "--cnf",
        metavar="OUT",
        help="write a formula that rules out a lower cost, for other checkers",
    )
    verify.add_argument("--proof", metavar="OUT", help="write its DRAT proof")
    verify.add_argument(
        "--cover-steps",
        type=int,
        default=COVER_STEPS,
        metavar="N",
        help="give up on checking a cover after N steps (default: %(default)s)",
    )

    frontier = add("frontier", "show the optimal cost over a grid of k and l")
    for flag, side in (("-k", "row"), ("-l", "column")):
        frontier.add_argument(
            flag, type=blocks, help=f"{side} blocks: 6 (1 to 6, the default), 2-8 or 2,4,8"
        )
    frontier.add_argument(
        "--max-cost", type=cost, metavar="C", help="name the fewest blocks that reach C"
    )
    _add_search(frontier, "seconds for each pair")
    frontier.add_argument("--output", "-o", metavar="OUT", help="write the table as CSV")

    export = add("export", "write the CNF of an instance as DIMACS")
    _add_blocks(export)
    export.add_argument(
        "--max-cost", "-c", type=cost, metavar="C", required=True, help="the cost to ask for"
    )
    export.add_argument(
        "--method", choices=["direct", "threshold"], default="direct", help="the encoding"
    )
    export.add_argument("--output", "-o", metavar="OUT", help="by default, standard output")
    return top


def _add_summary(command: argparse.ArgumentParser) -> None:
    add, one_of = command.add_argument, command.add_mutually_exclusive_group(required=True)
    one_of.add_argument("-k", type=int, help="rows of the summary; the worst error is made least")
    one_of.add_argument(
        "--error",
        type=tolerance,
        metavar="E",
        help="the error to keep with the fewest rows: 2.5, or 5%% of each range, or Load=20,T=5%%",
    )
    add("-l", type=int, help="columns, or runs of steps; by default they are not grouped")
    add("--period", type=period, metavar="P", help="fold a series: steps, or a time such as 1d")
    _add_ordered(command)
    add("--outliers", type=int, default=0, metavar="Z", help="keep up to Z entries apart, exactly")
    add("--slack", type=share, default=0, metavar="SHARE", help="more worst error for a better fit")
    _add_effort(command, "stop after S seconds with the best summary so far")
    add("--output", "-o", metavar="FOLDER", help="write the summary as CSV files")
    add("--certificate", metavar="OUT", help="write a proof that anyone can check")
    add("--all", action="store_true", help="print everything, not just one screen")


def _add_blocks(command: argparse.ArgumentParser) -> None:
    command.add_argument("-k", type=int, required=True, help="row blocks")
    command.add_argument("-l", type=int, required=True, help="column blocks")


def _add_search(command: argparse.ArgumentParser, time_limit: str) -> None:
    command.add_argument(
        "--consecutive", action="store_true", help="keep the order of rows and columns"
    )
    _add_ordered(command)
    _add_effort(command, time_limit)


def _add_effort(command: argparse.ArgumentParser, time_limit: str) -> None:
    command.add_argument("--time-limit", type=amount, metavar="S", help=time_limit)
    command.add_argument("--workers", type=int, default=1, metavar="N", help="CPUs to use")
    command.add_argument("--seed", type=int, default=0, help="picks among equally good answers")
    command.add_argument("--json", action="store_true", help="print JSON and nothing else")
    command.add_argument("--plot", metavar="OUT", help="draw to a .png, .svg or .pdf file")


def _add_ordered(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--ordered", choices=SIDES, metavar="SIDE", help="keep only the rows, or columns, in order"
    )


def _add_input(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "file", metavar="FILE", help="text, a workbook or another known format; - for stdin"
    )
    add = command.add_argument_group("reading the file (worked out, unless given)").add_argument
    add(
        "--header", action=argparse.BooleanOptionalAction, help="the table begins with column names"
    )
    add("--name-columns", type=int, metavar="N", help="columns on the left that hold names")
    add("--separator", type=separator, metavar="CHAR", help="a character, tab or space")
    add("--decimal", choices=".,", metavar="MARK", help="the decimal mark: . or ,")
    add("--skip", type=int, metavar="N", help="ignore the file up to line N")
    add("--last-line", type=int, metavar="N", help="ignore the file after line N")
    add("--encoding", help="such as utf-8 or cp1251")
    add("--sheet", metavar="NAME", help="a workbook's sheet, or one of several arrays or files")
    add(
        "--missing",
        action="append",
        default=[],
        metavar="VALUE",
        help="also means missing; repeatable",
    )
    add("--keep-totals", action="store_true", help="treat a row or column of totals as data")
    add = command.add_argument_group(
        "picking the matrix (by name, or by number from 1)"
    ).add_argument
    add(
        "--columns",
        action="append",
        default=[],
        metavar="COLUMNS",
        help="read only these, as in Load,T or 2..5; repeatable",
    )
    add(
        "--time",
        action="append",
        default=[],
        metavar="COLUMNS",
        help="the columns that give each row's time, as in Date,Hour or 1..4",
    )
    add("--time-format", metavar="FORMAT", help="how dates are written, as in %%d/%%m/%%y")
    add("--row-names", metavar="COLUMN", help="the column that names the rows")
    for flag, key, side in (("--drop", "drop", "COLUMN"), ("--drop-row", "drop_rows", "ROW")):
        add(
            flag,
            dest=key,
            action="append",
            default=[],
            metavar=side,
            help="leave out one, or 2..5; repeatable",
        )
    add("--long", metavar="ROW,COLUMN,VALUE", help="the columns of a table with one cell a line")
    add("--absent", type=float, metavar="VALUE", help="for cells that a long table lacks")
    add("--combine", choices=COMBINATIONS, help="for cells that a long table repeats")
    add("--transpose", action="store_true", help="swap rows and columns")


def _add_preparation(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("changing the values, in this order").add_argument
    add("--shares", choices=SIDES, help="divide each by its sum, as for counts of votes")
    add("--log", action="store_true", help="take logarithms to base 2")
    add("--log-offset", type=float, default=0, metavar="X", help="add X first; 1 for counts")
    add("--standardize", choices=STANDARDIZATIONS, help="give each mean 0 and deviation 1")
    add("--clip", type=share, default=0, metavar="SHARE", help="cut off both tails, as in 1%%")
    add("--discretize", type=int, metavar="LEVELS", help="replace the values by this many levels")
    add("--discretize-by", choices=DISCRETIZATIONS, default="width", help="how levels are cut")


def cost(text: str) -> float | Decimal:
    """Exactly as typed: a float only if that prints as the same number."""
    if text.isdigit():
        return int(text)
    nearest = amount(text)
    return nearest if Decimal(repr(nearest)) == Decimal(text) else Decimal(text)


def amount(text: str) -> float:
    """A finite number that is at least 0."""
    if not 0 <= float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"must be a number that is at least 0, got {text}")
    return float(text)


def share(text: str) -> str:
    """As in 5% or 0.05. A bare 5 is more likely a slip than 500%."""
    if amount(text.removesuffix("%")) >= 1 and not text.endswith("%"):
        raise argparse.ArgumentTypeError(f"write a share as {text}% or as a fraction below 1")
    return text


def tolerance(text: str) -> Any:
    """A number, a share, or either for each variable, as in Load=20,T=5%."""
    if "=" not in text:
        return share(text) if text.endswith("%") else cost(text)
    # A name may hold commas and signs of its own, so each part ends after its number.
    parts = re.findall(r"(.+?)=\s*([\d.eE+-]+%?)\s*(?:,|$)", text)
    if len(dict(parts)) != len(parts) or not re.search(r"=\s*[\d.eE+-]+%?\s*$", text):
        raise argparse.ArgumentTypeError(f"give each variable once, as in Load=20,T=5%; got {text}")
    return {name.strip(): tolerance(own) for name, own in parts}


def period(text: str) -> int | str:
    """A number of steps, or else a length of time."""
    return int(text) if text.isdecimal() else text


def blocks(text: str) -> int | range | list[int]:
    """Numbers of blocks to try, as in 6, 2-8 or 2,4,8."""
    first, dash, last = text.replace("..", "-").replace(":", "-").partition("-")
    if dash:
        return range(int(first), int(last) + 1)
    return [int(part) for part in text.split(",") if part] if "," in text else int(text)


def separator(text: str) -> str:
    """The character itself, for one that is easier to type by name."""
    return {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}.get(text, text)
