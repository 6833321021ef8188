"""The verb `profile`."""

from __future__ import annotations

import argparse

from gmacs_py.cli.batch import add_batch_arguments, execute_batch
from gmacs_py.cli.options import picked


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_batch_arguments(parser)
    parser.add_argument(
        "--parameter", required=True, metavar="NAME", help="its name in gmacs.par, or its label"
    )
    parser.add_argument(
        "--values", required=True, type=float, nargs="+", metavar="V", help="as in gmacs.par"
    )
    parser.add_argument("--level", type=float, default=0.95, help="of the interval; default: 0.95")


def execute(options: argparse.Namespace) -> int:
    asked = picked(options, "parameter", "values", "level")
    return execute_batch(options, lambda model, jobs: model.profile(jobs=jobs, **asked))
