"""The imports keep to the table in docs/architecture.md, and form no circle."""

import ast
import re
from graphlib import TopologicalSorter
from importlib.util import resolve_name

from support import ROOT


def imports():
    """For each of our modules, those of ours that it imports, anywhere in its text."""
    paths = [*(ROOT / "ncd_hybrid").rglob("*.py"), *(ROOT / "cp_models").glob("*.py")]
    modules = {".".join(p.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): p for p in paths}
    graph = {}
    for module, path in modules.items():
        package = ".".join(path.relative_to(ROOT).parent.parts)
        found = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), package)
                found |= {name if (name := f"{source}.{alias.name}") in modules else source for alias in node.names}
        graph[module] = found & modules.keys()
    return graph


def layer(module):
    return module.removeprefix("ncd_hybrid.").partition(".")[0]


def test_a_package_imports_only_from_those_above_it():
    order = re.findall(r"(?m)^\| `(\w+)(?:/|\.py)`", (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8"))
    order[-1:-1] = ["lab", "ncd_hybrid"]  # the public API, which only the command line may use
    order.append("__main__")
    for module, used in imports().items():
        assert [other for other in used if order.index(layer(other)) > order.index(layer(module))] == [], module


def test_a_part_of_the_clinic_imports_only_from_those_above_it():
    order = re.findall(r"(?m)^\| `_clinic/(\w+)", (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8"))

    def rank(module):
        return order.index(module.split(".")[2]) if module.startswith("ncd_hybrid._clinic.") else -1

    for module, used in imports().items():
        if layer(module) == "_clinic":
            assert [other for other in used if rank(other) > rank(module)] == [], module


def test_no_import_circle():
    graph = imports()
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph) > 100


def test_the_checker_shares_nothing_with_a_solver():
    used = {other for module, own in imports().items() if layer(module) == "_checking" for other in own}
    assert {layer(other) for other in used} == {"_instance", "_checking"} and "ncd_hybrid._instance.due" not in used
    for path in (ROOT / "ncd_hybrid" / "_checking").rglob("*.py"):
        assert not re.search(r"\._due\b|\._guests\b|instance\.packets\b", path.read_text(encoding="utf-8")), path
