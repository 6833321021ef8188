"""The projection file: settings for reference points, then for projections."""

from __future__ import annotations

from functools import partial

import numpy as np

from gmacs_py.assessment.advice import (
    Averaging,
    FutureRecruitment,
    ProjectionKind,
    ProjectionSettings,
    ReferenceSettings,
    Window,
)
from gmacs_py.assessment.dimensions import Dimensions
from gmacs_py.inputs import limits
from gmacs_py.inputs.tokens import Tokens
from gmacs_py.inputs.versions import Layout


def read_projection_file(
    tokens: Tokens, layout: Layout, dimensions: Dimensions
) -> tuple[ReferenceSettings, ProjectionSettings]:
    reference = _reference_settings(tokens, layout, dimensions)
    projection = _projection_settings(tokens, layout, dimensions, reference)
    tokens.marker(9999, "the projection settings")
    return reference, projection


def _reference_settings(
    tokens: Tokens, layout: Layout, dimensions: Dimensions
) -> ReferenceSettings:
    tokens.block = "reference points"
    return ReferenceSettings(
        compute_msy=tokens.flag("the switch for MSY"),
        fixed_fleets=tuple(
            tokens.flag(f"the fixed-F flag of {name}") for name in dimensions.fleets
        ),
        averaging=_averaging(tokens, layout, dimensions, default_first=dimensions.last_year),
        target_ratio=tokens.number("the target spawning biomass per recruit"),
        tier=tokens.integer("the tier", 3, 5),
        alpha=tokens.number("alpha"),
        beta=tokens.number("beta"),
        gamma=tokens.number("gamma"),
        abc_share=tokens.number("the ABC buffer"),
        yield_curve=tokens.flag("the switch for the yield curve"),
    )


def _projection_settings(
    tokens: Tokens, layout: Layout, dimensions: Dimensions, reference: ReferenceSettings
) -> ProjectionSettings:
    tokens.block = "projections"
    first, last, lists = dimensions.first_year, dimensions.last_year, layout.strategy_lists
    settings = partial(
        ProjectionSettings,
        last_year=tokens.integer("the last year of projection", last, last + limits.YEARS),
        kind=tokens.code(ProjectionKind, "the type of projection")
        if lists
        else ProjectionKind.CONSTANT_RATE,
        levels=_counted(tokens, "strategies") if lists else _spaced_rates(tokens),
        bycatch=tokens.flag("the switch for bycatch"),
        replicates=tokens.integer("the number of replicates", 0, limits.ROWS),
        fixed_bmsy=tokens.number("the fixed BMSY"),
        averaging=_averaging(tokens, layout, dimensions, default_first=first)
        if layout.averaging_windows
        else reference.averaging,
        recruitment=tokens.code(FutureRecruitment, "the source of future recruitment"),
        recruitment_lag=tokens.integer("the years from spawning to recruitment", 0, limits.YEARS),
        resampled_years=_window(tokens, dimensions, "future recruitment", first),
        mean_recruitment=tokens.number("the mean recruitment"),
        sigma=tokens.number("sigma R"),
        autocorrelation=tokens.number("the autocorrelation of recruitment"),
        first_deviation=tokens.number("the first recruitment deviation"),
    )
    control_rule = tokens.flag("the switch for the control rule")
    return settings(
        control_rule=control_rule,
        state_strategy=tokens.integer("the state harvest strategy", 0) if lists else +control_rule,
        state_parameters=_counted(tokens, "parameters of the state strategy")
        if lists
        else tuple(tokens.numbers(2, "the mean weights of mature and legal crab").tolist()),
        draw_limit=tokens.integer("the most draws to project"),
        full_diagnostics=layout.averaging_windows and tokens.flag("the full diagnostics switch"),
    )


def _spaced_rates(tokens: Tokens) -> tuple[float, ...]:
    count = tokens.integer("the number of strategies", 0, limits.SERIES)
    lowest, highest = tokens.numbers(2, "the lowest and highest F")
    return tuple(np.linspace(lowest, highest, count).tolist())


def _counted(tokens: Tokens, what: str) -> tuple[float, ...]:
    count = tokens.integer(f"the number of {what}", 0, limits.SERIES)
    return tuple(tokens.numbers(count, f"the {what}").tolist())


def _averaging(
    tokens: Tokens, layout: Layout, dimensions: Dimensions, default_first: int
) -> Averaging:
    """`default_first` is what a first year of 0 means for M, season lengths and selectivity."""
    first, last = dimensions.first_year, dimensions.last_year
    if not layout.strategy_lists:
        default_first = last
    zero = first if layout.strategy_lists else last
    recruitment = _window(tokens, dimensions, "mean recruitment", zero, {-1: first + 1})
    sex_ratio = _window(tokens, dimensions, "the sex ratio", zero)
    fishing = _window(tokens, dimensions, "mean F", zero)
    if not layout.averaging_windows:
        final = Window(last, last)
        return Averaging(recruitment, sex_ratio, fishing, final, final, last, final)
    return Averaging(
        recruitment,
        sex_ratio,
        fishing,
        natural_mortality=_window(tokens, dimensions, "natural mortality", default_first),
        season_lengths=_window(tokens, dimensions, "season lengths", default_first),
        growth_year=_year(tokens, "the year for growth", first, last, {0: last}),
        selectivity=_window(tokens, dimensions, "selectivity", default_first),
    )


def _window(
    tokens: Tokens,
    dimensions: Dimensions,
    what: str,
    default_first: int,
    shorthand: dict[int, int] | None = None,
) -> Window:
    earliest, latest = dimensions.first_year, dimensions.last_year
    shorthand = {0: default_first, **(shorthand or {})}
    first = _year(tokens, f"the first year for {what}", earliest, latest, shorthand)
    return Window(first, _year(tokens, f"the last year for {what}", first, latest, {0: latest}))


def _year(tokens: Tokens, what: str, earliest: int, latest: int, shorthand: dict[int, int]) -> int:
    written = tokens.integer(what)
    year = shorthand.get(written, written)
    if not earliest <= year <= latest:
        cause = f"{what} is {year}; the years allowed are {earliest} to {latest}"
        tokens.complain(tokens.error(cause))
    return min(max(year, earliest), latest)
