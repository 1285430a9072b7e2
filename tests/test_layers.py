"""Who may import whom. CONTRIBUTING.md has the map."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import coclust

ROOT = Path(__file__).parents[1]

TRUSTED = ("document", "formula", "replay", "values", "weighing")  # what the verifier stands on

# From the bottom up. A module belongs to the longest name here that it begins with, and may import
# only from its own room and from earlier layers.
LAYERS = {
    "coclust": [
        ["errors", "text"],
        ["support", "screen"],
        ["stamps"],
        ["matrix"],
        ["result"],
        ["base", "io", *(f"certificate.{name}" for name in TRUSTED if name != "weighing")],
        ["certificate.weighing", "summary.times", "summary.exact"],
        ["summary.folding", "summary.whole_numbers"],
        ["certificate.summary_claim"],
        ["search", "methods.bounds", "methods.special_case", "certificate.verifier", "datasets"],
        ["methods.sat", "methods.polynomial"],
        ["methods.parameterized", "methods.consecutive", "methods.lazy"],
        ["methods.refining"],
        ["methods"],
        ["solving"],
        ["cost_frontier", "estimator", "reductions", "summary"],
        ["certificate"],
        ["plot"],
        ["cli"],
        [""],
    ],
    "experiments": [
        ["errors", "keys", "model", "targets", "solvers", "baselines", "benchmarks"],
        ["instances"],
        ["foreign"],
        ["plan"],
        ["store"],
        ["run", "tables"],
        ["report", "results"],
        ["perf"],
        ["cli"],
        [""],
    ],
}


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


MODULES = {name_of(path): path for top in LAYERS for path in (ROOT / top).rglob("*.py")}


def imports_of(module):
    """The modules that it names anywhere, inside functions too."""
    for node in ast.walk(ast.parse(MODULES[module].read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = name_of(MODULES[module].with_name("__init__.py"))
            source = resolve_name("." * node.level + (node.module or ""), package)
            inner = (f"{source}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else source for name in inner)


IMPORTS = {module: set(imports_of(module)) for module in MODULES}


def imports_within(top):
    return [(a, b) for a, names in IMPORTS.items() if a.startswith(top) for b in names]


def place_of(module):
    """Its layer and its room."""
    top, _, inner = module.partition(".")
    rooms = [(height, room) for height, layer in enumerate(LAYERS[top]) for room in layer]
    matching = [place for place in rooms if f"{inner}.".startswith(f"{place[1]}.")]
    return max(matching, key=lambda place: len(place[1]), default=rooms[-1])


@pytest.mark.parametrize("top", LAYERS)
def test_imports_go_only_down_the_layers(top):
    own = [(a, b) for a, b in imports_within(top) if b.partition(".")[0] == top]
    assert len(own) > 50
    allowed = [
        (a, b) for a, b in own if place_of(b)[0] < place_of(a)[0] or place_of(b) == place_of(a)
    ]
    assert sorted(set(own) - set(allowed)) == []


def test_every_module_has_a_layer_and_there_is_no_cycle():
    unplaced = {module for module in MODULES if not place_of(module)[1]}
    assert unplaced == {*LAYERS, *(f"{top}.__main__" for top in LAYERS)}
    TopologicalSorter(IMPORTS).prepare()


def test_few_modules_are_loose():
    assert len(list((ROOT / "coclust").glob("*.py"))) <= 10
    assert len(list((ROOT / "experiments").glob("*.py"))) <= 9


def test_the_search_is_used_only_through_its_interface():
    outside = [(a, b) for a, b in imports_within("coclust") if not a.startswith("coclust.search")]
    used = {b for _, b in outside if b.startswith("coclust.search")}
    assert used == {"coclust.search", "coclust.search.loading", "coclust.search.question"}


def test_summaries_do_not_reach_into_the_search():
    used = {name for _, name in imports_within("coclust.summary")}
    assert "coclust.methods.table" in used
    assert not [
        name for name in used if name.startswith(("coclust.search", "coclust.methods.lazy"))
    ]


def test_the_library_knows_nothing_of_the_harness_and_has_one_door_to_sat_solvers():
    library = imports_within("coclust")
    assert not [pair for pair in library if pair[1].startswith(("experiments", "hydra"))]
    users = {module for module, name in library if name.startswith(("pysat", "pysolv", "pycosat"))}
    assert users == {"coclust.methods.sat.engine"}


def test_the_verifier_imports_none_of_the_solver():
    trusted = {f"coclust.certificate.{name}" for name in TRUSTED}
    trusted |= {
        f"coclust.summary.{name}" for name in ("exact", "folding", "times", "whole_numbers")
    }
    trusted |= {f"coclust.stamps.{name}" for name in ("columns", "dates", "formats", "splitting")}
    trusted |= {"coclust.certificate.summary_claim", "coclust.support.floats"}
    used = {
        name for module in {*trusted, "coclust.certificate.verifier"} for name in IMPORTS[module]
    }
    assert used & set(MODULES) == {
        *trusted,
        "coclust.errors",
        "coclust.matrix",
        "coclust.support.arrays",
        "coclust.support.cache_folders",
    }


def test_the_harness_uses_only_public_names():
    used = {name for _, name in imports_within("experiments") if name.startswith("coclust")}
    used = {name for name in used if not name.startswith("coclust.screen.")}  # only its layout
    assert used <= {"coclust", "coclust.datasets", "coclust.text", "coclust.methods.sat.dimacs"}
    public = {f"coclust.{name}" for name in coclust.__all__}
    public |= {f"coclust.datasets.{name}" for name in coclust.datasets.__all__}
    named = {
        ast.unparse(node)
        for module, path in MODULES.items()
        for node in ast.walk(
            ast.parse(path.read_text() if module.startswith("experiments") else "")
        )
        if isinstance(node, ast.Attribute)
        and ast.unparse(node.value) in ("coclust", "coclust.datasets")
    }
    assert {"coclust.solve", "coclust.datasets.uniform"} <= named <= public
