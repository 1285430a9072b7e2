"""What a solver's results depend on besides its arguments: its code and its libraries.

The code is found by reading imports. Nothing is imported: that is left to a process that may crash.
"""

import ast
import hashlib
import inspect
import os
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from importlib import metadata
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path
from typing import NamedTuple

import coclust
from experiments.errors import UsageError

LIBRARIES_OF_COCLUST = ("numba", "numpy", "python-sat", "scipy")
_INSTALLED = tuple(f"{sysconfig.get_path(name)}/" for name in ("purelib", "platlib"))
CERTIFYING = ("coclust.certify", "coclust.verify")
OF_THE_LIBRARY = ("coclust.solve", *CERTIFYING)
"""The targets that lead to all that `coclust.warm_up` loads."""


class Code(NamedTuple):
    """One digest of all, and that of each file by its path."""

    digest: str
    files: dict[str, str]


@cache
def fingerprint(targets: tuple[str, ...], libraries: tuple[str, ...], method: str = "auto") -> Code:
    """A digest of the targets' modules, the local code that they import, and library versions.

    Of `coclust`, only what the names in use lead to counts, and of its methods only `method`.
    """
    pending = [_module_of(target) for target in targets]
    own = {name.partition(".")[0] for name in pending}
    parts = {name: version(name) for name in libraries}
    parts["python"] = ".".join(map(str, sys.version_info[:2]))
    seen, files = set(), {}
    while pending:
        if (name := pending.pop()) in seen:
            continue
        seen.add(name)
        top = name.partition(".")[0]
        if top in sys.stdlib_module_names or (spec := _spec(name)) is None or not spec.origin:
            continue
        path = Path(spec.origin)
        if top != "coclust" and is_installed(spec.origin) and top not in own:
            parts[top] = _version_of_import(top)
        elif path.is_file():
            parts[name] = files[os.path.normpath(path)] = hashlib.sha256(
                path.read_bytes()
            ).hexdigest()
            imported = imports_of(path, spec.parent or "")
            if top == "coclust":  # its libraries are known, and slow to look up by import name
                imported = [other for other in imported if other.startswith("coclust")]
                if name.count(".") > 1:  # importing it runs its package's __init__.py
                    imported.append(name.rpartition(".")[0])
                parts |= {library: version(library) for library in LIBRARIES_OF_COCLUST}
            if name == coclust.solve.__module__:  # methods load by name, so no import shows them
                imported = [*imported, *coclust.METHOD_MODULES[method]]
            pending += imported
    return Code(hashlib.sha256(repr(sorted(parts.items())).encode()).hexdigest(), files)


@cache
def version(distribution: str) -> str | None:
    """The installed version of a package, or None."""
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return None


def file_of(target: str) -> Path | None:
    """That of the target's module."""
    spec = _spec(_module_of(target))
    return Path(spec.origin) if spec and spec.origin else None


def _module_of(target: str) -> str:
    module, _, name = target.rpartition(".")
    if _spec(module) is None:
        raise UsageError(f"cannot find the module of _target_: {target}")
    return _home_of(name) if module == "coclust" else module


@cache
def _spec(name: str) -> ModuleSpec | None:
    parent, _, _ = name.rpartition(".")
    if not parent:
        return find_spec(name) if name and name != "__main__" else None
    if (package := _spec(parent)) is None or not package.submodule_search_locations:
        return None
    return PathFinder.find_spec(name, list(package.submodule_search_locations))


@cache
def imports_of(path: Path, package: str) -> list[str]:
    """The modules that a file may import. `coclust` itself stands for the parts that it uses."""
    try:
        file = ast.parse(path.read_bytes() if path.suffix == ".py" else "")
        return [name for node in _statements(file) for name in _imported_by(node, file, package)]
    except (SyntaxError, ImportError):
        return []  # the run will fail, and its row will say why


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """At any depth. Leaving out expressions, which hold no import, is far quicker."""
    for part in ("body", "orelse", "finalbody", "handlers", "cases"):
        for inner in getattr(node, part, ()):
            yield inner
            yield from _statements(inner)


def _imported_by(node: ast.AST, file: ast.AST, package: str) -> Iterator[str]:
    if isinstance(node, ast.Import):
        for alias in node.names:
            if alias.name != "coclust":
                yield alias.name
            if alias.name == "coclust" or (alias.name.startswith("coclust.") and not alias.asname):
                yield from _parts_used(alias.asname or "coclust", file)
    elif isinstance(node, ast.ImportFrom):
        module = resolve_name("." * node.level + (node.module or ""), package)
        if module == "coclust":
            yield from (_home_of(alias.name) for alias in node.names)
        else:
            yield from (module, *(f"{module}.{alias.name}" for alias in node.names))


def _parts_used(alias: str, file: ast.AST) -> list[str]:
    """The modules behind each `coclust.name`; all of them if the package is passed around."""
    nodes = list(ast.walk(file))
    mentions = {node for node in nodes if isinstance(node, ast.Name) and node.id == alias}
    uses = [node for node in nodes if isinstance(node, ast.Attribute) and node.value in mentions]
    return [_home_of(use.attr) for use in uses] if len(uses) == len(mentions) else ["coclust"]


def _home_of(name: str) -> str:
    """The module that defines a public name of `coclust`, or the whole package if in doubt."""
    return _exports().get(name) or (f"coclust.{name}" if _spec(f"coclust.{name}") else "coclust")


@cache
def _exports() -> dict[str, str]:
    return {
        alias.name: node.module
        for node in ast.walk(ast.parse(Path(inspect.getfile(coclust)).read_bytes()))
        if isinstance(node, ast.ImportFrom) and node.module and node.module.startswith("coclust.")
        for alias in node.names
    }


def is_installed(path: str) -> bool:
    """Whether a file belongs to a package that was installed."""
    return "/site-packages/" in path or "/dist-packages/" in path or path.startswith(_INSTALLED)


@cache
def _version_of_import(name: str) -> str | None:
    return version(name) or next(map(version, _distributions().get(name, ())), None)


@cache
def _distributions() -> dict[str, list[str]]:
    return dict(metadata.packages_distributions())  # slow, so only for names that need it
