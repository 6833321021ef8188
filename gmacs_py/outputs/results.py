"""What a run has found."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gmacs_py.assessment.assessment import Assessment
from gmacs_py.estimation.covariance import Covariance
from gmacs_py.estimation.fit import Fit
from gmacs_py.model.model import Evaluation, Model
from gmacs_py.model.values import Values


@dataclass(frozen=True, eq=False)
class Results:
    model: Model
    fit: Fit
    covariance: Covariance | None

    @property
    def assessment(self) -> Assessment:
        return self.model.assessment

    @cached_property
    def evaluation(self) -> Evaluation:
        with np.errstate(all="ignore"):
            return self.model.evaluate(Values.constant(self.fit.vector))
