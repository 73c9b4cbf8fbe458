"""The shape of the source that docs/architecture.md describes."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name

from support import ROOT

PACKAGE = ROOT / "python/vitals"
SOURCES = {path.relative_to(PACKAGE): path.read_text() for path in PACKAGE.rglob("*.py")}


def name_of(path):
    return ".".join(["vitals", *path.with_suffix("").parts])


def test_only_the_chain_module_makes_a_stage_or_a_chain():
    stages = {
        name for text in SOURCES.values() for name in re.findall(r"class (\w+)\(\w*Stage\b", text)
    }
    call = re.compile(rf"(?<!class )\b({'|'.join([*stages, 'Chain'])})\(")

    assert stages == {"GaitStage", "OfflineStage", "ReadingStage"}
    assert [str(path) for path, text in SOURCES.items() if call.search(text)] == ["chain.py"]


def test_no_folder_has_over_fifteen_modules():
    (folder, count), *_ = Counter(path.parent for path in SOURCES).most_common()

    assert count <= 15, f"split {folder}"


def test_no_modules_import_each_other():
    imports = {}
    for path, text in SOURCES.items():
        package, found = name_of(path).rpartition(".")[0], set()
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = resolve_name("." * node.level + (node.module or ""), package)
                found |= {base, *(f"{base}.{alias.name}" for alias in node.names)}
        imports[name_of(path)] = found

    assert {*TopologicalSorter(imports).static_order()} >= {*map(name_of, SOURCES)}


def test_every_file_that_the_architecture_page_names_exists():
    named = re.findall(r"`([\w/]+(?:\.py|/))`", (ROOT / "docs/architecture.md").read_text())

    assert len(named) > 30
    assert [n for n in named if not ((PACKAGE / n).exists() or (ROOT / n).exists())] == []
