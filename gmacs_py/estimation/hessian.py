"""The Hessian, by differences of the gradient, as ADMB finds it."""

from __future__ import annotations

import numpy as np

from gmacs_py.arrays import Floats
from gmacs_py.estimation.objective import Objective

RELATIVE_STEP = 1e-5


def central_hessian(objective: Objective, x: Floats) -> Floats:
    """One-sided at a bound, since the model may not be defined beyond it."""
    steps = RELATIVE_STEP * np.clip(np.abs(x), 0.01, 1.0)
    columns = np.empty((len(x), len(x)))
    for at, step in enumerate(steps):
        above, below = x.copy(), x.copy()
        above[at] = min(x[at] + step, objective.upper[at])
        below[at] = max(x[at] - step, objective.lower[at])
        columns[at] = (objective(above)[1] - objective(below)[1]) / (above[at] - below[at])
    return (columns + columns.T) / 2
