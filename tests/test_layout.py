"""The rules that keep the tree easy to find one's way in."""

import ast
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "src" / "warehouse"


def public_classes():
    for file in PACKAGE.rglob("*.py"):
        for node in ast.parse(file.read_text()).body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                yield node


def test_no_folder_but_the_commands_has_over_16_source_files():
    counts = Counter(
        file.parent
        for top in (PACKAGE, ROOT / "tests", ROOT / "benchmarks")
        for file in top.rglob("*")
        if file.suffix in (".py", ".js", ".css", ".html")
    )
    assert [folder for folder, count in counts.items() if count > 16] == [PACKAGE / "cli"]


def test_no_class_name_means_two_things():
    counts = Counter(node.name for node in public_classes())
    assert [name for name, count in counts.items() if count > 1] == []


def test_every_public_class_has_a_docstring():
    assert [node.name for node in public_classes() if not ast.get_docstring(node)] == []


def test_the_tests_mirror_the_package():
    tests = ROOT / "tests"
    folders = {file.parent.relative_to(tests) for file in tests.rglob("test_*.py")}
    own = ("released", "benchmarks")
    strays = [f for f in folders if not (PACKAGE / f).is_dir() and f.parts[0] not in own]
    assert strays == []
