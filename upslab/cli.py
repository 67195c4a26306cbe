"""The `ups-direct` command.

Each subcommand is a module whose `add_parser(subparsers)` sets `run`: a function from the parsed
arguments to the exit status.
"""

import argparse
from collections.abc import Sequence

from . import probe, simulate

SUBCOMMANDS = (simulate, probe)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="ups-direct", description="Tools that come with UPS Direct.")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for subcommand in SUBCOMMANDS:
        subcommand.add_parser(subparsers)
    arguments = parser.parse_args(argv)
    try:
        return int(arguments.run(arguments))
    except KeyboardInterrupt:
        return 130
