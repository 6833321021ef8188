"""The versions that `convert` writes, and the options that each lacks."""

from __future__ import annotations

from gmacs_py.fisheries.codes import CompositionLikelihood
from gmacs_py.models.gmacs.assessment.assessment import Assessment
from gmacs_py.models.gmacs.files.versions import USUAL_VERSION, Version
from gmacs_py.models.gmacs.files.writing.rows import Inexpressible

TARGETS = (USUAL_VERSION, "2.20.45", "3.00.02")


def require_options(assessment: Assessment, target: Version) -> None:
    """Those that its files have no place for. A code that it lacks shows in reading them."""
    data, layout = assessment.data, target.layout
    likelihoods = {each.likelihood for each in assessment.controls.compositions}
    options = {
        "maturity ogives": (data.ogives is not None, layout.ogive_switch),
        "extrapolation of effort": (
            data.catch.effort_averaged is not None,
            layout.effort_extrapolation,
        ),
        "Dirichlet-multinomial": (
            CompositionLikelihood.DIRICHLET_MULTINOMIAL in likelihoods,
            layout.dirichlet_multinomial,
        ),
        "FMEY": (assessment.reference.economics is not None, layout.economics_switch),
        "rates by year in projections": (
            bool(assessment.projection.averaging.by_year),
            layout.control_reaches_projections,
        ),
    }
    if lacking := [name for name, (used, offered) in options.items() if used and not offered]:
        raise Inexpressible(
            f"{target.name} has no {', and no '.join(lacking)}. Choose another with --to"
        )
