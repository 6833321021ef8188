"""The settings of the projection file: reference points and projections."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum


class ProjectionKind(IntEnum):
    CONSTANT_RATE = 1
    MULTIPLE_OF_CURRENT = 2


class FutureRecruitment(IntEnum):
    RESAMPLED = 1
    RICKER = 2
    BEVERTON_HOLT = 3
    MEAN = 4


@dataclass(frozen=True)
class Window:
    first: int
    last: int


@dataclass(frozen=True)
class Averaging:
    """The years that stand for the future."""

    recruitment: Window
    sex_ratio: Window
    fishing: Window
    natural_mortality: Window
    season_lengths: Window
    growth_year: int
    selectivity: Window


@dataclass(frozen=True)
class ReferenceSettings:
    compute_msy: bool
    fixed_fleets: tuple[bool, ...]  # these keep their average F; the others are directed
    averaging: Averaging
    target_ratio: float  # of spawning biomass per recruit to its unfished value
    tier: int
    alpha: float
    beta: float
    gamma: float
    abc_share: float  # ABC / OFL
    yield_curve: bool


@dataclass(frozen=True)
class ProjectionSettings:
    last_year: int
    kind: ProjectionKind
    levels: tuple[float, ...]
    bycatch: bool
    replicates: int
    fixed_bmsy: float  # negative for each draw's own
    averaging: Averaging
    recruitment: FutureRecruitment
    recruitment_lag: int
    resampled_years: Window
    mean_recruitment: float
    sigma: float
    autocorrelation: float
    first_deviation: float
    control_rule: bool
    state_strategy: int
    state_parameters: tuple[float, ...]
    draw_limit: int
    full_diagnostics: bool


@dataclass(frozen=True)
class AdviceRules:
    """Named rules for the equations that differ between GMACS versions. Defaults are the newest."""

    # In Tier 4 the directed fleets share gamma * M by their mean F. Else each gets all of it.
    directed_fleets_share_rate: bool = True
    # A fleet's future seasons are all those it ever fished in. Else those of the growth year.
    seasons_from_all_years: bool = True
    # An equilibrium has the fishing seasons of the growth year. Else those of the last year.
    equilibrium_seasons_of_growth_year: bool = True
    # The stock is held against beta with the directed fleets closed. Else after fishing at FMSY.
    closure_judged_unfished: bool = True
    # The stock's name in gmacs.dat chooses the state strategy. Else there is one for all stocks.
    state_strategy_is_named: bool = True
    # Mean recruitment is by sex. Else it is of both, shared by the mean sex ratio in an
    # equilibrium and equally in the year of the OFL.
    mean_recruits_by_sex: bool = True
    # GMACS's own future has the terminal molt. Ours always has, and says so where they differ.
    future_has_terminal_molt: bool = True
