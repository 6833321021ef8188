"""Chooses the verb. Only that verb's module is imported, since imports are much of a short run."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module

from gmacs_py.errors import InputError
from gmacs_py.release import VERSION

DONE, BAD_INPUT, NOT_CONVERGED = 0, 2, 3
VERBS = {
    "run": "fit a model and write its reports",
    "check": "validate a model's files without fitting",
    "convert": "write a model as GMACS 2.20.34 files",
    "project": "project the stock from the estimates or from posterior draws",
    "jitter": "fit from many perturbed starting values",
    "retro": "fit retrospective peels",
    "profile": "profile the objective over one parameter",
    "reweight": "iterate the weights of the size compositions",
    "simulate": "draw data from the fitted model, and optionally refit them",
    "mcmc": "sample the posterior",
    "compare": "compare folders of results",
    "report": "write an HTML report on folders of results",
}


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    parser = argparse.ArgumentParser(prog="python -m gmacs_py", description="GMACS in Python.")
    parser.add_argument("--version", action="version", version=f"gmacs_py {VERSION}")
    verbs = parser.add_subparsers(required=True, metavar="VERB")
    for verb, purpose in VERBS.items():
        own = verbs.add_parser(verb, help=purpose, description=purpose)
        if arguments[:1] == [verb]:
            module = import_module(f"gmacs_py.cli.{verb}")
            module.add_arguments(own)
            own.set_defaults(execute=module.execute)
    options = parser.parse_args(arguments)
    try:
        return options.execute(options)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        return BAD_INPUT
