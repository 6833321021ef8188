"""The objective of one phase, as a function of the parameters that are free in it."""

from __future__ import annotations

import math
import warnings
from collections import deque
from collections.abc import Callable
from functools import cached_property

import autograd.numpy as anp
import numpy as np
from autograd import value_and_grad

from gmacs_py.engine.autodiff.replay import Replay, record_gradient
from gmacs_py.engine.estimation.protocol import Estimable
from gmacs_py.engine.parameters.table import ParameterTable
from gmacs_py.engine.parameters.values import Values
from gmacs_py.support.arrays import Booleans, Floats, Traced

CENTRING_WEIGHT = 1e4
_LAST_RECORDED: deque[tuple[Estimable, tuple, Replay]] = deque(maxlen=1)


def admissible(table: ParameterTable, vector: Floats, held: Booleans | None = None) -> Floats:
    """A vector as ADMB evaluates it: estimates brought just inside bounds, deviations centred."""
    active = table.active() if held is None else table.active() & ~held
    lower, upper = table.lower, table.upper
    margin = np.minimum(0.001, 0.01 * (upper - lower))
    vector = np.where(active & (vector < lower), lower + margin, vector)
    vector = np.where(active & (vector > upper), upper - margin, vector)
    members = _centred_vectors(table, active)
    return vector - (members @ vector / members.sum(axis=1)) @ members


def _centred_vectors(table: ParameterTable, free: Booleans) -> Floats:
    """(vector, parameter): 1 for the free members of each vector that has a mean of zero."""
    headings = np.array([each.heading if each.centred else "" for each in table])
    return (free & (headings == np.unique(headings[free & (headings != "")])[:, None])) * 1.0


class Objective:
    """`x` holds the free parameters, in the order of the table and on its scale.

    `held` marks parameters that stay at their values although their phase has come, and so keep
    their priors.
    """

    def __init__(
        self,
        model: Estimable,
        vector: Floats,
        phase: int | None = None,
        held: Booleans | None = None,
    ) -> None:
        table = model.parameters
        self.model, self.phase = model, phase or table.last_phase
        self.is_free = (
            table.active(self.phase) if held is None else table.active(self.phase) & ~held
        )
        self.start = vector[self.is_free]
        self.lower, self.upper = table.lower[self.is_free], table.upper[self.is_free]
        self.calls = 0
        self._vector = vector.copy()
        self._centred = _centred_vectors(table, self.is_free)[:, self.is_free]

    def __reduce__(self) -> tuple[type[Objective], tuple]:
        return Objective, (self.model, self._vector, self.phase, ~self.is_free)

    def of_model(self, model: Estimable) -> Objective:
        """The objective of another model with the same parameters."""
        return Objective(model, self._vector, self.phase, ~self.is_free)

    def _means(self, x: Traced) -> Traced:
        return anp.dot(self._centred / self._centred.sum(axis=1, keepdims=True), x)

    def values(self, x: Traced) -> Values:
        free = x - anp.dot(self._means(x), self._centred) if self._centred.any() else x
        return Values.with_free(self._vector, self.is_free, free)

    def vector(self, x: Floats) -> Floats:
        """Every parameter's value."""
        return np.array(self.values(x).everything)

    def total(self, x: Traced) -> Traced:
        """What is minimised. As in ADMB, a penalty fixes the mean that centring takes away."""
        total = sum(self.model.components(self.values(x), self.phase).values())
        return total + self.centring_penalty(x) if self._centred.any() else total

    def centring_penalty(self, x: Traced) -> Traced:
        return CENTRING_WEIGHT * anp.sum(anp.square(self._means(x)))

    @cached_property
    def _replay(self) -> Replay:
        """Reuses the last recording if it was of the same objective, as for a fit's Hessian."""
        fixed = self._vector[~self.is_free]
        key = (type(self), self.phase, self.is_free.tobytes(), fixed.tobytes())
        for model, earlier_key, replay in tuple(_LAST_RECORDED):
            if model is self.model and earlier_key == key:
                return replay
        replay = record_gradient(self.total, self.start)
        _LAST_RECORDED.append((self.model, key, replay))
        return replay

    def __call__(self, x: Floats) -> tuple[float, Floats]:
        """The total and its gradient. Where either is not finite, the total is infinite."""
        self.calls += 1
        return guarded(self._replay, x)

    def once(self, x: Floats) -> tuple[float, Floats]:
        """As `__call__`, but by plain autograd, which is quicker for a single call."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Output seems independent of input")
            return guarded(value_and_grad(self.total), x)


def guarded(function: Callable[[Floats], tuple], x: Floats) -> tuple[float, Floats]:
    with np.errstate(all="ignore"):
        try:
            value, gradient = function(x)
        except np.linalg.LinAlgError:
            return np.inf, np.full(len(x), np.nan)
        return float(value) if math.isfinite(value + gradient.sum()) else np.inf, gradient
