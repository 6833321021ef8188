"""A file as ADMB reads it: words in free format, with `#` comments, each knowing its line."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import TypeVar

import numpy as np

from gmacs_py.arrays import Booleans, Floats, Integers
from gmacs_py.errors import InputError, Location

Code = TypeVar("Code", bound=IntEnum)
Meaning = TypeVar("Meaning")
LARGEST_INTEGER = 2**31 - 1


@dataclass(frozen=True)
class Words:
    """A file split once, to be read under any number of layouts."""

    file: str
    words: list[str]
    lines: list[int]

    @classmethod
    def of(cls, file: str, text: str) -> Words:
        words: list[str] = []
        lines: list[int] = []
        for number, line in enumerate(text.split("\n"), 1):
            found = line.partition("#")[0].split()
            words += found
            lines += [number] * len(found)
        return cls(file, words, lines)


def choices(codes: type[IntEnum]) -> str:
    return ", ".join(f"{code.value} ({code.name.lower().replace('_', ' ')})" for code in codes)


class Tokens:
    """A position in a file. `block` names the section being read, for messages."""

    def __init__(self, source: Words) -> None:
        self.source = source
        self.position = 0
        self.block = ""
        self.warnings: list[str] = []
        self._first_ragged_row: str | None = None

    @property
    def remaining(self) -> int:
        return len(self.source.words) - self.position

    def location(self, position: int | None = None) -> Location:
        """Of a word; by default, of the last one read."""
        lines = self.source.lines
        at = max(self.position - 1, 0) if position is None else position
        return Location(
            self.source.file, lines[min(at, len(lines) - 1)] if lines else 1, self.block
        )

    def error(self, cause: str, position: int | None = None) -> InputError:
        if self._first_ragged_row:
            cause += f". The values may have shifted at {self._first_ragged_row}"
        return InputError(cause, self.location(position))

    def _advance(self, count: int, what: str) -> list[str]:
        if count > self.remaining:
            self.position = len(self.source.words)
            raise self.error(f"expected {what}, but the file ends")
        self.position += count
        return self.source.words[self.position - count : self.position]

    def word(self, what: str) -> str:
        return self._advance(1, what)[0]

    def keyword(self, what: str, meanings: Mapping[str, Meaning]) -> Meaning:
        word = self.word(what)
        if word.lower() not in meanings:
            raise self.error(f"expected {what}, one of {', '.join(meanings)}; found '{word}'")
        return meanings[word.lower()]

    def numbers(self, count: int, what: str) -> Floats:
        start = self.position
        words = self._advance(count, what)
        values = np.array([_number(word) for word in words], dtype=float)
        bad = np.flatnonzero(~np.isfinite(values))
        if bad.size:
            self.position = start + int(bad[0]) + 1
            raise self.error(f"expected a number for {what}, found '{words[bad[0]]}'")
        return values

    def number(self, what: str) -> float:
        return float(self.numbers(1, what)[0])

    def integer(self, what: str, lowest: int | None = None, highest: int | None = None) -> int:
        return self.integers(1, what, lowest, highest)[0]

    def integers(
        self, count: int, what: str, lowest: int | None = None, highest: int | None = None
    ) -> list[int]:
        start = self.position
        column = Table(self, start, self.numbers(count, what).reshape(count, 1))
        return [int(value) for value in column.integers(0, what, lowest, highest)]

    def flag(self, what: str) -> bool:
        return bool(self.integer(what, 0, 1))

    def code(self, codes: type[Code], what: str) -> Code:
        return self.codes(1, codes, what)[0]

    def codes(self, count: int, codes: type[Code], what: str) -> list[Code]:
        start = self.position
        column = Table(self, start, self.numbers(count, what).reshape(count, 1))
        return [codes(value) for value in column.codes(0, codes, what)]

    def table(self, rows: int, columns: int, what: str) -> Table:
        """Rows that people write one to a line, which lets an error say where a shift began."""
        start = self.position
        self._note_ragged_rows(rows, columns, what)
        return Table(self, start, self.numbers(rows * columns, what).reshape(rows, columns))

    def row(self, columns: int, what: str) -> Row:
        return self.table(1, columns, what)[0]

    def marker(self, value: int, after: str) -> None:
        found = self.word(f"the end marker {value} after {after}")
        if _number(found) != value:
            raise self.error(f"expected the end marker {value} after {after}, found '{found}'")

    def _note_ragged_rows(self, rows: int, columns: int, what: str) -> None:
        lines = self.source.lines
        if self._first_ragged_row or not columns:
            return
        for start in range(self.position, min(self.position + rows * columns, len(lines)), columns):
            end = start + columns
            if end < len(lines) and lines[end] == lines[end - 1]:
                self._first_ragged_row = (
                    f"line {lines[start]}, where a row of {what} needs {columns} values "
                    f"and the line has {lines.count(lines[start])}"
                )
                return


def _number(word: str) -> float:
    try:
        return math.nan if "_" in word else float(word)
    except ValueError:
        return math.nan


@dataclass(frozen=True, eq=False)
class Table:
    """Numbers that were read together, checked by column with the line of any bad row."""

    tokens: Tokens
    start: int
    values: Floats  # (row, column)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, row: int | np.integer) -> Row:
        values = self.values[row][None]
        return Row(Table(self.tokens, self.start + int(row) * self.values.shape[1], values))

    def require(self, holds: Booleans, column: int, expected: str) -> None:
        if not holds.all():
            row = int(np.argmin(holds))
            position = self.start + row * self.values.shape[1] + column
            # How far reading got decides which layout's error is shown.
            self.tokens.position = position + 1
            found = self.tokens.source.words[position]
            raise self.tokens.error(f"expected {expected}; found {found}", position)

    def numbers(self, column: int) -> Floats:
        return self.values[:, column].copy()

    def positive(self, column: int, what: str) -> Floats:
        self.require(self.values[:, column] > 0, column, f"{what}, above zero")
        return self.numbers(column)

    def not_negative(self, column: int, what: str) -> Floats:
        self.require(self.values[:, column] >= 0, column, f"{what}, zero or more")
        return self.numbers(column)

    def integers(
        self, column: int, what: str, lowest: int | None = None, highest: int | None = None
    ) -> Integers:
        values = self.values[:, column]
        low = -LARGEST_INTEGER if lowest is None else lowest
        high = LARGEST_INTEGER if highest is None else highest
        span = "" if lowest is None else f" from {low}"
        span += "" if highest is None else f" to {high}"
        holds = (values == np.round(values)) & (values >= low) & (values <= high)
        self.require(holds, column, f"{what}, a whole number{span}")
        return values.astype(np.int64)

    def codes(self, column: int, codes: type[IntEnum], what: str) -> Integers:
        values = self.values[:, column]
        holds = (values[:, None] == [code.value for code in codes]).any(axis=1)
        self.require(holds, column, f"{what}, one of {choices(codes)}")
        return values.astype(np.int64)


@dataclass(frozen=True, eq=False)
class Row:
    table: Table

    def __getitem__(self, column: int) -> float:
        return float(self.table.values[0, column])

    @property
    def location(self) -> Location:
        return self.table.tokens.location(self.table.start)

    def error(self, cause: str) -> InputError:
        return self.table.tokens.error(cause, self.table.start)

    def integer(
        self, column: int, what: str, lowest: int | None = None, highest: int | None = None
    ) -> int:
        return int(self.table.integers(column, what, lowest, highest)[0])

    def code(self, column: int, codes: type[Code], what: str) -> Code:
        return codes(int(self.table.codes(column, codes, what)[0]))

    def one_of(self, column: int, allowed: Sequence[int], what: str) -> int:
        listed = ", ".join(map(str, allowed))
        self.table.require(np.array([self[column] in allowed]), column, f"{what}, one of {listed}")
        return int(self[column])
