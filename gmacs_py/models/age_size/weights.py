"""Weights for single series of data, on top of model.toml's weights for whole files."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from gmacs_py.fisheries.stock_model import FittedComposition, Weight
from gmacs_py.models.age_size.specification import COMPOSITIONS, Specification, series_keys
from gmacs_py.support.arrays import Booleans, Floats

# The data files of each kind of data. Their series are numbered on from one file to the next.
FILES = {"catch": ("catch",), "indices": ("indices",), "compositions": COMPOSITIONS}
Series = tuple[str, tuple]  # a data file, and the key of a series in it


def _row_series(specification: Specification, name: str) -> list[Series]:
    return [(name, key) for key in series_keys(specification.data[name])]


def _rows_of(specification: Specification, series: Series) -> Booleans:
    return np.array([each == series for each in _row_series(specification, series[0])])


def _weight(specification: Specification, series: Series) -> tuple[float, float]:
    """The emphasis and the factor."""
    return specification.series_weights.get(series, (1.0, 1.0))


def series_of(specification: Specification, data: str) -> list[Series]:
    rows = (each for name in FILES[data] for each in _row_series(specification, name))
    return list(dict.fromkeys(rows))


def weights_by_name(specification: Specification, data: str) -> dict[str, Weight | None]:
    """A series keeps its name when others are added or dropped, as its number does not."""
    found = {}
    for series in series_of(specification, data):
        (file, (fleet, *labels)), given = series, specification.series_weights.get(series)
        name = "_".join(dict.fromkeys((file, specification.fleets[fleet].name, *labels)))
        found[name] = given and Weight(given[0], None if data == "catch" else given[1])
    return found


def row_emphasis(specification: Specification, name: str) -> Floats:
    return np.array([_weight(specification, each)[0] for each in _row_series(specification, name)])


def with_weights(
    specification: Specification, data: str, weights: Mapping[int, Weight]
) -> Specification:
    """A factor multiplies the sample sizes, or divides the variance of an index's logarithm."""
    totals, samples = dict(specification.totals), dict(specification.samples)
    applied, numbered = dict(specification.series_weights), series_of(specification, data)
    for number, weight in weights.items():
        series = name, _ = numbered[number - 1]
        emphasis, factor = _weight(specification, series)
        applied[series] = (
            emphasis if weight.emphasis is None else weight.emphasis,
            weight.factor or factor,
        )
        if weight.factor is None:
            continue
        rows, change = _rows_of(specification, series), weight.factor / factor
        if name in samples:
            sizes = samples[name].sample_size * np.where(rows, change, 1)
            samples[name] = replace(samples[name], sample_size=sizes)
        else:
            cv = np.sqrt(np.expm1(totals[name].log_sd ** 2 / change))
            totals[name] = replace(totals[name], cv=np.where(rows, cv, totals[name].cv))
    return replace(specification, totals=totals, samples=samples, series_weights=applied)


def fitted_compositions(
    specification: Specification, predicted: Mapping[str, Floats]
) -> Iterator[FittedComposition]:
    for number, series in enumerate(series_of(specification, "compositions"), 1):
        name, rows = series[0], _rows_of(specification, series)
        samples, (emphasis, factor) = specification.samples[name], _weight(specification, series)
        samples, by_size = samples.rows(rows), name == "size_compositions"
        fleet = specification.fleets[samples.fleet[0]].name
        yield FittedComposition(
            series=number,
            fleet=fleet if by_size else f"{fleet}, {name.replace('_', ' ')}",
            observed=samples.observed,
            predicted=predicted[name][rows],
            sample_size=samples.sample_size / factor,
            bins=specification.bins.sizes if by_size else specification.bins.ages.astype(float),
            factor=factor,
            why_not_reweighted="" if emphasis * specification.weights[name] else "it is not fitted",
        )
