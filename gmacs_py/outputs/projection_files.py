"""Writes a projection's files."""

from __future__ import annotations

from pathlib import Path

from gmacs_py.management.outlook import Outlook
from gmacs_py.outputs.projection_reports import projection_reports
from gmacs_py.outputs.projection_tables import draw_table, projection_table, yield_table

TABLES = {
    "projection.csv": projection_table,
    "projection_draws.csv": draw_table,
    "yield_curve.csv": yield_table,
}


def write_projection(outlook: Outlook, folder: Path) -> None:
    """Every file each time, even if empty, so that none from an earlier projection is left."""
    texts = {
        name: "".join(f"{line}\n" for line in lines)
        for name, lines in projection_reports(outlook).items()
    }
    for name, table in TABLES.items():
        texts[name] = table(outlook).to_csv(index=False, float_format="%.8g", lineterminator="\n")
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
