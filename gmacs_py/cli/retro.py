"""The verb `retro`."""

from __future__ import annotations

import argparse

from gmacs_py.cli.batch import add_batch_arguments, execute_batch
from gmacs_py.cli.options import count


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_batch_arguments(parser)
    parser.add_argument("--peels", type=count, default=5, metavar="N", help="default: 5")


def execute(options: argparse.Namespace) -> int:
    return execute_batch(options, lambda model, jobs: model.retro(peels=options.peels, jobs=jobs))
