"""Choose the subcommand, and turn unusable input into one line and exit status 2."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module, metadata

from betasigma.errors import InputError

UNUSABLE_INPUT = 2

# Each module has add_arguments(parser) and run(args). Only the one that is asked for is imported.
COMMANDS = {
    "serve": ("betasigma_app.server.command", "open the dashboard"),
    "estimate": ("betasigma_app.cli.estimate", "measure the noise of one file"),
    "batch": ("betasigma_app.cli.batch", "measure many files, and write one row per segment"),
    "users": ("betasigma_app.server.users_command", "add, remove or list the users of a password file"),
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    args = build_parser(words[0] if words else "").parse_args(words)
    try:
        return int(args.run(args))
    except InputError as error:
        print(f"betasigma: {' '.join(str(error).split())}", file=sys.stderr)
        return UNUSABLE_INPUT


def build_parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="betasigma", description="How noisy is this spectrum or light curve?"
    )
    parser.add_argument("--version", action="version", version=f"betasigma {metadata.version('betasigma')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (module_name, summary) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary.capitalize()}.")
        if name == chosen:
            module = import_module(module_name)
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
