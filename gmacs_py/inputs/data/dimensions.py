"""The opening section of the data file."""

from __future__ import annotations

import numpy as np

from gmacs_py.assessment.codes import SeasonKind
from gmacs_py.assessment.dimensions import Dimensions
from gmacs_py.inputs import limits
from gmacs_py.inputs.tokens import Tokens
from gmacs_py.inputs.versions import Layout

EXPLOITATION_RATE_SEASON = 2


def read_dimensions(tokens: Tokens, layout: Layout) -> Dimensions:
    tokens.block = "dimensions"
    first = tokens.integer("the first year", 0, limits.LAST_CALENDAR_YEAR)
    last = tokens.integer("the last year", first + 1, first + limits.YEARS - 1)
    seasons = tokens.integer("the number of seasons", 1, limits.SEASONS)
    fleets = tokens.integer("the number of fleets", 1, limits.FLEETS)
    sexes = tokens.integer("the number of sexes", 1, 2)
    shells = tokens.integer("the number of shell conditions", 1, 2)
    maturities = tokens.integer("the number of maturity states", 1, 2)
    classes = tokens.integer("the number of size classes", 2, limits.SIZE_CLASSES)
    cells = (last - first + 1) * classes * sexes * max(seasons * shells * maturities, fleets)
    if cells > limits.CELLS:
        raise tokens.error(
            f"these dimensions need arrays of {cells} cells; the limit is {limits.CELLS}"
        )
    recruitment, growth, spawning, reporting = (
        tokens.integer(f"the season of {event}", 1, seasons) - 1
        for event in ("recruitment", "growth", "spawning biomass", "reported numbers")
    )
    classes_by_sex = tokens.integers(sexes, "the number of classes of each sex", 2, classes)
    if max(classes_by_sex) != classes:
        raise tokens.error(f"one sex must have all {classes} size classes")
    breaks = tokens.numbers(classes + 1, "the size breaks")
    if breaks[0] < 0 or (np.diff(breaks) <= 0).any():
        raise tokens.error(f"expected {classes + 1} size breaks that rise from zero or more")

    tokens.block = "seasons"
    vary = tokens.integer("the form of the season lengths", 1, 2) == 2
    years = last - first + 1
    lengths = tokens.table(years if vary else 1, seasons, "season lengths")
    totals = lengths.values.sum(axis=1)
    for row in np.flatnonzero((totals < 0.999999) | (totals > 1.0000001)):
        lengths[row].complain(f"the season lengths sum to {totals[row]:.8g}, not 1")
    names = tuple(tokens.word("a fleet's name") for _ in range(fleets))
    kinds = tokens.integers(seasons, "the type of each season", 0, EXPLOITATION_RATE_SEASON)
    if EXPLOITATION_RATE_SEASON in kinds:
        raise tokens.error("season type 2 (exploitation rate) is not implemented, here or in GMACS")
    return Dimensions(
        first_year=first,
        last_year=last,
        fleets=names,
        sexes=sexes,
        maturities=maturities,
        shells=shells,
        size_breaks=breaks,
        classes_by_sex=tuple(classes_by_sex),
        season_kinds=tuple(SeasonKind(kind) for kind in kinds),
        season_lengths=np.broadcast_to(lengths.values, (years, seasons)).copy(),
        season_lengths_vary=vary,
        recruitment_season=recruitment,
        growth_season=growth,
        spawning_season=spawning,
        reporting_season=reporting,
    )
