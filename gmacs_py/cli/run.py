"""The verb `run`."""

from __future__ import annotations

import argparse

from gmacs_py.cli.main import DONE, NOT_CONVERGED
from gmacs_py.cli.options import add_model_arguments, fit_settings, load_model, output_folder
from gmacs_py.outputs.write import write_results
from gmacs_py.running import run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)


def execute(options: argparse.Namespace) -> int:
    loaded = load_model(options)
    results = run(
        loaded.assessment, loaded.start, fit_settings(options, loaded), not options.nohess
    )
    write_results(results, output_folder(options, loaded))
    print(f"Objective {results.fit.objective:.6f}: {results.fit.status.value}.")
    return NOT_CONVERGED if results.fit.failed else DONE
