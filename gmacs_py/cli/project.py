"""The verb `project`."""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np
from tqdm import tqdm

from gmacs_py.cli.main import DONE, NOT_CONVERGED
from gmacs_py.cli.options import (
    add_model_arguments,
    count,
    fit_settings,
    load_model,
    warn,
)
from gmacs_py.cli.progress import shown_progress
from gmacs_py.cli.single_run import guarded
from gmacs_py.errors import InputError
from gmacs_py.estimation.fit import FitSettings, Status, fit
from gmacs_py.inputs.draws import read_draws
from gmacs_py.inputs.folder import find_files
from gmacs_py.management.outlook import DEFAULT_SEED, Outlook, project
from gmacs_py.model.model import Model
from gmacs_py.outputs.projection_files import write_projection
from gmacs_py.outputs.projection_tables import draw_table, projection_table
from gmacs_py.running import Loaded


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument(
        "--psv", type=Path, metavar="FILE", help="posterior draws; default: fit, and use that"
    )
    parser.add_argument(
        "--seed", type=count, default=DEFAULT_SEED, metavar="N", help="for future recruitment"
    )


def execute(options: argparse.Namespace) -> int:
    folder = options.out or find_files(options.model).folder

    def work() -> int:
        loaded = load_model(options)
        settings = fit_settings(options, loaded)
        return carry_out(loaded, folder, settings, options.psv, options.seed, options.tier)

    return guarded(work, folder)


def carry_out(
    loaded: Loaded,
    folder: Path,
    settings: FitSettings,
    psv: Path | None,
    seed: int,
    tier: int | None = None,
) -> int:
    model, failed = Model(loaded.assessment), False
    if psv:
        vectors = read_draws(psv, loaded.assessment.parameters, loaded.start)
    else:
        with shown_progress() as observer:
            found = fit(model, loaded.start, settings, observer)
        if found.status is Status.INTERRUPTED:
            raise KeyboardInterrupt
        if found.status is Status.NOT_FINITE:
            raise InputError(f"{found.status.value}.")
        print(f"Objective {found.objective:.6f}: {found.status.value}.")
        vectors, failed = found.vector, found.failed
    with tqdm(unit="draw", delay=1, leave=False, disable=None) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        outlook = project(model, vectors, seed, tier, observer=show)
    write_projection(outlook, folder, [path for path in (psv, loaded.pin) if path])
    warn(outlook.notes)
    _summarise(outlook)
    print(f"Wrote projection.csv and the mcout files to {folder}.")
    if failed:
        warn(["these projections are from a fit that did NOT CONVERGE."])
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
