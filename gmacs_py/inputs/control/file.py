"""The sections of the control file, in order."""

from __future__ import annotations

from dataclasses import replace

from gmacs_py.assessment.assessment import Controls, Emphasis
from gmacs_py.assessment.biology import Spawning
from gmacs_py.assessment.codes import Penalty
from gmacs_py.assessment.data import Data
from gmacs_py.assessment.dimensions import Dimensions
from gmacs_py.assessment.parameters import ParameterTable
from gmacs_py.assessment.run_controls import RunControls
from gmacs_py.inputs.control.blocks import read_block_groups, read_treatments
from gmacs_py.inputs.control.compositions import read_composition_controls, read_sample_size_factors
from gmacs_py.inputs.control.context import Context
from gmacs_py.inputs.control.deviations import DeviationRegister
from gmacs_py.inputs.control.fishing import read_fishing
from gmacs_py.inputs.control.general import (
    read_general,
    read_main_parameters,
    recruitment_and_initial_numbers,
)
from gmacs_py.inputs.control.growth import read_growth
from gmacs_py.inputs.control.indices import read_index_controls
from gmacs_py.inputs.control.mortality import read_natural_mortality
from gmacs_py.inputs.control.parameters import ParameterCollector
from gmacs_py.inputs.control.selectivity import read_gears
from gmacs_py.inputs.control.weights import read_shares, read_weights
from gmacs_py.inputs.tokens import Tokens
from gmacs_py.inputs.versions import Layout


def read_control_file(
    tokens: Tokens, layout: Layout, run: RunControls, dimensions: Dimensions, data: Data
) -> tuple[Controls, ParameterTable, tuple[str, ...]]:
    """The controls, the parameters, and warnings about either."""
    parameters = ParameterCollector(run.last_phase)
    register = DeviationRegister(parameters, dimensions.last_year)
    context = Context(tokens, layout, dimensions, data, parameters, register)
    context.block_groups = read_block_groups(context)
    context.treatments = read_treatments(context)
    general = read_general(context)
    register.phase = general.parameter_deviation_phase
    main = read_main_parameters(context, general)
    weights = read_weights(context)
    mature, legal = read_shares(context, "mature"), read_shares(context, "legal")
    tokens.block = "growth options"
    classes = tokens.integers(dimensions.sexes, "the last class of recruits", 1, dimensions.classes)
    spawning = Spawning(mature, legal, tokens.flag("functional maturity"), general.male_weight)
    recruitment, initial = recruitment_and_initial_numbers(context, general, main, tuple(classes))
    growth = read_growth(context, general)
    natural_mortality = read_natural_mortality(context)
    gears = read_gears(context)
    indices = read_index_controls(context)
    fishing = read_fishing(context)
    compositions = read_composition_controls(context)
    sample_size_factors = read_sample_size_factors(context, compositions)

    tokens.block = "emphasis factors"
    tagging = tokens.number("the emphasis on tagging data")
    catch = tokens.numbers(data.catch.series_count, "the emphasis on each catch series").tolist()
    deviation_weights = tokens.table(len(fishing), 4, "weights of F deviations").values.tolist()
    penalties = tokens.numbers(max(Penalty), "the emphasis on each penalty").tolist()
    tokens.marker(9999, "the emphasis factors")

    deviations = register.close()
    misplaced, misplacement_warnings = register.misplaced()
    controls = Controls(
        block_groups=context.block_groups,
        treatments=context.treatments,
        recruitment=recruitment,
        initial=initial,
        weights=weights,
        spawning=spawning,
        growth=growth,
        natural_mortality=natural_mortality,
        gears=gears,
        fishing=tuple(
            replace(fleet, deviation_weights=tuple(row))
            for fleet, row in zip(fishing, deviation_weights, strict=True)
        ),
        indices=indices,
        compositions=compositions,
        log_sample_size_factors=sample_size_factors,
        emphasis=Emphasis(tagging, tuple(catch), {each: penalties[each - 1] for each in Penalty}),
        deviations=deviations,
        misplaced_deviations=misplaced,
    )
    warnings = (*parameters.warnings, *context.warnings, *misplacement_warnings)
    return controls, parameters.table(), warnings
