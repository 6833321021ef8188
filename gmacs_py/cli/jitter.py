"""The verb `jitter`."""

from __future__ import annotations

import argparse

from gmacs_py.cli.batch import Setup, add_batch_arguments, add_seed_argument, execute_batch
from gmacs_py.cli.options import count
from gmacs_py.diagnostics.jitter import BEST_PIN, jitter
from gmacs_py.outputs.parameter_file import pin_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_batch_arguments(parser)
    parser.add_argument("--runs", type=count, default=50, metavar="N", help="default: 50")
    parser.add_argument("--sd", type=float, metavar="S", help="default: that of gmacs.dat, or 0.1")
    add_seed_argument(parser)
    parser.add_argument(
        "--rule", type=int, choices=(1, 2, 3), help="GMACS's rule; default: gmacs.dat's, or 1"
    )
    parser.add_argument(
        "--centre",
        choices=("control", "pin"),
        help="the values to jitter around; default: the pin if --pin or gmacs.dat says so",
    )


def execute(options: argparse.Namespace) -> int:
    centre = options.centre or ("pin" if options.pin else None)

    def work(setup: Setup) -> int:
        assessment = setup.loaded.assessment
        setup.claim(BEST_PIN)
        found = jitter(
            assessment,
            setup.loaded.start,
            options.runs,
            options.sd,
            options.seed,
            rule=options.rule,
            from_pin=None if centre is None else centre == "pin",
            settings=setup.settings,
            batch=setup.batch,
        )
        if found.best is None:
            return setup.report(found, remove=[BEST_PIN])
        return setup.report(found, {BEST_PIN: pin_text(assessment.parameters, found.best)})

    return execute_batch(options, work)
