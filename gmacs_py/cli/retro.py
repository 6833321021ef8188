"""The verb `retro`."""

from __future__ import annotations

import argparse

from gmacs_py.cli.batch import Setup, add_batch_arguments, execute_batch
from gmacs_py.cli.options import count
from gmacs_py.diagnostics.retro import retro


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_batch_arguments(parser)
    parser.add_argument("--peels", type=count, default=5, metavar="N", help="default: 5")


def execute(options: argparse.Namespace) -> int:
    def work(setup: Setup) -> int:
        assessment, start = setup.loaded.assessment, setup.loaded.start
        return setup.report(
            retro(assessment, start, options.peels, settings=setup.settings, batch=setup.batch)
        )

    return execute_batch(options, work)
