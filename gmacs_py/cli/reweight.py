"""The verb `reweight`."""

from __future__ import annotations

import argparse

from gmacs_py.cli.batch import Setup, add_batch_arguments, execute_batch
from gmacs_py.cli.options import count
from gmacs_py.diagnostics.reweight import reweight
from gmacs_py.diagnostics.weights import METHODS
from gmacs_py.inputs.reweighted_control import reweighted_control
from gmacs_py.outputs.parameter_file import pin_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_batch_arguments(parser)
    parser.add_argument("--method", choices=METHODS, default="francis", help="default: francis")
    parser.add_argument("--iterations", type=count, default=50, metavar="N", help="at most; 50")
    parser.add_argument(
        "--tolerance", type=float, default=0.01, help="relative change that counts as none; 0.01"
    )


def execute(options: argparse.Namespace) -> int:
    def work(setup: Setup) -> int:
        files = setup.loaded.files
        stem = f"{files.control.stem}_reweighted"
        setup.claim(f"{stem}.pin")
        found = reweight(
            setup.loaded.assessment,
            setup.loaded.start,
            options.method,
            options.iterations,
            options.tolerance,
            settings=setup.settings,
            batch=setup.batch,
        )
        further = {
            f"{stem}.ctl": reweighted_control(files, found.assessment),
            f"{stem}.pin": pin_text(found.assessment.parameters, found.estimates),
        }
        return setup.report(found, further)

    return execute_batch(options, work)
