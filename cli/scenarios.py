"""List the bundled scenarios."""

import json
from argparse import ArgumentParser, Namespace

from ..report.wording import aligned
from . import options
from .printing import say
from .status import Status


def configure(parser: ArgumentParser) -> None:
    options.add_json(parser, "the list")


def execute(arguments: Namespace) -> Status:
    from ..scenarios.bundled import bundled_scenarios

    scenarios = bundled_scenarios()
    say(json.dumps(scenarios, indent=2) if arguments.json else aligned(scenarios.items()))
    return Status.DONE
