"""The command line: picks the subcommand, and turns errors into messages and exit statuses.

Each subcommand is a module here with `add_arguments(parser)` and `run(args) -> int`. Only the
chosen one is imported, so that `mpbh --help` waits for neither NumPy nor HDF5.
"""

import argparse
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from mpbh._version import __version__
from mpbh.cli.abbreviations import written_out
from mpbh.cli.console import EXPECTED_ERRORS, report_error, tolerate_any_text, warn

_COMMANDS = {
    "solve": "find a low-power tree for a file of positions or costs",
    "sweep": "show how power falls as the bound on hops loosens",
    "check": "re-price and verify a saved tree",
    "run": "run a suite of instances and algorithms, resuming from its archive",
    "report": "print tables and paired tests from an archive",
    "plot": "draw convergence, time to target or trees from an archive",
    "merge": "add the runs of other archives to one, without duplicates",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    tolerate_any_text()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: warn(str(message))
            status = _dispatch(words)
        sys.stdout.flush()
    except (*EXPECTED_ERRORS, KeyboardInterrupt) as error:
        return report_error(error)
    return status


def _dispatch(words: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="mpbh",
        description="Spanning trees of least transmit power with a bounded number of hops.",
        epilog="Exit status: 0 done, 1 failed check or I/O error, 2 bad input or usage, "
        "3 no feasible tree, 130 interrupted.",
    )
    parser.add_argument("--version", action="version", version=f"mpbh {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, purpose in _COMMANDS.items():
        subparser = commands.add_parser(name, help=purpose, description=purpose)
        if words[:1] == [name]:
            import_module(f"mpbh.cli.{name}").add_arguments(subparser)
    try:
        args = parser.parse_args(list(written_out(words)) or ["--help"])
    except SystemExit as stop:
        return int(stop.code or 0) if words else 2
    return int(import_module(f"mpbh.cli.{args.command}").run(args))
