import ast
import inspect
from importlib import import_module
from pathlib import Path

import pytest

import mpbh

STUBS = Path(mpbh.__file__).parent / "_core"
PYX = Path(__file__).parents[2] / "pyx"
MODULES = sorted(str(source.relative_to(PYX).with_suffix("")) for source in PYX.rglob("*.pyx"))


def check_definitions(stub, real):
    for node in stub.body:
        if isinstance(node, ast.ClassDef):
            check_definitions(node, getattr(real, node.name))
        elif isinstance(node, ast.AnnAssign):
            assert hasattr(real, node.target.id)
        elif isinstance(node, ast.FunctionDef):
            member = getattr(real, node.name)
            if hasattr(member, "__code__"):  # properties and __init__ keep no signature
                declared = [
                    each.arg
                    for each in [*node.args.args, node.args.vararg, *node.args.kwonlyargs]
                    if each
                ]
                assert declared == list(inspect.signature(member).parameters), node.name


@pytest.mark.parametrize("name", MODULES)
def test_the_stub_describes_the_compiled_module(name):
    stub = ast.parse((STUBS / f"{name}.pyi").read_text(encoding="utf-8"))
    check_definitions(stub, import_module(f"mpbh._core.{name}".replace("/", ".")))
