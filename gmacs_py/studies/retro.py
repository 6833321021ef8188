"""Retrospective peels: how the estimates of a year change as later data arrive."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gmacs_py.engine.batches.batch import Batch, BatchSettings
from gmacs_py.engine.batches.tasks import Outcome
from gmacs_py.fisheries.changes.change import changed
from gmacs_py.fisheries.changes.own_rules import Peel, peelable
from gmacs_py.fisheries.hindcasting import carried_over
from gmacs_py.fisheries.inputs import ModelInputs
from gmacs_py.fisheries.results.diagnosis import Diagnosis
from gmacs_py.fisheries.stock_model import SERIES, HindcastingModel, PeelableModel
from gmacs_py.studies.fits import FitTask, failures, fit_table, remarks, succeeded, trouble
from gmacs_py.studies.hindcast import NO_HINDCASTS, hindcasts_of, mase_table
from gmacs_py.studies.leaving_out import Observed
from gmacs_py.studies.nearby import followed, percent
from gmacs_py.studies.quantities import series_table
from gmacs_py.support.arrays import Floats
from gmacs_py.support.errors import InputError
from gmacs_py.support.lists import listed

LAST_SURVEY = ("retro_last_survey", "retro_last_survey_series")


def retro(
    inputs: ModelInputs,
    peels: int = 5,
    drop_last_survey: bool = False,
    batch: BatchSettings | None = None,
) -> Diagnosis:
    """Each peel is fitted from the model's start, as in GMACS, and then from its optima."""
    model = peelable(inputs, "retro")
    if peels < 1:
        raise InputError(f"a retrospective needs at least one peel; found {peels}")
    # The longest comes first, so that a refusal of too many peels names the number asked for.
    peeled = [changed(inputs, [Peel(years)]) for years in range(peels, -1, -1)][::-1]
    models: list[Any] = [each.model for each in peeled]
    observed, settings = Observed(inputs) if drop_last_survey else None, inputs.settings
    last_survey = observed.last_survey() if observed else []
    with Batch(batch) as workers:
        outcomes = workers.run("Fitting the model", [FitTask(model, inputs.start, settings)])
        optima, tasks = outcomes[0].record.get("pool", ()), []
        for peel in peeled[1:]:
            pool = tuple(carried_over(model.parameters, x, peel.parameters) for x in optima)
            tasks.append(FitTask(peel.model, peel.start, replace(settings, pool=pool)))
        outcomes += workers.run("Peels", tasks)
        used = [at for at in range(1, peels + 1) if succeeded(outcomes[at])]
        hindcasts, errors = pd.DataFrame(columns=NO_HINDCASTS), list[str]()
        if isinstance(model, HindcastingModel):
            estimates = {at: outcomes[at].record["vector"] for at in used}
            hindcasts, errors = hindcasts_of(workers, models, estimates)
        extra, notes = dict[str, pd.DataFrame](), list[str]()
        if observed and succeeded(outcomes[0]):
            task = observed.refit_without(last_survey, outcomes[0].record["vector"])
            pair = [outcomes[0], *workers.run("Without the last survey", [task])]
            extra, notes = _last_survey(model, pair, observed, last_survey)

    fits = fit_table(
        model,
        outcomes,
        peel=[each.peel for each in models],
        last_year=[each.years[-1] for each in models],
    )
    series = pd.concat(
        series_table(each, outcome.record, peel=each.peel)
        for each, outcome in zip(models, outcomes, strict=True)
    )
    rho, skill = _rho_table(outcomes[0], [outcomes[at] for at in used]), mase_table(hindcasts)
    tables = {
        "retro": fits,
        "retro_series": series.reset_index(drop=True),
        "retro_rho": rho,
        "retro_hindcasts": hindcasts,
        "retro_mase": skill,
        **extra,
    }
    # Each kind of warning is given once, for the shortest peel that has it.
    first_warnings = {each.code: each for peel in models[:0:-1] for each in peel.warnings}
    verdict = (
        *_findings(rho, skill, model.biomass_name),
        *notes,
        *failures(fits, "peel"),
        *remarks(outcomes[0].record),
        *(f"A hindcast failed: {error}." for error in errors),
        *(each for each in first_warnings.values() if each not in model.warnings),
    )
    complete = all(each["converged"].all() for each in tables.values() if "converged" in each)
    return Diagnosis("retro", tables, verdict, complete)


def _last_survey(
    model: PeelableModel, pair: list[Outcome], observed: Observed, dropped: list[int]
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """`pair` has the fits with that survey and without it."""
    rows = [observed.observations[at].rows[0] for at in dropped]
    year, fleets = rows[0]["year"], listed(list(dict.fromkeys(row["fleet"] for row in rows)))
    fits = fit_table(model, pair, survey_year=year, with_survey=[True, False])
    series = pd.concat(
        (series_table(model, x.record, with_survey=at == 0) for at, x in enumerate(pair)),
        ignore_index=True,
    )
    ofl, biomass, status = map(percent, followed(pair[1].record) / followed(pair[0].record) - 1)
    result = f"OFL {ofl}, last year's biomass {biomass}, status {status}"
    line = f"Without the survey of {year} ({fleets}): {trouble(pair[1]) or result}."
    return dict(zip(LAST_SURVEY, (fits, series), strict=True)), [line]


def mohns_rho(full: Floats, peels: Sequence[Floats]) -> float:
    """The mean of (peel - full) / full, each in the peel's last year. All start in one year."""
    return float(np.mean([peel[-1] / full[len(peel) - 1] - 1 for peel in peels]))


def _rho_table(full: Outcome, peels: list[Outcome]) -> pd.DataFrame:
    peels = peels if succeeded(full) else []
    rho = [
        mohns_rho(full.record[name], [each.record[name] for each in peels]) if peels else np.nan
        for name in SERIES
    ]
    return pd.DataFrame({"quantity": SERIES, "mohns_rho": rho, "peels": len(peels)})


def _findings(rho: pd.DataFrame, skill: pd.DataFrame, biomass_name: str) -> list[str]:
    titles = {"biomass": biomass_name, "recruitment": "Recruitment"}
    values = ", ".join(
        f"{titles[row['quantity']]} {row['mohns_rho']:+.3f}" for _, row in rho.dropna().iterrows()
    )
    peels = rho["peels"].iloc[0]
    lines = [
        f"Mohn's rho over {peels} peels: {values}."
        if peels
        else "Mohn's rho cannot be computed, because the full model or every peel failed."
    ]
    lines += [
        f"Index {row['index']} ({row['fleet']}): MASE {row['mase']:.2f} from {row['predictions']} "
        f"forecasts, {'better' if row['mase'] < 1 else 'no better'} than assuming no change."
        for _, row in skill.iterrows()
    ]
    return lines if len(skill) else [*lines, "No index has an observation to hindcast."]
