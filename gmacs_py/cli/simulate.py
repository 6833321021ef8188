"""The verb `simulate`."""

from __future__ import annotations

import argparse
from dataclasses import replace

from gmacs_py.cli.batch import Setup, add_batch_arguments, add_seed_argument, execute_batch
from gmacs_py.cli.main import DONE
from gmacs_py.cli.options import count
from gmacs_py.conversion.replicates import earlier_data_files, replicate_files
from gmacs_py.diagnostics.simulate import simulate
from gmacs_py.diagnostics.simulation import Sampling


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_batch_arguments(parser)
    parser.add_argument("--replicates", type=count, default=100, metavar="N", help="default: 100")
    add_seed_argument(parser)
    parser.add_argument("--refit", action="store_true", help="fit each replicate, as a self-test")
    parser.add_argument("--catch-cv", type=float, metavar="CV", help="for every row of catch")
    parser.add_argument("--index-cv", type=float, metavar="CV", help="for every row of an index")
    parser.add_argument("--sample-size", type=float, metavar="N", help="for every composition")


def execute(options: argparse.Namespace) -> int:
    def work(setup: Setup) -> int:
        found = simulate(
            setup.loaded.assessment,
            setup.loaded.start,
            options.replicates,
            options.seed,
            Sampling(options.catch_cv, options.index_cv, options.sample_size),
            refit=options.refit,
            errors=not options.nohess,
            settings=setup.settings,
            batch=setup.batch,
        )
        # The self-test goes first, since it holds even for a model that cannot be written.
        code = setup.report(found.self_test) if found.self_test else DONE
        files, warnings = replicate_files(found)
        found = replace(found, verdict=(*found.verdict, *warnings))
        return max(code, setup.report(found, files, earlier_data_files(setup.folder)))

    return execute_batch(options, work)
