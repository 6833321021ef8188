"""gmacs.dat: the names of the other files, and the switches of a run."""

from __future__ import annotations

from dataclasses import replace

from gmacs_py.assessment.run_controls import RunControls
from gmacs_py.inputs import limits
from gmacs_py.inputs.tokens import Tokens
from gmacs_py.inputs.versions import Layout


def read_file_names(tokens: Tokens) -> list[str]:
    """Every version begins with these three."""
    tokens.block = "file names"
    return [
        tokens.word(f"the name of the {kind} file") for kind in ("data", "control", "projection")
    ]


def read_run_file(tokens: Tokens, layout: Layout) -> RunControls:
    data_file, control_file, projection_file = read_file_names(tokens)
    tokens.block = "run switches"
    run = RunControls(data_file, control_file, projection_file)
    if layout.run_switches:
        run = replace(
            run,
            weight_unit=tokens.word("the unit of weight"),
            numbers_unit=tokens.word("the unit of numbers")
            if layout.numbers_unit
            else run.numbers_unit,
            stock=tokens.word("the name of the stock, as one word"),
        )
    if not (layout.error_switches or tokens.remaining):
        return run  # with no end marker to miss, ADMB reads zeros
    run = replace(
        run,
        jitter=tokens.integer("the jitter rule", 0, 3),
        jitter_from_pin=layout.jitter_from_pin_switch and tokens.flag("the jitter's pin switch"),
        jitter_sd=tokens.number("the jitter's standard deviation"),
    )
    if not layout.error_switches:
        return run
    run = replace(
        run,
        reference_point_errors=tokens.flag("the switch for errors of reference points"),
        recruitment_errors=tokens.flag("the switch for errors of recruitment"),
        spawning_biomass_errors=tokens.flag("the switch for errors of spawning biomass"),
        mean_fishing_errors=tokens.flag("the switch for errors of mean F"),
        unfished_biomass_errors=tokens.flag("the switch for errors of dynamic B0"),
        peel=tokens.integer("the retrospective peel", 0, limits.YEARS),
    )
    if layout.run_switches:
        run = replace(
            run,
            last_phase=tokens.integer("the last phase"),
            stop_after_calls=read_call_limit(tokens),
            reference_points=tokens.integer("the switch for reference points") != 0,
            use_pin=tokens.flag("the switch for a pin file"),
            verbosity=tokens.integer("the verbosity"),
        )
    tokens.marker(9999, "the run switches")
    return run


def read_call_limit(tokens: Tokens) -> int | None:
    return max(tokens.integer("the limit on function calls"), 0) or None
