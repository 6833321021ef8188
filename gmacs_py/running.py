"""One run, from a model's files to its results."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from gmacs_py.arrays import Floats
from gmacs_py.assessment.assessment import Assessment
from gmacs_py.assessment.retrospective import peeled
from gmacs_py.estimation.covariance import covariance_at
from gmacs_py.estimation.fit import FitSettings, Observer, Status, fit
from gmacs_py.inputs.folder import ModelFiles, find_files
from gmacs_py.inputs.pin import read_pin
from gmacs_py.inputs.reader import Sources, read_assessment
from gmacs_py.model.model import Model
from gmacs_py.outputs.results import Results


@dataclass(frozen=True, eq=False)
class Loaded:
    files: ModelFiles
    assessment: Assessment  # after any peel
    start: Floats  # every parameter's starting value
    pin: Path | None  # where those came from, if not the control file


def load(
    target: Path, version: str | None = None, pin: Path | None = None, peel: int | None = None
) -> Loaded:
    files = find_files(target)
    assessment = read_assessment(Sources.of(files), version)
    assessment = peeled(assessment, assessment.run.peel if peel is None else peel)
    pin = pin or files.pin
    start = read_pin(pin, assessment.parameters) if pin else assessment.parameters.start
    return Loaded(files, assessment, start, pin)


def run(
    assessment: Assessment,
    start: Floats,
    settings: FitSettings | None = None,
    hessian: bool = True,
    observer: Observer | None = None,
) -> Results:
    model = Model(assessment)
    found = fit(model, start, settings, observer)
    usable = found.status not in (Status.NOT_FINITE, Status.INTERRUPTED)
    return Results(model, found, covariance_at(model, found) if hessian and usable else None)
