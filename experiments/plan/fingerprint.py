"""What a solver's results depend on besides its arguments: its code and its libraries."""

import ast
import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from importlib import metadata
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path

from experiments.errors import UsageError

_LIBRARIES_OF_COCLUST = ("numba", "numpy", "python-sat", "scipy")


@cache
def fingerprint(target: str, libraries: tuple[str, ...]) -> str:
    """A digest of the target's module, the local code that it imports, and library versions.

    Nothing is imported: that is left to a process which may crash.
    """
    start = target.rpartition(".")[0]
    if _spec(start) is None:
        raise UsageError(f"cannot find the module of _target_: {target}")
    parts = {name: version(name) for name in libraries}
    parts["python"] = ".".join(map(str, sys.version_info[:2]))
    pending, seen = [start], set()
    while pending:
        if (name := pending.pop()) in seen:
            continue
        seen.add(name)
        top = name.partition(".")[0]
        if top in sys.stdlib_module_names or (spec := _spec(name)) is None or not spec.origin:
            continue
        path = Path(spec.origin)
        if top == "coclust":  # its methods load by name, so imports do not show them
            parts |= {"coclust": _package_digest(top)}
            parts |= {library: version(library) for library in _LIBRARIES_OF_COCLUST}
        elif _is_installed(path) and top != start.partition(".")[0]:
            parts[top] = _version_of_import(top)
        elif path.is_file():
            parts[name] = hashlib.sha256(path.read_bytes()).hexdigest()
            pending += _imports(path, spec.parent or "")
    return hashlib.sha256(repr(sorted(parts.items())).encode()).hexdigest()


@cache
def version(distribution: str) -> str | None:
    """The installed version of a package, or None."""
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return None


def _spec(name: str) -> ModuleSpec | None:
    top, *inner = name.split(".")
    spec = find_spec(top) if top and top != "__main__" else None
    for part in inner:
        if spec is None or not spec.submodule_search_locations:
            return None
        spec = PathFinder.find_spec(f"{spec.name}.{part}", list(spec.submodule_search_locations))
    return spec


def _imports(path: Path, package: str) -> Iterator[str]:
    try:
        tree = ast.parse(path.read_bytes()) if path.suffix == ".py" else ast.parse("")
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from (module, *(f"{module}.{alias.name}" for alias in node.names))
    except (SyntaxError, ImportError):
        return  # the run will fail, and its row will say why


@cache
def _package_digest(name: str) -> str:
    content = hashlib.sha256()
    spec = find_spec(name)
    for path in sorted(Path(spec.origin).parent.rglob("*.py") if spec and spec.origin else []):
        content.update(path.read_bytes())
    return content.hexdigest()


def _is_installed(path: Path) -> bool:
    folders = sysconfig.get_path("purelib"), sysconfig.get_path("platlib")
    return any(map(path.is_relative_to, folders)) or "site-packages" in path.parts


@cache
def _version_of_import(name: str) -> str | None:
    return version(name) or next(map(version, _distributions().get(name, ())), None)


@cache
def _distributions() -> dict[str, list[str]]:
    return dict(metadata.packages_distributions())  # slow, so only for names that need it
