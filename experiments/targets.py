"""The functions that YAML files name under `_target_`."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

BUILT_IN = "experiments.solvers.method"
# Those between underscores, but for the first, are added to a solver's node by the harness.
_NOT_ARGUMENTS = (
    *("_target_", "name", "libraries"),
    *("_code_", "_folder_", "_files_", "_env_", "_commit_", "_knows_limit_"),
)


def module_of(node: dict[str, Any]) -> str:
    """The name of the module that a node's function is in."""
    return str(node["_target_"]).rpartition(".")[0]


def function_of(node: dict[str, Any]) -> Callable[..., Any]:
    """Import the function that a node names."""
    module, _, name = node["_target_"].rpartition(".")
    function: Callable[..., Any] = getattr(import_module(module), name)
    return function


def arguments_of(node: dict[str, Any]) -> dict[str, Any]:
    """The keys of a node that are keywords of its function."""
    others = (*_NOT_ARGUMENTS, "commit") if "_commit_" in node else _NOT_ARGUMENTS
    return {key: value for key, value in node.items() if key not in others}
