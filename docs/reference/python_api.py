"""Makes python-api.md from the docstrings. Run it after a change to anything public."""

import ast
import inspect
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import hydrail

PAGE = Path(__file__).with_name("python-api.md")
MARKER = "<!-- The rest of this page is generated from the docstrings. -->"


def with_current_api(page: str) -> str:
    lines = [page.partition(MARKER)[0] + MARKER]
    for name in sorted(set(hydrail.__all__) - {"__version__"}, key=str.swapcase):
        thing = getattr(hydrail, name)
        lines += ["", f"## `{name}`", ""]
        if inspect.isfunction(thing):
            lines += [f"`{_signature(_parsed(thing))}`", ""]
        lines.append(inspect.cleandoc(thing.__doc__))
        bases = reversed(getattr(thing, "__mro__", ()))
        ours = (base for base in bases if base.__module__.startswith("hydrail."))
        if members := dict(member for base in ours for member in _members(_parsed(base))):
            lines += ["", "| Member | Meaning |", "|---|---|", *members.values()]
    return "\n".join(lines) + "\n"


def _members(definition: ast.ClassDef) -> Iterator[tuple[str, str]]:
    """A field's docstring is the string under it, which only the source keeps."""
    for node, after in pairwise([*definition.body, ast.Pass()]):
        match node:
            case ast.FunctionDef(name=name):
                head, text = _signature(node), ast.get_docstring(node) or ""
            case ast.AnnAssign(target=ast.Name(id=name), annotation=kind):
                head = f"{name}: {ast.unparse(kind)}"
                text = ast.literal_eval(after.value) if isinstance(after, ast.Expr) else ""
            case _:
                continue
        if not name.startswith("_") or name == "__init__":
            cells = (" ".join(cell.split()).replace("|", "\\|") for cell in (f"`{head}`", text))
            yield name, f"| {' | '.join(cells)} |"


def _signature(node: ast.FunctionDef) -> str:
    result = ast.unparse(node.returns or ast.Constant(None)).strip("'")
    arguments = ast.unparse(node.args).removeprefix("self").removeprefix(", ")
    return node.name + (f": {result}" if node.decorator_list else f"({arguments}) -> {result}")


def _parsed(thing: Any) -> Any:
    return ast.parse(inspect.getsource(thing)).body[0]


if __name__ == "__main__":
    PAGE.write_text(with_current_api(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
