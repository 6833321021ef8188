"""Writes a projection's files."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from gmacs_py.files import write_files
from gmacs_py.management.outlook import Outlook
from gmacs_py.outputs.projection_reports import projection_reports
from gmacs_py.outputs.projection_tables import draw_table, projection_table, yield_table
from gmacs_py.spreadsheets import csv_text

TABLES = {
    "projection.csv": projection_table,
    "projection_draws.csv": draw_table,
    "yield_curve.csv": yield_table,
}


def write_projection(outlook: Outlook, folder: Path, inputs: Collection[Path] = ()) -> None:
    """Every file each time, even if empty, so that none from an earlier projection is left."""
    texts = {
        name: "".join(f"{line}\n" for line in lines)
        for name, lines in projection_reports(outlook).items()
    }
    texts |= {name: csv_text(table(outlook)) for name, table in TABLES.items()}
    write_files(folder, texts, inputs=inputs)
