"""gmacs.dat, line for line as GMACS echoes it, because scripts edit it by line number."""

from __future__ import annotations

from gmacs_py.assessment.run_controls import RunControls
from gmacs_py.inputs.writing.sheet import BANNER, Sheet


def run_text(run: RunControls, pin_switch: bool = True, banner: str = BANNER) -> str:
    """Versions before 2.20.34 lack the jitter's `pin_switch`."""
    sheet = Sheet("# TheHeader", banner)
    jitter: list[tuple[str, object]] = [("IsJittered", run.jitter)]
    if pin_switch:
        # GMACS echoes these two in the opposite order to that in which it reads them.
        jitter.insert(int(run.jitter != run.jitter_from_pin), ("IsPin", run.jitter_from_pin))
    for name, value in (
        ("datafile", run.data_file),
        ("controlfile", run.control_file),
        ("projectfile", run.projection_file),
        ("weightunit", run.weight_unit),
        ("numbersunit", run.numbers_unit),
        ("StockName", run.stock),
        *jitter,
        ("sdJitter", run.jitter_sd),
        ("OutRefPars", run.reference_point_errors),
        ("OutRecruit", run.recruitment_errors),
        ("OutSSB", run.spawning_biomass_errors),
        ("Outfbar", run.mean_fishing_errors),
        ("OutDynB0", run.unfished_biomass_errors),
        ("nyrRetro", run.peel),
    ):
        sheet.named(name, value)
    last_phase = 100 if run.last_phase is None else run.last_phase
    sheet.line(last_phase, "Maximum phase (stop the estimation after this phase)")
    sheet.line(run.stop_after_calls or -1, "Maximum number of function calls")
    sheet.line(run.reference_points, "Calculate reference points (0=no)")
    sheet.line(bool(run.use_pin), "use pin file (0=no, 1=yes)")
    sheet.line(run.verbosity, "VERBOSE FLAG (0 = off, 1 = on, 2 = objective func; 3 diagnostics)")
    sheet.named("dataeof", 9999)
    return sheet.text
