"""What a .pyi file says is true of its compiled module. What it leaves out, mypy refuses.

Compiled constructors show no signature, so parameters are read from the Cython source.
"""

import ast
import importlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
NATIVE = ROOT / "streamsep/_native"
STUBS = sorted(
    path.relative_to(NATIVE).with_suffix("").as_posix() for path in NATIVE.rglob("*.pyi")
)

PYTHON_TYPES = {"double": "float", "bint": "bool", "size_t": "int", "Py_ssize_t": "int"}
DEFINITION = re.compile(
    r"^cdef class (\w+)|^( *)(?:def|cpdef \w+) (\w+)\((.*?)\)[\w ]*:", re.M | re.S
)


def source_of(path):
    def included(match):
        return source_of(path.parent / match[1])

    return re.sub(r'^include "(.+)"', included, path.read_text("utf-8"), flags=re.M)


def signatures(source):
    """For each (class or None, function): its parameters as (name, type or None, default)."""
    found, owner = {}, None
    for new_owner, indent, name, parameters in DEFINITION.findall(source):
        owner = new_owner or owner
        if name:
            key = (owner if indent else None, name.replace("__cinit__", "__init__"))
            found[key] = [parameter(text) for text in parameters.split(",") if text.strip()]
    return found


def parameter(text):
    declared, _, default = text.replace("not None", "").partition("=")
    *kind, name = declared.split()
    return name, PYTHON_TYPES.get(kind[-1], kind[-1]) if kind else None, default.strip()


def agrees(function, parameters):
    stated = function.args.args
    defaults = list(map(ast.unparse, function.args.defaults))
    defaults[:0] = [""] * (len(stated) - len(defaults))
    return len(stated) == len(parameters) and all(
        (argument.arg, stated_default) == (name, default)
        and (not kind or ast.unparse(argument.annotation).removesuffix(" | None") == kind)
        for argument, stated_default, (name, kind, default) in zip(
            stated, defaults, parameters, strict=True
        )
    )


def untruths(statements, holder, defined, owner=None):
    for statement in statements:
        match statement:
            case ast.ClassDef(name, bases, body=body):
                real = getattr(holder, name, None)
                if real and real.__base__.__name__ == (bases[0].id if bases else "object"):
                    yield from untruths(body, real, defined, name)
                else:
                    yield name
            case ast.FunctionDef(name, decorator_list=[]):
                exists = (owner, name) in defined and callable(getattr(holder, name))
                if not exists or not agrees(statement, defined[owner, name]):
                    yield name
            case ast.FunctionDef(name) | ast.AnnAssign(ast.Name(name)):
                if not hasattr(holder, name) or callable(getattr(holder, name)):
                    yield name


def check(name, stub):
    module = importlib.import_module(f"streamsep._native.{name.replace('/', '.')}")
    defined = signatures(source_of(ROOT / "cext" / f"{name}.pyx"))
    return list(untruths(ast.parse(stub).body, module, defined))


@pytest.mark.parametrize("name", STUBS)
def test_the_stub_is_true(name):
    assert check(name, (NATIVE / f"{name}.pyi").read_text("utf-8")) == []


@pytest.mark.parametrize(
    ("true", "untrue", "found"),
    [
        ("class Feed(Source):", "class Feed(Ring):", "Feed"),
        ("source_rate: float", "source_rate: int", "__init__"),
        ("channels: int, ", "", "__init__"),
        ("now: float = 0", "now: float", "take"),
        ("frames: int", "count: int", "take"),
        ("taps:", "length:", "length"),
        ("@property\n    ", "", "dropouts"),
    ],
)
def test_an_untruth_would_be_found(true, untrue, found):
    stub = (NATIVE / "engine/feed.pyi").read_text("utf-8")
    assert check("engine/feed", stub.replace(true, untrue)) == [found]
