"""This year's new observations, beside last year's forecast and their own series."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np

from gmacs_py.engine.parameters.densities import log_sd
from gmacs_py.fisheries.changes.change import Change, LastYear, Rows, Set, changed
from gmacs_py.fisheries.changes.description import Description
from gmacs_py.fisheries.changes.tables import REPEAT, WHEN, Row, Table
from gmacs_py.fisheries.inputs import Inputs, ModelInputs
from gmacs_py.fisheries.results.influence_schema import columns
from gmacs_py.fisheries.results.run_folder import NEW_DATA_FILE
from gmacs_py.support.errors import InputError, Location
from gmacs_py.support.spreadsheets import columns_text
from gmacs_py.support.warnings import ModelWarning, advice_warning, described

# The least SD of a series' changes on the log scale, for each table that is compared.
LEAST_CHANGE = {"indices": 0.1, "catch": 0.1, "compositions": 0.01, "size_compositions": 0.01}
YEARLY_ERROR = 0.1  # the SD that each year ahead adds to a forecast's log
FAR, UNUSUAL = 3.0, 2.0  # in SDs
PRECISION_FACTOR = 3.0  # by which a new CV or sample size may go beyond those of its series
FEWEST_ROWS = 3
# A series is rescaled if this share of its rows moved by one factor, to within this tolerance.
MOST_ROWS, SAME_FACTOR = 0.75, 0.02


def amount(row: Row) -> float:
    """The index, the catch, or the mean size of a sample."""
    if "reported" in row.values:
        return row["reported"] * row["multiplier"]
    if not isinstance(observed := row.values.get("observed", np.nan), dict):
        return observed
    total = sum(observed.values())
    return sum(np.mean(cell) * share for cell, share in observed.items()) / (total or np.nan)


def _series(row: Row) -> str:
    return row.values.get("series", row.values.get("fleet", ""))


def _title(row: Row) -> str:
    """A model.toml gives its series no names."""
    words = (row.values.get(key, "") for key in ("fleet", "stratum", "sex"))
    return row.values.get("series") or "_".join(filter(None, words)) or "the survey"


def aligned(earlier: ModelInputs, later: ModelInputs) -> tuple[Description, Description]:
    first, second = earlier.description(), later.description()
    for keys, value in first.aligned_with(second).items():
        first.set(keys, value, None)
    return first, second


def rescaled(first: Description, second: Description) -> dict[tuple, tuple[float, list[Row]]]:
    """By table and series, the one factor by which its values were multiplied, and its rows."""
    pairs = defaultdict(list)
    for name, table in second.tables.items():
        old = {} if table.cells or table.appended else first.tables[name].identified()
        for identity, row in table.identified().items():
            if identity in old and amount(old[identity]) > 0 and amount(row) > 0:
                pairs[name, _series(row)].append((amount(row) / amount(old[identity]), row))
    found = {}
    for key, own in pairs.items():
        ratios = np.array([ratio for ratio, _ in own])
        factor = float(np.median(ratios))
        alike = np.mean(np.abs(ratios / factor - 1) <= SAME_FACTOR)
        if len(own) >= FEWEST_ROWS and alike >= MOST_ROWS and abs(factor - 1) > 2 * SAME_FACTOR:
            found[key] = factor, [row for _, row in own]
    return found


def with_new_data_checked(inputs: Inputs, earlier: ModelInputs) -> Inputs:
    """`earlier` starts at its estimates. A model without named data is returned as it is."""
    try:
        first, second = aligned(earlier, inputs)
    except InputError:
        return inputs
    names = [name for name in LEAST_CHANGE if name in second.tables]
    new = {name: _new_rows(first.tables[name], second.tables[name]) for name in names}
    warnings = [
        advice_warning(
            "series-rescaled",
            f"the {second.tables[name].title} of {series} is {factor:.4g} times what it was in the "
            "earlier model, in most years. Check its unit.",
            *(row.place for row in rows),
        )
        for (name, series), (factor, rows) in rescaled(first, second).items()
    ]
    forecasts, rows = _forecasts(earlier, first, second, new), []
    for name in names:
        for identity, row in new[name].items():
            line, cause = _compared(name, first.tables[name], row, forecasts.get((name, identity)))
            rows.append(line)
            if cause:
                subject = f"the {second.tables[name].title} of {line['series']} in {row['year']}"
                warnings.append(
                    advice_warning("new-data-surprise", f"{subject} {cause}.", row.place)
                )
    warnings += _unpaired(first, second, new)
    if not (rows or warnings):
        return inputs
    return replace(
        inputs,
        warnings=(*inputs.warnings, *warnings),
        remarks=(*inputs.remarks, *_account(rows)),
        attachments={
            **inputs.attachments,
            NEW_DATA_FILE: columns_text(columns("new_data_check", rows)),
        },
    )


def _new_rows(old: Table, new: Table) -> dict[tuple, Row]:
    known = old.identified()
    return {identity: row for identity, row in new.identified().items() if identity not in known}


def _like(table: Table, row: Row) -> list[Row]:
    """The rows of all years that observe the same thing, in order of year."""
    keys = [name for name in table.keys if name not in WHEN]
    like = (each for each in table.rows if all(each[name] == row[name] for name in keys))
    return sorted((each for each in like if amount(each) > 0), key=lambda each: each["year"])


def _forecasts(
    earlier: ModelInputs, first: Description, second: Description, new: dict[str, dict[tuple, Row]]
) -> dict[tuple, tuple[float, float]]:
    """For the new indices, the forecast and the SD of its log, given the new catches."""
    known = {name: [x for x in new[name].values() if _like(first.tables[name], x)] for name in new}
    if not known.get("indices"):
        return {}
    renamed = earlier.description().aligned_with(second).items()
    changes: list[Change] = [Set(keys, value) for keys, value in renamed if keys[0] == "rename"]
    changes += [
        LastYear(max(first.last_year, second.last_year)),
        Rows("indices", known["indices"]),
    ]
    if catches := [row for row in known.get("catch", ()) if row["year"] > first.last_year]:
        changes.append(Rows("catch", catches))
    table, model, found = first.tables["indices"], earlier.model, {}
    with suppress(InputError), np.errstate(all="ignore"):
        following: Any = changed(earlier, changes, checked=False).model
        rows = [x.rows[0] for x in following.fitted_observations() if x.data == "indices"]
        identities = ((*(row[key] for key in table.keys), row.get(REPEAT, 1)) for row in rows)
        values = model.hindcast(earlier.start, following)  # type: ignore[attr-defined]
        # An index that is given in two units is one observation, and gets no forecast.
        predicted = dict(zip(identities, values, strict=True)) if len(rows) == len(values) else {}
        fitted = {id(row): predicted.get(key, np.nan) for key, row in table.identified().items()}
        for identity in new["indices"].keys() & predicted.keys():
            row = new["indices"][identity]
            residuals = [np.log(amount(each) / fitted[id(each)]) for each in _like(table, row)]
            variance = np.nanmax([np.nanmean(np.square(residuals)), log_sd(row["cv"]) ** 2])
            variance += YEARLY_ERROR**2 * max(row["year"] - first.last_year - 1, 0)
            found["indices", identity] = predicted[identity], np.sqrt(variance)
    return found


def _compared(
    name: str, old: Table, row: Row, forecast: tuple[float, float] | None
) -> tuple[dict[str, Any], str]:
    """The row of the table, and what is surprising about it, if anything."""
    like, value, cause = _like(old, row), amount(row), ""
    place = described([Location(row.place.file, row.place.line)] if row.place else [])
    line = {"data": name, "series": _title(row), "year": row["year"], "place": place}
    line["observed"] = value
    if len(like) < FEWEST_ROWS or not value > 0:
        return line, cause
    series = np.array([amount(each) for each in like])
    usual = max(np.sqrt(np.mean(np.diff(np.log(series)) ** 2)), LEAST_CHANGE[name])
    step = np.log(value / series[-1]) / usual
    line |= {"previous": series[-1], "from_previous": step}
    seen = f"{'has a mean size of' if old.cells else 'is'} {value:.5g}"
    if forecast:
        miss = np.log(value / forecast[0]) / forecast[1]
        line |= {"forecast": forecast[0], "from_forecast": miss}
        if abs(miss) > FAR and step * np.sign(miss) > UNUSUAL:
            cause = (
                f"{seen}, where the earlier model forecasts {forecast[0]:.5g} and the last value "
                f"was {series[-1]:.5g}"
            )
    # A catch often falls to almost nothing, as when a fishery closes.
    elif abs(step) > FAR and not series.min() * (name != "catch") <= value <= series.max():
        cause = f"{seen}, where its series ranges from {series.min():.5g} to {series.max():.5g}"
    column, sign, words = ("sample_size", 1, "sample size") if old.cells else ("cv", -1, "CV")
    best = sign * max(sign * each.values.get(column, 0) for each in like)
    if min(best, row.values.get(column, 0)) > 0 and (row[column] / best) ** sign > PRECISION_FACTOR:
        cause = (
            cause or f"has the {words} {row[column]:g}, where the most precise before had {best:g}"
        )
    return line | {"surprise": bool(cause)}, cause


def _unpaired(
    first: Description, second: Description, new: dict[str, dict[tuple, Row]]
) -> Iterator[ModelWarning]:
    """A survey that had both an index and a composition in each of its last years, and now one."""

    def years(description: Description, name: str, fleet: str) -> set[int]:
        return {row["year"] for row in description.tables[name].rows if row["fleet"] == fleet}

    for name, other in permutations([name for name in new if name != "catch"], 2):
        surveys = {(row["fleet"], row["year"]): row for row in new[name].values()}
        for (fleet, year), row in surveys.items():
            recent = set(sorted(years(first, name, fleet))[-FEWEST_ROWS:])
            paired = recent and recent <= years(first, other, fleet) and year > max(recent)
            if paired and year not in years(second, other, fleet):
                cause = (
                    f"{fleet} has a new {second.tables[name].title} for {year} but no "
                    f"{second.tables[other].title}, although it had both in earlier years."
                )
                yield advice_warning("survey-half-added", cause, row.place)


def _account(rows: list[dict[str, Any]]) -> Iterator[str]:
    yield f"There are {len(rows)} new observations, which {NEW_DATA_FILE} sets beside their series."
    for row in (row for row in rows if "forecast" in row):
        yield (
            f"  Index of {row['series']}, {row['year']}: {row['observed']:.5g}. The earlier model "
            f"forecasts {row['forecast']:.5g}, and its last value was {row['previous']:.5g}."
        )
    yield "To see what each change since then does to the OFL, use: diff EARLIER MODEL --effects"
