"""The package imports in the order that `docs/architecture.md` gives."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def imported_folders(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        modules = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        if isinstance(node, ast.ImportFrom):
            modules = [f"{node.module}.{alias.name}" for alias in node.names]
        yield from (name.split(".")[1] for name in modules if name.startswith("hdg_exact."))


def test_folders_import_only_from_earlier_ones():
    table = (ROOT / "docs/architecture.md").read_text(encoding="utf-8").split("\n## ")[0]
    order = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\|(.*?)\|", table, re.MULTILINE)))
    package = ROOT / "hdg_exact"
    for path in package.rglob("*.py"):
        folder = path.relative_to(package).parts[0].removesuffix(".py")
        if not folder.startswith("__"):
            assert set(imported_folders(path)) <= set(order[: order.index(folder) + 1]), path
