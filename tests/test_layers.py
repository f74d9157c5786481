"""Each part of the package imports only from those below it."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "qiskit_pqf"

LAYERS = [
    "",
    "algebra",
    "bases",
    "search",
    "protocols",
    "circuits",
    "verification.core",
    "verification.lifting",
    "verification.deciding",
    "verification",
    "compiler",
    "compiler.config",
    "compiler.ir",
    "compiler.cost",
    "compiler.analysis",
    "compiler.library",
    "compiler.frontend",
    "compiler.passes",
    "compiler.planning",
    "compiler.backend",
    "compiler.report",
    "compiler.driver",
    "transpiler",
    "files",
    "cli",
]
"""From the bottom. The first is the modules at the top of the package, such as its error."""


def name_of(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)


FILES = {
    name_of(path): path
    for path in PACKAGE.rglob("*.py")
    if path.parent != PACKAGE or path.stem not in ("__init__", "__main__")
}


def imports(path):
    """Return the modules that a file imports, inside functions too."""
    found = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path.name} has a relative import"
            found.update([node.module, *(f"{node.module}.{alias.name}" for alias in node.names)])
    return found


IMPORTS = {name: imports(path) for name, path in FILES.items()}


def height(module):
    """Return the place in `LAYERS` of the innermost listed folder that holds a module."""
    inner = module.removeprefix("qiskit_pqf.")
    holders = [layer for layer in LAYERS if inner.startswith(f"{layer}.")]
    assert holders or "." not in inner, f"{module} is in no layer"
    return LAYERS.index(max(holders, key=len, default=""))


def test_no_module_imports_from_a_layer_above_it():
    upward = [
        (name, other)
        for name, others in IMPORTS.items()
        for other in others & FILES.keys()
        if height(other) > height(name)
    ]
    assert upward == []


@pytest.mark.parametrize("layer", LAYERS)
def test_every_layer_holds_a_module(layer):
    assert LAYERS.index(layer) in map(height, FILES)


def test_imports_make_no_circle():
    order = TopologicalSorter({name: others & FILES.keys() for name, others in IMPORTS.items()})
    assert set(order.static_order()) == set(FILES)


def test_nothing_below_circuits_imports_qiskit():
    low = (name for name in FILES if height(name) < LAYERS.index("circuits"))
    assert [n for n in low if any(other.split(".")[0] == "qiskit" for other in IMPORTS[n])] == []


def test_a_class_name_has_one_meaning():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in FILES.values())
    classes = (node for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    names = Counter(node.name.lstrip("_") for node in classes)
    assert [name for name, times in names.items() if times > 1] == []
