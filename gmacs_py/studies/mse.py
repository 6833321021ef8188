"""Management strategy evaluation: the assessment and a harvest strategy in a closed loop.

Each year a rule sets the catch from the latest assessment, the operating model takes that catch
and draws recruits and data, and the assessment is refitted with those data.
"""

from __future__ import annotations

import math
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from gmacs_py.engine.batches.batch import Batch, BatchProgress, BatchSettings
from gmacs_py.engine.batches.tasks import Outcome, Record
from gmacs_py.engine.parameters.densities import log_sd
from gmacs_py.fisheries.harvest.census import Census
from gmacs_py.fisheries.harvest.future import (
    LEAST_RATE,
    FutureSettings,
    Limits,
    NoAdvice,
    Projection,
    recruitment_notes,
)
from gmacs_py.fisheries.harvest.strategies import CappedByAbc, Strategy
from gmacs_py.fisheries.inputs import ModelInputs
from gmacs_py.fisheries.results.common_units import OTHER_SCALE
from gmacs_py.fisheries.results.diagnosis import Diagnosis, Line
from gmacs_py.fisheries.results.management_schema import frames
from gmacs_py.fisheries.stock_model import ProjectingModel, Sampling, StockModel
from gmacs_py.studies.fits import first_fit, remarks
from gmacs_py.studies.mse_assessor import CONVERGED, Assessor
from gmacs_py.studies.mse_summary import summary, verdict
from gmacs_py.support.arrays import Floats
from gmacs_py.support.errors import InputError
from gmacs_py.support.lists import listed
from gmacs_py.support.progress import tell_done

# Each loop holds a copy of the models while it waits, so only this many are started at a time.
LOOPS_FOR_A_CORE, LOOPS_FOR_A_CLUSTER = 10, 500
# Data without error get the precision to match, or priors and penalties would pull the estimates.
EXACT = Sampling(catch_cv=1e-3, index_cv=1e-3, sample_size=1e4)
DATA, IMPLEMENTATION = 1, 2  # streams of random numbers, besides that of the recruits


@dataclass(frozen=True)
class LoopSettings:
    years: int = 30
    seed: int = 1
    sampling: Sampling = field(default_factory=Sampling)
    exact_data: bool = False  # every observation, past and future, is its expected value
    implementation_cv: float = 0.0
    extra_mortality: Mapping[int, float] = field(default_factory=dict)

    @property
    def precision(self) -> Sampling:
        given = {name: each for name, each in vars(self.sampling).items() if each}
        return replace(EXACT, **given) if self.exact_data else self.sampling

    @property
    def future(self) -> FutureSettings:
        return FutureSettings(self.years, extra_mortality=self.extra_mortality)


class _WithoutError:
    """Stands in for a generator of random numbers, and gives each distribution's centre."""

    def normal(self, mean: float, sd: Floats) -> Floats:
        return mean + 0 * sd

    def lognormal(self, mean: float, sd: Floats) -> Floats:
        return np.exp(mean + 0 * sd)

    def multinomial(self, count: int, shares: Floats) -> Floats:
        return count * shares

    def dirichlet(self, counts: Floats) -> Floats:
        return counts / counts.sum()


@dataclass(frozen=True, eq=False)
class Loop:
    """One replicate under one rule. Its random numbers do not depend on the rule."""

    operating: ModelInputs  # it starts at the true parameter values
    estimator: ModelInputs | None  # it starts at its estimates; None is perfect knowledge
    rule: Strategy
    settings: LoopSettings
    draw: int  # these two are numbered from 1, as in `project`
    replicate: int

    def _generator(self, stream: int, year: int) -> np.random.Generator:
        if stream == DATA and self.settings.exact_data:
            return _WithoutError()  # type: ignore[return-value]
        return np.random.default_rng([self.settings.seed, self.draw, self.replicate, stream, year])

    def _implemented(self, limits: Limits, year: int) -> Limits:
        """With a lognormal error of mean 1 in the catch, or in F if the rule sets no catch."""
        sd = log_sd(np.array(self.settings.implementation_cv))
        error = np.exp(sd * self._generator(IMPLEMENTATION, year).normal() - sd**2 / 2)
        if np.isinf(np.minimum(limits.total, limits.retained)):
            return replace(limits, factor=limits.factor * error)
        return replace(limits, total=limits.total * error, retained=limits.retained * error)

    def __call__(self) -> Record:
        model, settings, rule = self.operating.model, self.settings, self.rule
        assert isinstance(model, ProjectingModel)
        future = model.future(self.operating.start, settings.future)
        generator = np.random.default_rng([settings.seed, self.draw])
        recruitment = future.random_recruitment(generator, self.replicate, settings.years)
        projection, rates = Projection(future, recruitment[-1:]), rule.rates(future)[None]
        assessor, rows = self.estimator and Assessor(self.estimator, self.operating), []
        if assessor:
            observer = future.observer(self.operating, settings.precision)
            if settings.exact_data:
                assessor.update(model.years[-1], observer.past(self._generator(DATA, 0)))
        for done in range(1, settings.years + 1):
            truth = projection.advice()
            # After a refit that failed, the advice is still that of the year before.
            advice = assessor.advice if assessor else truth
            limits = rule.limits(advice)
            _, year, taken = projection.fish(rates, self._implemented(limits, truth.year), rule)
            refit, estimate = "", year.spawning_biomass
            if assessor:
                data = observer.observed(
                    truth.year, year, taken[0], self._generator(DATA, truth.year)
                )
                refit = assessor.update(truth.year, data, observer.known_rates(truth.year))
                estimate = assessor.advice.biomass if refit == CONVERGED else np.nan * estimate
            row = {
                "year": truth.year,
                "biomass": year.spawning_biomass,
                "estimated_biomass": estimate,
                "bmsy": truth.bmsy,
                "estimated_bmsy": advice.bmsy,
                "ofl": truth.ofl,
                "estimated_ofl": advice.ofl,
                "abc": advice.abc,
                "tac": limits.tac if isinstance(rule, CappedByAbc) else np.nan,
                "catch": year.total,
                "retained_catch": year.retained,
                "directed_f": taken @ future.directed,
                "recruitment": projection.recruits.sum(),
                "closed": taken[0, future.directed].max() <= LEAST_RATE,
                "refit": refit,
            }
            rows.append({name: np.asarray(value).item() for name, value in row.items()})
            tell_done(done, settings.years)
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def mse(
    operating: ModelInputs,
    estimator: ModelInputs | None,
    rules: Sequence[Strategy],
    replicates: int,
    settings: LoopSettings,
    draws: Floats | None = None,
    batch: BatchSettings | None = None,
) -> Diagnosis:
    """The truth is the operating model's fit, or in each replicate one of its `draws`."""
    model = operating.model_for("mse", ProjectingModel, "it cannot project its stock")
    _require_usable(model, replicates, settings)
    batch, notes, fits = batch or BatchSettings(), list[Line](), {}
    with Batch(batch) as workers:
        for inputs in dict.fromkeys((operating if draws is None else None, estimator)):
            if inputs:
                record = first_fit(workers, inputs.model, inputs.start, inputs.settings)
                fits[inputs] = replace(inputs, start=record["vector"])
                notes += remarks(record)
    vectors = fits[operating].start[None] if draws is None else draws
    # With fewer replicates than draws, the draws are taken at even steps.
    count = min(replicates, len(vectors))
    spaced = vectors[((np.arange(count) + 0.5) / count * len(vectors)).astype(int)]
    truths = [replace(operating, start=each) for each in spaced]
    estimator = estimator and fits[estimator]
    notes += _checked(truths[0], estimator, rules, settings)
    numbered = [(rule, at) for at in range(replicates) for rule in rules]
    loops = [
        Loop(truths[at % count], estimator, rule, settings, at % count + 1, at // count + 1)
        for rule, at in numbered
    ]
    parts, lost = defaultdict(list), {}
    for (rule, at), outcome in zip(numbered, _outcomes(loops, batch), strict=True):
        if outcome.error:
            lost[at + 1] = outcome.error.removeprefix("InputError: ")
        else:
            keys = {"rule": rule.name, "replicate": at + 1}
            parts[rule.name].append(pd.DataFrame(keys | outcome.record))
    if len(lost) == replicates:
        raise InputError(f"no replicate could be completed: {lost[1]}")
    # Rules are compared over the same replicates, so a loop that fails takes its replicate with it.
    table = pd.concat(part for rule in rules for part in parts[rule.name])
    table = table[~table["replicate"].isin(lost)].reset_index(drop=True)
    performance = summary(table).assign(weight_unit=model.weight_unit)
    truth = f"the {'fit' if draws is None else 'posterior'} of {operating.control.name}"
    known = f"the assessment is {estimator.control.name}" if estimator else "it is known exactly"
    lines = [
        f"Years: {settings.years}. Replicates: {replicates - len(lost)}. Seed: {settings.seed}.",
        f"The truth is {truth}, and {known}.",
        *verdict(performance, model.biomass_name),
    ]
    if lost:
        lines.append(
            f"{len(lost)} of {replicates} replicates could not be completed and are left out, "
            f"which may bias the results. In replicate {min(lost)}: {lost[min(lost)]}"
        )
    complete = not lost and all(getattr(each, "code", "") != "not-converged" for each in notes)
    tables = frames({"mse": table, "mse_summary": performance})
    return Diagnosis("mse", tables, (*lines, *dict.fromkeys(notes)), complete)


def _outcomes(loops: Sequence[Loop], batch: BatchSettings) -> Iterator[Outcome]:
    cores, done, resumed = batch.jobs or os.cpu_count() or 1, 0, {}
    at_once = LOOPS_FOR_A_CLUSTER if batch.scheduler else LOOPS_FOR_A_CORE * cores

    def show_all(progress: BatchProgress) -> None:
        resumed[done] = progress.resumed
        if batch.observer:
            whole = replace(progress, total=len(loops), resumed=sum(resumed.values()))
            batch.observer(replace(whole, done=done + progress.done))

    with Batch(replace(batch, observer=show_all)) as workers:
        while done < len(loops):
            yield from workers.run("Closed loops", loops[done : done + at_once])
            done += at_once


def _require_usable(model: StockModel, replicates: int, settings: LoopSettings) -> None:
    FutureSettings(settings.years, replicates)
    if settings.seed < 0:
        raise InputError(f"the seed must be zero or more; found {settings.seed}")
    for name, value in vars(settings.sampling).items():
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"the {name.replace('_', ' ')} must be above zero; found {value}")
    if not 0 <= settings.implementation_cv < math.inf:
        raise InputError(
            f"the implementation CV must be zero or more; found {settings.implementation_cv}"
        )
    first, last = model.years[-1] + 1, model.years[-1] + settings.years
    for year, extra in settings.extra_mortality.items():
        if year not in range(first, last + 1) or not 0 <= extra < math.inf:
            raise InputError(
                f"extra mortality needs a year from {first} to {last} and a rate of zero or more; "
                f"found {year:g} and {extra:g}"
            )


def _checked(
    operating: ModelInputs,
    estimator: ModelInputs | None,
    rules: Sequence[Strategy],
    settings: LoopSettings,
) -> list[Line]:
    """Refuses what would fail in every loop, and gives the warnings that hold for all."""
    model = operating.model
    assert isinstance(model, ProjectingModel)
    try:
        future = model.future(operating.start, settings.future)
    except NoAdvice as reason:
        raise InputError(f"the operating model has no reference points: {reason}") from None
    drawn = future.random_recruitment(np.random.default_rng(0), 10, settings.years)
    census: Census | None = future.census
    notes: list[Line] = [*recruitment_notes(drawn)]
    if estimator:
        observer, assessor = (
            future.observer(operating, settings.sampling),
            Assessor(estimator, operating),
        )
        census, ratio = assessor.advice.census, assessor.advice.bmsy / future.bmsy
        if ratio > OTHER_SCALE or ratio < 1 / OTHER_SCALE:
            raise InputError(
                f"the assessment's BMSY is {ratio:.3g} times the operating model's. They must "
                "have the same unit of weight"
            )
        surveys = (
            f"{fleet} every {f'{gap} years' if gap > 1 else 'year'}"
            for fleet, gap in observer.surveys.items()
        )
        notes.append(f"Surveys: {', '.join(surveys) or 'none continues'}.")
        if unused := assessor.unused(observer.series):
            notes.append(f"The assessment does not take all of {listed(unused)}.")
    return [*notes, *future.warnings(), *(note for rule in rules for note in rule.warnings(census))]
