"""The verb `project`."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

import numpy as np
from tqdm import tqdm

from gmacs_py.cli.main import DONE, NOT_CONVERGED
from gmacs_py.cli.options import (
    add_model_arguments,
    count,
    fit_settings,
    load_model,
    output_folder,
)
from gmacs_py.estimation.fit import Status, fit
from gmacs_py.inputs.draws import read_draws
from gmacs_py.management.outlook import DEFAULT_SEED, Outlook, project
from gmacs_py.model.model import Model
from gmacs_py.outputs.projection_files import write_projection
from gmacs_py.outputs.projection_tables import draw_table, projection_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument(
        "--psv", type=Path, metavar="FILE", help="posterior draws; default: fit, and use that"
    )
    parser.add_argument(
        "--seed", type=count, default=DEFAULT_SEED, metavar="N", help="for future recruitment"
    )


def execute(options: argparse.Namespace) -> int:
    loaded = load_model(options)
    model, failed = Model(loaded.assessment), False
    if options.psv:
        vectors = read_draws(options.psv, loaded.assessment.parameters, loaded.start)
    else:
        found = fit(model, loaded.start, fit_settings(options, loaded))
        print(f"Objective {found.objective:.6f}: {found.status.value}.")
        if found.status in (Status.NOT_FINITE, Status.INTERRUPTED):
            print("Nothing was projected; any files of projections are old.", file=sys.stderr)
            return NOT_CONVERGED
        vectors, failed = found.vector, found.failed
    with tqdm(unit="draw", delay=1, leave=False, disable=None) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        outlook = project(model, vectors, options.seed, options.tier, observer=show)
    folder = output_folder(options, loaded)
    write_projection(outlook, folder, [path for path in (options.psv, loaded.pin) if path])
    for note in outlook.notes:
        print(f"Warning: {note}", file=sys.stderr)
    _summarise(outlook)
    print(f"Wrote projection.csv and the mcout files to {folder}.")
    if failed:
        print("Warning: these projections are from a fit that did not converge.", file=sys.stderr)
    return NOT_CONVERGED if failed else DONE


def _summarise(outlook: Outlook) -> None:
    medians, replicates = draw_table(outlook).median(), outlook.assessment.projection.replicates
    print(
        f"Draws: {len(outlook.draws)}. Replicates of each: {replicates}. Seed: {outlook.seed}.\n"
        f"Median BMSY {medians['bmsy']:.6g} and OFL {medians['ofl']:.6g}."
    )
    if np.isfinite(medians["yield_at_fmsy"] + medians["curve_steepness"]):
        print(f"MSY {medians['yield_at_fmsy']:.6g}, steepness {medians['curve_steepness']:.3g}.")
    for strategy, rows in projection_table(outlook).groupby("strategy"):
        last, likely = rows.iloc[-1], rows["year"][rows["probability_above_bmsy"] >= 0.5]
        print(
            f"Strategy {strategy} (level {last['level']:g}): median biomass in {last['year']} is "
            f"{last['biomass_q50']:.6g}; the chance of being above BMSY "
            + (f"first reaches 50% in {likely.iloc[0]}." if len(likely) else "stays below 50%.")
        )
