"""The methods of a model that make the changes of a scenario."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from gmacs_py.fisheries.changes.change import Change, Drop, LastYear, Rows, Scale, Set, changed
from gmacs_py.fisheries.changes.description import leaves
from gmacs_py.fisheries.changes.own_rules import Peel, Reweight, peelable
from gmacs_py.fisheries.changes.parameters import SetParameter
from gmacs_py.fisheries.changes.toml_text import split_keys
from gmacs_py.fisheries.inputs import CHANGED, ModelInputs
from gmacs_py.fisheries.listener import Listener
from gmacs_py.fisheries.stock_model import Weight
from gmacs_py.support.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Self = TypeVar("Self", bound="Changeable")


class Changeable:
    def __init__(self, inputs: ModelInputs, listener: Listener) -> None:
        self._inputs, self._listener = inputs, listener
        listener.accepted = inputs.accepted

    def _changed(self: Self, inputs: ModelInputs) -> Self:
        known = (*self._inputs.warnings, CHANGED)
        self._listener.warn([each for each in inputs.warnings if each not in known])
        return type(self)(inputs.changed(), self._listener)

    def _with(self: Self, *changes: Change) -> Self:
        inputs = changed(self._inputs, changes)
        if remarks := inputs.remarks[len(self._inputs.remarks) :]:
            self._listener.tell(["\n".join(remarks)])
        return self._changed(inputs)

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting by name, in nested dicts. Editing them does not change the model."""
        return self._inputs.description("settings").settings

    def with_settings(self: Self, settings: Mapping[str, Any]) -> Self:
        """The keys are names, which may be dotted, and the values may be further dicts."""
        return self._with(
            *(
                Set(split_keys(".".join(keys)), _plain(value))
                for keys, value in leaves(settings)
                if keys
            )
        )

    def with_parameter(
        self: Self,
        name: str,
        *,
        value: float | None = None,
        bounds: tuple[float, float] | None = None,
        phase: int | None = None,
        prior: tuple[str, float, float] | None = None,
    ) -> Self:
        """`name` may be a label. `value` and `bounds` are on the scale of gmacs.par.

        `prior` is a distribution's name and its two values as the control file would give them.
        """
        return self._with(SetParameter(name, value, bounds, phase, prior))

    def with_last_year(self: Self, year: int) -> Self:
        """Ends the model in a later or an earlier year, with whatever ran to its end."""
        if year != int(year):
            raise InputError(f"the last year must be a whole number; found {year}")
        return self._with(LastYear(int(year)))

    def with_end_year(self: Self, year: int) -> Self:
        """The model peeled back to that year, as for a retrospective."""
        last = peelable(self._inputs, "with_end_year").years[-1]
        if year > last:
            raise InputError(f"the model ends in {last}, before {year}")
        return self._with(Peel(last - year))

    def with_weight(
        self: Self,
        data: str,
        series: int,
        *,
        emphasis: float | None = None,
        factor: float | None = None,
    ) -> Self:
        """Reweights a series of "catch", "indices" or "compositions". `factor` is lambda."""
        return self._with(Reweight(data, {series: Weight(emphasis, factor)}))

    def with_data(self: Self, **tables: pd.DataFrame | str | PathLike[str]) -> Self:
        """Adds or revises rows, from a data frame or a CSV file for each table that is named."""
        with tempfile.TemporaryDirectory() as scratch:
            changes = []
            for name, rows in tables.items():
                if not isinstance(rows, str | PathLike):
                    rows.to_csv(path := Path(scratch, f"new {name}"), index=False)
                    rows = path
                changes.append(Rows(name, Path(rows)))
            return self._with(*changes)

    def with_dropped(self: Self, data: str | None = None, **where: Any) -> Self:
        """Without the rows that have these values. Given a fleet alone, it drops that fleet."""
        return self._with(Drop(data, _selection(where)))

    def with_scaled(self: Self, data: str, column: str, factor: float, **where: Any) -> Self:
        """Multiplies a column such as "cv", or a weight, of the rows that have these values."""
        return self._with(Scale(data, column, factor, _selection(where)))


def _selection(where: Mapping[str, Any]) -> dict[str, Any]:
    selection = {key: _plain(value) for key, value in where.items()}
    if "years" in selection:
        first, last = selection.pop("years")
        selection["year"] = range(first, last + 1)
    return selection


def _plain(value: Any) -> Any:
    """With lists for tuples and arrays, and Python's own numbers."""
    value = value.tolist() if hasattr(value, "tolist") else value
    return [_plain(each) for each in value] if isinstance(value, list | tuple) else value
