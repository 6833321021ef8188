"""What a stock model must provide, and the further protocols that give it more verbs.

Every `StockModel` gets `run`, `jitter`, `profile` and `mcmc`. A model says what else it can do by
inheriting from the other classes here. Studies ask for these, and never for a particular model.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from gmacs_py.engine.autodiff.tape import ReplayError
from gmacs_py.engine.estimation.fit import Fit
from gmacs_py.engine.estimation.protocol import Estimable
from gmacs_py.engine.parameters.priors import Priors
from gmacs_py.engine.parameters.replaying import Replayed
from gmacs_py.engine.parameters.table import ParameterTable
from gmacs_py.engine.parameters.values import Values
from gmacs_py.support.arrays import Floats, Traced
from gmacs_py.support.errors import Location
from gmacs_py.support.warnings import ModelWarning

if TYPE_CHECKING:
    import pandas as pd

    from gmacs_py.engine.batches.batch import BatchSettings
    from gmacs_py.fisheries.harvest.census import Census
    from gmacs_py.fisheries.harvest.future import FutureSettings, StockFuture

SD_PREFIX = "sd_"  # of a series' standard deviation, among the derived quantities
# The derived quantities that have columns of their own, NaN where a model does not give them.
SERIES = ("biomass", "recruitment")  # (year,): MMB or spawning biomass, and recruits of both sexes
# `stock_status` is projected_biomass / bmsy, and `fofl` that of the first directed fleet.
ADVICE = ("projected_biomass", "bmsy", "stock_status", "fofl", "ofl", "abc")


class StockModel(Estimable):
    """The simplest model is a frozen dataclass with the field `table`, and its `likelihoods`."""

    table: ParameterTable
    years: Sequence[int] = ()  # of SERIES
    weight_unit: str = "unknown"
    numbers_unit: str = "unknown"
    biomass_name: str = "Spawning biomass"  # "MMB" if only mature males are counted

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "components" in vars(cls):
            raise TypeError(f"{cls.__name__} must define likelihoods, or its priors are left out")

    @property
    def parameters(self) -> ParameterTable:
        return self.table

    def with_parameters(self: Model, parameters: ParameterTable) -> Model:
        """The same model with other bounds, phases or priors."""
        return replace(self, table=parameters)  # type: ignore[type-var]

    def likelihoods(self, values: Values, phase: int) -> Mapping[str, Traced]:
        """The terms of the objective by name, as negative logs, without the priors."""
        raise NotImplementedError

    def components(self, values: Values, phase: int) -> Mapping[str, Traced]:
        terms = dict(self.likelihoods(values, phase))
        if any(each.prior for each in self.parameters):
            terms["priors"], _ = Priors(self.parameters, phase)(values)
        return terms

    def replayed_derived(self) -> Callable[[Floats], Mapping[str, Floats]]:
        """`derived` for many plain vectors. A model that solves for a root gains by its own."""
        replayed: Replayed | None = Replayed(self.derived, self.parameters.active())

        def derived(vector: Floats) -> Mapping[str, Floats]:
            nonlocal replayed
            try:
                return replayed(vector) if replayed else self.derived(Values.constant(vector))
            except ReplayError:
                replayed = None
                return derived(vector)

        return derived

    def advice_notes(self, fit: Fit) -> Sequence[ModelWarning]:
        """What must be said wherever that fit's advice is given."""
        return ()


Model = TypeVar("Model", bound=StockModel)


class PeelableModel(StockModel):
    """A model whose last years can be removed. It gets `retro` and `with_end_year`."""

    peel: int = 0  # years already removed from the end
    warnings: Sequence[ModelWarning] = ()  # those that only a peel has are shown by `retro`

    @abstractmethod
    def peeled(self: Model, years: int) -> Model:
        """The model without its last years. Parameters that remain keep their names."""


class IndexedModel(StockModel):
    """A model that lists its indices. `simulate` then tabulates and plots the simulated ones."""

    @abstractmethod
    def index_data(self) -> dict[str, Any]:
        """The index observations that are modelled, as columns.

        They are row, index, fleet, season, sex, maturity, units, year and observed. An observation
        has the same `row` in every peel.
        """

    @abstractmethod
    def expected_indices(self, vector: Floats) -> Floats:
        """The predicted value for each row of `index_data`."""


class HindcastingModel(PeelableModel, IndexedModel):
    """A model whose peels can forecast a year. `retro` then adds hindcasts and their MASE."""

    @abstractmethod
    def hindcast(self: Model, estimates: Floats, following: Model) -> Floats:
        """What this peel predicts for the indices of `following`, which has one more year.

        That year's catch is taken from the stock, and its other deviations are zero.
        """


@dataclass(frozen=True)
class Observation:
    """What is left out as one: a row of the data, or rows that are fitted as one sample."""

    data: str  # the table that has it, such as "indices"
    rows: tuple[Mapping[str, Any], ...]  # the keys of each row, as the change `Drop` takes them
    sets_fishing: bool = False  # a catch without which its fleet would not fish in that season
    places: tuple[Location, ...] = ()  # from a model that has no description to give them


class ObservedModel(StockModel):
    """A model that lists the observations that it fits. `influence` then leaves out each."""

    @abstractmethod
    def fitted_observations(self) -> list[Observation]:
        """The indices among them are in the order of `index_data`."""

    @abstractmethod
    def observation_terms(self, values: Values) -> Traced:
        """What the last phase's objective loses with each of those observations.

        For a catch that `sets_fishing`, it is the objective's slope in the log of that catch.
        """


@dataclass(frozen=True)
class Sampling:
    """Values for every row, in place of the data file's. The simulated data carry them."""

    catch_cv: float | None = None
    index_cv: float | None = None
    sample_size: float | None = None  # of each table of compositions


class SimulatingModel(StockModel):
    """A model that can draw new observations from its likelihoods. It gets `simulate`."""

    @abstractmethod
    def simulated(
        self: Model, vector: Floats, generator: np.random.Generator, sampling: Sampling
    ) -> Model:
        """The model with observations drawn at these parameter values."""

    def redrawn(self, vector: Floats, generator: np.random.Generator) -> Floats:
        """The parameter values, with any random effects drawn anew from their distributions."""
        return vector


@dataclass(frozen=True)
class Weight:
    """New weights for one series of data. None leaves a weight as it is."""

    emphasis: float | None = None  # multiplies the negative log-likelihood
    factor: float | None = None  # GMACS's lambda, which multiplies precision or sample size


class WeightedModel(StockModel):
    """A model whose series of data have weights. It gets `with_weight`."""

    @abstractmethod
    def series_counts(self) -> dict[str, int]:
        """How many series it has of "catch", "indices" and "compositions"."""

    @abstractmethod
    def with_weights(self: Model, data: str, weights: Mapping[int, Weight]) -> Model:
        """The model with new weights for some series of one kind, which are numbered from 1."""


@dataclass(frozen=True, eq=False)
class FittedComposition:
    """One series of size or age compositions, beside the model's predictions."""

    series: int  # as `with_weights` numbers it
    fleet: str
    observed: Floats  # (sample, bin), as proportions
    predicted: Floats
    sample_size: Floats  # (sample,), before any factor
    bins: Floats  # the size or age of each bin
    factor: float
    other_multiplier: float = 1.0  # of the sample sizes, which reweighting leaves alone
    why_not_reweighted: str = ""


class CompositionModel(WeightedModel):
    """A model that fits compositions. It gets `reweight`."""

    @abstractmethod
    def fitted_compositions(self, vector: Floats) -> list[FittedComposition]: ...


@dataclass(frozen=True, eq=False)
class Projected:
    """The results of a model's projections."""

    tables: Mapping[str, pd.DataFrame]
    verdict: Sequence[str]
    warnings: Sequence[ModelWarning]
    files: Callable[[], Mapping[str, str]]  # makes the text of each file, the tables' included


class ProjectingModel(StockModel):
    """A model that can project its stock by size. It gets `project`, and all of `harvest`."""

    @abstractmethod
    def census(self, values: Values) -> Census:
        """The numbers at the start of each year and of the next. The values may be traced."""

    @abstractmethod
    def future(self, vector: Floats, asked: FutureSettings) -> StockFuture:
        """Raises NoAdvice if there are no reference points at these parameter values."""

    def projector(
        self, seed: int, batch: BatchSettings, asked: FutureSettings
    ) -> Callable[[Floats], Projected]:
        """A function of one vector of parameters, or of a row of them for each posterior draw.

        Settings that allow no projection are refused here, before any time is spent on a fit.
        """
        from gmacs_py.fisheries.harvest.projections import project

        return lambda vectors: project(self, vectors, seed, batch, asked)
