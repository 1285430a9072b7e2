"""The functions that YAML files name under `_target_`."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

_NOT_ARGUMENTS = ("_target_", "name", "libraries")


def function_of(node: dict[str, Any]) -> Callable[..., Any]:
    """Import the function that a node names."""
    module, _, name = node["_target_"].rpartition(".")
    function: Callable[..., Any] = getattr(import_module(module), name)
    return function


def arguments_of(node: dict[str, Any]) -> dict[str, Any]:
    """The keys of a node that are keywords of its function."""
    return {key: value for key, value in node.items() if key not in _NOT_ARGUMENTS}
