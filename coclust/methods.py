"""The table of methods. Adding one is a module with a `run(search)` and a line here."""

from importlib import import_module

from coclust.search import Effort, Search

# Modules load on first use, so that `import coclust` stays quick.
_MODULES = {
    "lazy": "lazy.portfolio",
    "direct": "sat.direct",
    "boundary": "sat.boundary",
}
METHODS = ("auto", *_MODULES)


def choose(name: str, search: Search) -> str:
    """The method that `name` stands for on this instance."""
    if name not in METHODS:
        raise ValueError(f"unknown method {name!r}; choose from {', '.join(METHODS)}")
    return "lazy" if name == "auto" else name


def run(name: str, search: Search) -> None:
    import_module(f"coclust.{_MODULES[name]}").run(search)


def warm_up() -> None:
    """Import every method and compile the kernels now, so that no later solve waits for it."""
    from coclust.kernels import loading

    for module in ("psutil", "pysat.solvers", *(f"coclust.{name}" for name in _MODULES.values())):
        import_module(module)
    loading.load(Effort())
