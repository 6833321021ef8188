"""What a diagnostic found."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

import pandas as pd

from gmacs_py.diagnostics.diagnosis import Diagnosis


class Findings:
    """Made by a model's diagnostics, not directly."""

    def __init__(
        self,
        diagnoses: Sequence[Diagnosis],
        inputs: Sequence[Path],
        files: Mapping[str, str | bytes] | None = None,
    ) -> None:
        self._diagnoses, self._inputs, self._files = diagnoses, inputs, files

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """By the stem of their CSV files."""
        return {name: table for each in self._diagnoses for name, table in each.tables.items()}

    @property
    def verdict(self) -> str:
        return "\n".join(line for each in self._diagnoses for line in each.verdict)

    @property
    def complete(self) -> bool:
        """False if a fit that the verdict needs did not converge."""
        return all(each.complete for each in self._diagnoses)

    def save(self, folder: str | PathLike[str]) -> None:
        """Writes the tables, the verdict and the figure, as the verb does."""
        from gmacs_py.outputs.diagnostic_files import write_diagnosis

        for at, each in enumerate(self._diagnoses):
            write_diagnosis(each, Path(folder), None if at else self._files, inputs=self._inputs)

    def __repr__(self) -> str:
        return self.verdict
