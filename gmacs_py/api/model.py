"""A model, its changed copies, and everything that can be asked of it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from gmacs_py.api.changes import Changeable
from gmacs_py.api.findings import Findings, PosteriorFindings
from gmacs_py.api.reading import read_inputs
from gmacs_py.api.results import Results, results_of
from gmacs_py.engine.estimation.fit import Search
from gmacs_py.engine.estimation.marginal_fit import MarginalObjective
from gmacs_py.engine.estimation.objective import Objective, admissible
from gmacs_py.engine.parameters.table import Role
from gmacs_py.fisheries.inputs import ModelInputs
from gmacs_py.fisheries.listener import Listener
from gmacs_py.fisheries.run import run
from gmacs_py.fisheries.stock_model import Sampling
from gmacs_py.models.gmacs.assessment.random_effects import LOG_SD
from gmacs_py.models.gmacs.inputs import as_gmacs
from gmacs_py.models.gmacs.management.reference_points import Proxies
from gmacs_py.models.gmacs.outputs.gmacs_report import GmacsReport
from gmacs_py.models.gmacs.outputs.results import GmacsResults
from gmacs_py.support.arrays import Floats
from gmacs_py.support.errors import InputError
from gmacs_py.support.warnings import ModelWarning

if TYPE_CHECKING:
    import pandas as pd

    from gmacs_py.api.management import Management
    from gmacs_py.api.studies import Studies
    from gmacs_py.fisheries.harvest.strategies import Asked


def read(
    path: str | PathLike[str],
    *,
    version: str | None = None,
    pin: str | PathLike[str] | None = None,
    start_from: str | PathLike[str] | None = None,
    accept: Iterable[str] = (),
) -> Model:
    """Reads a model from a control file, a gmacs.dat or a folder, as `run` does.

    `accept` holds the codes of warnings to silence, besides those in accepted-warnings.txt.
    """
    pin_file, earlier = (Path(each) if each else None for each in (pin, start_from))
    inputs = read_inputs(Path(path), version, pin_file, earlier, accept=accept)
    listener = Listener()
    notes = list(inputs.warnings)
    if inputs.pin and not pin:
        notes.append(ModelWarning("pin-in-folder", f"Parameter values are from {inputs.pin}."))
    if inputs.asks_for_jitter:
        cause = "gmacs.dat asks for a jittered start. `fit` ignores that; use `jitter` instead."
        notes.append(ModelWarning("jitter-not-applied", cause))
    model = Model(replace(inputs, warnings=tuple(notes)), listener)
    listener.warn(notes)
    if start_from or inputs.scenario:
        listener.tell(["\n".join(inputs.remarks)])
    return model


def inputs_of(model: Model) -> ModelInputs:
    return model._inputs


def listener_of(model: Model) -> Listener:
    return model._listener


class Model(Changeable):
    """A model, as `read` returns it. It never changes: the `with_` methods return copies."""

    def __reduce__(self) -> tuple[type[Model], tuple[ModelInputs, Listener]]:
        return Model, (self._inputs, self._listener)

    def __repr__(self) -> str:
        inputs, years = self._inputs, self._inputs.model.years
        span = f", {years[0]}-{years[-1]}" if years else ""
        return f"<Model {inputs.control.name}: {inputs.read_as}{span}>"

    @property
    def version(self) -> str:
        """The GMACS version whose layout and equations apply."""
        return self._inputs.version

    @property
    def parameters(self) -> pd.DataFrame:
        """The parameters, in the order and on the scale of gmacs.par. A fit starts at `value`."""
        import pandas as pd

        parameters = self._inputs.parameters
        return pd.DataFrame(
            {
                "name": [each.name for each in parameters],
                "label": [each.label for each in parameters],
                "value": self._inputs.start,
                "lower": parameters.lower,
                "upper": parameters.upper,
                "phase": parameters.phases,
                "estimated": parameters.active(),
                "logged": [each.logged for each in parameters],
            }
        )

    def _from(self, start: Floats) -> Model:
        return Model(replace(self._inputs, start=start), self._listener)

    def _asked(self, tier: int | None, search: str | None = None, **settings: Any) -> ModelInputs:
        """The inputs, with the options of one call in place of the files' settings."""
        inputs = self._inputs
        if tier not in (None, 3, 4):
            raise InputError(f"the tier must be 3 or 4; found {tier}")
        settings["search"] = None if search is None else Search.named(search)
        if chosen := {name: value for name, value in settings.items() if value is not None}:
            inputs = replace(inputs, settings=replace(inputs.settings, **chosen))
        return inputs.with_tier(tier) if tier else inputs

    def with_random(self, *processes: str) -> Model:
        """Makes the deviations of some processes random effects, to be integrated out.

        They are "recruitment", "mortality", "catchability" and "selectivity". A warning names each
        penalty that this removes from the objective.
        """
        inputs = self._inputs.with_random(processes)
        remarks = inputs.remarks[len(self._inputs.remarks) :]
        self._listener.warn([ModelWarning("marginal-fit", each) for each in remarks])
        return self._changed(inputs)

    def with_values(self, values: Results | ArrayLike) -> Model:
        """Starts from a run's estimates, or from a value for each estimated parameter."""
        if not isinstance(values, Results):
            return self._from(self._objective.vector(self._checked(values)))
        fitted, own = values.table("parameters"), self.parameters
        estimates = dict(zip(fitted["name"], fitted["estimate"], strict=True))
        # Either side may lack the SDs that random effects add.
        if {name for name in estimates.keys() ^ set(own["name"]) if not name.startswith(LOG_SD)}:
            raise InputError("those results are from a model with other parameters")
        # Parameters that this model fixes keep their own values.
        carried = own["name"].map(estimates).fillna(own["value"])
        return self._from(np.where(own["estimated"], carried, own["value"]))

    @cached_property
    def _objective(self) -> Objective | MarginalObjective:
        start = admissible(self._inputs.parameters, self._inputs.start)
        joint = Objective(self._inputs.model, start)
        random = self._inputs.parameters.having(Role.RANDOM_EFFECT) & joint.is_free
        return MarginalObjective(joint) if random.any() else joint

    def _checked(self, x: ArrayLike) -> Floats:
        array, count = np.asarray(x, float), len(self._objective.start)
        if array.shape != (count,):
            raise InputError(f"expected {count} estimated parameters; found shape {array.shape}")
        return array

    @property
    def start(self) -> Floats:
        """The estimated parameters' values: a first `x` for `objective` and `gradient`."""
        return self._objective.start.copy()

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return list(zip(self._objective.lower, self._objective.upper, strict=True))

    def objective(self, x: ArrayLike) -> float:
        """The last phase's objective. It is infinite wherever it or its gradient is not finite."""
        return self._objective(self._checked(x))[0]

    def gradient(self, x: ArrayLike) -> Floats:
        return np.array(self._objective(self._checked(x))[1])

    def evaluate(self, *, hessian: bool = False, tier: int | None = None) -> Results:
        """The results at the starting values, without fitting."""
        return self.fit(hessian=hessian, tier=tier, max_calls=0)

    def fit(
        self,
        *,
        hessian: bool = True,
        tier: int | None = None,
        max_calls: int | None = None,
        search: str | None = None,
        search_time: float | None = None,
        jobs: int | None = None,
    ) -> Results:
        """`max_calls` is for each phase. A fit that does not converge warns, and is returned."""
        inputs = self._asked(
            tier, search, call_limit=max_calls, search_seconds=search_time, jobs=jobs
        )
        return results_of(run(inputs, self._listener, hessian), inputs, self._listener)

    def mortality_with_b35(self, *, hessian: bool = True) -> pd.DataFrame:
        """Fits, and gives the reference points with FMSY = gamma * M and BMSY = B35%."""
        import pandas as pd

        inputs = as_gmacs(self._inputs, "mortality_with_b35")
        fitted = run(inputs, self._listener, hessian).fitted
        results = GmacsResults(
            inputs.model, fitted.fit, fitted.covariance, Proxies.MORTALITY_WITH_B35
        )
        self._listener.warn(results.advice.notes)
        return pd.DataFrame(GmacsReport(inputs.model, results, {}).reference_points)

    def harvest(
        self,
        *,
        strategies: Asked | Sequence[Asked] = (),
        p_star: float = 0.49,
        psv: str | PathLike[str] | None = None,
        hessian: bool = True,
        tier: int | None = None,
        jobs: int | str | None = None,
    ) -> Findings:
        """Fits, and gives the TAC by formula, the ABC by P*, size groups and yield per recruit."""
        return self._management(jobs, tier).harvest(strategies, p_star, psv, hessian)

    def project(
        self,
        *,
        psv: str | PathLike[str] | None = None,
        seed: int = 1,
        tier: int | None = None,
        jobs: int | str | None = None,
        strategies: Asked | Sequence[Asked] = (),
        years: int | None = None,
        replicates: int | None = None,
    ) -> Findings:
        """From a fit or from posterior draws. The last three replace the projection file's."""
        return self._management(jobs, tier).project(psv, seed, strategies, years, replicates)

    def mse(
        self,
        *,
        strategies: Asked | Sequence[Asked] = "abc",
        years: int = 30,
        replicates: int = 100,
        seed: int = 1,
        operating_model: Model | str | PathLike[str] | None = None,
        psv: str | PathLike[str] | None = None,
        estimator: Model | str | PathLike[str] | None = None,
        extra_mortality: Mapping[int, float] | None = None,
        implementation_cv: float = 0.0,
        catch_cv: float | None = None,
        index_cv: float | None = None,
        sample_size: float | None = None,
        exact_data: bool = False,
        jobs: int | str | None = None,
    ) -> Findings:
        """The model is both the truth and the assessment, unless others are given for those."""
        from gmacs_py.studies.mse import LoopSettings

        sampling, extra = Sampling(catch_cv, index_cv, sample_size), dict(extra_mortality or {})
        settings = LoopSettings(years, seed, sampling, exact_data, implementation_cv, extra)
        truth, assessment = (
            each._inputs if isinstance(each, Model) else each
            for each in (operating_model, estimator)
        )
        return self._management(jobs, None).mse(
            strategies, replicates, settings, truth, assessment, psv
        )

    def _management(self, jobs: int | str | None, tier: int | None) -> Management:
        from gmacs_py.api.management import Management

        return Management(self._asked(tier), self._listener, jobs)

    def _studies(self, jobs: int | str | None, search: str | None) -> Studies:
        from gmacs_py.api.studies import Studies

        return Studies(self._asked(None, search), self._listener, jobs)

    def jitter(
        self,
        *,
        runs: int = 50,
        sd: float | None = None,
        seed: int = 1,
        rule: int | None = None,
        from_pin: bool | None = None,
        jobs: int | str | None = None,
        search: str | None = None,
    ) -> Findings:
        """`jobs`, here and below, is a number of processes or the address of a Dask scheduler."""
        return self._studies(jobs, search).jitter(runs, sd, seed, rule, from_pin)

    def retro(
        self,
        *,
        peels: int = 5,
        drop_last_survey: bool = False,
        jobs: int | str | None = None,
        search: str | None = None,
    ) -> Findings:
        """`drop_last_survey` adds a fit of all the years, without the last year's surveys."""
        return self._studies(jobs, search).retro(peels, drop_last_survey)

    def influence(
        self, *, refits: int = 10, jobs: int | str | None = None, search: str | None = None
    ) -> Findings:
        """What each observation, series, fixed parameter and prior does to the advice.

        All the observations are screened, and the `refits` that matter most are refitted.
        """
        return self._studies(jobs, search).influence(refits)

    def bridge(
        self, later: Model, *, jobs: int | str | None = None, search: str | None = None
    ) -> Findings:
        """Fits the steps from this model to a later one, with one kind of change at a time."""
        return self._studies(jobs, search).bridge(later._asked(None, search))

    def profile(
        self,
        parameter: str,
        values: Sequence[float] | None = None,
        *,
        level: float = 0.95,
        jobs: int | str | None = None,
        search: str | None = None,
    ) -> Findings:
        """`parameter` may be "ofl", "biomass", "bmsy" or "status". Values can be left to it."""
        return self._studies(jobs, search).profile(parameter, values, level)

    def reweight(
        self,
        *,
        method: str = "francis",
        iterations: int = 50,
        tolerance: float = 0.01,
        jobs: int | str | None = None,
        search: str | None = None,
    ) -> tuple[Model, Findings]:
        """The reweighted model, starting from its estimates, and how the weights moved."""
        inputs, findings = self._studies(jobs, search).reweight(method, iterations, tolerance)
        return self._changed(inputs), findings

    def simulate(
        self,
        *,
        replicates: int = 100,
        seed: int = 1,
        refit: bool = False,
        hessian: bool = True,
        catch_cv: float | None = None,
        index_cv: float | None = None,
        sample_size: float | None = None,
        jobs: int | str | None = None,
        search: str | None = None,
    ) -> Findings:
        """Saving the findings writes each replicate as a model of its own."""
        sampling = Sampling(catch_cv, index_cv, sample_size)
        return self._studies(jobs, search).simulate(replicates, seed, sampling, refit, hessian)

    def mcmc(
        self,
        *,
        chains: int = 4,
        draws: int | None = 1000,
        warmup: int = 300,
        thin: int | None = 1,
        seed: int = 1,
        acceptance: float = 0.8,
        depth: int = 10,
        time_limit: float | None = None,
        jobs: int | str | None = None,
        search: str | None = None,
    ) -> PosteriorFindings:
        """With `draws=None` it samples until the chains converge, or for `time_limit` seconds.

        Saving the findings writes gmacs.psv.
        """
        from gmacs_py.studies.chains import SamplerSettings

        sampler = SamplerSettings(chains, draws, warmup, thin, seed, acceptance, depth, time_limit)
        return self._studies(jobs, search).mcmc(sampler)
