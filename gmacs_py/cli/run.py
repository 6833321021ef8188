"""The verb `run`."""

from __future__ import annotations

import argparse

from gmacs_py.cli.options import add_model_arguments, fit_settings, load_model, output_folder
from gmacs_py.cli.single_run import SingleRun, guarded


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)


def execute(options: argparse.Namespace) -> int:
    def work() -> int:
        loaded = load_model(options)
        folder, settings = output_folder(options, loaded), fit_settings(options, loaded)
        return SingleRun(loaded, folder, settings, not options.nohess, options.tier).carry_out()

    beside_inputs = options.model if options.model.is_dir() else options.model.parent
    return guarded(work, options.out or beside_inputs)
