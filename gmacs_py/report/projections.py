"""Projections and the yield curve, from the tables that `project` writes."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gmacs_py.fisheries.harvest.rebuilding import LEAST_PATHS
from gmacs_py.report import drawing
from gmacs_py.report.content import CaptionedTable, Item, Note, Picture
from gmacs_py.report.labels import Labels
from gmacs_py.report.wording import MISSING, number, words

FIRST_YEARS = 4  # for which the distribution of status is drawn


def projection(labels: Labels, table: pd.DataFrame, status: pd.DataFrame) -> Iterator[Item]:
    if table.empty:
        return
    strategies = {_name(own.iloc[0]): own for _, own in table.groupby("strategy")}
    spread = f"the median and the central 90% of {table['paths'].iloc[0]:,} paths"
    subjects = {
        "biomass": ("projection", labels.title("biomass"), labels.noun),
        "status": ("projection-status", labels.status, labels.status),
        "total_catch": ("projection-catch", f"Total catch ({labels.weight})", "total catch"),
    }
    for column, (stem, title, subject) in subjects.items():
        figure, (axes,) = drawing.panels(1)
        for at, (name, own) in enumerate(strategies.items()):
            look = drawing.line_style(at, markersize=3, label=drawing.text(name))
            axes.plot(own["year"], own[f"{column}_q50"], **look)
            low, high = own[f"{column}_q05"], own[f"{column}_q95"]
            band: dict = {"color": look["color"], "alpha": 0.12, "lw": 0, "gid": f"{name}, 90%"}
            axes.fill_between(own["year"], low, high, **band)
        if column == "status":
            axes.axhline(1, color="black", ls="--", lw=0.8, label="BMSY")
            axes.axhline(0.5, color="black", ls=":", lw=0.8, label="MSST (half of BMSY)")
        drawing.label(axes, labels.year_axis, title)
        drawing.from_zero(axes)
        drawing.legend(figure, least=1)
        yield Picture(stem, figure, f"Projected {subject} under each strategy: {spread}.")

    enough = table["paths"].iloc[0] >= LEAST_PATHS
    figure, (axes,) = drawing.panels(1, height=2.6)
    rows = []
    for at, (name, own) in enumerate(strategies.items()):
        look = drawing.line_style(at, markersize=3, label=drawing.text(name), clip_on=False)
        axes.plot(own["year"], 100 * own["probability_above_bmsy"], **look)
        likely = own["year"][own["probability_above_bmsy"] >= 0.5]
        medians = (number(own[f"{column}_q50"].iloc[-1]) for column in subjects)
        first = labels.year(likely.iloc[0]) if len(likely) else "none"
        rows.append((name, *medians, first if enough else MISSING))
    drawing.label(axes, labels.year_axis, "Chance of being above BMSY (%)")
    axes.set_ylim(0, 100)
    drawing.legend(figure, least=1)
    caption = f"The chance that {labels.noun} is above BMSY under each strategy."
    few = f"No probability is given from fewer than {LEAST_PATHS} paths. Project more replicates."
    yield Picture("projection-chance", figure, caption) if enough else Note(few, "caution")
    if len(status):
        yield _cumulative_status(labels, status, list(strategies))
    titles = (title for _, title, _ in subjects.values())
    yield CaptionedTable(
        f"Medians in {labels.year(table['year'].max())}, the last year that is projected.",
        ("Strategy", *titles, "First year with B above\nBMSY in half of the paths"),
        rows,
        name="projections",
    )


def _cumulative_status(labels: Labels, table: pd.DataFrame, names: list[str]) -> Picture:
    years = list(table.groupby("year"))[:FIRST_YEARS]
    figure, panels = drawing.panels(len(years), height=2.2)
    for axes, (_, rows) in zip(panels, years, strict=True):
        for at, (name, (_, own)) in enumerate(zip(names, rows.groupby("strategy"), strict=True)):
            look = drawing.line_style(at, markersize=2, label=drawing.text(name))
            axes.plot(own["status"], own["probability"], **look)
        axes.axvline(0.5, color="black", ls=":", lw=0.8, label="MSST (half of BMSY)")
        axes.axvline(1, color="black", ls="--", lw=0.8, label="BMSY")
        year = labels.year(rows["year"].iloc[0])
        drawing.label(axes, labels.status, "Cumulative probability", year)
        axes.set_ylim(0, 1)
    drawing.legend(figure)
    caption = (
        f"The cumulative probability of {labels.status} under each strategy, in the first years "
        "of the projection."
    )
    return Picture("projection-cumulative-status", figure, caption)


def _name(row: pd.Series) -> str:
    """Earlier releases saved no name."""
    name = row["name"] if "name" in row else f"{words(row['kind'])} {row['level']:.3g}"
    return f"{row['strategy']}: {name}"


def yield_curve(labels: Labels, table: pd.DataFrame) -> Iterator[Item]:
    if table.empty:
        return
    figure, panels = drawing.panels(2)
    medians = table.groupby("multiple_of_fmsy").median().reset_index()
    across = {"multiple_of_fmsy": "F/FMSY", "status": labels.status}
    for axes, (column, title) in zip(panels, across.items(), strict=True):
        for at, kind in enumerate(("total", "retained")):
            look: dict = {"color": drawing.COLOURS[at], "ls": drawing.DASHES[at]}
            axes.plot(medians[column], medians[f"{kind}_yield"], label=kind.title(), **look)
        drawing.label(axes, title, f"Yield ({labels.weight})")
        drawing.from_zero(axes)
    drawing.legend(figure)
    yield Picture("yield", figure, "The yield at equilibrium, as the median over the draws.")
