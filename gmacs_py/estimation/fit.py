"""Fitting in phases."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

import numpy as np

from gmacs_py.arrays import Booleans, Floats
from gmacs_py.estimation.objective import Objective, admissible
from gmacs_py.model.model import Model


class Status(Enum):
    """Each value says what happened and what to try."""

    CONVERGED = "converged"
    EVALUATED = "evaluated at the given values, without fitting"
    CALL_LIMIT = "stopped at the limit on function calls: raise or remove that limit"
    STALLED = "did not converge: look at the parameters with the largest gradients, or try jitter"
    NOT_FINITE = "the objective is not finite at the starting values: check them, and the pin"
    INTERRUPTED = "interrupted: resume from the saved parameters"


@dataclass(frozen=True)
class FitSettings:
    call_limit: int | None = None  # for each phase, like ADMB's -maxfn; 0 only evaluates
    total_call_limit: int | None = None
    tolerance: float = 1e-4  # of the largest component of the projected gradient
    first_phase: int = 1
    held: Booleans | None = None  # over all parameters: kept at their starting values


@dataclass(frozen=True)
class Progress:
    phase: int
    last_phase: int
    parameters: int
    calls: int
    objective: float
    largest_gradient: float
    finished: bool = False  # the phase has ended


Observer = Callable[[Progress], None]


@dataclass(frozen=True, eq=False)
class Fit:
    """Arrays cover every parameter of the table."""

    vector: Floats
    is_free: Booleans
    gradient: Floats  # projected; zero for fixed parameters
    objective: float
    status: Status
    calls: int

    @property
    def largest_gradient(self) -> float:
        return float(np.abs(self.gradient).max())

    @property
    def failed(self) -> bool:
        return self.status not in (Status.CONVERGED, Status.EVALUATED)


def fit(
    model: Model,
    start: Floats,
    settings: FitSettings | None = None,
    observer: Observer | None = None,
) -> Fit:
    from scipy.optimize import minimize

    settings = settings or FitSettings()
    table = model.assessment.parameters
    vector, calls = admissible(table, start), 0
    phases = [table.last_phase] if settings.call_limit == 0 else range(1, table.last_phase + 1)
    for phase in phases:
        objective = Objective(model, vector, phase, settings.held)
        x = objective.start
        if settings.call_limit != 0:
            bounds = np.transpose([objective.lower, objective.upper])
            options = {"maxcor": 100, "ftol": 0, "maxfun": 1500}
            x = minimize(objective, x, jac=True, bounds=bounds, options=options).x
            vector = objective.vector(x)
        value, slope = objective(x)
        calls += objective.calls
    gradient = np.zeros(len(table))
    gradient[objective.is_free] = objective.projected(x, slope)
    status = Status.CONVERGED if np.abs(gradient).max() < settings.tolerance else Status.STALLED
    status = Status.EVALUATED if settings.call_limit == 0 else status
    return Fit(vector, objective.is_free, gradient, value, status, calls)
