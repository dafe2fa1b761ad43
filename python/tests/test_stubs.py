"""mypy's stubtest cannot read nanobind's functions, so the stub is compared with the one that nanobind derives."""

import ast
from pathlib import Path

from nanobind.stubgen import StubGen

from shoal import _core


def outline(node):
    """Each function's parameters, defaults and outermost return type, and each class's outline."""
    found = {}
    for child in node.body:
        if isinstance(child, ast.ClassDef):
            found[child.name] = outline(child)
        elif isinstance(child, ast.FunctionDef):
            given = child.args
            found[child.name] = (
                len(given.posonlyargs),
                [parameter.arg for parameter in given.args],
                [ast.unparse(default) for default in given.defaults],
                # The stub says more than nanobind knows: what a container holds, and that an object is an array.
                ast.unparse(child.returns).partition("[")[0].replace("NDArray", "object"),
            )
    return found


def test_the_stub_matches_the_module():
    derived = StubGen(_core, include_docstrings=False)
    derived.put(_core)
    written = outline(ast.parse(Path(_core.__file__).with_name("_core.pyi").read_text()))
    assert written == outline(ast.parse(derived.get()))
    assert "tell" in written["Search"]
