"""The description of any model that a model.toml gives: that file's settings, and its CSV files.

The changed model is written to a temporary folder and read by the model's own reader.
"""

from __future__ import annotations

import csv
import tempfile
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from gmacs_py.engine.parameters.table import ParameterTable, Role
from gmacs_py.fisheries.changes.change import Change, changed
from gmacs_py.fisheries.changes.description import Description, Keys, Origins, leaves
from gmacs_py.fisheries.changes.own_rules import Reweight
from gmacs_py.fisheries.changes.parameters import SetParameter, parameter_settings
from gmacs_py.fisheries.changes.tables import Column, Row, Table, read_rows
from gmacs_py.fisheries.changes.toml_text import tables_text
from gmacs_py.fisheries.changes.years import YearMove
from gmacs_py.fisheries.files.ranges import ANY, Range
from gmacs_py.fisheries.files.sections import Section
from gmacs_py.fisheries.files.tidy_numbers import is_number
from gmacs_py.fisheries.stock_model import Weight
from gmacs_py.fisheries.toml_inputs import MODEL_FILE, TomlInputs
from gmacs_py.support.errors import InputError, Location
from gmacs_py.support.files import write_files
from gmacs_py.support.spreadsheets import columns_text

ENDS = (("first_year",), ("last_year",))  # the two numbers of `years`
WEIGHTS = "series_weights"  # like `parameters`, these are set on the model once it is read
WEIGHTED_DATA = ("catch", "indices", "compositions")
KEYS = ("year", "series", "fleet", "stratum", "sex", "kind", "size", "upper_size", "age")
MEASURES = ("observed", "cv", "sample_size", "sd", "se")  # a new row must give these
# The columns that tell apart the lines of one sample.
CELLS = {
    "size_compositions": ("size", "upper_size"),
    "age_compositions": ("age",),
    "age_at_size": ("age",),
}
TITLES = {
    "indices": "index",
    "size_compositions": "size composition",
    "age_compositions": "age composition",
}


def described(inputs: TomlInputs) -> TomlDescription:
    description = TomlDescription(inputs=inputs)
    if edited := inputs.edited:
        description.settings, description.places = deepcopy(edited.settings), dict(edited.places)
        description.tables = {
            name: replace(each, rows=list(each.rows)) for name, each in edited.tables.items()
        }
    else:
        top = Section.of(inputs.model_file)
        description.settings = {key: value for key, value in top.contents.items() if key != "data"}
        description.places = {
            tuple(map(str, keys)): (Location(top.file, line),) for keys, line in top.lines.items()
        }
        if years := description.settings.pop("years", None):
            for key, year in zip(ENDS, years, strict=True):
                description.put(key, year, *description.places_of(("years",)))
        for name in dict.fromkeys((*inputs.data_files, *inputs.optional_data)):
            is_csv = isinstance(top.contents["data"].get(name), str)
            example = inputs.data_text(inputs.model_as_read, name)
            description.tables[name] = _table(
                name, example, inputs.data_files[name] if is_csv else None
            )
    description.describe_later_changes()
    return description


def own_files(inputs: TomlInputs) -> tuple[dict[str, str], list[str]]:
    """The model.toml and CSV files that a scenario stands for, and an account of them."""
    description = described(inputs)
    if names := list(description.get(("parameters",), ())):
        cause = f"a pin or [parameters] cannot go into a model.toml; set {names[0]} by that name"
        raise InputError(cause, Location(inputs.control.name))
    if description.get((WEIGHTS,)):
        cause = "model.toml has no weights by series; use with_scaled in place of with_weight"
        raise InputError(cause, Location(inputs.control.name))
    return description.texts(), [
        f"{inputs.control.name} is written as a {MODEL_FILE} with its data."
    ]


def _table(name: str, example: str, path: Path | None) -> Table:
    """The model's own text of the table shows which columns it uses, and which hold numbers.

    It also gives the rows, if they are not from a CSV file.
    """
    header, *rows = csv.reader(line for line in example.splitlines() if not line.startswith("#"))
    columns = {}
    for at, column in enumerate(header):
        allowed: Any = ANY if not rows or is_number(rows[0][at]) else None
        known = {
            "year": Range(whole=True),
            **dict.fromkeys(("fleet", "series", "stratum", "kind", "units")),
            "sex": ("male", "female", "both"),
        }
        columns[column] = Column(
            known.get(column, allowed), inherited=column not in (*KEYS, *MEASURES)
        )
    cells = {each: columns.pop(each) for each in CELLS.get(name, ()) if each in columns}
    keys = {each: columns.pop(each) for each in KEYS if each in columns}
    table = Table(TITLES.get(name, name.replace("_", " ")), keys, columns, cells)
    if path:
        table.rows = read_rows(path, table)[0]
    elif not rows:
        return table
    else:
        with tempfile.TemporaryDirectory() as scratch:
            write_files(Path(scratch), {"rows.csv": example})
            table.rows = [
                Row(each.values) for each in read_rows(Path(scratch, "rows.csv"), table)[0]
            ]
    # The file may leave out a column that has a default.
    given = table.rows[0].values
    return replace(
        table,
        keys={key: each for key, each in keys.items() if key in given},
        measures={key: each for key, each in columns.items() if key in given},
    )


@dataclass(eq=False, kw_only=True)
class TomlDescription(Description):
    inputs: Any  # TomlInputs, or None once it is kept with the model that was built from it

    def describe_later_changes(self) -> None:
        """Those that were made to the model after it was read, such as a peel or a pin's values."""
        inputs, as_read = self.inputs, self.inputs.model_as_read
        before, peel = inputs.altered_settings(as_read), getattr(inputs.model, "peel", 0)
        if peel:
            self.move_last_year(inputs.model.years[-1], None)
            self.notes.clear()
            as_read = as_read.peeled(peel)
        for keys, value in inputs.altered_settings(inputs.model).items():
            if value != self.get(keys, before[keys]):
                self.put(keys, value)
        self.settings.pop(WEIGHTS, None)
        for data in WEIGHTED_DATA:
            for name, weight in inputs.series_weights(data).items():
                for key, value in vars(weight).items() if weight else ():
                    if value not in (None, 1):
                        self.put((WEIGHTS, name, key), value)
        self._describe_parameters(self._with_random(inputs.with_model(as_read)).parameters)

    def _describe_parameters(self, as_read: ParameterTable) -> None:
        self.settings.pop("parameters", None)
        for parameter, start in zip(
            self.inputs.parameters, self.inputs.start.tolist(), strict=True
        ):
            own = as_read[parameter.name]
            now, before = parameter_settings(parameter, start), parameter_settings(own, own.start)
            for key in (key for key in now if now[key] != before.get(key)):
                self.put(("parameters", parameter.name, key), now[key])

    def _with_random(self, inputs: TomlInputs) -> TomlInputs:
        asked, present = (
            each.parameters.having(Role.RANDOM_EFFECT).any() for each in (self.inputs, inputs)
        )
        return (
            replace(inputs.with_random(["recruitment"]), remarks=inputs.remarks)
            if asked and not present
            else inputs
        )

    @property
    def last_year(self) -> int:
        return self.get(("last_year",)) or self.inputs.model.years[-1]

    @property
    def fleets(self) -> Sequence[str]:
        return list(self.settings.get("fleets", ()))

    def set(self, keys: Keys, value: Any, place: Location | None) -> None:
        # Only a bridge or `diff --effects` sets these, from another model's `with_weight`.
        if keys[0] == WEIGHTS and (place or keys[1:] not in self._weight_keys()):
            raise InputError("model.toml has no weights by series; use [[scale]]", place)
        if keys == ("years",) and isinstance(value, list) and len(value) == len(ENDS):
            for end, year in zip(ENDS, value, strict=True):
                super().set(end, year, place)
        else:
            super().set(keys, value, place)

    def _weight_keys(self) -> list[Keys]:
        names = (name for data in WEIGHTED_DATA for name in self.inputs.series_weights(data))
        return [(name, key) for name in names for key in vars(Weight())]

    def series_named(self, table: str, name: Any) -> list[str]:
        return [str(name)]

    def drop_fleet(self, name: str) -> None:
        del self.settings["fleets"][name]

    def move_last_year(self, year: int, place: Location | None) -> None:
        move = YearMove(self, self.last_year, year)
        for keys, value in list(leaves(self.settings)):
            if keys == ("last_year",):
                self.put(keys, year, place)
            elif keys[-1].endswith("years") and isinstance(value, list) and len(value) == 2:
                move.window(keys)
            elif keys[-1] == "blocks" and isinstance(value, list):
                self._shorten_blocks(move, keys, value)
        move.finish(lambda _, row: row["year"] > year)

    def _shorten_blocks(self, move: YearMove, keys: Keys, starts: list[int]) -> None:
        """`starts` are the years in which a new block starts. The last block runs to the end."""
        kept = [each for each in starts if each <= move.new]
        if kept == starts:
            return
        move.to(keys, kept)
        for own, value in list(leaves(self.get(keys[:-1]), keys[:-1])):
            if own[-1] == "value" and isinstance(value, list) and len(value) == len(starts) + 1:
                self.put(own, value[: len(kept) + 1])
        if not kept:
            self.remove(keys, None)

    def texts(self) -> dict[str, str]:
        """model.toml and its CSV files."""
        tables = {name: table for name, table in self.tables.items() if table.rows}
        settings = {
            key: value for key, value in self.settings.items() if key not in ("parameters", WEIGHTS)
        }
        if "last_year" in settings:
            settings["years"] = [settings.pop(key) for (key,) in ENDS]
        settings["data"] = {name: f"{name}.csv" for name in tables}
        files = {
            f"{name}.csv": columns_text(table.columns(table.rows)) for name, table in tables.items()
        }
        return {MODEL_FILE: tables_text(leaves(settings)), **files}

    def built(self, checked: bool = True) -> TomlInputs:
        old = self.inputs
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, MODEL_FILE)
            write_files(path.parent, self.texts())
            origins = self._origins(Section.of(path))
            try:
                read = type(old).load(path)
            except InputError as error:
                raise self._relocated(error, origins) from None
        table = ParameterTable(
            tuple(
                replace(each, location=each.location and origins.of(each.location))
                for each in read.parameters
            )
        )
        of_pin = (
            each
            for each in old.warnings
            if old.pin and any(place.file == old.pin.name for place in each.places)
        )
        inputs = replace(
            old,
            stock_model=read.stock_model,
            model_text=read.model_text,
            data_files={name: old.data_files.get(name, old.model_file) for name in read.data_files},
            model_as_read=read.stock_model.with_parameters(table),
            start=read.start,
            warnings=(*map(origins.of_warning, read.warnings), *of_pin),
            edited=replace(self, inputs=None),
        )
        inputs = self._with_random(inputs.with_parameters(table))
        own = self.settings.get("parameters", {})
        changes: list[Change] = [
            SetParameter(name, **own[name], unlogged=True)
            for name in own
            if name in table or self.is_requested(("parameters", name))
        ]
        changes += [
            Reweight(data, {number: Weight(**given)})
            for data in WEIGHTED_DATA * (WEIGHTS in self.settings)
            for number, name in enumerate(inputs.series_weights(data), 1)
            if (given := self.get((WEIGHTS, name)))
        ]
        inputs = changed(inputs, changes)
        # A parameter whose value no change has set starts where it did.
        start = inputs.start.copy()
        for at, each in enumerate(inputs.parameters):
            if (
                each.estimated
                and each.name in old.parameters
                and old.parameters[each.name].initial == each.initial
            ):
                carried = old.start[old.parameters.positions([each.name])[0]]
                start[at] = np.where(each.lower <= carried <= each.upper, carried, start[at])
        return replace(inputs, start=start)

    def _relocated(self, error: InputError, origins: Origins) -> InputError:
        """For an error at a line that no change has touched, `changed` finds the one to blame."""
        place = error.location and origins.of(error.location)
        if place is None or place.file in (each.name for each in self.inputs.sources):
            return InputError(f"{place}: {error.cause}" if place else error.cause)
        return InputError(error.cause, place)

    def _origins(self, written: Section) -> Origins:
        lines: dict[tuple[str, int | None], Location] = {}
        for keys, line in sorted(written.lines.items(), key=lambda pair: pair[0] in self.requested):
            own = tuple(map(str, keys))
            if (places := self.places_of(own)) and (
                own in self.requested or (MODEL_FILE, line) not in lines
            ):
                lines[MODEL_FILE, line] = places[0]
        for name, table in self.tables.items():
            rows: list[Row] = [
                row for row in table.rows for _ in (row["observed"] if table.cells else [0])
            ]
            lines |= {
                (f"{name}.csv", line): row.place for line, row in enumerate(rows, 2) if row.place
            }
        files = {f"{name}.csv": path.name for name, path in self.inputs.data_files.items()}
        return Origins(lines, files | {MODEL_FILE: self.inputs.control.name})
