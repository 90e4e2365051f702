"""Run the plant or the controller on a real link, or both as two processes."""

from argparse import ArgumentParser, Namespace

from ...process import Status
from . import controller, files, loopback, plant

_COMMANDS = {"plant": plant, "controller": controller, "loopback": loopback, "files": files}


def configure(parser: ArgumentParser) -> None:
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, module in _COMMANDS.items():
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.configure(command)
        command.set_defaults(execute_hil=module.execute)


def execute(arguments: Namespace) -> Status:
    return Status(arguments.execute_hil(arguments))
