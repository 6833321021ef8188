"""Fitting in phases."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

import numpy as np

from gmacs_py.arrays import Booleans, Floats
from gmacs_py.estimation.descent import Descent, Reached
from gmacs_py.estimation.newton import projected
from gmacs_py.estimation.objective import Objective, admissible
from gmacs_py.model.model import Model

REPORT_EVERY = 25
# A phase before the last has done its job once a run of iterations gains less than this.
EARLY_GAIN, LAST_GAIN = 0.1, 1e-3
# A start with a gradient this small is an earlier fit, which the early phases would only undo.
SETTLED_GRADIENT = 0.1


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
    search: bool = True  # look for lower optima around the first that is found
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


class _Stop(Exception):
    """A limit on function calls has been reached."""


class _Phase:
    """One phase's objective, with its calls counted and reported and its best point kept."""

    def __init__(self, fitting: _Fitting, vector: Floats, number: int) -> None:
        self._fitting = fitting
        self.objective = objective = Objective(fitting.model, vector, number, fitting.settings.held)
        self.descent = Descent(self, objective.start, objective.lower, objective.upper)
        self._best = (np.inf, objective.start)

    @property
    def best_vector(self) -> Floats:
        return self.objective.vector(self._best[1])

    def __call__(self, x: Floats) -> tuple[float, Floats]:
        fitting, settings = self._fitting, self._fitting.settings
        if (
            self.objective.calls == settings.call_limit
            or fitting.calls == settings.total_call_limit
        ):
            raise _Stop
        fitting.calls += 1
        value, gradient = self.objective(x)
        if value < self._best[0]:
            self._best, self._gradient = (value, x), gradient
        if fitting.calls % REPORT_EVERY == 0:
            self.report()
        return value, gradient

    def report(self, finished: bool = False) -> None:
        fitting, objective, (value, x) = self._fitting, self.objective, self._best
        if fitting.observer and np.isfinite(value):
            largest = np.abs(projected(x, self._gradient, objective.lower, objective.upper)).max()
            last = fitting.model.assessment.parameters.last_phase
            progress = Progress(
                objective.phase, last, len(x), fitting.calls, value, largest, finished
            )
            fitting.observer(progress)


class _Fitting:
    def __init__(self, model: Model, settings: FitSettings, observer: Observer | None) -> None:
        self.model, self.settings, self.observer = model, settings, observer
        self.calls = 0
        self.current: _Phase | None = None

    def evaluated(self, vector: Floats, status: Status | None = None) -> Fit:
        """Without a status, that is decided by the gradient."""
        objective = Objective(self.model, vector, held=self.settings.held)
        value, slope = objective.once(objective.start)
        gradient = np.zeros(len(vector))
        gradient[objective.is_free] = projected(
            objective.start, slope, objective.lower, objective.upper
        )
        if not np.isfinite(value):
            status = Status.NOT_FINITE
        elif status is None:
            converged = np.abs(gradient).max() < self.settings.tolerance
            status = Status.CONVERGED if converged else Status.STALLED
        return Fit(vector, objective.is_free, gradient, value, status, max(self.calls, 1))

    def run(self, vector: Floats, first_phase: int) -> Floats:
        table = self.model.assessment.parameters
        earlier: tuple[Booleans, Floats] | None = None
        for number in range(min(first_phase, table.last_phase), table.last_phase + 1):
            last = number == table.last_phase
            self.current = phase = _Phase(self, vector, number)
            free, descent = phase.objective.is_free, phase.descent
            if not free.any() or (earlier and not last and (free == earlier[0]).all()):
                continue
            inverse = (
                descent.first_inverse(earlier[0][free], earlier[1])
                if earlier
                else descent.first_inverse()
            )
            try:
                start = descent.space.coordinates(phase.objective.start)
                reached = descent.run(start, inverse, LAST_GAIN if last else EARLY_GAIN)
                x = self._last_steps(descent, reached) if last else reached.x
                vector, earlier = phase.objective.vector(x), (free, reached.inverse)
            except _Stop:
                vector = phase.best_vector
                if last or self.calls == self.settings.total_call_limit:
                    raise
            phase.report(finished=True)
        return vector

    def _last_steps(self, descent: Descent, reached: Reached) -> Floats:
        return descent.finish(reached.x, self.settings.tolerance / 2).x

    def settle(self, vector: Floats) -> Floats:
        """Finishes an earlier fit where it stands."""
        self.current = phase = _Phase(self, vector, self.model.assessment.parameters.last_phase)
        x = phase.descent.finish(phase.objective.start, self.settings.tolerance / 2).x
        phase.report(finished=True)
        return phase.objective.vector(x)


def fit(
    model: Model,
    start: Floats,
    settings: FitSettings | None = None,
    observer: Observer | None = None,
) -> Fit:
    """Ctrl-C and a limit on calls both end the fit at the best point of the current phase."""
    settings = settings or FitSettings()
    fitting = _Fitting(model, settings, observer)
    vector = admissible(model.assessment.parameters, start)
    if settings.call_limit == 0 or settings.total_call_limit == 1:
        return fitting.evaluated(vector, Status.EVALUATED)
    try:
        first = fitting.evaluated(vector)
        if first.status is not Status.STALLED:
            return first
        if first.largest_gradient < SETTLED_GRADIENT:
            return fitting.evaluated(fitting.settle(vector))
        return fitting.evaluated(fitting.run(vector, settings.first_phase))
    except (_Stop, KeyboardInterrupt) as stop:
        status = Status.CALL_LIMIT if isinstance(stop, _Stop) else Status.INTERRUPTED
        return fitting.evaluated(fitting.current.best_vector if fitting.current else vector, status)
