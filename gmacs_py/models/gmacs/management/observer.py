"""The data that an operating model's fisheries and surveys yield in a future year.

The model is extended by one year, with a row for each series that continues. Every future year
takes that year's place, so the fit's own equations predict its observations.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from statistics import median
from typing import Any

import numpy as np

from gmacs_py.engine.parameters.values import Values
from gmacs_py.fisheries.changes.change import Change, LastYear, Rows, changed
from gmacs_py.fisheries.changes.tables import REPEAT, Row, Table
from gmacs_py.fisheries.harvest.future import LEAST_RATE, Observer
from gmacs_py.fisheries.stock_model import Sampling
from gmacs_py.models.gmacs.changes.tables import SERIES_TABLES, described_tables, is_too_late
from gmacs_py.models.gmacs.changes.years import RepeatGiven
from gmacs_py.models.gmacs.equations.model import PopulationModel
from gmacs_py.models.gmacs.equations.stock import Dynamics, Stock
from gmacs_py.models.gmacs.hindcast import latest_catchabilities, with_catchabilities
from gmacs_py.models.gmacs.management.future import FutureYear
from gmacs_py.models.gmacs.management.stock_future import GmacsFuture
from gmacs_py.models.gmacs.simulation import drawn_series, sampled, uncompressed
from gmacs_py.support.arrays import Floats

RECENT = 5  # years, or years of a fleet's fishing, in which a series that continues was observed
# Of FMSY. A closed fishery reports the catch at this F, because in most versions a fleet without
# a catch in the last year has no F35% and no share of the OFL, and so could never reopen.
TOKEN_SHARE = 1e-3


class GmacsObserver(Observer):
    def __init__(self, inputs: Any, future: GmacsFuture, sampling: Sampling) -> None:
        self._future, self._sampling = future, sampling
        self._fleets, self._last = future.model.assessment.dimensions.fleets, inputs.model.years[-1]
        self._vector = future.conditions.values.everything
        self._catchabilities = latest_catchabilities(future.model, self._vector)
        # The series that continue. A survey has its latest year and the years between surveys.
        self._schedule: dict[tuple, tuple[int, int] | None] = {}
        tables = inputs.description().tables
        self.surveys = {}
        self.series = {name: list(self._next_rows(name, tables)) for name in SERIES_TABLES}
        added = [Rows(name, rows) for name, rows in self.series.items()]
        extended = changed(
            replace(inputs, start=self._vector), [LastYear(self._last + 1), *added], checked=False
        )
        assessment, self._values = (
            uncompressed(extended.assessment),
            Values.constant(extended.start),
        )

        # In the added year, the fishing fleets take curves that are appended to the table.
        dynamics = Dynamics(assessment)
        self._stock, curves = dynamics(self._values), dynamics.selectivity
        self._fishing = dynamics.fishing.fished.any(axis=(1, 2))
        shape = (self._fishing.sum(), 1, assessment.dimensions.sexes)
        for rows in (curves.capture, curves.retention):
            rows[self._fishing, -2:] = curves.count + np.arange(np.prod(shape)).reshape(shape)
            curves.count += int(np.prod(shape))
        self._model = PopulationModel(assessment, dynamics)

    def _next_rows(self, name: str, tables: Mapping[str, Table]) -> Iterator[Row]:
        """A row like the latest of each series that continues, with its recent precision."""
        fished, by_subject = defaultdict(set), defaultdict(list)
        for row in tables["catch"].rows:
            if not is_too_late("catch", row.values, self._last):
                fished[row["fleet"], row["season"]].add(row["year"])
                fished[row["fleet"]].add(row["year"])
        for row in sorted(tables[name].rows, key=lambda row: row["year"]):
            if not is_too_late(name, row.values, self._last):
                by_subject[_subject(row)].append(row)
        for subject, rows in by_subject.items():
            latest = rows[-1]
            fleet = (latest["fleet"], latest["season"]) if name == "catch" else latest["fleet"]
            # A fleet that is observed after its last catch is a survey.
            is_fishery = latest["year"] <= max(fished[fleet], default=-1)
            years = sorted(fished[fleet]) if is_fishery else range(self._last + 1)
            if latest["year"] < years[-RECENT:][0]:
                continue
            gaps = np.diff(np.unique([row["year"] for row in rows]))[-3:]
            interval = round(gaps.mean()) if gaps.size else 1
            self._schedule[name, subject] = None if is_fishery else (latest["year"], interval)
            if not is_fishery:
                self.surveys.setdefault(latest["fleet"], interval)
            values = dict(latest.values, year=self._added_year(name, latest))
            column = "sample_size" if name == "compositions" else "cv"
            given = getattr(
                self._sampling, {"catch": "catch_cv", "indices": "index_cv"}.get(name, column)
            )
            values[column] = given or median(row[column] for row in rows[-RECENT:])
            if name == "catch":
                values |= {
                    "reported": 1.0,
                    "multiplier": 1.0,
                    "effort": 0.0,
                    "effort_averaged": "false",
                }
            yield Row(values)

    def past(self, generator: np.random.Generator) -> dict[str, list[Row]]:
        model = PopulationModel(
            uncompressed(sampled(self._future.model.assessment, self._sampling))
        )
        truth = model.evaluate(Values.constant(self._vector))
        data = drawn_series(model, self._vector, truth, generator)
        tables, _ = described_tables(replace(model.assessment, data=data))
        return {
            name: [
                Row({**row.values, REPEAT: keys[-1]})
                for keys, row in tables[name].identified().items()
                if not is_too_late(name, row.values, self._last)
            ]
            for name in SERIES_TABLES
        }

    def observed(
        self, year: int, outcome: Any, rates: Floats, generator: np.random.Generator
    ) -> dict[str, list[Row]]:
        future, model = self._future, self._model
        is_open = dict(zip(self._fleets, rates > LEAST_RATE, strict=True))
        rates = np.where(rates > LEAST_RATE, rates, TOKEN_SHARE * future.fmsy * future.directed)
        has_catch = dict(zip(self._fleets, rates > LEAST_RATE, strict=True))
        truth = model.evaluate(self._values, stock=self._with_year(outcome, rates))
        predicted = with_catchabilities(model, truth.indices, self._catchabilities)
        truth = replace(truth, indices=replace(truth.indices, predicted=predicted))
        data = drawn_series(model, self._values.everything, truth, generator)
        tables, _ = described_tables(replace(model.assessment, data=data))
        dying = dict(zip(self._fleets, future.step.selectivity.discard_mortality.flat, strict=True))
        found: dict[str, list[Row]] = {name: [] for name in SERIES_TABLES}
        for name, rows in found.items():
            for row in tables[name].rows:
                key, fleet = (name, _subject(row)), row["fleet"]
                if key not in self._schedule or row["year"] != self._added_year(name, row):
                    continue
                values = {**row.values, "year": row["year"] + year - self._last - 1}
                if name == "catch":
                    values["discard_mortality"], is_due = dying[fleet], has_catch[fleet]
                elif survey := self._schedule[key]:
                    is_due = (values["year"] - survey[0]) % survey[1] == 0
                else:
                    is_due = is_open[fleet]
                rows += [Row(values)] * bool(is_due)
        return found

    def known_rates(self, year: int) -> list[Change]:
        averaging = self._future.step.averaging
        return [] if "growth" in averaging.by_year else [RepeatGiven(averaging.growth_year, year)]

    def _added_year(self, name: str, row: Row) -> int:
        """The year after the last, or the one after that for a survey at the start of a year."""
        later = self._last + 2
        return later - is_too_late(name, {**row.values, "year": later}, self._last + 1)

    def _with_year(self, outcome: FutureYear, rates: Floats) -> Stock:
        """The stock, with a future year in the place of the added one."""
        stock, step, fishing = self._stock, self._future.step, self._model.dynamics.fishing

        def ending(past: Floats, *latest: Floats) -> Floats:
            return np.concatenate((past[: -len(latest)], *latest))

        numbers = [ending(*pair) for pair in zip(stock.numbers, outcome.by_season, strict=False)]
        numbers.append(ending(stock.numbers[-1], outcome.by_season[0], outcome.numbers))
        seasons = [
            replace(past, total_mortality=ending(past.total_mortality, new.total_mortality))
            for past, new in zip(stock.seasons, outcome.seasons, strict=True)
        ]
        is_added = fishing.year == fishing.fished.shape[1] - 1
        by_event = step.by_sex(np.maximum(rates, LEAST_RATE)[None])[0, fishing.fleet]
        by_event = np.where(is_added[:, None], by_event, stock.fishing.by_event)
        curves = (
            each[self._fishing] for each in (step.selectivity.capture, step.selectivity.retention)
        )
        table = np.vstack((stock.curves.table, *(np.vstack(each) for each in curves)))
        return replace(
            stock,
            numbers=numbers,
            seasons=seasons,
            fishing=replace(stock.fishing, by_event=by_event),
            curves=replace(stock.curves, table=table),
        )


def _subject(row: Row) -> tuple:
    """What a row observes. A catch is a different one in each season."""
    names = (
        "series",
        "fleet",
        "sex",
        "kind",
        "maturity",
        "shell",
        *["season"] * ("reported" in row.values),
    )
    return tuple(row.values.get(name) for name in names)
