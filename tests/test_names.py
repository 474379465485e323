"""A name in the package stands for one class."""

import ast
from collections import Counter
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1] / "carshare"


def test_no_two_classes_have_one_name():
    modules = [ast.parse(file.read_bytes()) for file in PACKAGE.rglob("*.py")]
    names = Counter(
        node.name for module in modules for node in ast.walk(module) if type(node) is ast.ClassDef
    )
    assert names
    assert [name for name, count in names.items() if count > 1] == []
