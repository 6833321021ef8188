"""Looks for a lower optimum than the first that a fit reaches.

The robust multinomial stops counting a cell once it fits badly enough, so each choice of cells
to give up on is an optimum of its own. A detour descends on an altered objective that does not give
up so soon, then on the true one again. It is kept only if it ends lower.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

from gmacs_py.assessment.assessment import Assessment
from gmacs_py.assessment.codes import CompositionLikelihood
from gmacs_py.estimation.descent import Descent, Reached
from gmacs_py.estimation.hessian import Gradient

DETOUR_GAIN, RETURN_GAIN = 0.3, 0.01
# A smaller difference is the same optimum.
DISTINCT = 0.02
MOST_ROUNDS = 3


@dataclass(frozen=True)
class Alteration:
    patience: float = 1.0  # a cell counts until its squared residual is this many times larger
    weight: float = 1.0  # of the compositions, against everything else


DETOURS = (
    (Alteration(patience=4), Alteration(patience=2)),
    (Alteration(weight=3),),
)


def altered(assessment: Assessment, alteration: Alteration) -> Assessment:
    """A smaller sample with more emphasis has the same curvature, out to larger residuals."""
    controls = tuple(
        replace(
            control,
            sample_size_factor=control.sample_size_factor / alteration.patience,
            emphasis=control.emphasis * alteration.patience * alteration.weight,
        )
        if control.likelihood is CompositionLikelihood.ROBUST_MULTINOMIAL
        else control
        for control in assessment.controls.compositions
    )
    return replace(assessment, controls=replace(assessment.controls, compositions=controls))


def search(
    assessment: Assessment,
    descent: Descent,
    best: Reached,
    objective_of: Callable[[Assessment], Gradient],
) -> Reached:
    """Takes the detours in turn, until each has been tried from the best point without gain."""
    likelihoods = {control.likelihood for control in assessment.controls.compositions}
    if CompositionLikelihood.ROBUST_MULTINOMIAL not in likelihoods:
        return best
    function = cache(lambda alteration: objective_of(altered(assessment, alteration)))
    fruitless = 0
    for detour in DETOURS * MOST_ROUNDS:
        point = best
        for alteration in detour:
            point = descent.run(point.coordinates, point.inverse, DETOUR_GAIN, function(alteration))
        point = descent.run(point.coordinates, point.inverse, RETURN_GAIN)
        fruitless = 1 if point.value < best.value - DISTINCT else fruitless + 1
        best = min(best, point, key=lambda reached: reached.value)
        if fruitless == len(DETOURS):
            break
    return best
