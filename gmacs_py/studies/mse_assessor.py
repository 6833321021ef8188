"""The assessment within a closed loop: it takes each year's data, refits, and gives advice."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from gmacs_py.engine.estimation.fit import FitSettings, Search
from gmacs_py.engine.parameters.table import Role
from gmacs_py.engine.parameters.values import Values
from gmacs_py.fisheries.changes.change import Change, LastYear, Rows, changed
from gmacs_py.fisheries.changes.tables import REPEAT, WHEN, Row, Table
from gmacs_py.fisheries.harvest.future import LEAST_RATE, Advice
from gmacs_py.fisheries.inputs import ModelInputs
from gmacs_py.fisheries.stock_model import ProjectingModel
from gmacs_py.studies.fits import FitTask
from gmacs_py.support.errors import InputError

CONVERGED = "converged"
REFIT = FitSettings(search=Search.OFF, jobs=1)
# Where an assessment assumes other values of these than the operating model, new rows keep its own.
ASSUMED = {"discard_mortality", "variance_series"}


class Assessor:
    """`inputs` start at their estimates. `truth` is the operating model, whose data they share."""

    def __init__(self, inputs: ModelInputs, truth: ModelInputs) -> None:
        self._inputs, self._year = inputs, truth.model.years[-1]
        # A survey model ends with the survey before the fishery, a year after the last catch.
        self._lead = inputs.model.years[-1] - self._year
        if self._lead not in ((0,) if isinstance(inputs.model, ProjectingModel) else (0, 1)):
            raise InputError(
                f"the operating model ends in {self._year} and the assessment in "
                f"{inputs.model.years[-1]}, so they do not advise the same year"
            )
        self._tables, self._sources = inputs.description().tables, truth.description().tables
        self._series = {
            name: _series(own, self._sources[name])
            for name, own in self._tables.items()
            if name in self._sources
        }
        self._columns = {
            name: _columns(self._tables[name], self._sources[name]) for name in self._series
        }
        self._waiting: dict[str, list[Row]] = defaultdict(list)
        if not (advice := self._advice()):
            raise InputError("the assessment gives no OFL, so no rule can set a catch from it")
        self.advice = advice

    def _advice(self) -> Advice | None:
        """What `run` would advise, if it has an OFL."""
        model, values = self._inputs.model, Values.constant(self._inputs.start)
        found = model.derived(values)
        if not np.isfinite(found.get("ofl", np.nan) + found.get("abc", np.nan)):
            return None
        biomass = found["biomass"][-1 - self._lead] if "biomass" in found else np.nan
        return Advice(
            self._year + 1,
            np.ravel(biomass),
            float(found.get("bmsy", np.nan)),
            np.ravel(found["ofl"]),
            np.ravel(found["abc"]),
            np.ravel(found.get("fofl", 1.0)) > LEAST_RATE,
            model.census(values) if isinstance(model, ProjectingModel) else None,
        )

    def unused(self, data: Mapping[str, Sequence[Row]]) -> list[str]:
        """The new data that the assessment has no series for, in the tables that it has."""
        missing = {
            name: [row for row in data[name] if _subject(row, self._sources[name]) not in series]
            for name, series in self._series.items()
            if data.get(name)
        }
        if all(len(rows) == len(data[name]) for name, rows in missing.items()):
            raise InputError("the assessment fits none of the series that the operating model has")
        return [
            f"the {self._sources[name].title} data of {fleet}"
            for name, rows in missing.items()
            for fleet in dict.fromkeys(row["fleet"] for row in rows)
        ]

    def update(
        self, year: int, data: Mapping[str, Sequence[Row]], rates: Sequence[Change] = ()
    ) -> str:
        """Refits with the new data, and says how that went. A failure keeps the old advice."""
        self._year, last = year, year + self._lead
        changes: list[Change] = [LastYear(last), *rates]
        for name, series in self._series.items():
            table = self._tables[name]
            rows = self._waiting[name] + [
                Row(
                    {key: x for key, x in row.values.items() if key in self._columns[name]}
                    | dict(keys)
                )
                for row in data.get(name, ())
                if (keys := series.get(_subject(row, self._sources[name]))) is not None
            ]
            # A model with seasons also fits a survey at the start of the year after its last.
            latest = last + ("season" in table.keys)
            self._waiting[name] = [row for row in rows if row["year"] > latest]
            if rows := [row for row in rows if row["year"] <= latest]:
                changes.append(Rows(name, rows))
        inputs = changed(self._inputs, changes, checked=False)
        # An SD that has reached zero would stay there.
        start = np.where(
            inputs.parameters.having(Role.LOG_SD), inputs.parameters.start, inputs.start
        )
        fit = FitTask(inputs.model, start, REFIT, near=True).fitted()
        self._inputs = replace(inputs, start=start if fit.failed else fit.vector, remarks=())
        if fit.failed:
            return "not converged"
        self.advice = (advice := self._advice()) or self.advice
        return CONVERGED if advice else "no OFL"


def _subject(row: Row, table: Table) -> tuple:
    """What a row observes, in any year."""
    return tuple((key, row[key]) for key in table.keys if key not in WHEN)


def _columns(own: Table, source: Table) -> set[str]:
    """Those that the assessment takes from a new row."""

    def values(table: Table, column: str) -> set[tuple]:
        return {(_subject(row, table), row.values.get(column)) for row in table.rows}

    differing = {each for each in ASSUMED if values(own, each) - values(source, each)}
    return {*own.keys, *own.measures, REPEAT} - differing


def _series(own: Table, source: Table) -> dict[tuple, tuple]:
    """By each series of the operating model that the assessment fits, its keys there.

    Models of one kind name their series alike. Otherwise a series is known by its observations.
    """
    if own.keys.keys() == source.keys.keys():
        return {_subject(row, own): () for row in own.rows}
    if own.cells or "observed" not in own.measures.keys() & source.measures.keys():
        raise InputError(f"the assessment cannot take the operating model's {own.title} data")
    known = {(row["year"], row["observed"]): _subject(row, source) for row in source.rows}
    matches = {}
    for subject in dict.fromkeys(_subject(row, own) for row in own.rows):
        latest = max(
            (row for row in own.rows if _subject(row, own) == subject), key=lambda row: row["year"]
        )
        if (observation := (latest["year"], latest["observed"])) not in known:
            raise InputError(
                f"the operating model has no {own.title} of {latest['observed']:g} in "
                f"{latest['year']}, so it cannot continue this series of the assessment",
                latest.place,
            )
        matches[known[observation]] = subject
    return matches
