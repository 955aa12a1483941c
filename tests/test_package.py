"""What the package promises as a whole."""

import ast
import subprocess
import sys
from collections import Counter

import assemblathon
from tests.folders import ROOT

NAMED_TUPLES_OWN = ("_fields", "_make", "_replace")


def test_every_public_name_loads_and_is_documented():
    for name in set(assemblathon.__all__) - {"__version__"}:
        assert getattr(assemblathon, name).__doc__


def test_no_module_uses_anothers_private_name():
    found = []
    for path in (ROOT / "assemblathon").rglob("*.py"):
        tree, modules = ast.parse(path.read_text()), set()
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("assemblathon"):
                found += [(path, each.name) for each in node.names if each.name.startswith("_")]
                modules |= {each.asname or each.name for each in node.names}
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in modules:
                is_private = node.attr.startswith("_") and node.attr not in NAMED_TUPLES_OWN
                found += [(path, node.attr)] * is_private
    assert found == []


def test_no_class_name_has_two_meanings():
    names = Counter(
        node.name
        for path in (ROOT / "assemblathon").rglob("*.py")
        for node in ast.parse(path.read_text()).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "assemblathon", "score", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "--benchmark" in done.stdout and "typer" in imported
    assert not imported & {"numpy", "numba", "pandas", "matplotlib"}
