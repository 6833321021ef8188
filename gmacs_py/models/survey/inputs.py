"""The survey model's settings in model.toml. docs/survey.md describes them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from gmacs_py.engine.parameters.table import Parameter, ParameterTable, Role
from gmacs_py.fisheries.control_rule import ControlRule
from gmacs_py.fisheries.files.ranges import NOT_NEGATIVE, POSITIVE, SHARE, Range
from gmacs_py.fisheries.files.sections import Section
from gmacs_py.fisheries.files.toml_parameters import read_log_parameter, read_parameter
from gmacs_py.fisheries.index_inputs import IndexInputs, year_window
from gmacs_py.fisheries.results.grid import Columns
from gmacs_py.models.survey.advice import CATCH_EQUATIONS, USUAL_RULE, Tier4
from gmacs_py.models.survey.model import (
    SD_BOUNDS,
    SD_START,
    WHOLE_STOCK,
    Series,
    SurveyModel,
    qualified,
    walk_parameters,
)
from gmacs_py.models.survey.report import SurveyReport

Areas = Mapping[str, tuple[str, ...]]  # the strata that each name stands for


class SurveyInputs(IndexInputs):
    kind = "the survey model"
    report_type = SurveyReport
    index_labels: ClassVar = {"fleet": "survey", "stratum": WHOLE_STOCK}
    refusals: ClassVar = {
        "--random": "its biomass is always a random effect",
        "--tier": 'it is a Tier 4 model; for Tier 5, use model = "tier-5"',
    }

    def altered_settings(self, model: SurveyModel) -> dict[tuple[str, ...], Any]:
        return {("advice", "bmsy_years"): list(model.tier_4.bmsy_years)}

    @classmethod
    def build(cls, top: Section, **shared: Any) -> SurveyModel:
        indices, years = shared["data"]["indices"], shared["years"]
        if len(set(indices["year"])) < 2:
            top.refuse("years", "a random walk needs surveys in at least two of these years")
        strata, regions = _strata(top, indices)
        log_sds, parameters = _process_sds(top, strata, regions)
        areas = {WHOLE_STOCK: strata, **regions, **{each: (each,) for each in strata}}
        series: dict[tuple[str, str], Series] = {}
        for fleet in dict.fromkeys(indices["fleet"].tolist()):
            surveyed = dict.fromkeys(indices["stratum"][indices["fleet"] == fleet].tolist())
            section = top.section("fleets", optional=True).section(fleet, optional=True)
            for area in surveyed:
                series[fleet, area] = _series(section, area, areas[area], parameters)
        for stratum in strata:
            _check_scale(top, stratum, series, parameters)
        table = list(parameters.values())
        for stratum in strata:
            typical = np.median(indices["observed"][indices["stratum"] == stratum])
            table += walk_parameters(stratum, years, float(typical))
        return SurveyModel(
            table=ParameterTable(tuple(table)),
            tier_4=_tier_4(top.section("advice"), years),
            log_sds=log_sds,
            series=series,
            stock=top.word("name", default=""),
            biomass_name=top.word("biomass_name", default="Biomass"),
            **shared,
        )


def _strata(top: Section, indices: Columns) -> tuple[tuple[str, ...], Areas]:
    """The strata are the names in the data that are not those of regions or of the whole stock."""
    section = top.section("regions", optional=True)
    names = dict.fromkeys(indices["stratum"].tolist())
    strata = tuple(each for each in names if each not in (WHOLE_STOCK, *section.contents))
    regions = {name: section.words(name, strata) for name in section.contents}
    return strata or (WHOLE_STOCK,), regions


def _process_sds(
    top: Section, strata: Sequence[str], regions: Areas
) -> tuple[dict[str, str], dict[str, Parameter]]:
    """The name of each stratum's log SD, and those parameters."""
    default = {"value": SD_START, "bounds": list(SD_BOUNDS)}
    log_sd = replace(read_log_parameter(top, "process_sd", default), role=Role.LOG_SD)
    by = top.word("process_sd_by", ("stratum", "region", "stock"), "stratum")
    names, parameters = {}, dict[str, Parameter]()
    for stratum in strata:
        within = [name for name, members in regions.items() if stratum in members]
        groups = {"stratum": [stratum], "region": within, "stock": [WHOLE_STOCK]}[by]
        if len(groups) != 1:
            top.refuse("process_sd_by", f"the stratum '{stratum}' must be in exactly one region")
        names[stratum] = _added(log_sd, groups[0], parameters)
    return names, parameters


def _added(parameter: Parameter, part: str, parameters: dict[str, Parameter]) -> str:
    """Adds the copy of a parameter that belongs to one part of the stock, and gives its name."""
    name = qualified(parameter.name, part)
    label = parameter.label + f" {part}" * (part != WHOLE_STOCK)
    parameters[name] = replace(parameter, name=name, heading=name, label=label)
    return name


def _series(
    fleet: Section, area: str, strata: tuple[str, ...], parameters: dict[str, Parameter]
) -> Series:
    series = Series(strata, emphasis=fleet.number("emphasis", POSITIVE, 1))
    if "catchability" in fleet:
        shared = fleet.word("catchability_by", ("stratum", "stock"), "stratum") == "stock"
        log_q = read_log_parameter(fleet, "catchability")
        name = _added(log_q, WHOLE_STOCK if shared else area, parameters)
        series = replace(series, log_catchability=name)
    if "additional_cv" in fleet:
        added = read_parameter(fleet, "additional_cv", NOT_NEGATIVE)
        series = replace(series, additional_cv=_added(added, WHOLE_STOCK, parameters))
    return series


def _check_scale(
    top: Section,
    stratum: str,
    series: Mapping[tuple[str, str], Series],
    parameters: Mapping[str, Parameter],
) -> None:
    """An index must set each stratum's scale, and a second one is never absolute by default."""
    covering = [(fleet, each) for (fleet, _), each in series.items() if stratum in each.strata]
    absolute = [*dict.fromkeys(fleet for fleet, each in covering if not each.log_catchability)]
    where = "the stock" if stratum == WHOLE_STOCK else f"the stratum '{stratum}'"
    if len(absolute) > 1:
        cause = f"both {absolute[0]} and {absolute[1]} survey {where}, so one needs a catchability"
        example = "catchability = { value = 1, bounds = [0.001, 1000] }"
        top.refuse("fleets", f"{cause}, as in [fleets.{absolute[1]}] {example}")
    known = (parameters[each.log_catchability] for _, each in covering if each.log_catchability)
    if not (absolute or any(each.prior or not each.estimated for each in known)):
        cause = f"nothing sets the scale of {where}: fix one catchability, or give it a prior"
        top.refuse("fleets", cause)


def _tier_4(section: Section, years: Sequence[int]) -> Tier4:
    below_one = Range(0, math.nextafter(1, 0))
    alpha = section.number("alpha", below_one, USUAL_RULE.alpha)
    beta = section.number("beta", below_one, USUAL_RULE.beta)
    if alpha > beta:
        section.refuse("alpha", f"alpha may not be above beta, which is {beta:g}")
    return Tier4(
        natural_mortality=section.number("natural_mortality", Range(0, 5, above=True)),
        bmsy_years=year_window(section, "bmsy_years", years),
        years_to_fishery=section.number("years_to_fishery", Range(0, 2), 0),
        catch_equation=section.word("catch_equation", tuple(CATCH_EQUATIONS), "baranov"),
        abc_buffer=section.number("abc_buffer", SHARE, 0),
        gamma=section.number("gamma", POSITIVE, 1),
        rule=ControlRule(alpha, beta),
    )
