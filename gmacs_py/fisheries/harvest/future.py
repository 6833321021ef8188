"""What a model supplies so that its stock can be projected, and the projection itself.

Arrays begin with an axis of trials. A trial is one strategy in one replicate.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from gmacs_py.engine.autodiff.roots import bisect
from gmacs_py.fisheries.harvest.census import Census
from gmacs_py.support.arrays import Booleans, Floats
from gmacs_py.support.errors import InputError
from gmacs_py.support.warnings import ModelWarning

if TYPE_CHECKING:
    from gmacs_py.fisheries.changes.change import Change
    from gmacs_py.fisheries.changes.tables import Row
    from gmacs_py.fisheries.harvest.strategies import Strategy
    from gmacs_py.fisheries.inputs import ModelInputs
    from gmacs_py.fisheries.stock_model import Sampling

NO_FISHING = 1e-10  # the F of a closed fishery, as in GMACS
LEAST_RATE = 1e-8  # a lower F is no fishing


class NoAdvice(InputError):
    """There are no reference points at these parameter values. The message says why."""


@dataclass(frozen=True)
class FutureSettings:
    """What a user asks of a projection. Whatever is not given is left to the model's files."""

    years: int | None = None
    replicates: int | None = None
    strategies: tuple[Strategy, ...] = ()
    extra_mortality: Mapping[int, float] = field(default_factory=dict)  # added to M, by year

    def __post_init__(self) -> None:
        for name, count in (("years", self.years), ("replicates", self.replicates)):
            if count is not None and not (isinstance(count, int | np.integer) and count > 0):
                raise InputError(f"the {name} must be a whole number above zero; found {count}")


class Year(Protocol):
    """The outcome of one year. Catches are the weight of the animals killed."""

    @property
    def spawning_biomass(self) -> Floats: ...
    @property
    def retained(self) -> Floats: ...
    @property
    def total(self) -> Floats: ...
    @property
    def by_fleet(self) -> Floats: ...
    @property
    def numbers(self) -> Floats:
        """At the year's end. Without the axis of trials, they flatten to a census's cells."""


class Observer(ABC):
    """Draws an operating model's data, as rows of the tables of its description."""

    series: dict[str, list[Row]]  # by table, a row of each series that continues
    surveys: dict[str, int]  # by fleet, the years from one survey to the next

    @abstractmethod
    def past(self, generator: np.random.Generator) -> dict[str, list[Row]]:
        """The observations of the fitted years, drawn anew."""

    @abstractmethod
    def observed(
        self, year: int, outcome: Any, rates: Floats, generator: np.random.Generator
    ) -> dict[str, list[Row]]:
        """What is new to the assessment that ends in this year. `outcome` is of a single trial."""

    def known_rates(self, year: int) -> list[Change]:
        """The changes that give an assessment's new year the rates that are inputs to it."""
        return []


class StockFuture(ABC):
    """The stock after the last fitted year, at one set of parameter values.

    `rates` is always (trial, fleet), and `recruits` is (trial, sex).
    """

    census: Census  # of the fitted years, and the start of the next
    first_numbers: Floats  # those of that next year, in the shape that `year` takes
    past_biomass: Floats  # (year,): MMB or spawning biomass
    bmsy: float
    abc_share: float
    directed: Booleans  # (fleet,)
    fmsy: Floats  # (fleet,)
    bycatch_rates: Floats  # (fleet,): the F that the other fleets keep
    recruitment_age: float  # years from spawning to recruitment
    target_ratio: float = 0.35  # the SPR of Tier 3's FMSY

    @abstractmethod
    def random_recruitment(
        self, generator: np.random.Generator, replicates: int, years: int
    ) -> Floats:
        """(replicate, year, sex): recruits, or the factors on those of a stock-recruit curve."""

    def begin_year(self, drawn: Floats, biomass: Sequence[Floats]) -> Floats:
        """Moves on to the year after those of `biomass`, and returns its recruits."""
        return drawn

    @abstractmethod
    def year(self, numbers: Floats, rates: Floats, recruits: Floats) -> Year: ...

    @abstractmethod
    def overfishing_limit(self, numbers: Floats) -> tuple[Floats, Year]:
        """FOFL over FMSY, and the year's outcome at FOFL."""

    @abstractmethod
    def per_recruit(self, rates: Floats) -> Year:
        """The equilibrium that follows from one recruit a year, of both sexes together."""

    def at_mating(self, year: Any) -> Floats | None:
        """The numbers at that year's time of mating, if the census has such."""
        return None

    def observer(self, inputs: ModelInputs, sampling: Sampling) -> Observer:
        """A model that overrides this can be the operating model for an assessment in `mse`."""
        raise inputs.unsupported(
            "mse with an assessment",
            "it cannot draw data for future years; use --estimator perfect",
        )

    def warnings(self) -> Sequence[ModelWarning]:
        """About the rates that the future has."""
        return ()

    def scaled(self, rates: Floats, factors: Floats) -> Floats:
        """(trial, fleet): the rates, with those of the directed fleets times each factor."""
        return rates * np.where(self.directed, np.reshape(factors, (-1, 1)), 1)


@dataclass(frozen=True, eq=False)
class Advice:
    """What an assessment tells the managers before a year's fishery, by trial."""

    year: int
    biomass: Floats  # MMB or spawning biomass in the year before
    bmsy: float
    ofl: Floats
    abc: Floats
    is_open: Booleans  # whether the federal control rule allows a directed fishery
    census: Census | None = None  # None from a model without size classes
    retained_abc: Floats | None = None  # these two are known only within a projection
    fofl_share: Floats | None = None

    def of(self, trials: slice) -> Advice:
        own: dict[str, Any] = {
            name: x[trials] for name, x in vars(self).items() if isinstance(x, np.ndarray)
        }
        return replace(self, census=self.census and self.census.of(trials), **own)


@dataclass(frozen=True, eq=False)
class Limits:
    """A strategy's decision for one year. Each is a number, or an array over the trials."""

    factor: Floats | float = 1.0  # multiplies the strategy's F of the directed fleets
    total: Floats | float = np.inf  # F is lowered until the catches are within these
    retained: Floats | float = np.inf
    tac: Floats | float = 0.0  # what a formula gives, whether or not it is the limit that applies
    tac_binds: Booleans | bool = False


@dataclass(frozen=True, eq=False)
class Trajectories:
    """Each array is (replicate, strategy, year), with a last axis of fleets or sexes if noted."""

    spawning_biomass: Floats
    recruits: Floats  # by sex
    rates: Floats  # by fleet
    retained: Floats
    killed: Floats  # by fleet
    ofl: Floats
    abc: Floats
    retained_abc: Floats
    state_limit: Floats  # zero without a formula
    state_binds: Booleans  # the formula's limit on retained catch is below the ABC's
    # Before any limit on the catch.
    wanted_retained: Floats
    wanted_killed: Floats  # by fleet


class Projection:
    """Steps trials through the future. Each year is `advice`, and then `fish`."""

    def __init__(self, future: StockFuture, drawn: Floats) -> None:
        """`drawn` is `random_recruitment`, with a row for each trial."""
        self.future, self._drawn = future, drawn
        self._numbers = np.repeat(future.first_numbers[None], len(drawn), axis=0)
        self._biomass = [np.full(len(drawn), past) for past in future.past_biomass]
        self._census = future.census

    def advice(self) -> Advice:
        """Begins a year, and gives the advice that follows from perfect knowledge of the stock."""
        future = self.future
        drawn = self._drawn[:, len(self._census.later)]
        self.recruits = future.begin_year(drawn, self._biomass)
        shares, limit = future.overfishing_limit(self._numbers)
        return Advice(
            self._census.year,
            self._biomass[-1],
            future.bmsy,
            limit.total,
            future.abc_share * limit.total,
            shares > NO_FISHING,
            self._census,
            future.abc_share * limit.retained,
            shares,
        )

    def fish(self, rates: Floats, limits: Limits, strategy: Strategy) -> tuple[Year, Year, Floats]:
        """Ends the year. Returns its outcome before and after the limits, and the rates taken."""
        future = self.future

        def fished(factors: Floats) -> Year:
            return future.year(self._numbers, future.scaled(rates, factors), self.recruits)

        def excess(year: Year) -> Floats:
            return np.maximum(year.total - limits.total, year.retained - limits.retained)

        factors = limits.factor * np.ones(len(rates))
        wanted = outcome = fished(factors)
        if (capped := (excess(wanted) >= strategy.catch_tolerance) & (factors > NO_FISHING)).any():
            lowered = bisect(
                lambda each: excess(fished(each)) > 0, 0 * factors, factors, strategy.bisections
            )
            factors = np.where(capped, lowered, factors)
            outcome = fished(factors)
        self._numbers = outcome.numbers
        self._biomass.append(outcome.spawning_biomass)
        self._census = self._census.continued(outcome.numbers, future.at_mating(outcome))
        return wanted, outcome, future.scaled(rates, factors)


def recruitment_notes(drawn: Floats) -> list[str]:
    """For recruits, or their factors, of several replicates."""
    note = (
        "Recruitment is the same in every replicate, so the probabilities leave out its "
        "variation. The model's settings for projections can resample past recruits."
    )
    return [note] * bool(np.allclose(drawn, drawn[:1], rtol=1e-3, atol=0))


def trajectories(
    future: StockFuture, strategies: Sequence[Strategy], drawn: Floats
) -> Trajectories:
    """Every strategy meets each replicate's recruitment. All use the first one's tolerance."""
    replicates, count = len(drawn), len(strategies)
    projection = Projection(future, drawn.repeat(count, axis=0))
    rates = np.tile([each.rates(future) for each in strategies], (replicates, 1))
    by_year = []
    for _ in range(drawn.shape[1]):
        advice = projection.advice()
        decisions = (
            vars(each.limits(advice.of(slice(at, None, count)))).values()
            for at, each in enumerate(strategies)
        )
        limits = Limits(
            *(
                np.stack([np.broadcast_to(each, replicates) for each in by_strategy], 1).ravel()
                for by_strategy in zip(*decisions, strict=True)
            )
        )
        wanted, year, taken = projection.fish(rates, limits, strategies[0])
        by_year.append(
            (
                *(year.spawning_biomass, projection.recruits, taken, year.retained, year.by_fleet),
                *(advice.ofl, advice.abc, advice.retained_abc, limits.tac, limits.tac_binds),
                *(wanted.retained, wanted.by_fleet),
            )
        )
    stacked = (np.stack(figure, axis=1) for figure in zip(*by_year, strict=True))
    return Trajectories(*(each.reshape(replicates, count, *each.shape[1:]) for each in stacked))
