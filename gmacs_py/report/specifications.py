"""The two tables that open a SAFE chapter, from the run and the history of specifications."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from gmacs_py.report import catches, retrospectives
from gmacs_py.report.advice import failed_checks, quantities, rates_by_fleet
from gmacs_py.report.content import CaptionedTable, Item, Note
from gmacs_py.report.history import COLUMNS, RATIOS, UNITS, WEIGHTS, WORDS, History
from gmacs_py.report.scenario import Scenario, whose
from gmacs_py.report.wording import MISSING, aligned, number, words
from gmacs_py.support.lists import listed

YEARS = 5  # in each table, with the coming one
CLOSED = 1e-6  # FOFL / FMSY
ROUNDING = 0.01  # a share by which the history may differ from the run without a warning
STATUS = {
    "msst": "MSST",
    "biomass": "Biomass (MMB)",
    "tac": "TAC",
    "retained_catch": "Retained catch",
    "total_catch": "Total catch",
    "ofl": "OFL",
    "abc": "ABC",
}
BASIS = {
    "tier": "Tier",
    "bmsy": "BMSY",
    "projected_biomass": "Projected MMB",
    "status": "Projected status",
    "fofl": "FOFL",
    "gamma": "Gamma",
    "bmsy_years": "Years for BMSY",
    "natural_mortality": "M",
}


def section(scenarios: Sequence[Scenario], history: History) -> Iterator[Item]:
    having = [each for each in scenarios if len(each.reported.biomass)]
    for scenario in filter(_has_advice, scenarios):
        table = _five_years(scenario, history)
        for part in (_status, _basis) if scenario in having else (_status,):
            name, caption, cells, hidden = part(scenario, table, history)
            rows = [[scenario.labels.year(year), *row] for year, *row in cells.itertuples()]
            if failed := ", ".join(failed_checks(scenario)):
                rows.append([f"Not for advice. Failed checks: {failed}", *[""] * cells.shape[1]])
            caption += whose(scenario, scenarios)
            yield CaptionedTable(caption, ["Year", *cells], rows, name=name, hidden=hidden)
    for main in having[:1]:
        if earlier := history.assessments(main.labels.weight):
            own = {main.labels.advice_year or 0: main.reported.biomass}
            yield from retrospectives.historical(main.labels, own | earlier)


def _has_advice(scenario: Scenario) -> bool:
    return len(scenario.reported.biomass) > 0 or scenario.about.get("tier") == 5


def _specified(scenario: Scenario) -> pd.DataFrame:
    """What this assessment adds to the record, for its last year and for the coming one."""
    about, biomass, found = scenario.about, scenario.reported.biomass, quantities(scenario)
    coming: dict[str, Any] = {name: found.get(name) for name in (*BASIS, "ofl", "abc")}
    if "tier" in about:
        coming["tier"] = f"{about['tier']}{_level(scenario, found['status'])}"
    if about.get("tier") == 4:
        coming["gamma"] = about.get("gamma")
    if "bmsy_years" in about:
        later = scenario.labels.recruit_shift * (about.get("tier") == 3)
        coming["bmsy_years"] = "-".join(str(year + later) for year in about["bmsy_years"])
    year = scenario.labels.advice_year or biomass.index[-1] + 1
    last = {"msst": found["msst"], "biomass": biomass.get(year - 1)}
    table = pd.DataFrame([last, coming], [year - 1, year], [*WEIGHTS, *RATIOS, *WORDS])
    return table.astype(dict.fromkeys((*WEIGHTS, *RATIOS), float) | dict.fromkeys(WORDS, object))


def _level(scenario: Scenario, status: float) -> str:
    """a: at or above BMSY; b: on the slope of the control rule; c: closed."""
    shares = scenario.points("fofl_share")["estimate"]
    if math.isnan(status) or shares.empty:
        return ""
    return "a" if status >= 1 else "b" if shares.iloc[0] > CLOSED else "c"


def _five_years(scenario: Scenario, history: History) -> pd.DataFrame:
    """The history's values take precedence over the run's."""
    biomass, own = scenario.reported.biomass, _specified(scenario)
    coming = own.index[-1]
    first = max(coming - YEARS + 1, min(biomass.index, default=0))
    table = own.reindex(range(first, coming + 1))
    table["biomass"] = biomass
    if scenario.has("catch_fits"):
        killed = catches.removals(scenario).reindex(table.index[:-1])
        table["retained_catch"] = killed.get(catches.RETAINED, math.nan)
        table["total_catch"] = killed.sum(axis=1, skipna=False)
    given = history.specifications(scenario.labels.weight).reindex(table.index)
    for name in table:
        table[name] = table[name].mask(given[name].notna(), given[name].astype(table[name].dtype))
    table.loc[coming, "biomass"] = table.loc[coming, "projected_biomass"]
    return table


def overruled(scenario: Scenario, history: History) -> Iterator[Note]:
    """A history that already has this year's advice would hide a change to the model."""
    if not _has_advice(scenario):
        return
    own = _specified(scenario)[WEIGHTS]
    given = history.specifications(scenario.labels.weight).reindex(own.index)[WEIGHTS].astype(float)
    titles = STATUS | BASIS | {"biomass": scenario.labels.biomass}
    differing = [
        f"{titles[name]} in {scenario.labels.year(year)} ({number(given.loc[year, name])}, where "
        f"this run has {number(own.loc[year, name])})"
        for year in own.index
        for name in WEIGHTS
        if abs(given.loc[year, name] - own.loc[year, name]) > ROUNDING * own.loc[year, name]
    ]
    if differing:
        cause = f"The tables of specifications take these from {history.file}"
        yield Note(f"{cause}: {listed(differing, len(differing))}.", "caution")


Parts = tuple[str, str, pd.DataFrame, list[str]]  # the name, caption, cells and hidden columns


def _cells(column: pd.Series) -> list[str]:
    if column.name in WORDS:
        return list(column.fillna(MISSING))
    cells = aligned(column, 2 if column.name in RATIOS and not column.max() < 0.1 else None)
    # A value that was published with three decimals, such as a TAC of 0.975, keeps them.
    return [
        f"{value:.3f}" if round(value, 2) != round(value, 9) == round(value, 3) < 1 else cell
        for value, cell in zip(column, cells, strict=True)
    ]


def _status(scenario: Scenario, table: pd.DataFrame, history: History) -> Parts:
    labels = scenario.labels
    cells = pd.DataFrame(
        {title: _cells(table[name]) for name, title in STATUS.items()}, table.index
    )
    if labels.biomass != "MMB" and not scenario.reported.is_gmacs:
        cells = cells.rename(columns={STATUS["biomass"]: "Biomass"})
    caption = f"Status and catch specifications ({labels.weight}). " + (
        f"The MSST is half of BMSY. The biomass in {labels.coming_year} is projected, "
        f"{labels.projected_when}."
        if len(scenario.reported.biomass)
        else "Tier 5 has no estimate of biomass, and so no MSST."
    )
    if scenario.has("catch_fits"):
        caption += f" Catches are those observed. {catches.method(scenario)}"
    given = history.specifications(labels.weight)["biomass"].dropna().index
    earlier = table["biomass"].iloc[:-2].dropna().index
    if estimated := [labels.year(year) for year in earlier if year not in given]:
        caption += f" The biomass in {listed(estimated)} is as this run estimates it."
    if history.file:
        caption += " Past values are as they were published, where the history gives them."
    return "status-and-catch-specifications", caption, cells, []


def _basis(scenario: Scenario, table: pd.DataFrame, history: History) -> Parts:
    labels, found, tier = scenario.labels, quantities(scenario), scenario.about.get("tier")
    table = table[table[list(BASIS)].notna().any(axis=1) | (table.index == table.index[-1])]
    cells = pd.DataFrame(
        {
            title: _cells(table[name])
            for name, title in BASIS.items()
            if name != "gamma" or table[name].notna().any()
        },
        table.index,
    )
    # Scripts written for earlier releases read these columns.
    directed = rates_by_fleet(scenario, "fofl")
    hidden = {"MMB": number(found["biomass"]), "Status": number(found["current_status"], 3)}
    hidden |= {f"FOFL, {words(x)}": number(rate.estimate, 3) for x, rate in directed.items() if x}
    for title, text in hidden.items():
        cells[title] = [*[MISSING] * (len(cells) - 1), text]
    caption = (
        f"Basis for the OFL ({labels.weight}). The biomass is projected, {labels.projected_when}, "
        "and the status is its ratio to BMSY."
    )
    if not scenario.saved:
        caption += " FOFL is that of the first fleet."
    elif len(scenario.points("fofl")) > 1:
        rate = number(found["directed_fofl"], 3)
        caption += f" FOFL is the sum over all fleets, of which the directed fishery has {rate}."
    if tier == 3 and "bmsy_years" in scenario.about:
        dated = "the year after they" if labels.recruit_shift else "the model year in which they"
        caption += f" BMSY rests on mean recruitment, with recruits dated by {dated} enter."
    elif "bmsy_years" in scenario.about:
        caption += " BMSY is the mean biomass of its years."
    if "natural_mortality" in scenario.about:
        caption += " M is the base rate" + " of mature males" * scenario.reported.is_gmacs + "."
    if labels.biomass != "MMB" and not scenario.reported.is_gmacs:
        cells = cells.rename(columns={BASIS["projected_biomass"]: "Projected biomass"})
    return "basis-for-the-ofl", caption, cells, list(hidden)


def next_history(scenario: Scenario, history: History) -> pd.DataFrame:
    """The history, with what this run specifies and estimates if it is fit for advice."""
    rows, biomass = history.rows, scenario.reported.biomass
    if _has_advice(scenario) and not (failed_checks(scenario) or scenario.about.get("peel")):
        shown, own = scenario.labels.weight, _specified(scenario)
        unit = next((word for word, name in UNITS.items() if name == shown), "model")
        # A year that both have is written in the unit of this run.
        given = history.specifications(shown)
        own = given[given.index.isin(own.index)].combine_first(own).assign(unit=unit)
        parts = [
            rows[rows["assessment"].notna() | ~rows["year"].isin(own.index)],
            own.rename_axis("year").reset_index(),
        ]
        if len(biomass) and (year := own.index.max()) not in set(rows["assessment"]):
            series = {"assessment": year, "year": biomass.index, "biomass": biomass.to_numpy()}
            parts.append(pd.DataFrame(series).assign(unit=unit))
        rows = pd.concat([part.dropna(axis=1, how="all") for part in parts if len(part)])
    rows = rows.reindex(columns=COLUMNS).astype({"assessment": "Int64", "year": int})
    for name in (*WEIGHTS, *RATIOS):
        rows[name] = [float(f"{value:.7g}") for value in rows[name].astype(float)]
    return rows.sort_values(["assessment", "year"], na_position="first")


def key_figures(scenarios: Sequence[Scenario]) -> pd.DataFrame:
    """Unrounded and under names that no option changes, for the text of a document."""
    rows = []
    for each in scenarios:
        labels, found = each.labels, quantities(each)
        for name, value in found.items():
            unit = labels.unit("bmsy" if name == "msst" else name)
            rows.append((each.name, name, value, unit, not failed_checks(each)))
    columns = ["scenario", "quantity", "value", "unit", "checks_passed"]
    return pd.DataFrame(rows, columns=columns).dropna(subset="value")
