"""Runs the studies that need many fits. A single run never imports this module."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from gmacs_py.api.findings import Findings, PosteriorFindings
from gmacs_py.engine.batches.batch import BatchSettings
from gmacs_py.fisheries.files.draws import psv_bytes
from gmacs_py.fisheries.inputs import ModelInputs
from gmacs_py.fisheries.listener import Listener
from gmacs_py.fisheries.results.diagnosis import Diagnosis
from gmacs_py.fisheries.results.parameter_file import pin_text
from gmacs_py.fisheries.stock_model import (
    CompositionModel,
    Sampling,
    SimulatingModel,
)
from gmacs_py.models.gmacs.conversion.replicates import earlier_data_files
from gmacs_py.studies import influence, jitter, mcmc, profile, retro, reweight, simulate
from gmacs_py.studies.chains import SamplerSettings
from gmacs_py.support.errors import InputError
from gmacs_py.support.warnings import ModelWarning

Kind = TypeVar("Kind", bound=Diagnosis)
Files = Mapping[str, str | bytes]
UNSETTLED = "# NOT SETTLED: `reweight` ran out of iterations at these weights. See reweight.txt.\n"


class Studies:
    """`jobs` is a number of processes or the address of a Dask scheduler."""

    def __init__(self, inputs: ModelInputs, listener: Listener, jobs: int | str | None) -> None:
        self._inputs, self._listener = inputs, listener
        processes, scheduler = (None, jobs) if isinstance(jobs, str) else (jobs, None)
        self._batch = BatchSettings(processes, scheduler, listener.keep_in, listener.batch_progress)

    def _with_jobs(self, inputs: ModelInputs) -> ModelInputs:
        """Limits the search to the number of processes that the batch may use."""
        jobs = 1 if self._batch.scheduler else self._batch.jobs
        return replace(inputs, settings=replace(inputs.settings, jobs=jobs))

    def _diagnosed(self, verb: Callable[..., Kind], model: Any, *given: Any, **named: Any) -> Kind:
        named |= {"settings": self._with_jobs(self._inputs).settings, "batch": self._batch}
        return self._warned(verb(model, self._inputs.start, *given, **named))

    def _warned(self, diagnosis: Kind) -> Kind:
        if not diagnosis.complete:
            cause = f"{diagnosis.name}: a fit did NOT CONVERGE. The verdict says which."
            self._listener.warn([ModelWarning("not-converged", cause)])
        return diagnosis

    def _findings(
        self,
        diagnosis: Diagnosis,
        files: Files | Callable[[Path], Files] | None = None,
        stale: Callable[[Path], Collection[str]] = lambda _: (),
    ) -> Findings:
        verdict = diagnosis.lines(self._inputs.accepted)
        diagnosis = replace(diagnosis, verdict=verdict)

        def write(folder: Path) -> list[str]:
            from gmacs_py.report.study_files import write_diagnosis

            inputs, name = self._inputs.paths, self._inputs.model.biomass_name
            own = files(folder) if callable(files) else files
            return write_diagnosis(
                diagnosis, folder, own, biomass_name=name, inputs=inputs, remove=stale(folder)
            )

        return Findings(diagnosis.tables, verdict, diagnosis.complete, write)

    def jitter(
        self, runs: int, sd: float | None, seed: int, rule: int | None, from_pin: bool | None
    ) -> Findings:
        given: dict[str, Any] = {"number": rule, "sd": sd, "from_pin": from_pin}
        chosen = {name: value for name, value in given.items() if value is not None}
        jittering = replace(self._inputs.jitter_rule, **chosen)
        diagnosis = self._diagnosed(jitter.jitter, self._inputs.model, runs, jittering, seed)
        if diagnosis.best is None:
            return self._findings(diagnosis, stale=lambda _: [jitter.BEST_PIN])
        best = pin_text(self._inputs.parameters, diagnosis.best)
        return self._findings(diagnosis, {jitter.BEST_PIN: best})

    def retro(self, peels: int, drop_last_survey: bool) -> Findings:
        inputs = self._with_jobs(self._inputs)
        diagnosis = self._warned(retro.retro(inputs, peels, drop_last_survey, self._batch))
        return self._findings(diagnosis, stale=lambda _: [f"{x}.csv" for x in retro.LAST_SURVEY])

    def influence(self, refits: int) -> Findings:
        return self._findings(
            influence.influence(self._with_jobs(self._inputs), refits, self._batch)
        )

    def effects(self, earlier: ModelInputs) -> Findings:
        from gmacs_py.studies.effects import effects

        return self._findings(effects(earlier, self._with_jobs(self._inputs), self._batch))

    def bridge(self, later: ModelInputs) -> Findings:
        from gmacs_py.studies.bridge import bridge

        earlier, later = self._with_jobs(self._inputs), self._with_jobs(later)
        return self._findings(self._warned(bridge(earlier, later, self._batch)))

    def profile(self, parameter: str, values: Sequence[float] | None, level: float) -> Findings:
        model = self._inputs.model
        return self._findings(self._diagnosed(profile.profile, model, parameter, values, level))

    def reweight(
        self, method: str, iterations: int, tolerance: float
    ) -> tuple[ModelInputs, Findings]:
        inputs = self._inputs
        model = inputs.model_for("reweight", CompositionModel, "it has no compositions to weight")
        diagnosis = self._diagnosed(reweight.reweight, model, method, iterations, tolerance)
        pin, heading = inputs.reweighted_name(".pin"), UNSETTLED * (not diagnosis.complete)
        fitted = replace(inputs.with_model(diagnosis.model), start=diagnosis.estimates)
        if not diagnosis.usable:
            stale = [*inputs.reweighted_files(model, "", inputs.folder), pin]
            return fitted, self._findings(diagnosis, stale=lambda _: stale)
        if inputs.changed_in_python or not (
            files := inputs.reweighted_files(diagnosis.model, heading, inputs.folder)
        ):
            note = "No input files are written for this model. The weights are in reweight.csv."
            return fitted, self._findings(replace(diagnosis, verdict=(*diagnosis.verdict, note)))

        def files_in(folder: Path) -> dict[str, str]:
            """A scenario names its base by the path from its own folder."""
            own = (
                inputs.reweighted_files(fitted.model, heading, folder) if inputs.scenario else files
            )
            return own | {pin: pin_text(fitted.parameters, fitted.start)}

        return fitted, self._findings(diagnosis, files_in)

    def simulate(
        self, replicates: int, seed: int, sampling: Sampling, refit: bool, hessian: bool
    ) -> Findings:
        model = self._inputs.model_for("simulate", SimulatingModel, "it cannot draw new data")
        diagnosis = self._diagnosed(
            simulate.simulate, model, replicates, seed, sampling, refit=refit, errors=hessian
        )
        tested = self._findings(diagnosis.self_test) if diagnosis.self_test else None
        try:
            files, notes = self._inputs.replicate_files(diagnosis)
        except InputError as error:
            if tested is None:
                raise
            # The self-test is still valid for a model that cannot be written as files.
            cause = f"the replicates cannot be written as files: {error}"
            files, notes = {}, [ModelWarning("replicates-not-written", cause)]
        self._listener.warn(notes)
        diagnosis = replace(diagnosis, verdict=(*diagnosis.verdict, *notes))
        drawn = self._findings(diagnosis, files, earlier_data_files)
        if tested is None:
            return drawn
        return Findings(
            drawn.tables | tested.tables,
            (drawn.verdict, tested.verdict),
            drawn.complete and tested.complete,
            lambda folder: tested.save(folder) + drawn.save(folder),
        )

    def mcmc(self, sampler: SamplerSettings) -> PosteriorFindings:
        diagnosis = self._diagnosed(mcmc.mcmc, self._inputs.model, sampler)
        estimated = diagnosis.draws[:, self._inputs.parameters.active()]
        findings = self._findings(diagnosis, {"gmacs.psv": psv_bytes(estimated)})
        return PosteriorFindings(findings, diagnosis.to_arviz)
