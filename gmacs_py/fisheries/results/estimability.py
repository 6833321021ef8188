"""Which parameters the data cannot tell apart: their correlations, and the Hessian's weak axes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from gmacs_py.fisheries.results.fitted import Fitted
from gmacs_py.fisheries.results.grid import Columns

if TYPE_CHECKING:
    import pandas as pd

ESTIMABILITY_TABLES = ("correlations", "weak_directions")
PAIRS, DIRECTIONS, LOADINGS = 20, 5, 6
LEAST_LOADING = 0.2  # of a parameter that is listed, as a share of its direction's largest


def estimability_tables(fitted: Fitted) -> dict[str, Columns]:
    """Parameters that are on a bound, or that the objective does not depend on, are left out."""
    covariance, slopes = fitted.covariance, fitted.free_parameters.jacobian
    if covariance is None or slopes is None:
        return {}
    free = [
        each for each, on in zip(fitted.model.parameters, fitted.fit.is_free, strict=True) if on
    ]
    names, labels = (
        np.array([getattr(each, key) for each in free], str) for key in ("name", "label")
    )
    used = np.flatnonzero(
        (covariance.scales > 0) & ~np.array([x.in_no_equation for x in free], bool)
    )

    errors = fitted.free_parameters.errors[used]
    first, second = np.triu_indices(len(used), 1)
    with np.errstate(all="ignore"):
        matrix = slopes[used] @ covariance.matrix @ slopes[used].T / np.outer(errors, errors)
    pairs = np.argsort(-np.abs(np.nan_to_num(matrix[first, second])), kind="stable")[:PAIRS]
    pairs = pairs[np.isfinite(matrix[first[pairs], second[pairs]])]
    first, second = first[pairs], second[pairs]

    scales = covariance.scales[used]
    scaled = np.nan_to_num(covariance.hessian[np.ix_(used, used)]) * np.outer(scales, scales)
    # The bounds' own curvature is in the scales, and so is what the diagonal lacks of 1.
    np.fill_diagonal(scaled, np.where(scaled.diagonal() < -0.5, -1, 1))
    curvatures, directions = np.linalg.eigh(scaled)
    rows = []
    for at, direction in enumerate(directions.T[:DIRECTIONS]):
        largest = np.argsort(-np.abs(direction), kind="stable")[:LOADINGS]
        signed = direction * np.sign(direction[largest[0]])
        listed = largest[np.abs(signed[largest]) >= LEAST_LOADING * signed.max()]
        rows += [(at, each, signed[each]) for each in listed]
    direction, member, loading = np.reshape(rows, (-1, 3)).T
    direction, member = direction.astype(np.int64), used[member.astype(np.int64)]
    return {
        "correlations": {
            "name": names[used[first]],
            "label": labels[used[first]],
            "other_name": names[used[second]],
            "other_label": labels[used[second]],
            "correlation": matrix[first, second],
        },
        "weak_directions": {
            "direction": direction + 1,
            "curvature": curvatures[direction],
            "name": names[member],
            "label": labels[member],
            "loading": loading,
        },
    }


def estimability_lines(correlations: pd.DataFrame, weak_directions: pd.DataFrame) -> Iterator[str]:
    yield "The most correlated parameters:"
    for row in correlations.head(DIRECTIONS).to_dict("records"):
        yield f"{row['correlation']:+9.3f}  {row['label']} and {row['other_label']}"
    yield "The weakest directions of the Hessian, by curvature, which is 0 for a flat ridge:"
    for _, rows in weak_directions.groupby("direction"):
        members = (f"{x['label']} ({x['loading']:+.2f})" for x in rows.to_dict("records"))
        yield f"{rows['curvature'].iloc[0]:9.2g}  {', '.join(members)}"
