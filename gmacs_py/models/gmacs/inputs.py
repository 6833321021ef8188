"""A GMACS model as read from its files."""

from __future__ import annotations

import secrets
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from gmacs_py.engine.estimation.jittering import JitterRule, jittered_start
from gmacs_py.engine.parameters.table import ParameterTable, Role
from gmacs_py.fisheries.files.pin import read_added_values, read_pin
from gmacs_py.fisheries.inputs import ModelInputs
from gmacs_py.fisheries.results.fitted import Fitted
from gmacs_py.fisheries.results.run_folder import RunFolder
from gmacs_py.models.gmacs.assessment.assessment import Assessment
from gmacs_py.models.gmacs.assessment.places import Field
from gmacs_py.models.gmacs.assessment.quirk_checks import with_quirk_warnings
from gmacs_py.models.gmacs.assessment.random_effects import with_random
from gmacs_py.models.gmacs.checks.inputs import input_warnings
from gmacs_py.models.gmacs.checks.pin import pin_warnings
from gmacs_py.models.gmacs.files.folder import ModelFiles, find_files
from gmacs_py.models.gmacs.files.run_file import RUN_FILE
from gmacs_py.models.gmacs.files.writing.echoes import echo_texts, scenario_echoes
from gmacs_py.models.gmacs.model import GmacsModel
from gmacs_py.models.gmacs.outputs.gmacs_report import GmacsReport
from gmacs_py.models.gmacs.outputs.inventory import inventory
from gmacs_py.models.gmacs.outputs.results import GmacsResults
from gmacs_py.models.gmacs.outputs.run_folder import GmacsRunFolder
from gmacs_py.models.gmacs.version_choice import Evidence
from gmacs_py.support.arrays import Floats
from gmacs_py.support.errors import InputError
from gmacs_py.support.warnings import ModelWarning

if TYPE_CHECKING:
    from gmacs_py.fisheries.changes.carrying import Carried
    from gmacs_py.fisheries.changes.description import Description
    from gmacs_py.fisheries.results.diagnosis import Simulation


@dataclass(frozen=True, eq=False, kw_only=True)
class GmacsInputs(ModelInputs):
    kind = "GMACS"

    files: ModelFiles
    contents: Sequence[bytes | None]  # of those files, when they were read
    assessment: Assessment  # after any peel
    evidence: Evidence | None = None  # of the version, from ADMB's results in the folder
    tier: int | None = None  # in place of the projection file's
    jitter_seed: int | None = None  # if the start has been jittered
    projection_seed: int = 1  # for the projections that follow a fit
    ordinary: Assessment | None = None  # as it was before any random effects, for the echoes
    rebuilt: bool = False  # from a changed description, and so no longer what its files say

    @cached_property
    def model(self) -> GmacsModel:
        assessment = self.assessment
        if self.tier:
            reference = replace(assessment.reference, tier=self.tier)
            assessment = replace(assessment, reference=reference)
        return GmacsModel(assessment)

    @property
    def sources(self) -> list[Path]:
        return sources_of(self.files)

    @property
    def folder(self) -> Path:
        return super().folder if self.scenario else self.files.folder

    @property
    def version(self) -> str:
        return self.assessment.version

    @property
    def read_as(self) -> str:
        evidence = self.evidence
        why = f": {evidence.reason}" if evidence and evidence.version == self.version else ""
        return f"GMACS {self.version}{why}"

    @property
    def parameters(self) -> ParameterTable:
        return self.assessment.parameters

    @property
    def jitter_rule(self) -> JitterRule:
        controls = self.assessment.run
        from_start = controls.jitter_from_pin or bool(self.started_from)
        return JitterRule(controls.jitter or 1, controls.jitter_sd, from_start)

    @property
    def as_in_files(self) -> bool:
        """False once either the model or its files have been changed."""
        changed = self.changed_in_python or self.rebuilt or self.scenario
        return not changed and self.contents == contents_of(self.files)

    def inventory(self) -> str:
        return inventory(self.assessment)

    def run_folder(self, path: Path) -> RunFolder:
        sources = [*self.scenario, *self.sources]
        # A gmacs.dat there may name other inputs: another model's, or another control file.
        with suppress(InputError):
            sources += sources_of(find_files(path / RUN_FILE))
        return GmacsRunFolder(path, sources, self.pin)

    def report(self, fitted: Fitted) -> GmacsReport:
        results = GmacsResults(self.model, fitted.fit, fitted.covariance, started=fitted.started)
        admb_version = self.evidence.version if self.evidence else None
        as_read = self.ordinary or self.assessment
        echoes = echo_texts(self.files, as_read, admb_version) if self.as_in_files else {}
        if self.scenario and not self.changed_in_python:
            echoes = scenario_echoes(as_read)
        if self.assessment.projection.at_estimates and not self.jitter_seed:
            from gmacs_py.models.gmacs.outputs.projecting_report import ProjectingReport

            return ProjectingReport(self.model, results, echoes, self.projection_seed)
        return GmacsReport(self.model, results, echoes, self.jitter_seed)

    def earlier_model(self, estimates: Path) -> GmacsInputs | None:
        from gmacs_py.models.gmacs.loading import load_beside

        return load_beside(estimates)

    def carried_from(self, earlier: GmacsInputs, values: Floats) -> Carried:
        from gmacs_py.models.gmacs.changes.meanings import carried_by_meaning

        return carried_by_meaning(earlier.assessment, values, self.assessment)

    def description(self, verb: str = "") -> Description:
        from gmacs_py.models.gmacs.changes.description import described

        return described(self)

    @property
    def random_processes(self) -> tuple[str, ...]:
        return tuple(sorted({each.process for each in self.assessment.controls.random}))

    def with_pin(self, pin: Path) -> GmacsInputs:
        start = read_pin(pin, self.parameters)
        warnings = (*self.warnings, *pin_warnings(self.assessment, start, pin.name))
        return replace(self, start=start, pin=pin, warnings=warnings)

    def with_assessment(self, assessment: Assessment) -> GmacsInputs:
        """With any warnings that the change brings."""
        warnings = tuple(dict.fromkeys((*self.warnings, *assessment.warnings)))
        return replace(self, assessment=assessment, warnings=warnings)

    def with_model(self, model: GmacsModel) -> GmacsInputs:
        return self.with_assessment(model.assessment)

    def reweighted_files(self, model: GmacsModel, heading: str, folder: Path) -> dict[str, str]:
        from gmacs_py.fisheries.changes.differences import differences
        from gmacs_py.fisheries.changes.scenario import scenario_files
        from gmacs_py.models.gmacs.files.reweighted_control import reweighted_control

        if self.scenario:
            changes = [each.change for each in differences(self, self.with_model(model))]
            path = folder / self.reweighted_name(".toml")
            files = scenario_files(path, self.control, None, changes, self.description())
            return {path.name: heading + files[path.name]}
        if not self.as_in_files:
            return {}
        text = heading + reweighted_control(self.files, model.assessment)
        return {self.reweighted_name(".ctl"): text}

    def replicate_files(self, simulation: Simulation) -> tuple[dict[str, str], list[ModelWarning]]:
        from gmacs_py.models.gmacs.conversion.replicates import replicate_files

        return replicate_files(simulation)

    def with_parameters(self, parameters: ParameterTable) -> GmacsInputs:
        return self.with_assessment(
            with_quirk_warnings(replace(self.assessment, parameters=parameters))
        )

    def with_tier(self, tier: int) -> GmacsInputs:
        return replace(self, tier=tier)

    def with_random(self, processes: Sequence[str]) -> GmacsInputs:
        before = self.assessment
        assessment, notes = with_random(before, processes)
        table = assessment.parameters
        start = np.append(self.start, table.start[len(self.start) :])
        given = read_added_values(self.pin) if self.pin else self.earlier_marginal_fit
        estimated = {each.name for each in before.parameters if each.estimated}
        for at, parameter in enumerate(table):
            if parameter.role is Role.LOG_SD and parameter.name not in estimated:
                start[at] = given.get(parameter.label, start[at])
        resolved = self._warnings(before, self.start) - self._warnings(assessment, start)
        new = assessment.controls.random[len(before.controls.random) :]
        remarks = [f"Random effects on {each.label}: the fit is a marginal one." for each in new]
        return replace(
            self,
            assessment=assessment,
            ordinary=self.ordinary or before,
            start=start,
            warnings=tuple(each for each in self.warnings if each not in resolved),
            remarks=(*self.remarks, *remarks, *notes),
        )

    def _warnings(self, assessment: Assessment, start: Floats) -> set[ModelWarning]:
        of_pin = pin_warnings(assessment, start, self.pin.name) if self.pin else ()
        return {*assessment.warnings, *input_warnings(assessment), *of_pin}

    @property
    def asks_for_jitter(self) -> bool:
        return bool(self.assessment.run.jitter)

    def with_run_jitter(self, seed: int | None = None) -> GmacsInputs:
        """As gmacs.dat asks. A seed, like ADMB's -jitter, forces rule 1; zero has one picked."""
        if seed is None and not self.assessment.run.jitter:
            return self
        given = self.pin or self.started_from
        if seed is None and given and self.settings.call_limit == 0:
            remark = f"The values of {given.name} are evaluated without gmacs.dat's jitter."
            return replace(self, remarks=(*self.remarks, remark))
        rule = self.jitter_rule if seed is None else replace(self.jitter_rule, number=1)
        seed = seed or 1 + secrets.randbelow(2**31 - 1)
        remark = f"Starting values jittered by rule {rule.number}, with the seed {seed}."
        warnings = rule.warnings
        if not (rule.sd or self.assessment.run.jitter):  # else the checks have said so
            cause = "the jitter's SD is 0, so -jitter moves nothing and every seed gives one fit."
            warnings.append(
                ModelWarning("jitter-sd", cause, self.assessment.places.at(Field.JITTER_SD))
            )
        return replace(
            self,
            start=jittered_start(self.parameters, self.start, rule, seed),
            remarks=(*self.remarks, remark),
            warnings=(*self.warnings, *warnings),
            jitter_seed=seed,
        )


def sources_of(files: ModelFiles) -> list[Path]:
    return [path for path in (files.control, files.run, files.data, files.projection) if path]


def contents_of(files: ModelFiles) -> list[bytes | None]:
    return [path.read_bytes() if path.is_file() else None for path in sources_of(files)]


def as_gmacs(inputs: ModelInputs, what: str) -> GmacsInputs:
    """For what only GMACS's own model can do."""
    if not isinstance(inputs, GmacsInputs):
        raise inputs.unsupported(what, "it needs the contents of GMACS's input files")
    return inputs
