"""What each fleet retains and kills, in fitted and in future years."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import autograd.numpy as anp
import numpy as np

from gmacs_py.engine.autodiff.indexing import Index, take
from gmacs_py.fisheries.curves import vulnerability
from gmacs_py.models.gmacs.equations.axes import MATURITY, SHELL
from gmacs_py.models.gmacs.equations.catch import baranov
from gmacs_py.models.gmacs.equations.fishing import CAPTURE_FLOOR, FishingMortality
from gmacs_py.models.gmacs.equations.model import PopulationModel
from gmacs_py.models.gmacs.equations.selectivity import Curves, Selectivity
from gmacs_py.models.gmacs.equations.stock import Stock
from gmacs_py.support.arrays import Floats, Integers, Traced


@dataclass(frozen=True, eq=False)
class FleetSelectivity:
    """(year, fleet, sex, size), or (fleet, sex, size) once averaged."""

    capture: Traced
    retention: Traced
    discard_mortality: Traced  # the same for every sex and size
    vulnerability: Traced  # caught and then retained, or discarded and dead

    def mean(self) -> FleetSelectivity:
        return FleetSelectivity(
            *(anp.sum(each, axis=0) / len(each) for each in vars(self).values())
        )

    def from_means(self) -> FleetSelectivity:
        """With the vulnerability that the other three give, in place of the mean of each year's."""
        of_means = vulnerability(self.capture, self.retention, 1, self.discard_mortality)
        return replace(self, vulnerability=of_means)


@dataclass(frozen=True, eq=False)
class Fishery:
    """One season of some years, or of some trials of one year."""

    biomass: Traced  # at its start: (year, sex, maturity, shell, size)
    total_mortality: Traced  # likewise
    rates: Traced  # (year, fleet, sex)
    curves: FleetSelectivity


def fleet_selectivity(
    fishing: FishingMortality, selectivity: Selectivity, curves: Curves, years: Integers
) -> FleetSelectivity:
    """Years count from the first. Those after the last have its discard mortality."""
    capture, retention = (
        take(curves.table, Index(rows[:, years].swapaxes(0, 1), selectivity.count))
        for rows in (selectivity.capture, selectivity.retention)
    )
    capture, retention = capture + CAPTURE_FLOOR, retention * fishing.retains[:, :, None]
    dying = fishing.discard_mortality.T.take(years, axis=0, mode="clip")[:, :, None, None]
    return FleetSelectivity(capture, retention, dying, vulnerability(capture, retention, 1, dying))


def removals(fisheries: Sequence[Fishery]) -> tuple[Traced, Traced]:
    """The weight retained (year, size), and the weight killed (year, fleet)."""
    retained = killed = 0.0
    for fishery in fisheries:
        exposed = anp.sum(baranov(fishery.biomass, fishery.total_mortality), axis=(MATURITY, SHELL))
        # (year, fleet, sex, size): the catch, were vulnerability 1.
        selected, curves = fishery.rates[..., None] * exposed[:, None], fishery.curves
        retained = retained + anp.sum(selected * (curves.capture * curves.retention), axis=(1, 2))
        killed = killed + anp.sum(selected * curves.vulnerability, axis=(2, 3))
    return retained, killed


def past_removals(model: PopulationModel, stock: Stock) -> tuple[Floats, Floats]:
    """The weight retained (year,) and killed (year, fleet), for a stock of plain numbers."""
    dynamics = model.dynamics
    rates = dynamics.fishing.by_fleet(stock.fishing).swapaxes(0, 2)  # (season, year, fleet, sex)
    years = np.arange(model.assessment.dimensions.year_count)
    curves = fleet_selectivity(dynamics.fishing, dynamics.selectivity, stock.curves, years)
    retained, killed = removals(
        [
            Fishery(
                stock.numbers[at] * dynamics.weights[:-1], season.total_mortality, rates[at], curves
            )
            for at, season in enumerate(stock.seasons)
        ]
    )
    return retained.sum(axis=1), killed
