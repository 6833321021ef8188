"""The studies whose files the report takes in: their tables, their units and their figures."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

import pandas as pd

from gmacs_py.fisheries.results.run_folder import name_in_study
from gmacs_py.report import influence, management, projections, retrospectives, study_figures
from gmacs_py.report.content import Item
from gmacs_py.report.labels import Labels

ADVICE = "biomass projected_biomass bmsy ofl abc"
QUANTILES = "lower_* median upper_*"


@dataclass(frozen=True)
class StudyTable:
    """Columns are given as patterns with spaces between. Any other column is not converted."""

    stem: str  # of its CSV file
    weights: str = ""
    numbers: str = ""
    by_quantity: str = ""  # in the unit of the row's `quantity`
    by_index: str = ""  # in the unit of the row's `index`
    optional: bool = False

    def converted(self, table: pd.DataFrame, labels: Labels) -> pd.DataFrame:
        def matching(patterns: str) -> list[str]:
            return [x for x in table if any(fnmatchcase(x, each) for each in patterns.split())]

        factors: dict[str, float | pd.Series] = {}
        factors |= dict.fromkeys(matching(self.weights), labels.weight_factor)
        factors |= dict.fromkeys(matching(self.numbers), labels.numbers_factor)
        for name in matching(self.by_quantity):
            factors[name] = labels.by_quantity(table)
        for name in matching(self.by_index):
            factors[name] = table["index"].map(lambda series: labels.index(series)[0])
        return table.assign(**{name: table[name] * each for name, each in factors.items()})


@dataclass(frozen=True)
class Study:
    heading: str
    draw: Callable[..., Iterator[Item]]  # is given the labels, and then the tables in order
    tables: tuple[StudyTable, ...]


STUDIES = {
    "jitter": Study(
        "Jitter",
        study_figures.jitter,
        (StudyTable("jitter", ADVICE), StudyTable("jitter_optima", ADVICE)),
    ),
    "retro": Study(
        "Retrospective analysis",
        retrospectives.retro,
        (
            StudyTable("retro", ADVICE),
            StudyTable("retro_series", by_quantity="value"),
            StudyTable("retro_rho"),
            StudyTable("retro_hindcasts", by_index="observed predicted naive"),
            StudyTable("retro_mase"),
            StudyTable("retro_last_survey", ADVICE, optional=True),
            StudyTable("retro_last_survey_series", by_quantity="value", optional=True),
        ),
    ),
    "bridge": Study(
        "Bridging analysis",
        study_figures.bridge,
        (StudyTable("bridge", ADVICE), StudyTable("bridge_series", by_quantity="value")),
    ),
    "profile": Study(
        "Likelihood profile",
        study_figures.profile,
        (StudyTable("profile", ADVICE), StudyTable("profile_interval")),
    ),
    "influence": Study("Influence", influence.influence, (StudyTable("influence"),)),
    "effects": Study(
        "Effects of the changes", influence.effects, (StudyTable("effects", "ofl_if_undone"),)
    ),
    "new_data": Study("New data", influence.new_observations, (StudyTable("new_data_check"),)),
    "reweight": Study("Reweighting", study_figures.reweight, (StudyTable("reweight", ADVICE),)),
    "simulate": Study(
        "Simulation",
        study_figures.simulate,
        (StudyTable("simulate", by_index="observed expected simulated"),),
    ),
    "selftest": Study(
        "Self-test",
        study_figures.selftest,
        (StudyTable("selftest"), StudyTable("selftest_summary")),
    ),
    "mcmc": Study(
        "MCMC",
        study_figures.mcmc,
        (
            StudyTable("mcmc", ADVICE),
            StudyTable("mcmc_summary", by_quantity=f"estimate mean sd {QUANTILES}"),
            StudyTable("mcmc_series", by_quantity=f"estimate {QUANTILES}"),
        ),
    ),
    "harvest": Study(
        "TAC, P* and yield per recruit",
        management.harvest,
        (
            StudyTable("harvest", "*tac cap"),
            StudyTable("size_groups", "biomass*", "numbers*"),
            StudyTable("p_star", "abc ofl*"),
            StudyTable("per_recruit"),
            StudyTable("per_recruit_points"),
        ),
    ),
    "projection": Study(
        "Projections",
        projections.projection,
        (
            StudyTable("projection", "biomass_* *_catch_* ofl_*"),
            StudyTable("projection_status", optional=True),
        ),
    ),
    "rebuilding": Study(
        "Rebuilding",
        management.rebuilding,
        (StudyTable("rebuilding"), StudyTable("rebuilding_times")),
    ),
    "mse": Study(
        "Management strategy evaluation",
        management.mse,
        (
            StudyTable("mse", "*biomass *bmsy *ofl abc tac *catch", "recruitment"),
            StudyTable("mse_summary", "mean_*catch*"),
        ),
    ),
    "yield": Study("Yield curve", projections.yield_curve, (StudyTable("yield_curve", "*_yield"),)),
}


def file_of(table: StudyTable, folder: Path) -> Path:
    return folder / name_in_study(folder, f"{table.stem}.csv")


def studies_in(folder: Path) -> list[str]:
    return [name for name, study in STUDIES.items() if file_of(study.tables[0], folder).is_file()]
