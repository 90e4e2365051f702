"""The control cases, and `hydrail` as a command that prints JSON."""

import json
from pathlib import Path

import hydrail
from hydrail.cli import main

CASES = Path(__file__).parents[2] / "cases"


def case(name, overrides=None):
    return hydrail.load(CASES / f"control/{name}.toml", overrides)


def command(capsys, verb, name, folder, *words):
    """The exit status, the JSON if any was printed, and standard error."""
    arguments = [verb, str(CASES / f"control/{name}.toml"), "--json", "--out", str(folder)]
    status = main([*arguments, *words])
    printed = capsys.readouterr()
    return status, json.loads(printed.out or "null"), printed.err
