"""The part of the schema that declares the tables of `harvest`, `project` and `mse`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from gmacs_py.fisheries.results.schema import NUMBERS, RATE, WEIGHT, Column, Table, checked_table

if TYPE_CHECKING:
    import pandas as pd

PERCENTILES = (5, 25, 50, 75, 95)
_PER_RECRUIT = f"{WEIGHT} / {NUMBERS}"
_UNIT = Column(str, "The model's unit of weight")
_NAME = Column(str, "The harvest strategy")


def _table(row: str, shared: str = "", /, **own: Column | str | tuple[str, str]) -> Table:
    """A column that is given as its meaning, with or without a unit, holds numbers."""
    columns = {
        name: each
        if isinstance(each, Column)
        else Column(float, *[each] * isinstance(each, str) or each)
        for name, each in own.items()
    }
    return Table(row, " ".join((shared, *own)).strip(), own=columns)


def _with_error(name: str, meaning: str, unit: str = "") -> dict[str, tuple[str, str]]:
    return {name: (meaning, unit), f"{name}_error": ("Its Monte Carlo error", unit)}


_EQUILIBRIUM = {
    "directed_f": ("F of the directed fleets together", RATE),
    "spr": ("Spawning biomass per recruit over its unfished value", ""),
    "biomass_per_recruit": ("Spawning biomass, or MMB, per recruit", _PER_RECRUIT),
    "retained_yield_per_recruit": ("Retained catch per recruit", _PER_RECRUIT),
    "total_yield_per_recruit": ("Total catch mortality per recruit", _PER_RECRUIT),
}
_PROJECTED = {
    f"{name}_{statistic}": (f"{words} {meaning}", unit)
    for name, meaning, unit in (
        ("biomass", "spawning biomass or MMB", WEIGHT),
        ("status", "biomass over BMSY", ""),
        ("retained_catch", "retained catch", WEIGHT),
        ("total_catch", "total catch mortality", WEIGHT),
        ("ofl", "OFL", WEIGHT),
    )
    for statistic, words in (
        ("mean", "The mean"),
        *((f"q{each:02d}", f"The {each}% quantile of the") for each in PERCENTILES),
    )
}

MANAGEMENT_TABLES = {
    "harvest": _table(
        "Formula for the TAC",
        "year",
        name=_NAME,
        rate_level="The level that sets the harvest rate, as the formula's `[rate]` measures it",
        threshold_level="Likewise for its `[threshold]`",
        dimmer_level="Likewise for its `[dimmer]`",
        harvest_rate="The harvest rate, before the cap",
        uncapped_tac=("The retained catch at that rate", WEIGHT),
        cap=("The most that the cap allows", WEIGHT),
        tac=(
            "The formula's TAC. It is not limited to the ABC, and the State decides the TAC",
            WEIGHT,
        ),
    ),
    "size_groups": _table(
        "Group of animals and year, at its start unless the group is counted at mating",
        "year",
        name=Column(str, "The formula that defines the group; empty for the model's own groups"),
        group=Column(str, "The group"),
        numbers=("Its abundance", NUMBERS),
        numbers_error=("The SE of that", NUMBERS),
        biomass=("Its biomass", WEIGHT),
        biomass_error=("The SE of that", WEIGHT),
    ),
    "p_star": _table(
        "Way of setting the ABC",
        method=Column(str, "`buffer`, or `P*`"),
        p_star="The probability that the true OFL is below this ABC",
        abc=("The ABC", WEIGHT),
        abc_share="The ABC over the estimated OFL",
        ofl=("The estimated OFL", WEIGHT),
        ofl_error=("Its SE, or its SD over the posterior draws", WEIGHT),
        weight_unit=_UNIT,
    ),
    "per_recruit": _table("Value of F", **_EQUILIBRIUM),
    "per_recruit_points": _table(
        "Reference level of F", point=Column(str, "Such as `F35%` and `F0.1`"), **_EQUILIBRIUM
    ),
    "projection": _table(
        "Strategy and projected year",
        "year",
        strategy=Column(int, "The strategy's number, from 1"),
        name=_NAME,
        kind=Column(str, "The kind of strategy"),
        level="Its F, or its multiple of an F",
        **_with_error("probability_above_bmsy", "The share of the paths that are above BMSY"),
        **_with_error("probability_reached_bmsy", "The share that are, or have been"),
        **_PROJECTED,
        paths=Column(int, "Draws times replicates"),
        seed=Column(int, "The random seed"),
    ),
    "projection_status": _table(
        "Strategy, projected year and cumulative probability",
        "year",
        strategy=Column(int, "The strategy's number, from 1"),
        probability="The share of the paths that are below this status",
        status="Biomass over BMSY",
    ),
    "rebuilding": _table(
        "Strategy, if the stock is below BMSY",
        name=_NAME,
        **_with_error("years", "Years until half of the paths are above BMSY; empty if never"),
        rebuilt_in="The first year in which they are",
        **_with_error("probability_by_tmax", "The share that are above BMSY in the year of Tmax"),
    ),
    "rebuilding_times": _table(
        "Time that National Standard 1 defines",
        time=Column(str, "`tmin`, `tmax`, the other ways to set Tmax, or `generation_time`"),
        years="Its length",
    ),
    "mse": _table(
        "Rule, replicate and year",
        "year",
        rule=_NAME,
        replicate=Column(int, "The replicate, from 1"),
        biomass=("The true spawning biomass or MMB", WEIGHT),
        estimated_biomass=("Its estimate in the assessment that ends in this year", WEIGHT),
        bmsy=("The true BMSY", WEIGHT),
        estimated_bmsy=("BMSY in the assessment that advised this year's catch", WEIGHT),
        ofl=("The true OFL", WEIGHT),
        estimated_ofl=("The OFL that the assessment gave for this year", WEIGHT),
        abc=("The ABC that it gave", WEIGHT),
        tac=("The TAC from a formula or a function", WEIGHT),
        catch=("The total catch mortality", WEIGHT),
        retained_catch=("The retained catch", WEIGHT),
        directed_f=("F of the directed fleets together", RATE),
        recruitment=("Recruits of both sexes", NUMBERS),
        closed=Column(bool, "Whether the directed fishery was closed"),
        refit=Column(str, "`converged`, `not converged` or `no OFL`; empty if none was needed"),
    ),
    "mse_summary": _table(
        "Rule",
        rule=_NAME,
        replicates=Column(int, "The number of replicates"),
        **_with_error("probability_overfished", "The share of years with biomass below BMSY / 2"),
        **_with_error("probability_overfishing", "The share with a catch above the true OFL"),
        **_with_error("probability_closed", "The share without a directed fishery"),
        **_with_error("mean_status", "The mean of biomass over BMSY"),
        **_with_error("mean_catch", "The mean total catch mortality", WEIGHT),
        **_with_error("mean_retained_catch", "The mean retained catch", WEIGHT),
        **_with_error("catch_variation", "The mean yearly change in catch, over the mean catch"),
        biomass_bias="The median of estimated over true biomass, less 1",
        biomass_absolute_error="The median absolute value of that",
        ofl_bias="The median of the estimated over the true OFL, less 1",
        ofl_absolute_error="The median absolute value of that",
        refits=Column(int, "The number of refits"),
        failed_refits=Column(int, "How many did not converge, or gave no OFL"),
        weight_unit=_UNIT,
    ),
}


def frames(tables: Mapping[str, pd.DataFrame | None]) -> dict[str, pd.DataFrame]:
    """The tables, checked against the schema. One without rows is given its columns."""
    import pandas as pd

    checked = {}
    for name, table in tables.items():
        if table is None or table.empty:
            table = pd.DataFrame(columns=list(MANAGEMENT_TABLES[name].columns))
        checked_table(name, {key: table[key].to_numpy() for key in table}, MANAGEMENT_TABLES)
        checked[name] = table
    return checked
