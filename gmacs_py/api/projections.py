"""A model's projections, from its own fit or from posterior draws."""

from __future__ import annotations

from pathlib import Path

from gmacs_py.api.findings import Findings
from gmacs_py.api.runs import Runner
from gmacs_py.inputs.draws import read_draws
from gmacs_py.management.outlook import project
from gmacs_py.model.model import Model
from gmacs_py.outputs.projection_files import projection_verdict, write_projection
from gmacs_py.outputs.projection_tables import projection_tables


def projected(runner: Runner, psv: Path | None, seed: int, tier: int | None) -> Findings:
    loaded, caller, opening, failed = runner.loaded, runner.caller, [], False
    if psv:
        vectors = read_draws(psv, loaded.assessment.parameters, loaded.start)
    else:
        fit = runner.run(None, False, tier).fit
        vectors, failed = fit.vector, fit.failed
        opening = [f"Objective {fit.objective:.6f}: {fit.status.value}."]
    outlook = project(Model(loaded.assessment), vectors, seed, tier, observer=caller.draw_progress)
    caller.warn(outlook.notes)
    tables, inputs = projection_tables(outlook), [*loaded.inputs, *filter(None, [psv])]
    verdict = [*opening, *projection_verdict(outlook, tables)]
    if failed:
        verdict.append("These projections are from a fit that did NOT CONVERGE.")
    return Findings(
        tables, verdict, not failed, lambda to: write_projection(outlook, tables, to, inputs)
    )
