"""The projection file, under the names that GMACS gives its values."""

from __future__ import annotations

from gmacs_py.assessment.advice import Averaging, Window
from gmacs_py.assessment.assessment import Assessment
from gmacs_py.inputs.writing.sheet import BANNER, Sheet


def projection_text(assessment: Assessment) -> str:
    reference, projection = assessment.reference, assessment.projection
    sheet = Sheet("# TheHeader", BANNER)
    sheet.section("Reference points")
    sheet.named("Calc_MSY", reference.compute_msy)
    sheet.note("By fleet: 1 keeps its mean F, 0 is directed")
    for name, fixed in zip(assessment.dimensions.fleets, reference.fixed_fleets, strict=True):
        sheet.line(fixed, name)
    _averaging(sheet, "spr", reference.averaging)
    sheet.named("spr_target", reference.target_ratio)
    sheet.named("OFLTier", reference.tier)
    sheet.named("OFLalpha", reference.alpha)
    sheet.named("OFLbeta", reference.beta)
    sheet.named("OFLgamma", reference.gamma)
    sheet.named("ABCBuffer", reference.abc_share)
    sheet.named("Compute_yield_prj", reference.yield_curve)

    sheet.section("Projections")
    sheet.named("pyr", projection.last_year)
    sheet.named("Project_type", projection.kind)
    sheet.named("prj_Nstrat", len(projection.levels))
    sheet.named("Proj_Levels", projection.levels)
    sheet.named("prj_bycatch_on", projection.bycatch)
    sheet.named("prj_replicates", projection.replicates)
    sheet.named("Fixed_prj_Bmsy", projection.fixed_bmsy)
    _averaging(sheet, "proj", projection.averaging)
    sheet.named(
        "Recruitment: 1 resampled, 2 Ricker, 3 Beverton-Holt, 4 mean", projection.recruitment
    )
    sheet.named("Age_at_rec_prj", projection.recruitment_lag)
    _window(sheet, "prj_futRec", projection.resampled_years)
    sheet.named("mean_rec_prj", projection.mean_recruitment)
    sheet.named("SigmaR_prj", projection.sigma)
    sheet.named("Prow_prj", projection.autocorrelation)
    sheet.named("Initial_eps", projection.first_deviation)
    sheet.named("Apply_HCR_prj", projection.control_rule)
    sheet.named("Apply_StateHCR_prj", projection.state_strategy)
    sheet.named("NHCRpars", len(projection.state_parameters))
    sheet.named("HCRpars", projection.state_parameters)
    sheet.named("max_prj", projection.draw_limit)
    sheet.named("full_prj_diag", projection.full_diagnostics)
    sheet.named("eof_prj", 9999)
    return sheet.text


def _window(sheet: Sheet, stem: str, window: Window) -> None:
    sheet.named(f"{stem}_syr", window.first)
    sheet.named(f"{stem}_nyr", window.last)


def _averaging(sheet: Sheet, stem: str, averaging: Averaging) -> None:
    _window(sheet, stem, averaging.recruitment)
    _window(sheet, f"{stem}_SexR", averaging.sex_ratio)
    _window(sheet, f"{stem}_aveF", averaging.fishing)
    _window(sheet, f"{stem}_M", averaging.natural_mortality)
    _window(sheet, f"{stem}_Prop", averaging.season_lengths)
    sheet.named(f"{stem}_grow_yr", averaging.growth_year)
    _window(sheet, f"{stem}_sel", averaging.selectivity)
