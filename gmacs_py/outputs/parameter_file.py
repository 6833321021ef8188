"""gmacs.par, which is also a pin."""

from __future__ import annotations

from itertools import groupby

from gmacs_py.arrays import Floats
from gmacs_py.assessment.parameters import ParameterTable
from gmacs_py.estimation.fit import Fit


def pin_text(table: ParameterTable, vector: Floats) -> str:
    """Values are written in full, so that a restart begins exactly where a fit ended."""
    lines = []
    for heading, group in groupby(
        zip(table, vector.tolist(), strict=True), lambda pair: pair[0].heading
    ):
        parameters, values = zip(*group, strict=True)
        indent = " " if parameters[0].in_vector else ""
        lines += [f"# {heading}:", indent + " ".join(map(repr, values))]
    return "\n".join(lines) + "\n"


def parameter_text(table: ParameterTable, fit: Fit) -> str:
    return (
        f"# Number of parameters = {fit.is_free.sum()}"
        f" Objective function value = {fit.objective:.15g}"
        f"  Maximum gradient component = {fit.largest_gradient:.15g}\n"
    ) + pin_text(table, fit.vector)
