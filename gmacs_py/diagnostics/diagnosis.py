"""What every diagnostic gives back."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class Diagnosis:
    name: str  # of the verb, its first table and its figure
    tables: dict[str, pd.DataFrame]  # by the stem of their CSV files
    verdict: tuple[str, ...]
    complete: bool  # False if a fit that the verdict needs did not converge
