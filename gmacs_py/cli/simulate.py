"""The verb `simulate`."""

from __future__ import annotations

import argparse

from gmacs_py.cli.batch import add_batch_arguments, add_seed_argument, execute_batch
from gmacs_py.cli.options import count, picked


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_batch_arguments(parser)
    parser.add_argument("--replicates", type=count, default=100, metavar="N", help="default: 100")
    add_seed_argument(parser)
    parser.add_argument("--refit", action="store_true", help="fit each replicate, as a self-test")
    parser.add_argument("--catch-cv", type=float, metavar="CV", help="for every row of catch")
    parser.add_argument("--index-cv", type=float, metavar="CV", help="for every row of an index")
    parser.add_argument("--sample-size", type=float, metavar="N", help="for every composition")


def execute(options: argparse.Namespace) -> int:
    asked = picked(options, "replicates", "seed", "refit", "catch_cv", "index_cv", "sample_size")
    asked["hessian"] = not options.nohess
    return execute_batch(options, lambda model, jobs: model.simulate(jobs=jobs, **asked))
