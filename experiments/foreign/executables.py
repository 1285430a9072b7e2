"""A solver that is any program. docs/solvers.md has the protocol."""

import hashlib
import json
import os
import select
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from string import Formatter
from typing import Any

import coclust
from experiments.errors import UsageError, unknown
from experiments.foreign.printed import Printed
from experiments.instances import rows_as_text
from experiments.keys import digest_of_file
from experiments.model import BLOCKS, KEYWORDS, VARIANTS, Run
from experiments.targets import arguments_of

TARGET = f"{__name__}.solve"
_OF_THE_RUN = ("m", "n", *BLOCKS, *KEYWORDS)
_POLL_SECONDS, _PIPE_BYTES = 0.005, 1 << 20
_OF_SIGTERM = (-signal.SIGTERM, 128 + signal.SIGTERM)  # exit statuses
_SHOWN = 200  # characters of a line that cannot be read


class ProgramFailed(Exception):
    """The program broke the protocol, or ended with a failure."""


def settled(node: dict[str, Any]) -> dict[str, Any]:
    """A YAML file's node, checked, with a digest of its files."""
    name, command = node["name"], node["command"]
    if not isinstance(command, list) or not command or not isinstance(command[0], str):
        raise UsageError(
            f'solver {name}: command must be a list, as in [./program, "{{matrix}}", "{{k}}"]'
        )
    valid = {"matrix", *_OF_THE_RUN, *arguments_of(node)} - {"command", "files", "env"}
    try:
        used = _placeholders(command)
    except ValueError as error:
        raise UsageError(f"solver {name}: {error}") from error
    for placeholder in used - valid:
        raise unknown(f"placeholder in the command of {name}:", placeholder, valid)
    if "matrix" not in used:
        raise UsageError(f'solver {name}: the command must name the matrix\'s file, "{{matrix}}"')
    node = {**node, "_target_": TARGET}
    return node | {"_code_": _digest(node)}


def _placeholders(word: Any) -> set[str]:
    if isinstance(word, dict):
        raise ValueError(f'YAML needs quotes around a placeholder, as in "{{{next(iter(word))}}}"')
    if isinstance(word, list):
        return set().union(*map(_placeholders, word))
    return {name for _, name, _, _ in Formatter().parse(str(word)) if name is not None}


def _places(node: dict[str, Any]) -> tuple[Path, Path]:
    """Where its files may be: in `solver/` with the YAML file, or beside that folder."""
    return Path(node["_folder_"]), Path(node["_folder_"]).parent


def _program(node: dict[str, Any]) -> Path:
    word, places = str(node["command"][0]), _places(node)
    paths = [place / os.path.expanduser(word) for place in places]  # noqa: PTH111
    if "/" not in word and (on_the_path := shutil.which(word)):
        paths.append(Path(on_the_path).absolute())
    if (path := next(filter(Path.is_file, paths), None)) is None:
        raise UsageError(
            f"solver {node['name']}: no program {word!r} in {places[0]}, in {places[1]} "
            "or on the PATH"
        )
    if not os.access(path, os.X_OK):
        raise UsageError(f"solver {node['name']}: {path} may not be executed; try chmod +x")
    return path


def _fixed_arguments(node: dict[str, Any]) -> list[str]:
    """Those that are the same in every run, and so may name a file, such as a script."""
    options = {key: value for key, value in arguments_of(node).items() if key not in _OF_THE_RUN}
    known = [word for word in node["command"][1:] if _placeholders(word) <= set(options)]
    return _filled(known, options)


def _working_folder(node: dict[str, Any]) -> Path:
    """The place that has a file which an argument names, or else the program."""
    places, words = _places(node), [*_fixed_arguments(node), str(node["command"][0])]
    found = (place for word in words for place in places if os.path.isfile(place / word))  # noqa: PTH113
    return next(found, places[0])


def _digest(node: dict[str, Any]) -> str:
    """Of the program, of arguments that are files, and of the listed `files`."""
    named = (_working_folder(node) / word for word in _fixed_arguments(node))
    content = hashlib.sha256()
    for path in (_program(node), *filter(os.path.isfile, named), *node.get("_files_", ())):
        if (digest := digest_of_file(path)) is None:
            raise UsageError(f"solver {node['name']}: cannot read {path}")
        content.update(bytes.fromhex(digest))
    return content.hexdigest()


@contextmanager
def staged(run: Run, matrix: Any) -> Iterator[Run]:
    """The run with its matrix in a file, if it needs that. Writing it is not timed."""
    if run.solver["_target_"] != TARGET:
        yield run
        return
    if _digest(run.solver) != run.solver["_code_"]:
        raise UsageError("the solver's files changed while the sweep was running")
    with tempfile.TemporaryDirectory(prefix="coclust-") as scratch:
        with (path := Path(scratch, "matrix.txt")).open("w") as file:
            file.writelines(rows_as_text(matrix, " "))
        values = arguments_of(run.solver) | {key: getattr(run.spec, key) for key in _OF_THE_RUN}
        words = _filled(run.solver["command"][1:], values | {"matrix": path})
        called = {
            "command": [str(_program(run.solver)), *words],
            "folder": str(_working_folder(run.solver)),
            "_knows_limit_": "time_limit" in _placeholders(run.solver["command"]),
            "is_told": all(
                variant in _placeholders(run.solver["command"])
                for variant in VARIANTS
                if getattr(run.spec, variant)
            ),
        }
        yield replace(run, solver={"_target_": TARGET, **called})


def _filled(words: list[Any], values: dict[str, Any]) -> list[str]:
    """A word, or a list of words, is left out if one of its placeholders is null."""
    plain = {key: int(value) if isinstance(value, bool) else value for key, value in values.items()}
    filled = []
    for word in words:
        if all(values[name] is not None for name in _placeholders(word)):
            is_group = isinstance(word, list)
            filled += _filled(word, values) if is_group else [str(word).format_map(plain)]
    return filled


def solve(
    matrix: Any,
    k: int,
    l: int,
    *,
    consecutive: bool,
    report: Callable[..., None],
    command: list[str],
    folder: str,
    is_told: bool,
    ordered: str | None = None,
) -> dict[str, Any]:
    """Run a staged command. Its JSON lines are reported, and all else goes to the log."""
    if not is_told:
        variant = "consecutive" if consecutive else "ordered"
        raise coclust.NotApplicable(f"the solver's command has no {{{variant}}}")
    answer: dict[str, Any] = {}
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, env=_environment()
    ) as program:
        try:
            for printed in _lines(program):
                if not printed.lstrip().startswith(b"{"):
                    sys.stdout.buffer.write(printed)
                    sys.stdout.flush()
                    continue
                report(said := _read(printed))
                if "row_labels" in said:
                    answer.pop("cost", None)  # it belonged to the earlier labels
                answer |= said
        except BaseException:
            program.kill()
            raise
    if code := program.returncode:
        how = f"died of signal {-code}" if code < 0 else f"exited with status {code}"
        raise ProgramFailed(f"the program {how}; its log may say why")
    if answer.get("status") == "skipped":
        raise coclust.NotApplicable(str(answer.get("detail", "the program declined this instance")))
    return answer


def _lines(program: subprocess.Popen[bytes]) -> Iterator[bytes]:
    """What it prints until it exits. A child that it leaves may keep the pipe open for ever."""
    assert program.stdout is not None
    pipe, unread, has_exited = program.stdout.fileno(), bytearray(), False
    while not has_exited:
        # If SIGTERM ended a wrapper, the program under it may still have an answer to print.
        has_exited = program.poll() not in (None, *_OF_SIGTERM)
        if select.select([pipe], [], [], 0 if has_exited else _POLL_SECONDS)[0]:
            if not (data := os.read(pipe, _PIPE_BYTES)):
                break
            unread += data
            if b"\n" in data:
                *lines, unread = unread.split(b"\n")
                yield from (bytes(line) + b"\n" for line in lines)
        elif unread.endswith(b"}") and unread.count(b"{") == unread.count(b"}"):
            yield bytes(unread)  # it lacks only its newline, and the program may yet be killed
            unread.clear()
    if unread:
        yield bytes(unread)


def _environment() -> dict[str, str]:
    """Without this interpreter's own libraries, which would break a program in another Python."""
    own = [Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")]
    entries = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    kept = (entry for entry in entries if not any(map(Path(entry).is_relative_to, own)))
    return {**os.environ, "PYTHONPATH": os.pathsep.join(kept)}


def _read(printed: bytes) -> dict[str, Any]:
    try:
        said: dict[str, Any] = json.loads(printed, parse_float=Printed.of)
    except ValueError as error:
        shown = printed[:_SHOWN].decode(errors="replace").strip()
        raise ProgramFailed(f"a line that begins with {{ must be JSON ({error}): {shown}") from None
    for key in ("cost", "lower_bound"):
        if type(said.get(key)) is int:
            said[key] = Printed.of(str(said[key]))
    return {key: value for key, value in said.items() if value is not None}
