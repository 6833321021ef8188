"""A model, its changed copies, and everything that can be asked of it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from gmacs_py import running
from gmacs_py.api import changes
from gmacs_py.api.findings import Findings
from gmacs_py.api.results import Results
from gmacs_py.arrays import Floats
from gmacs_py.conversion.replicates import replicate_files
from gmacs_py.diagnostics.batch import BatchSettings
from gmacs_py.diagnostics.chains import SamplerSettings
from gmacs_py.diagnostics.diagnosis import Diagnosis
from gmacs_py.diagnostics.fits import NoFit
from gmacs_py.diagnostics.jitter import BEST_PIN, jitter
from gmacs_py.diagnostics.mcmc import mcmc
from gmacs_py.diagnostics.profile import profile
from gmacs_py.diagnostics.retro import retro
from gmacs_py.diagnostics.reweight import reweight
from gmacs_py.diagnostics.simulate import simulate
from gmacs_py.diagnostics.simulation import Sampling
from gmacs_py.errors import InputError
from gmacs_py.estimation.fit import FitSettings, Status
from gmacs_py.estimation.objective import Objective, admissible
from gmacs_py.inputs.draws import psv_bytes, read_draws
from gmacs_py.management.outlook import DEFAULT_SEED, project
from gmacs_py.management.reference_points import Proxies
from gmacs_py.model.model import Model as Equations
from gmacs_py.outputs import results as computed
from gmacs_py.outputs.parameter_file import pin_text
from gmacs_py.outputs.projection_tables import projection_table
from gmacs_py.outputs.result_files import result_files
from gmacs_py.outputs.run_folder import SUMMARY_FILE, RunFolder
from gmacs_py.outputs.saved import Saved, saved_files
from gmacs_py.outputs.summary import doubts, summary
from gmacs_py.outputs.tables import table
from gmacs_py.version_notes import version_notes

Found = TypeVar("Found", bound=Diagnosis)
CHANGED = "The model was changed in Python, so its input files do not give these results."


def read(
    path: str | PathLike[str], *, version: str | None = None, pin: str | PathLike[str] | None = None
) -> Model:
    """From a control file, a gmacs.dat or a folder, as `run` reads them."""
    loaded = running.load(Path(path), version, Path(pin) if pin else None)
    notes = [*loaded.warnings, *version_notes(loaded)]
    if loaded.pin and not pin:
        notes.append(f"Parameter values are from {loaded.pin}.")
    if loaded.assessment.run.jitter:
        notes.append("gmacs.dat asks for a jittered start, which in Python only `jitter` makes.")
    _warn(notes)
    return Model(loaded, notes)


def _warn(notes: Iterable[str], level: int = 3) -> None:
    for note in notes:
        warnings.warn(note, stacklevel=level)


class Model:
    """Made by `read`, not directly. It never changes: the `with_` methods give copies."""

    def __init__(self, loaded: running.Loaded, notes: Sequence[str]) -> None:
        self._loaded, self._assessment, self._notes = loaded, loaded.assessment, list(notes)

    def __repr__(self) -> str:
        control, years = self._loaded.files.control.name, self._assessment.dimensions.years
        return f"<Model {control}: GMACS {self.version}, {years[0]}-{years[-1]}>"

    @property
    def version(self) -> str:
        """The GMACS version whose layout and equations apply."""
        return self._assessment.version

    @property
    def parameters(self) -> pd.DataFrame:
        """In the order and on the scale of gmacs.par. `value` is where a fit starts."""
        found = self._assessment.parameters
        return pd.DataFrame(
            {
                "name": [each.name for each in found],
                "label": [each.label for each in found],
                "value": self._loaded.start,
                "lower": found.lower,
                "upper": found.upper,
                "phase": found.phases,
                "estimated": found.active(),
                "logged": [each.logged for each in found],
            }
        )

    def _changed(self, loaded: running.Loaded) -> Model:
        new = [each for each in loaded.assessment.warnings if each not in self._notes]
        _warn(new, 4)
        return Model(loaded, list(dict.fromkeys([*self._notes, *new, CHANGED])))

    def with_parameter(
        self,
        name: str,
        *,
        value: float | None = None,
        bounds: tuple[float, float] | None = None,
        phase: int | None = None,
        prior: tuple[str, float, float] | None = None,
    ) -> Model:
        """`name` may be a label. `value` and `bounds` are on the scale of gmacs.par.

        `prior` is a distribution's name and its two values as the control file would give them.
        """
        return self._changed(
            changes.with_parameter(self._loaded, name, value, bounds, phase, prior)
        )

    def with_weight(
        self, data: str, series: int, *, emphasis: float | None = None, factor: float | None = None
    ) -> Model:
        """For a series of "catch", "indices" or "compositions". `factor` is GMACS's lambda."""
        changed = changes.with_weight(self._assessment, data, series, emphasis, factor)
        return self._changed(replace(self._loaded, assessment=changed))

    def with_end_year(self, year: int) -> Model:
        """Peeled back to that year, as for a retrospective."""
        return self._changed(changes.with_end_year(self._loaded, year))

    def with_values(self, values: Results | ArrayLike) -> Model:
        """Starting from a run's estimates, or from a value for each estimated parameter."""
        if not isinstance(values, Results):
            start = self._objective.vector(self._checked(values))
            return Model(replace(self._loaded, start=start), self._notes)
        found, own = values.table("parameters"), self.parameters
        if found["name"].tolist() != own["name"].tolist():
            raise InputError("those results are from a model with other parameters")
        # What this model fixes stays where it fixes it.
        start = np.where(own["estimated"], found["estimate"], own["value"])
        return Model(replace(self._loaded, start=start), self._notes)

    @cached_property
    def _objective(self) -> Objective:
        start = admissible(self._assessment.parameters, self._loaded.start)
        return Objective(Equations(self._assessment), start)

    def _checked(self, x: ArrayLike) -> Floats:
        found, count = np.asarray(x, float), len(self._objective.start)
        if found.shape != (count,):
            raise InputError(f"expected {count} estimated parameters; found shape {found.shape}")
        return found

    @property
    def start(self) -> Floats:
        """The estimated parameters' values: a first `x` for `objective` and `gradient`."""
        return self._objective.start.copy()

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return list(zip(self._objective.lower, self._objective.upper, strict=True))

    def objective(self, x: ArrayLike) -> float:
        """That of the last phase; infinite where it or its gradient is not finite."""
        return self._objective(self._checked(x))[0]

    def gradient(self, x: ArrayLike) -> Floats:
        return np.array(self._objective(self._checked(x))[1])

    def evaluate(self, *, hessian: bool = False, tier: int | None = None) -> Results:
        """Everything at the starting values, without fitting."""
        return self._results(self._run(0, hessian, tier))

    def fit(
        self, *, hessian: bool = True, tier: int | None = None, max_calls: int | None = None
    ) -> Results:
        """`max_calls` is for each phase. A fit that does not converge warns, and is returned."""
        return self._results(self._run(max_calls, hessian, tier))

    def _settings(self, max_calls: int | None = None) -> FitSettings:
        return FitSettings(max_calls, self._assessment.run.stop_after_calls)

    def _run(self, max_calls: int | None, hessian: bool, tier: int | None) -> computed.Results:
        if tier not in (None, 3, 4):
            raise InputError(f"the tier must be 3 or 4; found {tier}")
        settings = self._settings(max_calls)
        # One thread gives the commands' results to the last digit.
        with threadpool_limits(1):
            found = running.run(self._assessment, self._loaded.start, settings, hessian, tier=tier)
        if found.fit.status is Status.INTERRUPTED:
            raise KeyboardInterrupt
        if found.fit.status is Status.NOT_FINITE:
            raise InputError(Status.NOT_FINITE.value)
        _warn(doubts(found), 4)
        return found

    def _results(self, found: computed.Results) -> Results:
        with threadpool_limits(1):
            files = saved_files(found, self._notes)
        _warn(found.advice.notes, 4)

        def publish(folder: Path) -> None:
            text = "".join(f"Warning: {note}\n" for note in self._notes) + summary(found)
            target = RunFolder(folder, self._loaded.files, self._loaded.pin)
            _warn(target.publish({**result_files(found), **files, SUMMARY_FILE: text}), 4)

        return Results(Saved(files), publish)

    def mortality_with_b35(self, *, hessian: bool = True) -> pd.DataFrame:
        """Fits, and gives the reference points with FMSY = gamma * M and BMSY = B35%."""
        found = replace(self._run(None, hessian, None), tier=Proxies.MORTALITY_WITH_B35)
        _warn(found.advice.notes)
        return table(found, "reference_points")

    def project(
        self,
        *,
        psv: str | PathLike[str] | None = None,
        seed: int = DEFAULT_SEED,
        tier: int | None = None,
    ) -> pd.DataFrame:
        """The projection file's strategies by year, from a fit or from posterior draws."""
        if psv:
            vectors = read_draws(Path(psv), self._assessment.parameters, self._loaded.start)
        else:
            vectors = self._run(None, False, tier).fit.vector
        outlook = project(self._objective.model, vectors, seed, tier)
        _warn(outlook.notes)
        return projection_table(outlook)

    def _diagnosed(
        self, verb: Callable[..., Found], jobs: int | str | None, *given: Any, **named: Any
    ) -> Found:
        batch = BatchSettings(None, jobs) if isinstance(jobs, str) else BatchSettings(jobs)
        named |= {"settings": self._settings(), "batch": batch}
        try:
            found = verb(self._assessment, self._loaded.start, *given, **named)
        except NoFit as error:
            raise InputError(str(error)) from None
        if not found.complete:
            _warn([f"{found.name}: a fit did NOT CONVERGE; read the verdict"], 4)
        return found

    def _findings(self, *found: Diagnosis, files: dict[str, Any] | None = None) -> Findings:
        return Findings(found, self._loaded.inputs, files)

    def jitter(
        self,
        *,
        runs: int = 50,
        sd: float | None = None,
        seed: int = 1,
        rule: int | None = None,
        from_pin: bool | None = None,
        jobs: int | str | None = None,
    ) -> Findings:
        """`jobs`, here and below, is a number of processes or the address of a Dask scheduler."""
        found = self._diagnosed(jitter, jobs, runs, sd, seed, rule=rule, from_pin=from_pin)
        if found.best is None:
            return self._findings(found)
        best = pin_text(self._assessment.parameters, found.best)
        return self._findings(found, files={BEST_PIN: best})

    def retro(self, *, peels: int = 5, jobs: int | str | None = None) -> Findings:
        return self._findings(self._diagnosed(retro, jobs, peels))

    def profile(
        self,
        parameter: str,
        values: Sequence[float],
        *,
        level: float = 0.95,
        jobs: int | str | None = None,
    ) -> Findings:
        return self._findings(self._diagnosed(profile, jobs, parameter, values, level))

    def reweight(
        self,
        *,
        method: str = "francis",
        iterations: int = 50,
        tolerance: float = 0.01,
        jobs: int | str | None = None,
    ) -> tuple[Model, Findings]:
        """The reweighted model, starting from its estimates, and how the weights moved."""
        found = self._diagnosed(reweight, jobs, method, iterations, tolerance)
        loaded = replace(self._loaded, assessment=found.assessment, start=found.estimates)
        return self._changed(loaded), self._findings(found)

    def simulate(
        self,
        *,
        replicates: int = 100,
        seed: int = 1,
        refit: bool = False,
        catch_cv: float | None = None,
        index_cv: float | None = None,
        sample_size: float | None = None,
        jobs: int | str | None = None,
    ) -> Findings:
        """Saving the findings writes each replicate as a model of its own."""
        sampling = Sampling(catch_cv, index_cv, sample_size)
        found = self._diagnosed(simulate, jobs, replicates, seed, sampling, refit=refit)
        files, notes = replicate_files(found)
        _warn(notes)
        return self._findings(*filter(None, (found, found.self_test)), files=files)

    def mcmc(
        self,
        *,
        chains: int = 4,
        draws: int = 1000,
        warmup: int = 300,
        thin: int = 1,
        seed: int = 1,
        acceptance: float = 0.8,
        jobs: int | str | None = None,
    ) -> Findings:
        """Saving the findings writes gmacs.psv."""
        sampler = SamplerSettings(chains, draws, warmup, thin, seed, acceptance)
        found = self._diagnosed(mcmc, jobs, sampler)
        estimated = found.draws[:, self._assessment.parameters.active()]
        return self._findings(found, files={"gmacs.psv": psv_bytes(estimated)})
