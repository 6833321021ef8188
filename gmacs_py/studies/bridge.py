"""The bridging analysis: how much each kind of change moves the advice between two models."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gmacs_py.engine.batches.batch import Batch, BatchSettings
from gmacs_py.engine.batches.tasks import Outcome
from gmacs_py.engine.estimation.optima import SAME_OPTIMUM
from gmacs_py.fisheries.changes.differences import difference_table
from gmacs_py.fisheries.changes.steps import bridge_steps
from gmacs_py.fisheries.inputs import ModelInputs
from gmacs_py.fisheries.results.diagnosis import Diagnosis
from gmacs_py.fisheries.stock_model import StockModel
from gmacs_py.studies.fits import FitTask, NoFit, fit_table, remarks, succeeded, trouble
from gmacs_py.studies.quantities import series_table
from gmacs_py.support.units import unit
from gmacs_py.support.warnings import ModelWarning

OTHER_OPTIMUM = "another optimum"
LARGE_STEP = 0.1  # as a share of the OFL before it
NEARLY_CANCELLED = 0.25  # the share of such a step that is left after the next one
SHOWN = {"biomass": "Biomass", "bmsy": "BMSY", "stock_status": "Status", "ofl": "OFL"}


def bridge(
    earlier: ModelInputs, later: ModelInputs, batch: BatchSettings | None = None
) -> Diagnosis:
    """The two ends are fitted as `run` fits them, and each step from the optima of the last."""
    steps, notes = bridge_steps(earlier, later)
    with Batch(batch) as workers:
        ends = [FitTask(side.model, side.start, side.settings) for side in (earlier, later)]
        first, last = workers.run("The two models", ends)
        for name, outcome in zip("AB", (first, last), strict=True):
            if "notes" not in outcome.record:
                raise NoFit(f"Model {name} could not be fitted: {trouble(outcome)}.")
        fits: list[tuple[str, StockModel, Outcome]] = [("A", earlier.model, first)]
        previous: ModelInputs = earlier
        optima = first.record["pool"]  # (optimum, parameter), the lowest first
        for step in steps:
            inputs, estimated = step.inputs, step.inputs.parameters.active()
            pool = tuple(
                np.where(estimated, inputs.carried_from(previous, each).start, inputs.start)
                for each in optima
            )
            task = FitTask(inputs.model, pool[0], replace(later.settings, pool=pool))
            (outcome,) = workers.run(f"Step: {step.title}", [task])
            fits.append((step.title, inputs.model, outcome))
            if succeeded(outcome):
                previous, optima = inputs, outcome.record["pool"]

    title, _, reached = fits[-1]
    gap = reached.record.get("objective", np.nan) - last.record["objective"]
    if succeeded(reached) and abs(gap) > SAME_OPTIMUM:
        fits.append((OTHER_OPTIMUM, later.model, last))
        notes.append(
            f"From the step before, B reaches an optimum {abs(gap):.2f} "
            f"{'above' if gap > 0 else 'below'} that of its own fit, which is the last row."
        )
    else:
        fits[-1] = title, later.model, last
    table = _step_table(fits)
    cancelling = cancelling_steps(table["step"].tolist(), table["ofl"].tolist())
    if len(units := set(map(unit, table["weight_unit"])) - {unit("unknown")}) > 1:
        notes.append(
            f"The models name different units, {' and '.join(sorted(units))}; none is converted."
        )
    notes += [
        f"NOT CONVERGED, '{title}': {trouble(each)}." for title, _, each in fits if trouble(each)
    ]
    tables = {
        "bridge": table,
        "bridge_series": pd.concat(
            (series_table(model, each.record, step=title) for title, model, each in fits),
            ignore_index=True,
        ),
        # The models between have no files, and so no lines.
        "bridge_changes": pd.concat(
            (difference_table(step.differences, step=step.title) for step in steps),
            ignore_index=True,
        ).drop(columns=["place_in_a", "place_in_b"]),
    }
    heading = f"From A, {earlier.control}, to B, {later.control}, which is the last step:"
    verdict = (heading, *_lines(table), *notes, *cancelling, *remarks(last.record))
    return Diagnosis("bridge", tables, verdict, bool(table["converged"].all()))


def cancelling_steps(titles: Sequence[str], ofl: Sequence[float]) -> list[ModelWarning]:
    """Two large moves that undo each other are usually one change that the bridge has split."""
    notes = []
    for at in range(1, len(ofl) - 1):
        there, net = ofl[at] - ofl[at - 1], ofl[at + 1] - ofl[at - 1]
        if abs(there) > LARGE_STEP * ofl[at - 1] and abs(net) < NEARLY_CANCELLED * abs(there):
            cause = (
                f"the steps '{titles[at]}' and '{titles[at + 1]}' nearly cancel: the OFL "
                f"goes from {ofl[at - 1]:.5g} to {ofl[at]:.5g} and back to {ofl[at + 1]:.5g}. They "
                "may be two halves of one change, or fits at different optima, so read them "
                "together."
            )
            notes.append(ModelWarning("steps-cancel", cause))
    return notes


def _step_table(fits: Sequence[tuple[str, StockModel, Outcome]]) -> pd.DataFrame:
    rows = (
        fit_table(model, [outcome], step=[title], last_year=model.years[-1])
        for title, model, outcome in fits
    )
    table = pd.concat(rows, ignore_index=True)
    table.insert(table.columns.get_loc("ofl") + 1, "ofl_change", table["ofl"].diff())
    return table


def _lines(table: pd.DataFrame) -> list[str]:
    width = table["step"].str.len().max() + 2
    titles = "".join(f"{title:>12}" for title in (*SHOWN.values(), "OFL change"))
    lines = [f"{'Step':{width}}Last year{'Objective':>14}{titles}"]
    for row, share in zip(
        table.to_dict("records"), table["ofl_change"] / table["ofl"].shift(), strict=True
    ):
        values = "".join(f"{row[name]:12.5g}" for name in SHOWN)
        change = f"{round(share, 3) + 0:+12.1%}" if np.isfinite(share) else ""
        lines.append(
            f"{row['step']:{width}}{row['last_year']:9}{row['objective']:14.2f}{values}{change}"
        )
    return [
        *lines,
        "Biomass is that of the last year. Status and the OFL are for the coming fishery, so they",
        "also move with the step that adds a year.",
    ]
