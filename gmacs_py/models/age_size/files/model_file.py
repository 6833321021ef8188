"""Reads model.toml, and the data files that it names."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from gmacs_py.engine.parameters.table import ParameterTable
from gmacs_py.fisheries.codes import CompositionLikelihood
from gmacs_py.fisheries.control_rule import ControlRule
from gmacs_py.fisheries.files.ranges import ANY, NOT_NEGATIVE, POSITIVE, SHARE, Range
from gmacs_py.fisheries.files.sections import Section
from gmacs_py.models.age_size.files.bins import read_bins
from gmacs_py.models.age_size.files.data_checks import check_data
from gmacs_py.models.age_size.files.data_files import DataReader
from gmacs_py.models.age_size.files.parameters import ParameterReader
from gmacs_py.models.age_size.files.setting_checks import setting_warnings
from gmacs_py.models.age_size.specification import (
    COMPOSITIONS,
    DATA_FILES,
    KINDS,
    TOTALS,
    AdviceSettings,
    Blocked,
    Curve,
    Fleet,
    GrowthCurve,
    RecruitmentCurve,
    SexBiology,
    Specification,
    Totals,
)
from gmacs_py.support import limits

YEARS = Range(0, limits.LAST_CALENDAR_YEAR, whole=True)
AGES = Range(2, 200, whole=True)
LIKELIHOODS = ("multinomial", "robust_multinomial")
GROWTH_PARAMETERS = {
    "von_bertalanffy": ("asymptote", "rate"),
    "richards": ("asymptote", "rate", "shape"),
    "linear": ("small_increment", "large_increment"),
    "log_linear": ("small_increment", "large_increment"),
}


def read_model(path: Path) -> tuple[Specification, dict[str, Path]]:
    """With the data files, by their settings in [data]."""
    reader = _ModelReader(path)
    return reader.specification(), reader.data_paths


class _ModelReader:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._top = top = Section.of(path)
        top.word("model", ("age-size",), "age-size")
        self._first, self._last = top.rising("years", YEARS, count=2)
        self._own_years = Range(self._first, self._last, whole=True)
        self._sexes = top.words("sexes", ("male", "female", "both"))
        if len(self._sexes) > 1 and self._sexes != ("male", "female"):
            top.refuse("sexes", 'expected ["male", "female"], or a single sex, which may be "both"')
        self._ages = top.number("ages", AGES)
        self._breaks = np.array(top.rising("size_breaks", NOT_NEGATIVE))
        if not 3 <= len(self._breaks) <= limits.SIZE_CLASSES:
            top.refuse("size_breaks", f"expected 3 to {limits.SIZE_CLASSES} edges of size classes")
        self._read = ParameterReader(self._first, self._last)
        self._fleets = top.section("fleets")
        self._largest_fishing = top.number("largest_fishing", POSITIVE, 5)
        self.data_paths: dict[str, Path] = {}

    def specification(self) -> Specification:
        top = self._top
        shares, growth = self._platoons()
        fleets = [self._fleet(name) for name in self._fleets.contents]
        fleets.sort(key=lambda fleet: not fleet.fishing)
        if not fleets or not fleets[0].fishing:
            top.refuse("fleets", 'the model needs a fleet of kind "fishery"')
        stock = len(self._sexes) * len(shares) * self._ages * len(self._breaks)
        if (self._last - self._first) * len(fleets) * stock > limits.CELLS:
            cells = "years, fleets, sexes, platoons, ages and sizes"
            top.refuse("years", f"the product of {cells} is over the limit of {limits.CELLS}")
        recruitment, spawning = self._recruitment(), top.section("spawning")
        biology = tuple(self._biology(sex, spawning.section("shares")) for sex in self._sexes)
        if not any(each.spawning_share for each in biology):
            spawning.refuse("shares", "no sex counts toward spawning biomass")
        data = self._data([fleet.name for fleet in fleets])
        totals = {name: data.totals(name) for name in TOTALS}
        samples = {name: data.samples(name) for name in COMPOSITIONS}
        mean_sizes = data.mean_sizes()
        fleets = [self._with_log_fishing(*each, totals) for each in enumerate(fleets)]
        likelihood, units = (top.section(key, optional=True) for key in ("likelihood", "units"))
        weights = likelihood.section("weights", optional=True)
        specification = Specification(
            name=top.word("name", default=self._path.resolve().parent.name),
            structure=top.word("structure", ("age-size", "age", "size"), "age-size"),
            first_year=self._first,
            last_year=self._last,
            ages=self._ages,
            size_breaks=self._breaks,
            sexes=self._sexes,
            platoon_shares=np.array(shares),
            platoon_growth=np.array(growth),
            biology=biology,
            recruitment=recruitment,
            spawning_time=spawning.number("time", SHARE),
            fleets=tuple(fleets),
            largest_fishing=self._largest_fishing,
            totals=totals,
            samples=samples,
            mean_sizes=mean_sizes,
            bins=data.bins,
            added_proportion=likelihood.number("added_proportion", Range(0, 0.1), 0),
            likelihood=CompositionLikelihood[
                likelihood.word("compositions", LIKELIHOODS, "multinomial").upper()
            ],
            weights={
                name: weights.number(name, NOT_NEGATIVE, 1) for name in (*DATA_FILES, "recruitment")
            },
            advice=self._advice([fleet.name for fleet in fleets if fleet.fishing]),
            parameters=ParameterTable(tuple(self._read.parameters.values())),
            first_years=self._read.first_years,
            weight_unit=units.word("weight", default=""),
            numbers_unit=units.word("numbers", default=""),
            size_unit=units.word("size", default="mm"),
        )
        top.refuse_unread()
        files = {name: path.name for name, path in self.data_paths.items()}
        with np.errstate(all="ignore"):
            warnings = (
                *data.warnings,
                *check_data(specification, files, top.location("years")),
                *setting_warnings(specification, top),
            )
        return replace(specification, warnings=tuple(dict.fromkeys(warnings)))

    def _data(self, fleets: list[str]) -> DataReader:
        files = self._top.section("data")
        for name in DATA_FILES:
            if name in files:
                self.data_paths[name] = files.path(name, self._path.parent)
        years = (self._first, self._last)
        axes = (years, self._top.location("years"), fleets, self._sexes, self._ages, self._breaks)
        return DataReader(self.data_paths, *axes, read_bins(self._top, self._breaks, self._ages))

    def _table_for(self, section: Section, sex: str, key: str) -> Section:
        """The sex's own table if it has this setting, or else the one that the sexes share."""
        own = section.section(sex, optional=True)
        if key in own:
            return own
        if key not in section:
            for other in self._sexes:
                if key in (others := section.section(other, optional=True)):
                    others.refuse(key, f"it is given for {other}s, so give it for {sex}s too")
        return section

    def _platoons(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        platoons = self._top.section("platoons", optional=True)
        shares = platoons.numbers("shares", POSITIVE, 1)
        if abs(sum(shares) - 1) > 1e-6:
            platoons.refuse("shares", f"the shares must sum to 1; found {sum(shares):g}")
        return shares, platoons.numbers("growth", POSITIVE, 1, len(shares))

    def _recruitment(self) -> RecruitmentCurve:
        table, single = self._top.section("recruitment"), self._read.single
        span = (self._first, self._last)
        first, last = table.rising("deviation_years", self._own_years, span, 2)
        classes = len(self._breaks) - 1
        return RecruitmentCurve(
            log_unfished=single(table, "log_unfished", ANY),
            log_initial_offset=single(table, "log_initial_offset", ANY, 0),
            steepness=single(table, "steepness", Range(0.2, 1, above=True)),
            sigma=single(table, "sigma", POSITIVE),
            male_share=single(table, "male_share", SHARE, 0.5) if len(self._sexes) > 1 else None,
            size_mean=single(table, "size_mean", POSITIVE),
            size_scale=single(table, "size_scale", POSITIVE),
            size_classes=table.number("size_classes", Range(1, classes, whole=True), classes),
            deviations=self._read.annual(
                table, "deviations", {"value": 0, "bounds": [-8, 8]}, range(first, last + 1)
            ),
        )

    def _biology(self, sex: str, spawning_shares: Section) -> SexBiology:
        read = self._read
        mortality, growth, weight = (
            self._table_for(self._top, sex, key).section(key)
            for key in ("natural_mortality", "growth", "weight")
        )
        maturity, molting = (
            self._table_for(self._top, sex, key) for key in ("maturity", "molting")
        )
        maturity.get("maturity")  # unlike the other curves, it has no default
        # Parameters are listed in the order in which they are read, and stored draws rely on it.
        biology = SexBiology(
            natural_mortality=read.blocked(mortality, "rate", POSITIVE),
            immature_ratio=read.blocked(mortality, "immature_ratio", POSITIVE, 1),
            growth=self._increments(growth),
            molting=read.curve(molting, "molting", "size", in_blocks=False),
            maturity=read.curve(maturity, "maturity", in_blocks=False),
            weight=(
                read.single(weight, "intercept", POSITIVE),
                read.single(weight, "exponent", ANY),
            ),
            spawning_share=spawning_shares.number(sex, SHARE),
        )
        if biology.growth.within_year and "molting" in molting:
            growth.refuse("timing", "animals that molt grow once a year, so leave out molting")
        return biology

    def _increments(self, table: Section) -> GrowthCurve:
        curve = table.word("curve", tuple(GROWTH_PARAMETERS))
        within_year = table.word("timing", ("year_end", "within_year"), "year_end") == "within_year"
        sizes, distribution = (), "normal"
        if "asymptote" not in GROWTH_PARAMETERS[curve]:
            if within_year:
                cause = "growth within the year needs the curve von_bertalanffy or richards"
                table.refuse("timing", f"{cause}; {curve} gives the increment of one molt")
            sizes = table.rising("sizes", POSITIVE, count=2)
            distribution = table.word("distribution", ("normal", "lognormal", "gamma"))
        names = tuple(self._read.single(table, key, POSITIVE) for key in GROWTH_PARAMETERS[curve])
        constant = {"normal": "sd", "gamma": "scale"}.get(distribution, "cv")
        key = constant if constant in table else "cv"
        spread = self._read.single(table, key, POSITIVE)
        return GrowthCurve(curve, names, sizes, distribution, spread, key == "cv", within_year)

    def _curves(self, fleet: Section, key: str, by: str = "") -> tuple[Curve, ...]:
        """By sex. The name of another fleet, in place of a curve, mirrors that fleet's."""
        curves = []
        for sex in self._sexes:
            table = self._table_for(fleet, sex, key)
            if isinstance(table.get(key, None), str):
                other = self._fleets.section(table.word(key, tuple(self._fleets.contents)))
                mirrored = self._table_for(other, sex, key)
                if isinstance(mirrored.get(key, ""), str):
                    table.refuse(key, f"{other.keys[-1]} has no {key} of its own to mirror")
                table = mirrored
            curves.append(self._read.curve(table, key, by))
        return tuple(curves)

    def _fleet(self, name: str) -> Fleet:
        table, read = self._fleets.section(name), self._read
        if not re.fullmatch(r"[\w-]+", name):
            self._fleets.refuse(name, "a fleet's name may hold only letters, digits, _ and -")

        def catchability(key: str) -> Blocked | None:
            return read.blocked(table, key, POSITIVE, inherits=False) if key in table else None

        fleet = Fleet(
            name=name,
            fishing="",
            size_selectivity=self._curves(table, "size_selectivity", "size"),
            age_selectivity=self._curves(table, "age_selectivity", "age"),
            retention=(Curve(),) * len(self._sexes),
            catchability=catchability("catchability"),
        )
        if table.word("kind", ("fishery", "survey")) == "survey":
            time = table.number("time", SHARE)
            return replace(fleet, period=(time, time))
        fishing = table.word("fishing", ("hybrid", "parameters", "effort"), "hybrid")
        retention = self._curves(table, "retention")
        discards = any(curve != Curve() for curve in retention) or "discard_mortality" in table
        return replace(
            fleet,
            fishing=fishing,
            period=table.rising("season", SHARE, (0, 1), 2),
            retention=retention,
            solved_from=table.word("solved_from", KINDS, "retained") if fishing == "hybrid" else "",
            discard_mortality=table.number("discard_mortality", SHARE) if discards else 0.0,
            initial_fishing=read.single(table, "initial_fishing", NOT_NEGATIVE, 0),
            effort_catchability=catchability("effort_catchability"),
        )

    def _with_log_fishing(self, position: int, fleet: Fleet, totals: dict[str, Totals]) -> Fleet:
        """F is a parameter in each year with some catch or effort."""
        if fleet.fishing != "parameters":
            return fleet
        years: set[int] = set()
        for data in (totals["catch"], totals["effort"]):
            years.update(data.year[(data.fleet == position) & (data.observed > 0)].tolist())
        largest = math.log(self._largest_fishing)
        default = {"value": largest - 4, "bounds": [largest - 20, largest]}
        table = self._fleets.section(fleet.name)
        names = self._read.annual(table, "log_fishing", default, sorted(years))
        return replace(fleet, log_fishing=tuple(names.items()))

    def _advice(self, fisheries: list[str]) -> AdviceSettings:
        table, span = self._top.section("advice", optional=True), (self._first, self._last)
        below_one = Range(0, 0.99)
        alpha, beta = table.number("alpha", below_one, 0.1), table.number("beta", below_one, 0.25)
        if alpha > beta:
            table.refuse("alpha", f"alpha may not be above beta, which is {beta:g}")
        first, last = table.rising("recruitment_years", self._own_years, span, 2)
        return AdviceSettings(
            directed=table.words("directed", fisheries, fisheries[:1]),
            spawning_ratio=table.number("spawning_ratio", Range(0, 0.99, above=True), 0.35),
            rule=ControlRule(alpha, beta),
            abc_buffer=table.number("abc_buffer", SHARE, 0),
            recruitment_years=(first, last),
            recent_years=table.number("recent_years", Range(1, whole=True), 5),
            tier=table.number("tier", Range(3, 4, whole=True), 3),
        )
