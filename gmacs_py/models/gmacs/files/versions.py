"""Every GMACS version that can be read: its layout, and the rules of its equations."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

from gmacs_py.fisheries.codes import CompositionLikelihood, Shape, TransitionKind
from gmacs_py.models.gmacs.assessment.advice import ProjectionKind
from gmacs_py.models.gmacs.assessment.codes import RecruitSizes, SeasonKind, TerminalMolt
from gmacs_py.models.gmacs.assessment.rules import (
    AggregateWeights,
    RecruitmentResiduals,
    Rules,
    SeasonAveraging,
)
from gmacs_py.models.gmacs.files.layout import Layout
from gmacs_py.support.errors import InputError


@dataclass(frozen=True)
class Version:
    name: str
    layout: Layout
    rules: Rules
    # Files that fit both a release and a development build are taken to be the release's.
    development: bool = False


USUAL_VERSION = "2.20.34"  # what files are written for, unless another is asked for
_DEVELOPMENT = {
    *(
        "3.00.00",
        "2.20.47",
        "2.20.46",
        "2.20.36",
        "2.20.35c",
        "2.20.35b",
        "2.20.35a",
        "2.20.31a",
        "2.20.31-july",
        "2.10.01",
        "2020-07",
    ),
    *(f"2.20.{number}" for number in range(23, 29)),
}
_ALIASES = {"2.20.33a", "2.20.32a"}

# Newest first. Each row gives the features and rules that differ from the row above.
_CHANGES: list[tuple[str, dict[str, Any]]] = [
    ("3.00.02", {}),
    ("3.00.01", {}),
    ("3.00.00", {"dimensions_in_run_file": False, "terminal_molt_is_third": True}),
    ("2.20.47", {"future_catch_as_fitted": False}),
    ("2.20.46", {"resampled_females_are_scaled": False}),
    ("2.20.45b", {"projects_estimates": False, "plateau_limit_is_logged": False}),
    ("2.20.45a", {"last_projection_kind": ProjectionKind.MULTIPLE_OF_CURRENT}),
    ("2.20.45", {"plateau_share_is_logged": False}),
    ("2.20.44", {"deviance_floor_is_raised": False}),
    ("2.20.43", {}),
    ("2.20.42", {}),
    ("2.20.41", {}),
    ("2.20.40", {"economics_when_off": True}),
    ("2.20.39", {"economics_switch": False, "economics_when_off": False}),
    (
        "2.20.38",
        {
            "control_reaches_projections": False,
            "open_blocks_outlast_model": False,
            "future_recruits_follow_mean": False,
            "resampled_females_are_scaled": True,
            "peeled_weights_keep_their_years": False,
        },
    ),
    (
        "2.20.37c",
        {"last_season_kind": SeasonKind.CONTINUOUS, "positive_growth_penalty_is_reset": False},
    ),
    ("2.20.37b", {}),
    ("2.20.37a", {}),
    ("2.20.37", {}),
    ("2.20.36", {"unscaled_compositions": False, "catch_compositions_include_fishing": False}),
    ("2.20.35c", {"no_prior_code": False, "ogive_fleets": False}),
    (
        "2.20.35b",
        {"last_shape": Shape.ASCENDING_NORMAL, "last_transition": TransitionKind.NORMAL},
    ),
    ("2.20.35a", {"effort_extrapolation": False, "unfitted_catch_is_left_out": False}),
    ("2.20.35", {"ogive_switch": False}),
    (
        "2.20.34c",
        {
            "last_terminal_molt": TerminalMolt.AFTER_GROWTH,
            "last_likelihood": CompositionLikelihood.DIRICHLET_MULTINOMIAL,
            "recruits_arrive_once": False,
            "old_shell_immature_always_molt": False,
            "dirichlet_multinomial_has_floor": False,
        },
    ),
    ("2.20.34b", {"mortality_mirror_is_as_written": False}),
    ("2.20.34a", {"main_blocks_logged": True}),
    ("2.20.34", {"raw_covariates": False}),
    ("2.20.33a", {"jitter_from_pin_switch": False}),
    ("2.20.33", {}),
    ("2.20.32b", {}),
    ("2.20.32a", {"female_growth_switch": False, "negative_lambda_counts_both_sexes": False}),
    ("2.20.32", {}),
    ("2.20.31a", {"treatments": False, "mortality_deviations_count_once": False}),
    ("2.20.31-july", {}),
    ("2.20.31", {"recruitment_residuals": RecruitmentResiduals.SUMMED_SEXES}),
    ("2.20.30", {}),
    ("2.20.29", {}),
    (
        "2.20.28",
        {
            "index_marker": False,
            "recruitment_residuals": RecruitmentResiduals.PER_SEX,
            "recruit_sizes": RecruitSizes.DENSITY,
            "flat_zero_is_five": False,
            "additive_selectivity_deviations": False,
            "recruit_tail_joins_last_class": False,
        },
    ),
    ("2.20.27", {"lone_female_deviation_is_fixed": False}),
    (
        "2.20.26",
        {
            "index_number_column": False,
            "combined_index_is_seen_as_females": False,
            "sample_size_multiplier_applies_once": False,
        },
    ),
    ("2.20.25", {}),
    ("2.20.24", {}),
    (
        "2.20.23",
        {
            "compositions_cut_to_sex": False,
            "recruit_sizes": RecruitSizes.CUMULATIVE,
            "empty_start": False,
            "last_shape": Shape.STACKED_LOGISTIC,
            "increments_have_own_weight": False,
        },
    ),
    ("2.20.22", {"sample_size_multiplier_applies_once": True}),
    ("2.20.21", {"increments_are_fitted": False}),
    ("2.20.20", {}),
    ("2.20.19", {"aggregate_weights": AggregateWeights.SAMPLE_SIZE}),
    ("2.20.18", {}),
    ("2.20.17", {"directed_fleets_share_rate": False}),
    ("2.20.16", {}),
    (
        "2.20.15",
        {
            "dirichlet_multinomial": False,
            "aggregate_weights": AggregateWeights.TOTAL,
            "sample_size_multiplier_applies_once": False,
        },
    ),
    ("2.20.14", {"tail_shares": False, "tails_compressed_by_table": False}),
    ("2.20.13", {"formats": ("catch", "size compositions", "indices")}),
    (
        "2.10.01",
        {
            "index_units_first": False,
            "block_groups": False,
            "last_shape": Shape.ONE_PARAMETER_LOGISTIC,
            "pin_sets_selectivity": False,
            "recruitment_residuals": RecruitmentResiduals.MALES,
            "initial_deviations_are_fitted": True,
            "by_class_uses_first_parameter": False,
            "maturing_takes_mean_as_cv": False,
            "mortality_has_size_factors": True,
            "mortality_mirror_is_as_written": True,
            "flat_one_has_margin": False,
            "logistic_retention_is_scaled": True,
            "retention_is_high_graded": True,
            "curves_have_gaps": True,
            "mirrors_see_later_fleets": True,
            "added_cv_always_applies": False,
            "increments_are_fitted": True,
            "female_deviations_need_females": False,
            "mean_fishing_in_every_season": False,
            "mortality_changes_are_penalised": True,
            "molt_smoothness_of_males_table": False,
            "selectivity_smoothed_by_curve": False,
            "future_matures_as_fitted": False,
        },
    ),
    ("2.01.M.10", {"maturing_controls": False, "future_matures_as_fitted": True}),
    ("2.01.M.09", {"numbers_unit": False}),
    ("2.01.M.09", {"formats": ("catch", "size compositions")}),
    ("2.01.M.08", {"formats": ()}),
    ("2.01.M.07", {"linear_increments_by_period": False}),
    (
        "2.01.M.02",
        {
            "run_switches": False,
            "weights_by_maturity": False,
            "fractional_tagging_emphasis": False,
            "strategy_lists": False,
            "state_strategy_is_named": False,
        },
    ),
    ("2.01.M.02", {"functional_maturity_switch": False}),
    (
        "2.01.M.01",
        {
            "weights_by_sex_and_year": False,
            "molt_tables_by_period": False,
            "logistic_priors_by_class": True,
            "equilibrium_seasons_of_growth_year": False,
        },
    ),
    ("2.01.L", {"environment": False, "selectivity_effects": False, "penalties": 12}),
    (
        "2.01.I",
        {
            "terminal_molt_switch": False,
            "maturity_states": 1,
            "mirrors_with_nested_gears": False,
            "recruitment_smoothed_in_last_phase": False,
            "new_shell_counts_once": False,
            "future_catch_as_fitted": True,
        },
    ),
    (
        "2.01.H",
        {
            "season_averaging": SeasonAveraging.FAULTY_IN_EQUILIBRIUM,
            "yield_has_mean_sex_ratio": False,
        },
    ),
    ("2.01.G", {"closure_judged_unfished": False}),
    ("2.01.F", {}),
    ("2.01.E", {}),
    (
        "2.01.A",
        {
            "unscaled_block": 0,
            "last_shape": Shape.SPLINE,
            "immature_mortality": False,
            "smoothness_penalties": False,
            "penalties": 9,
            "full_diagnostics_switch": False,
        },
    ),
    (
        "2.01.I-snow",
        {
            "maturity_states": 2,
            "mirrors_with_nested_gears": True,
            "aggregates": False,
            "unscaled_block": None,
            "immature_mortality": True,
            "smoothness_penalties": True,
            "penalties": 12,
            "full_diagnostics_switch": True,
            "last_shape": Shape.ONE_PARAMETER_LOGISTIC,
            "recruitment_residuals": RecruitmentResiduals.NONE,
            "recruitment_smoothed_in_last_phase": True,
            "new_shell_counts_once": True,
            "season_averaging": SeasonAveraging.MEAN,
            "yield_has_mean_sex_ratio": True,
            "closure_judged_unfished": True,
        },
    ),
    ("2.01.H-snow", {"future_catch_as_fitted": False, "equilibrium_seasons_of_all_years": True}),
    ("2.01.G-snow", {"closure_judged_unfished": False}),
    ("2.01.F-snow", {"equilibrium_seasons_of_all_years": False, "seasons_from_all_years": False}),
    (
        "2.01.E-snow",
        {
            "full_diagnostics_switch": False,
            "pin_sets_selectivity": True,
            "season_averaging": SeasonAveraging.FAULTY_IN_COMING_YEARS,
        },
    ),
    (
        "2.01.D-snow",
        {"spare_fishing_deviation": False, "deviation_weights": False, "penalties": 10},
    ),
    (
        "2.01.C-snow",
        {
            "peel": False,
            "equilibrium_controls": False,
            "averaging_windows": False,
            "index_variances_add": False,
            "season_averaging": SeasonAveraging.MEAN,
            "yield_has_mean_sex_ratio": False,
        },
    ),
    (
        "2.01.B-snow",
        {
            "error_switches": False,
            "last_shape": Shape.SPLINE,
            "added_cv_links": False,
            "tagging_emphasis": 1.0,
        },
    ),
    ("2.01.A-snow", {}),
    (
        "1.01-snow",
        {
            "index_types_and_timing": False,
            "flat_curves_take_parameter": False,
            "declining_logistic_takes_slope": False,
            "closure_judged_unfished": True,
        },
    ),
    ("1.00-snow", {"closure_judged_unfished": False}),
    (
        "2020-08",
        {
            "maturity_states": None,
            "aggregates": True,
            "composition_timing": False,
            "mortality_blocks_by_maturity": False,
            "penalties": 9,
            "recruitment_deviation_bound": 8.0,
            "single_sex_gets_all_recruits": False,
            "recruitment_smoothed_in_last_phase": False,
            "tags_are_fitted_soundly": False,
        },
    ),
    ("2020-07", {"mean_recruits_by_sex": False}),
    (
        "2020-03",
        {
            "mirrors_take_parameter": False,
            "mirrors_with_nested_gears": False,
            "unscaled_block": 3,
            "immature_mortality_priors": False,
            "tagging_emphasis": 0.0,
            "penalties": 8,
            "recruit_sizes_as_chosen": False,
            "future_has_terminal_molt": False,
            "spawners_are_mature_state": False,
            "discard_mortality_applies": False,
            "compositions_by_maturity": False,
            "molt_smoothness_counts_females": False,
        },
    ),
    (
        "2016-09",
        {
            "projection_file": False,
            "emphasis_factors": False,
            "fixed_catchability_priors": True,
            "pin_sets_selectivity": False,
            "recruitment_residuals": RecruitmentResiduals.FROM_SECOND_YEAR,
            "single_sex_gets_all_recruits": True,
            "recruit_sizes_as_chosen": True,
            "discard_mortality_applies": True,
            "logistic_retention_is_scaled": False,
            "sample_size_multiplier_applies_once": True,
            "indices_are_median_unbiased": False,
            "robust_in_every_phase": False,
            "robust_variance_has_sample_size": False,
            "future_catch_as_fitted": True,
            "ofl_is_caught_once": False,
        },
    ),
]


def _accumulated() -> tuple[Version, ...]:
    parts: list[Any] = [Layout(), Rules()]
    owners = {each.name: at for at, part in enumerate(parts) for each in fields(part)}
    versions = []
    for name, changes in _CHANGES:
        for feature, value in changes.items():
            parts[owners[feature]] = replace(parts[owners[feature]], **{feature: value})
        layout, rules = parts
        versions.append(Version(name, layout, rules, name in _DEVELOPMENT))
    return tuple(versions)


VERSIONS = _accumulated()
NEWEST_VERSION = VERSIONS[0].name
_POSITIONS = {version.name: at for at, version in enumerate(VERSIONS)}


def is_after(name: str, other: str) -> bool:
    return _POSITIONS[name] < _POSITIONS[other]


def by_preference(versions: Iterable[Version]) -> list[Version]:
    """The usual version comes first, then older releases, newer ones and development builds.

    A lettered version that changes nothing comes after the other releases.
    """

    def rank(version: Version) -> tuple[bool, bool, bool]:
        alias = version.name in _ALIASES
        return version.development, alias, is_after(version.name, USUAL_VERSION)

    return sorted(versions, key=rank)


def versions_named(name: str) -> list[Version]:
    """More than one where builds of one name have different layouts."""
    builds = [version for version in VERSIONS if version.name.lower() == name.lower()]
    if not builds:
        known = ", ".join(dict.fromkeys(version.name for version in VERSIONS))
        raise InputError(f"GMACS version '{name}' is not known; the versions are {known}")
    return builds


def version_named(name: str) -> Version:
    return versions_named(name)[0]


def written_as(name: str) -> Version:
    """The writers know the layouts from 2.20.13 on. An older model is written as the usual one."""
    version = version_named(name)
    return version if version.layout.block_groups else version_named(USUAL_VERSION)
