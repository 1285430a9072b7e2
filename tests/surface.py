"""What users' programs may rely on, as a set of short facts.

`python -m tests.surface` adds today's facts to released_surface.txt, and never removes one.
"""

import argparse
import contextlib
import csv
import dataclasses
import enum
import inspect
import io
import json
import re
import shutil
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import polars as pl
import yaml

import coclust
import experiments.cli
from coclust.cli import main
from coclust.cli.arguments import parser
from experiments.model import STATUSES
from experiments.tables.analyses import analyse
from experiments.tables.runs import with_all_columns

ROOT = Path(coclust.__file__).parents[1]
RELEASED = Path(__file__).with_name("released_surface.txt")
MODULES = ("coclust", "coclust.datasets", "coclust.reductions", "coclust.plot", "coclust.text")
IN_PICKLES = ("coclust.result", "coclust.estimator", "coclust.matrix", "coclust.cost_frontier")


def of_signature(name, function):
    """Each argument with its place and default. Adding an optional one changes no fact."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "_proof"]
    starred = inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD
    required = [p.name for p in parameters if p.default is p.empty and p.kind not in starred]
    yield f"{name} needs ({', '.join(required)})"
    for place, parameter in enumerate(parameters):
        yield f"{name} takes {parameter.replace(annotation=parameter.empty)}"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name} has {parameter.name} at {place}"


def of_class(name, kind):
    if kind.__module__ in IN_PICKLES:
        yield f"{name} is pickled from {kind.__module__}"
    if issubclass(kind, enum.Enum):
        yield from (f"{name}.{member.name} is {member.value}" for member in kind)
    elif issubclass(kind, Exception):
        yield from (f"{name} is caught as {base.__name__}" for base in kind.__mro__[1:-3])
    else:
        yield from of_signature(name, kind)
        if dataclasses.is_dataclass(kind):
            yield from (
                f"{name}.{field.name}"
                for field in dataclasses.fields(kind)
                if field.name != "_proof"
            )
        for key in (key for key in vars(kind) if not key.startswith("_")):
            yield f"{name}.{key}"
            if inspect.isroutine(member := getattr(kind, key)):
                yield from of_signature(f"{name}.{key}", member)


def of_library():
    for module in map(import_module, MODULES):
        own = (k for k, v in vars(module).items() if inspect.isfunction(v) and k[0] != "_")
        for key in getattr(module, "__all__", own):
            name, value = f"{module.__name__}.{key}", getattr(module, key)
            yield name
            if inspect.isclass(value):
                yield from of_class(name, value)
            elif callable(value):
                yield from of_signature(name, value)
            elif isinstance(value, tuple):
                yield from (f"{name} holds {entry}" for entry in value)
    fitted = vars(coclust.MaxNormCoclustering(1).fit([[1]]))
    yield from (f"a fitted estimator has {key}" for key in fitted if key.endswith("_"))


def of_parser(name, command):
    # Python 3.11 calls a positional argument required even if it may have no values.
    required = [
        action.dest
        for action in command._actions
        if action.required
        or (action.nargs == "*" and action.default is None and not action.option_strings)
    ]
    yield f"{name} needs ({', '.join(required)})"
    for action in command._actions:
        if isinstance(action, argparse._SubParsersAction):
            for word, inner in action.choices.items():
                yield from of_parser(f"{name} {word}", inner)
            continue
        for flag in action.option_strings:
            yield f"{name} {flag}{'' if action.nargs == 0 else ' VALUE'}"
            if type(action.default) in (str, int, float) and action.default != argparse.SUPPRESS:
                yield f"{name} {flag} is by default {action.default}"
            yield from (f"{name} {flag} {choice}" for choice in action.choices or ())


def of_command_output(folder):
    file, table = str(ROOT / "examples" / "rooms.csv"), folder / "out.csv"
    for command in ("solve", "frontier"):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            main([command, file, "-k2", "-l2", "--json", f"--output={table}"])
        answer = json.loads(printed.getvalue())
        keys = [*answer, *(f"results.{key}" for key in answer.get("results", [{}])[0])]
        yield from (f"coclust {command} --json has {key}" for key in keys)
        yield f"coclust {command} --output begins with {','.join(header(table)[:4])}"
        yield from (f"coclust {command} --output has {column}" for column in header(table))
    for case, arguments in {
        "a no": ["solve", file, "-k1", "-l1", "--max-cost=0"],
        "a false certificate": ["verify", file, file],
        "a mistake": ["solve", file, "-k99", "-l1"],
    }.items():
        with contextlib.redirect_stdout(io.StringIO()):
            yield f"coclust exits with {main(arguments)} for {case}"


def of_configuration():
    for path in (ROOT / "conf").rglob("*.yaml"):
        name, node = path.relative_to(ROOT).with_suffix(""), yaml.safe_load(path.read_text())
        yield f"{name}"
        if path.parent.name != "sweep":
            yield from (f"{name} has {key}" for key in node)
        else:  # a test expands each of these, so they show what a user's sweep may say
            sweep = node["sweep"]
            keys = [*sweep, *(f"analyses.{key}" for key in sweep.get("analyses", ()))]
            keys += ["climb" for grid in sweep["grids"].values() if "climb" in grid]
            yield from (f"a sweep takes {key}" for key in keys)
    for path in (ROOT / "coclust").rglob("*.py"):
        variables = re.findall(r'environ\.get\("(COCLUST_\w+)"', path.read_text())
        yield from (f"the environment may set {variable}" for variable in variables)


def of_harness_output(folder):
    """The outputs of a stored sweep, and the analyses of the published runs."""
    sample = next(Path(__file__).parent.rglob("format_1"))
    shutil.copytree(sample / "store", folder / "store")
    report = [sys.executable, "-m", "experiments", "report", folder]
    subprocess.run(report, cwd=ROOT, capture_output=True, check=False)
    for path in folder.rglob("*.*"):
        if "store" not in path.parts:
            yield f"a sweep writes {path.relative_to(folder)}"
    for path in folder.glob("*.csv"):
        yield from (f"{path.name} has {column}" for column in header(path))
    for path in (ROOT / "results" / "published").glob("*/runs.parquet"):
        sweep = json.loads(path.with_name("provenance.json").read_text())["config"]["sweep"]
        for analysis in analyse(with_all_columns(pl.read_parquet(path)), sweep.get("analyses", {})):
            yield from (f"{analysis.name}.csv has {column}" for column in analysis.table.columns)
    for column, kind in pl.read_parquet_schema(folder / "runs.parquet").items():
        yield f"runs.parquet has {column} as {kind}"
    provenance = json.loads((folder / "provenance.json").read_text())
    yield from (f"provenance.json has {key}" for key in provenance)
    yield from (f"a run can be {status}" for status in STATUSES)


def header(path):
    return next(csv.reader(path.read_text().splitlines()))


def targets():
    """The functions that conf/ names, which users' own YAML files may name too."""
    nodes = (yaml.safe_load(path.read_text()) for path in (ROOT / "conf").glob("*/*.yaml"))
    return {node["_target_"] for node in nodes if "_target_" in node}


def of_targets(names):
    for name in names:
        module, _, function = name.rpartition(".")
        yield f"target {name}"
        yield from of_signature(name, getattr(import_module(module), function))


def released():
    return set(RELEASED.read_text().splitlines())


def today():
    old_targets = {fact[7:] for fact in released() if fact.startswith("target ")}
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()):
        return {
            *of_library(),
            *of_parser("coclust", parser()),
            *of_parser("experiments", experiments.cli._parser()),
            *of_command_output(Path(folder)),
            *of_configuration(),
            *of_targets(targets() | old_targets),
            *of_harness_output(Path(folder, "sweep")),
        }


if __name__ == "__main__":
    RELEASED.write_text("".join(f"{fact}\n" for fact in sorted(released() | today())))
