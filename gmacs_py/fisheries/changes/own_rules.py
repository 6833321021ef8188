"""The changes that each kind of model makes by its own rule: a peel, and new weights.

They need no description, so they also serve a model whose settings have no names.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import inf

from gmacs_py.fisheries.changes.change import Draft
from gmacs_py.fisheries.hindcasting import carried_over
from gmacs_py.fisheries.inputs import ModelInputs
from gmacs_py.fisheries.stock_model import PeelableModel, Weight, WeightedModel
from gmacs_py.support.errors import InputError


def peelable(inputs: ModelInputs, verb: str) -> PeelableModel:
    return inputs.model_for(verb, PeelableModel, "its last years cannot be removed")


@dataclass(frozen=True)
class Peel:
    """Removes the last years, as for a retrospective. The other parameters keep their names."""

    years: int
    place: None = None

    def apply(self, draft: Draft) -> None:
        inputs = draft.inputs
        model = peelable(inputs, "A peel").peeled(self.years)
        start = carried_over(inputs.parameters, inputs.start, model.parameters)
        draft.inputs = replace(inputs.with_model(model), start=start)


@dataclass(frozen=True)
class Reweight:
    """Gives new weights to some series of one kind of data, which are numbered from 1."""

    data: str
    weights: Mapping[int, Weight]
    place: None = None

    def apply(self, draft: Draft) -> None:
        inputs, data = draft.inputs, self.data
        model = inputs.model_for("with_weight", WeightedModel, "its data have no weights")
        counts = model.series_counts()
        if data not in counts:
            raise InputError(f"expected the data, one of {', '.join(counts)}; found '{data}'")
        for series, weight in self.weights.items():
            emphasis, factor = weight.emphasis, weight.factor
            if series not in range(1, counts[data] + 1):
                raise InputError(f"the series of {data} are 1 to {counts[data]}; found {series}")
            if not 0 <= (emphasis or 0) < inf or not (factor is None or 0 < factor < inf):
                raise InputError("an emphasis must be zero or more, and a factor above zero")
            if data == "catch" and factor is not None:
                raise InputError("catches have an emphasis, but no factor")
        draft.inputs = inputs.with_model(model.with_weights(data, self.weights))
