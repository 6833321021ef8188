"""One fit of a batch, and the quantities that the diagnostics take from it."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from gmacs_py.engine.batches.batch import Batch
from gmacs_py.engine.batches.tasks import Outcome, Record
from gmacs_py.engine.estimation.covariance import covariance_at, derived_estimates
from gmacs_py.engine.estimation.fit import Fit, FitSettings, Progress, Status
from gmacs_py.engine.estimation.marginal_fit import estimate, laplace_term
from gmacs_py.engine.estimation.proposals import POOL
from gmacs_py.engine.estimation.search import SearchProgress
from gmacs_py.engine.parameters.values import Values
from gmacs_py.fisheries.results.diagnosis import COMPONENT_PREFIX, AdviceNote, Line
from gmacs_py.fisheries.stock_model import ADVICE, StockModel
from gmacs_py.studies.quantities import quantities_at
from gmacs_py.support.arrays import Floats
from gmacs_py.support.errors import InputError
from gmacs_py.support.progress import tell_done
from gmacs_py.support.warnings import ModelWarning

SAME_ADVICE = 0.005  # optima whose last biomass, BMSY and OFL agree to this share count as one


@dataclass(frozen=True, eq=False)
class FitTask:
    model: StockModel
    start: Floats
    settings: FitSettings
    near: bool = False  # the start is the optimum of a similar problem
    errors: bool = False

    def __call__(self) -> Record:
        return self.record_of(self.fitted())

    def record_of(self, fitted: Fit) -> Record:
        model = self.model
        record = {
            "status": fitted.status.name,
            "objective": fitted.objective,
            "largest_gradient": fitted.largest_gradient,
            "calls": fitted.calls,
            "vector": fitted.vector,
        }
        if fitted.status is Status.NOT_FINITE:
            return record
        terms = model.components(Values.constant(fitted.vector), model.parameters.last_phase)
        record |= {
            COMPONENT_PREFIX + name: term
            for name, term in {**terms, **laplace_term(fitted)}.items()
        }
        record |= quantities_at(model, fitted.vector)
        near = [each.vector for each in fitted.optima.near[:POOL]] if fitted.optima else []
        # Similar fits start from these, and make the long search if there are several.
        several = any(_advice_differs(model, each, record) for each in near[1:])
        record["pool"] = np.array(near if several else [fitted.vector])
        record["distinct"] = np.array(fitted.optima.distinct if fitted.optima else ())
        notes = list(model.advice_notes(fitted))
        if fitted.optima and fitted.optima.ending.cut_short:
            cause = f"The search for a lower optimum stopped as {fitted.optima.ending.value}."
            notes.append(ModelWarning("search-cut-short", cause))
        record["notes"] = json.dumps([each.record({}) for each in notes])
        if self.errors and not fitted.failed:
            derived = derived_estimates(model, fitted, covariance_at(model, fitted))
            record |= {f"{name}_error": each.errors for name, each in derived.items()}
        return record

    def fitted(self) -> Fit:
        """From near an optimum the last phase is tried alone, and the others only if it stalls."""
        if not self.near:
            return uninterrupted(estimate(self.model, self.start, self.settings, _tell_of_search))
        last = replace(self.settings, first_phase=self.model.parameters.last_phase)
        quick = uninterrupted(estimate(self.model, self.start, last))
        if quick.status is not Status.STALLED:
            return quick
        phased = uninterrupted(estimate(self.model, self.start, self.settings))
        return phased if phased.objective <= quick.objective + 1e-6 else quick


def _advice_differs(model: StockModel, vector: Floats, lowest: Record) -> bool:
    own, other = (
        np.hstack((each["biomass"][-1:], each["bmsy"], each["ofl"]))
        for each in (lowest, quantities_at(model, vector))
    )
    return not np.allclose(other, own, SAME_ADVICE, 0, equal_nan=True)


def _tell_of_search(progress: Progress | SearchProgress) -> None:
    """A search can take minutes, so the batch's progress shows the share of it that is done."""
    if isinstance(progress, SearchProgress) and progress.remaining and not progress.finished:
        tell_done(100 * progress.descents // (progress.descents + progress.remaining), 100)


def uninterrupted(fitted: Fit) -> Fit:
    if fitted.status is Status.INTERRUPTED or fitted.search_interrupted:
        raise KeyboardInterrupt
    return fitted


def succeeded(outcome: Outcome) -> bool:
    return outcome.record.get("status") in (Status.CONVERGED.name, Status.EVALUATED.name)


def trouble(outcome: Outcome) -> str:
    return "" if succeeded(outcome) else outcome.error or Status[outcome.record["status"]].value


def first_fit(batch: Batch, model: StockModel, start: Floats, settings: FitSettings) -> Record:
    """The model's own fit, on which others build. `trouble` in it says if it did not converge."""
    (outcome,) = batch.run("Fitting the model", [FitTask(model, start, settings)])
    if "notes" not in outcome.record:
        raise NoFit(f"The model itself could not be fitted: {trouble(outcome)}.")
    return outcome.record | {"trouble": trouble(outcome)}


class NoFit(InputError):
    """The fit that a diagnostic starts from has failed."""


def remarks(record: Record) -> list[Line]:
    """The notes and warnings about the fit that a diagnostic starts from."""
    lines: list[Line] = list(map(AdviceNote.from_record, json.loads(record.get("notes", "[]"))))
    if record.get("trouble"):
        cause = f"the model's own fit did not converge: {record['trouble']}."
        lines.append(ModelWarning("not-converged", cause))
    return lines


def fit_table(
    model: StockModel, outcomes: Sequence[Outcome], extra: Sequence[str] = (), **keys: Any
) -> pd.DataFrame:
    """A row for each fit. `biomass` is the spawning biomass of its last year."""

    def column(name: str) -> list[float]:
        return [np.append(np.nan, each.record.get(name, []))[-1] for each in outcomes]

    return pd.DataFrame(
        keys
        | {name: column(name) for name in ("objective", *extra, "biomass", *ADVICE)}
        | {
            "weight_unit": model.weight_unit,
            "converged": [succeeded(each) for each in outcomes],
            "status": [each.record.get("status", "failed").lower() for each in outcomes],
            "largest_gradient": column("largest_gradient"),
            "calls": pd.array(column("calls"), "Int64"),
            "message": [trouble(each) for each in outcomes],
        }
    )


def failures(table: pd.DataFrame, key: str) -> list[str]:
    """A line of a verdict that names the fits of a `fit_table` that did not converge."""
    failed = table[~table["converged"]]
    if failed.empty:
        return []
    names = ", ".join(f"{name:g}" for name in failed[key][:10]) + ", ..." * (len(failed) > 10)
    return [
        f"{len(failed)} of {len(table)} fits did not converge and are not used ({key} {names}). "
        f"The first failed because: {failed['message'].iloc[0]}."
    ]
