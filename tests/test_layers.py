"""The package imports in the order that `docs/architecture.md` gives, and never in a circle."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text(encoding="utf-8")
    )
    for path in (ROOT / "hdg_exact").rglob("*.py")
}


def imported(tree):
    """The modules imported anywhere in the code, or named in a string as `import_module` needs."""
    for node in ast.walk(tree):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            names = re.findall(r"^hdg_exact(?:\.\w+)+", node.value)
        for name in names:
            while name and name not in SOURCES:
                name = name.rpartition(".")[0]
            if name:
                yield name


@pytest.mark.parametrize(
    "code",
    [
        "def f():\n    from hdg_exact.reports.notebook import result_table",
        "from hdg_exact.reports import notebook",
        "import_module('hdg_exact.reports.notebook')",
    ],
)
def test_late_and_dynamic_imports_are_seen(code):
    assert list(imported(ast.parse(code))) == ["hdg_exact.reports.notebook"]


def test_folders_import_only_from_earlier_ones():
    table = (ROOT / "docs/architecture.md").read_text(encoding="utf-8").split("## Layers")[1]
    rows = re.findall(r"^\|(.*?)\|", table.split("\n## ")[0], re.MULTILINE)
    order = [*re.findall(r"`(\w+)`", " ".join(rows)), "__main__", "hdg_exact"]

    def layer(module):
        return order.index(module.split(".")[:2][-1])

    for module, tree in SOURCES.items():
        assert [name for name in imported(tree) if layer(name) > layer(module)] == [], module


def test_no_modules_import_each_other():
    graph = {module: set(imported(tree)) - {module} for module, tree in SOURCES.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(SOURCES)
