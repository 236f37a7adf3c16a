"""The imports keep to the tables in docs/architecture.md, and each type has a name of its own."""

import ast
import re
import subprocess
import sys
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest
from support import ROOT

PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")


@cache
def trees():
    paths = [*(ROOT / "ncd_hybrid").rglob("*.py"), *(ROOT / "cp_models").glob("*.py")]
    return {path.relative_to(ROOT): ast.parse(path.read_text(encoding="utf-8")) for path in paths}


@cache
def imports():
    """For each of our modules, those of ours that it imports, anywhere in its text."""
    modules = {".".join(path.with_suffix("").parts).removesuffix(".__init__"): path for path in trees()}
    graph = {}
    for module, path in modules.items():
        found = set()
        for node in ast.walk(trees()[path]):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), ".".join(path.parent.parts))
                found |= {name if (name := f"{source}.{alias.name}") in modules else source for alias in node.names}
        graph[module] = found & modules.keys()
    return graph


def wing(module):
    """A folder of ncd_hybrid, or "cp_models". The public API and `__main__` count as the command line."""
    name = module.removeprefix("ncd_hybrid.").partition(".")[0]
    return "_cli" if name in ("ncd_hybrid", "lab", "__main__") else name


def test_each_wing_imports_only_what_its_row_allows():
    rows = re.findall(r"(?m)^\| `(\w+)/` \|.*\|(.*)\|$", PAGE)
    allowed = {name: {name, *re.findall(r"`(\w+)/`", others)} for name, others in rows}
    assert "_clinic" not in allowed["_lab"] and not {"_clinic", "_lab"} & allowed["_solver"]
    for module, used in imports().items():
        assert set(map(wing, used)) <= allowed[wing(module)], module


@pytest.mark.parametrize("name", ["_solver", "_clinic"])
def test_a_part_of_a_wing_imports_only_from_those_above_it(name):
    order = re.findall(rf"(?m)^\| `{name}/(\w+)", PAGE)

    def rank(module):
        return order.index(module.split(".")[2]) if module.startswith(f"ncd_hybrid.{name}.") else -1

    for module, used in imports().items():
        if wing(module) == name:
            assert [other for other in used if rank(other) > rank(module)] == [], module


def test_no_import_circle():
    graph = imports()
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph) > 100


def test_the_checker_shares_nothing_with_a_solver():
    used = {other for module, own in imports().items() if wing(module) == "_checking" for other in own}
    assert set(map(wing, used)) == {"_model", "_checking"} and "ncd_hybrid._model.due" not in used
    for path in (ROOT / "ncd_hybrid" / "_checking").rglob("*.py"):
        assert not re.search(r"\._due\b|\._guests\b|instance\.packets\b", path.read_text(encoding="utf-8")), path


def test_solving_imports_nothing_of_the_page_or_the_laboratory(tmp_path):
    """The workers' imports count too: they inherit the switch and the stream."""
    command = [sys.executable, "-X", "importtime", "-m", "ncd_hybrid"]
    subprocess.run(
        [*command, "generate", "plain.lp", "--patients", "20"], cwd=tmp_path, check=True, capture_output=True
    )
    said = subprocess.run([*command, "solve", "plain.lp", "-or.json"], cwd=tmp_path, check=True, capture_output=True)
    loaded = re.findall(r"\| +([\w.]+)$", said.stderr.decode(), re.MULTILINE)
    apart = ("ncd_hybrid._lab", *(f"ncd_hybrid._clinic.{part}" for part in ("page", "desk", "record")), "flask")
    assert "ncd_hybrid._solver.benders" in loaded and [name for name in loaded if name.startswith(apart)] == []


def test_no_two_types_share_a_name():
    """But for `ncd_hybrid.Shift` and `ncd_hybrid.lab.Shift`, which are both released."""
    names = Counter()
    for node in (node for tree in trees().values() for node in tree.body):
        if isinstance(node, ast.ClassDef):
            names[node.name] += 1
        elif isinstance(node, ast.Assign) and re.fullmatch(r"_?[A-Z]+[a-z]\w*", alias := ast.unparse(node.targets[0])):
            names[alias] += 1
    assert [name for name, count in names.items() if count > 1] == ["Shift"]
