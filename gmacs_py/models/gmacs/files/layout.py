"""The ways in which the files of GMACS versions differ."""

# ruff: noqa: RUF009

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from gmacs_py.fisheries.codes import CompositionLikelihood, Shape, TransitionKind
from gmacs_py.models.gmacs.assessment.advice import ProjectionKind
from gmacs_py.models.gmacs.assessment.codes import RecruitSizes, SeasonKind, TerminalMolt


def _same_values(newest: Any) -> Any:
    """A feature that most files do not use, so layouts that differ only in it compare equal."""
    return field(default=newest, compare=False)


@dataclass(frozen=True)
class Layout:
    """What a version's files hold. Defaults are the newest."""

    # gmacs.dat
    projection_file: bool = True  # without it, the other files have their form of 2016
    dimensions_in_run_file: bool = True  # and the season lengths in the control file
    jitter_from_pin_switch: bool = True
    numbers_unit: bool = True
    run_switches: bool = True  # the weight unit, the stock, and all from the last phase on
    error_switches: bool = True  # which errors to report, and the end marker
    peel: bool = True

    # The data file
    effort_extrapolation: bool = True  # its switch, and a column of headed catch tables
    ogive_switch: bool = True
    ogive_fleets: bool = _same_values(True)
    last_season_kind: SeasonKind = _same_values(SeasonKind.AVERAGED)
    # The sections that begin with the choice of a format.
    formats: tuple[str, ...] = ("catch", "size compositions", "indices", "environmental data")
    index_units_first: bool = True  # in a heading; otherwise its type is
    index_number_column: bool = True
    index_marker: bool = True
    index_types_and_timing: bool = True
    compositions_cut_to_sex: bool = True
    environment: bool = True

    # The control file
    block_groups: bool = True  # without them, the whole file has its early form
    terminal_molt_is_third: bool = False  # of the general controls; otherwise last but one
    control_reaches_projections: bool = _same_values(True)  # open blocks and weights by year do
    last_terminal_molt: TerminalMolt = _same_values(TerminalMolt.BEFORE_GROWTH)
    last_transition: TransitionKind = _same_values(TransitionKind.SIZE_POOLED)
    last_likelihood: CompositionLikelihood = _same_values(
        CompositionLikelihood.MULTINOMIAL_DEVIANCE
    )
    # Without it, ADMB refuses that likelihood. It is still read, and only `convert` refuses it.
    dirichlet_multinomial: bool = _same_values(True)
    unscaled_compositions: bool = _same_values(True)
    no_prior_code: bool = _same_values(True)
    raw_covariates: bool = _same_values(True)  # where the two years to scale by are equal
    main_blocks_logged: bool = _same_values(False)
    female_growth_switch: bool = True
    treatments: bool = True  # and main parameters that can vary over years
    recruit_sizes: RecruitSizes | None = None  # None where a general control chooses
    empty_start: bool = True
    flat_zero_is_five: bool = True  # otherwise code 5 is flat at one and code 6 flat at zero
    additive_selectivity_deviations: bool = True
    last_shape: Shape = Shape.PLATEAU_DOUBLE_NORMAL
    tail_shares: bool = True  # and a catchability for compositions

    # The early form of the control file
    maturing_controls: bool = True  # without them, the probability of "molting" is that of maturing
    functional_maturity_switch: bool = True
    weights_by_maturity: bool = True
    weights_by_sex_and_year: bool = True
    linear_increments_by_period: bool = True
    molt_tables_by_period: bool = True
    selectivity_effects: bool = True  # six more columns, and two more families of parameters
    flat_curves_take_parameter: bool = True
    mirrors_take_parameter: bool = True
    logistic_priors_by_class: bool = False
    unscaled_block: int | None = None  # with no switch for scaling, all blocks but this are scaled
    spare_fishing_deviation: bool = True  # a fleet with no catch has one all the same
    added_cv_links: bool = True
    composition_timing: bool = True
    mortality_blocks_by_maturity: bool = True
    immature_mortality: bool = True
    immature_mortality_priors: bool = True
    tagging_emphasis: float | None = None  # None where the file gives it
    fractional_tagging_emphasis: bool = True
    terminal_molt_switch: bool = True  # and one for an average sex ratio
    equilibrium_controls: bool = True  # the switch for reference points, and the years
    deviation_weights: bool = True
    emphasis_factors: bool = True
    fixed_catchability_priors: bool = False
    penalties: int = 13
    smoothness_penalties: bool = True  # without them, those on F deviations are 8 and 9
    recruitment_deviation_bound: float = 12.0
    # In 2021 and 2022 snow crab had builds of its own, and each line is read only for its stocks.
    maturity_states: int | None = None
    mirrors_with_nested_gears: bool = True
    aggregates: bool = True

    pin_sets_selectivity: bool = True

    # The projection file
    economics_switch: bool = True
    economics_when_off: bool = _same_values(False)  # the prices and costs are read all the same
    last_projection_kind: ProjectionKind = _same_values(ProjectionKind.MULTIPLE_OF_FMSY)
    projects_estimates: bool = _same_values(True)
    strategy_lists: bool = True
    averaging_windows: bool = True
    full_diagnostics_switch: bool = True
