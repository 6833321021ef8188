"""A model that is read from a model.toml and the CSV files that it names."""

from __future__ import annotations

import re
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from gmacs_py.fisheries.checks.parameters import pinned_value_warnings, prior_warnings
from gmacs_py.fisheries.files.pin import read_pin
from gmacs_py.fisheries.inputs import ModelInputs
from gmacs_py.fisheries.results.parameter_file import pin_text
from gmacs_py.fisheries.stock_model import StockModel, Weight
from gmacs_py.support.errors import InputError, Location
from gmacs_py.support.text import existing, read_text
from gmacs_py.support.warnings import ModelWarning

if TYPE_CHECKING:
    from gmacs_py.fisheries.changes.description import Description, Keys
    from gmacs_py.fisheries.results.diagnosis import Simulation

MODEL_FILE = "model.toml"
# A model, its data files by their settings in [data], and the warnings from reading them.
AsRead = tuple[StockModel, Mapping[str, Path], Sequence[ModelWarning]]
Toml = TypeVar("Toml", bound="TomlInputs")


@dataclass(frozen=True, eq=False, kw_only=True)
class TomlInputs(ModelInputs):
    """A kind of model supplies `read` and `data_text`, and is named in api/reading.py."""

    optional_data: ClassVar[Sequence[str]] = ()  # the settings that [data] may lack

    stock_model: Any
    model_file: Path
    model_text: str
    data_files: Mapping[str, Path]
    model_as_read: Any  # before any peel, new weights or change of a parameter
    edited: Description | None = None  # what it was built from, if not from its files

    @classmethod
    @abstractmethod
    def read(cls, path: Path) -> AsRead: ...

    @abstractmethod
    def data_text(self, model: Any, name: str) -> str:
        """The CSV file of one setting in [data], holding the data of `model`."""

    @classmethod
    def load(cls, path: Path, pin: Path | None = None) -> TomlInputs:
        model, data_files, warnings = cls.read(path)
        inputs = cls(
            stock_model=model,
            model_file=path,
            model_text=read_text(path),
            data_files=data_files,
            model_as_read=model,
            start=model.parameters.start,
            warnings=tuple(dict.fromkeys((*warnings, *prior_warnings(model.parameters)))),
        )
        return inputs.with_pin(pin) if pin else inputs

    def with_pin(self: Toml, pin: Path) -> Toml:
        start, file = read_pin(pin, self.parameters), Location(self.control.name)
        values = [
            (replace(each, location=each.location or file), value)
            for each, value in zip(self.parameters, start.tolist(), strict=True)
        ]
        for parameter, value in values:
            if not parameter.estimated and not parameter.lower <= value <= parameter.upper:
                cause = f"{parameter.name} is fixed in {file.file}, and cannot be {value:g}"
                raise InputError(cause, Location(pin.name))
        warnings = (*self.warnings, *pinned_value_warnings(values, pin.name))
        return replace(self, start=start, pin=pin, warnings=warnings)

    @property
    def model(self) -> Any:
        return self.stock_model

    @property
    def sources(self) -> Sequence[Path]:
        return [self.model_file, *self.data_files.values()]

    def earlier_model(self, estimates: Path) -> TomlInputs | None:
        path = existing(estimates.parent, MODEL_FILE)
        return self.load(path, estimates) if path else None

    def with_model(self: Toml, model: Any) -> Toml:
        return replace(self, stock_model=model)

    def altered_settings(self, model: Any) -> dict[Keys, Any]:
        """The values in `model` of those settings that a peel or --tier can alter."""
        return {}

    def series_weights(self, data: str) -> dict[str, Weight | None]:
        """By the name of each series in order, any weight that `with_weight` has given it."""
        return {}

    def description(self, verb: str = "") -> Description:
        from gmacs_py.fisheries.changes.toml_models import described

        return described(self)

    def reweighted_files(self, model: Any, heading: str, folder: Path) -> dict[str, str]:
        """model.toml has no weights by series, so the sample sizes themselves are multiplied."""
        return self._files(model, self.reweighted_name(self.control.suffix), "_reweighted", heading)

    def replicate_files(self, simulation: Simulation) -> tuple[dict[str, str], list[ModelWarning]]:
        if self.changed_in_python:
            cause = f"the model was changed in Python, so {self.control.name} does not describe it"
            raise InputError(cause)
        files: dict[str, str] = {}
        drawn = zip(simulation.replicates, simulation.truths, strict=True)
        for number, (replicate, truth) in enumerate(drawn, 1):
            remark = f"# Simulated data, replicate {number}. truth.pin holds the true parameters.\n"
            texts = self._files(replicate, MODEL_FILE, "", remark)
            texts["truth.pin"] = pin_text(self.parameters, truth)
            files |= {f"simulated/{number:03}/{name}": each for name, each in texts.items()}
        return files, []

    def _files(self, model: Any, own_name: str, suffix: str, heading: str) -> dict[str, str]:
        """The data of `model`, and a copy of model.toml that names those files."""
        files, text = {}, self.model_text
        for name in self.data_files:
            files[f"{name}{suffix}.csv"] = heading + self.data_text(model, name)
            setting = rf"""(?<!\w)({name}["']?\s*=\s*)("[^"\n]*"|'[^'\n]*'|\{{[^}}]*\}})"""
            text, found = re.subn(setting, rf'\1"{name}{suffix}.csv"', text)
            if not found:
                cause = f"write data.{name} on one line, so that new data can be put in its place"
                raise InputError(cause, Location(self.control.name))
        return {own_name: heading + text} | files
