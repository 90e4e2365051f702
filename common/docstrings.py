"""The docstrings under the attributes of a class."""

import ast
import inspect
import sys
from functools import cache
from itertools import pairwise
from pathlib import Path


def attribute_docstrings(owner: type) -> dict[str, str]:
    """Pydantic can find them too, but it reads the whole module again for each class."""
    return _of_module(owner.__module__).get(owner.__name__, {})


@cache
def _of_module(name: str) -> dict[str, dict[str, str]]:
    try:
        module = ast.parse(Path(inspect.getfile(sys.modules[name])).read_bytes())
    except (OSError, SyntaxError, TypeError, ValueError):  # there is no source
        return {}
    return {node.name: _of_class(node) for node in module.body if isinstance(node, ast.ClassDef)}


def _of_class(node: ast.ClassDef) -> dict[str, str]:
    found = {}
    for pair in pairwise(node.body):
        match pair:
            case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                found[name] = inspect.cleandoc(text)
    return found
