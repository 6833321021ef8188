"""The objective, and what is derived from a fit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import autograd.numpy as anp
import numpy as np

from gmacs_py.engine.autodiff.indexing import Index, accumulate
from gmacs_py.engine.estimation.fit import Fit
from gmacs_py.engine.parameters.densities import normal
from gmacs_py.engine.parameters.table import ParameterTable, Role
from gmacs_py.engine.parameters.values import Values
from gmacs_py.fisheries.composition_likelihoods import LIKELIHOODS
from gmacs_py.fisheries.files.tidy import first_rows
from gmacs_py.fisheries.harvest.census import Census
from gmacs_py.fisheries.harvest.future import FutureSettings
from gmacs_py.fisheries.hindcasting import carried_over, matching_the_catch
from gmacs_py.fisheries.stock_model import (
    SD_PREFIX,
    CompositionModel,
    FittedComposition,
    HindcastingModel,
    Observation,
    ObservedModel,
    ProjectingModel,
    Sampling,
    SimulatingModel,
    Weight,
)
from gmacs_py.models.age_size import weights as weighting
from gmacs_py.models.age_size.advice import NoTargetFishing, reference_points
from gmacs_py.models.age_size.dynamics import Population, Processes
from gmacs_py.models.age_size.future import AgeSizeFuture, census
from gmacs_py.models.age_size.hybrid import UNLIMITED_SHARE
from gmacs_py.models.age_size.observations import Predictor
from gmacs_py.models.age_size.simulation import observed_as
from gmacs_py.models.age_size.specification import MEAN_SIZES, Specification, series_numbers
from gmacs_py.support.arrays import Booleans, Floats, Integers, Traced
from gmacs_py.support.lists import spans
from gmacs_py.support.warnings import ModelWarning


class AgeSizeModel(
    HindcastingModel, SimulatingModel, CompositionModel, ProjectingModel, ObservedModel
):
    def __init__(self, specification: Specification) -> None:
        self.specification = specification
        self.years = specification.years.tolist()
        self.weight_unit, self.numbers_unit = specification.weight_unit, specification.numbers_unit
        self.peel, self.warnings = specification.peel, specification.warnings
        sexes = zip(specification.sexes, specification.biology, strict=True)
        if [sex for sex, biology in sexes if biology.spawning_share] == ["male"]:
            self.biomass_name = "MMB"
        self._processes = Processes(specification)
        self.predictions = Predictor(specification)
        # The rows of each table of totals that are in the likelihood.
        self.fitted_rows: dict[str, Booleans] = {
            name: data.observed > 0 for name, data in specification.totals.items()
        } | {"effort": self._processes.fishing.effort_is_fitted}

    def __reduce__(self) -> tuple[type[AgeSizeModel], tuple[Specification]]:
        return AgeSizeModel, (self.specification,)

    @property
    def parameters(self) -> ParameterTable:
        return self.specification.parameters

    def with_parameters(self, parameters: ParameterTable) -> AgeSizeModel:
        return AgeSizeModel(replace(self.specification, parameters=parameters))

    def population(self, values: Values) -> Population:
        return Population(self._processes, values)

    def _likelihoods(self, name: str, predicted: Traced) -> Traced:
        """For each fitted row of one data file."""
        emphasis = weighting.row_emphasis(self.specification, name)
        if name in self.specification.totals:
            data = self.specification.totals[name].rows(self.fitted_rows[name])
            residuals = np.log(data.observed) - anp.log(predicted[self.fitted_rows[name]])
            return emphasis[self.fitted_rows[name]] * normal(residuals, data.log_sd)
        if name == MEAN_SIZES:
            means = self.specification.mean_sizes
            errors = predicted[:, 1] / np.sqrt(means.sample_size)
            return normal(means.observed - predicted[:, 0], errors)
        samples, added = self.specification.samples[name], self.specification.added_proportion
        observed, predicted = (
            (each + added) / (1 + added * each.shape[1]) for each in (samples.observed, predicted)
        )
        likelihood = LIKELIHOODS[self.specification.likelihood]
        terms = likelihood(observed, predicted, samples.sample_size[:, None], 1.0)
        return emphasis * terms

    def likelihoods(self, values: Values, phase: int) -> dict[str, Traced]:
        population, weights = self.population(values), self.specification.weights
        terms = {
            name: anp.sum(self._likelihoods(name, predicted))
            for name, predicted in self.predictions(population).items()
            if weights[name]
        }
        sigma = population.parameter(self.specification.recruitment.sigma)
        terms["recruitment"] = anp.sum(normal(population.deviations, sigma))
        # The table of the objective has a row for the priors even if there are none.
        return {name: weights[name] * term for name, term in terms.items()} | {"priors": 0.0}

    def _observed(self) -> dict[str, tuple[list[Observation], Integers]]:
        """By data file, the observations, and which of them each fitted row belongs to.

        A year's samples of ages at size are one observation. Catches and effort are not listed,
        since they set F.
        """
        specification, observed = self.specification, {}
        fleets = np.array([fleet.name for fleet in specification.fleets])
        for name, data in specification.data.items():
            if len(data) and specification.weights[name] and name not in ("catch", "effort"):
                data = data.rows(self.fitted_rows.get(name, np.arange(len(data))))
                columns = [data.year, fleets[data.fleet], data.sex, data.kind]
                first, owners = np.unique(first_rows(columns), return_inverse=True)
                keys = np.rec.fromarrays(columns)[first]
                names = ("year", "fleet", "sex", "kind")
                rows = (dict(zip(names, each, strict=True)) for each in keys.tolist())
                observed[name] = [Observation(name, (row,)) for row in rows], owners
        return observed

    def fitted_observations(self) -> list[Observation]:
        return [each for own, _ in self._observed().values() for each in own]

    def observation_terms(self, values: Values) -> Traced:
        predicted, weights = self.predictions(self.population(values)), self.specification.weights
        return anp.concatenate(
            [
                weights[name]
                * accumulate(self._likelihoods(name, predicted[name]), Index(owners, len(own)))
                for name, (own, owners) in self._observed().items()
            ]
        )

    def derived(self, values: Values) -> dict[str, Traced]:
        population = self.population(values)
        series = {"biomass": population.spawning_biomass, "recruitment": population.recruits}
        if self.parameters.having(Role.RANDOM_EFFECT).any():
            sigma = population.parameter(self.specification.recruitment.sigma)
            series[f"{SD_PREFIX}recruitment"] = sigma[0]
        try:
            points = reference_points(population)
        except NoTargetFishing:
            return series
        names = [fleet.name for fleet in self.specification.fleets]
        directed = names.index(self.specification.advice.directed[0])
        return series | {
            "projected_biomass": points["projected_biomass"][0],
            "bmsy": points["bmsy"][0],
            "stock_status": points["status"][0],
            "fmsy": points["fmsy"][directed],
            "fofl": points["fofl"][directed],
            "ofl": points["ofl"][0],
            "abc": points["abc"][0],
        }

    def advice_notes(self, fit: Fit) -> Sequence[ModelWarning]:
        population, specification = self.population(Values.constant(fit.vector)), self.specification
        threshold = UNLIMITED_SHARE * specification.largest_fishing
        limited = (population.fishing > threshold) & (self._processes.fishing.catch > 0)
        notes = [
            ModelWarning(
                "catch-not-taken",
                f"The stock cannot give the catch of {fleet.name} in "
                f"{spans(specification.years[own])} within largest_fishing, so less is taken.",
            )
            for fleet, own in zip(specification.fisheries, limited.T, strict=True)
            if own.any()
        ]
        try:
            reference_points(population)
        except NoTargetFishing as reason:
            note = f"There are no reference points: {reason}."
            notes.append(ModelWarning("no-reference-points", note))
        return notes

    def census(self, values: Values) -> Census:
        return census(self.population(values))

    def future(self, vector: Floats, asked: FutureSettings) -> AgeSizeFuture:
        return AgeSizeFuture(self.population(Values.constant(vector)), asked.extra_mortality)

    def expected(self, vector: Floats) -> dict[str, Floats]:
        return self.predictions(self.population(Values.constant(vector)))

    def index_data(self) -> dict[str, Any]:
        data = self.specification.totals["indices"]
        fleets = np.array([fleet.name for fleet in self.specification.fleets])
        return {
            "row": data.line,
            "index": series_numbers(data),
            "fleet": fleets[data.fleet],
            "season": np.ones(len(data), np.int64),
            "sex": data.sex,
            "maturity": np.full(len(data), "both"),
            "units": data.units,
            "year": data.year,
            "observed": data.observed,
        }

    def expected_indices(self, vector: Floats) -> Floats:
        return self.expected(vector).get("indices", np.zeros(0))

    def peeled(self, years: int) -> AgeSizeModel:
        return AgeSizeModel(self.specification.peeled(years))

    def hindcast(self, estimates: Floats, following: AgeSizeModel) -> Floats:
        table, specification = following.parameters, following.specification
        estimated = {each.name for each in self.parameters if each.estimated}
        is_new = table.active() & np.array([each.name not in estimated for each in table])
        vector, free = carried_over(self.parameters, estimates, table), np.zeros(len(table), bool)
        deviations = table.positions(specification.recruitment.deviations.values())
        vector[deviations[is_new[deviations]]] = 0
        for fleet in specification.fisheries:
            free[table.positions(name for _, name in fleet.log_fishing)] = True
        return following.expected_indices(matching_the_catch(following, vector, free & is_new))

    def simulated(
        self, vector: Floats, generator: np.random.Generator, sampling: Sampling
    ) -> AgeSizeModel:
        totals, samples = dict(self.specification.totals), dict(self.specification.samples)
        for name, cv in (("catch", sampling.catch_cv), ("indices", sampling.index_cv)):
            if cv:
                totals[name] = replace(totals[name], cv=np.full(len(totals[name]), float(cv)))
        for name, data in samples.items():
            if size := sampling.sample_size:
                samples[name] = replace(data, sample_size=np.full(len(data), float(size)))
        design = replace(self.specification, totals=totals, samples=samples)
        return AgeSizeModel(observed_as(design, self.expected(vector), self.fitted_rows, generator))

    def redrawn(self, vector: Floats, generator: np.random.Generator) -> Floats:
        table, drawn = self.parameters, vector.copy()
        if (random := table.having(Role.RANDOM_EFFECT) & table.active()).any():
            (sigma,) = vector[table.positions([self.specification.recruitment.sigma])]
            drawn[random] = generator.normal(0, sigma, random.sum())
        return drawn

    def series_counts(self) -> dict[str, int]:
        return {
            data: len(weighting.series_of(self.specification, data)) for data in weighting.FILES
        }

    def with_weights(self, data: str, weights: Mapping[int, Weight]) -> AgeSizeModel:
        return AgeSizeModel(weighting.with_weights(self.specification, data, weights))

    def fitted_compositions(self, vector: Floats) -> list[FittedComposition]:
        return list(weighting.fitted_compositions(self.specification, self.expected(vector)))
