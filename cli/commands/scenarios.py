"""List the bundled scenarios."""

import json
from argparse import ArgumentParser, Namespace

from ...report.parts.wording import aligned
from .. import options
from ..process import Status, say


def configure(parser: ArgumentParser) -> None:
    options.add_json(parser, "the list")


def execute(arguments: Namespace) -> Status:
    from ...scenarios.loading.bundled import bundled_scenarios

    scenarios = bundled_scenarios()
    say(json.dumps(scenarios, indent=2) if arguments.json else aligned(scenarios.items()))
    return Status.DONE
