"""Converts a model, and accounts for every difference in its objective and its OFL."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from gmacs_py.engine.estimation.objective import admissible
from gmacs_py.engine.parameters.values import Values
from gmacs_py.fisheries.results.parameter_file import pin_text
from gmacs_py.models.gmacs.assessment.assessment import Assessment
from gmacs_py.models.gmacs.assessment.rules import ADVICE_RULES, DESCRIPTIONS, Rules, differences
from gmacs_py.models.gmacs.conversion.restating import Restatement
from gmacs_py.models.gmacs.conversion.targets import require_options
from gmacs_py.models.gmacs.equations.model import Evaluation, PopulationModel
from gmacs_py.models.gmacs.files.folder import PIN_FILE
from gmacs_py.models.gmacs.files.run_file import RUN_FILE
from gmacs_py.models.gmacs.files.stamps import stamp_line
from gmacs_py.models.gmacs.files.versions import USUAL_VERSION, Version, version_named
from gmacs_py.models.gmacs.files.writing.model_files import Written, written
from gmacs_py.models.gmacs.files.writing.rows import Inexpressible
from gmacs_py.models.gmacs.management.advice import points_at
from gmacs_py.models.gmacs.management.reference_points import NoReferencePoints
from gmacs_py.support.arrays import Floats
from gmacs_py.support.errors import InputError

SAME = 1e-6
MOST_NAMES = 6


@dataclass(frozen=True)
class ObjectiveChange:
    """Each change is given the differences before it, so that they add up to the whole."""

    name: str
    explanation: str
    change: float  # in the objective
    ofl_change: float = 0.0  # NaN where the OFL exists on one side alone


@dataclass(frozen=True, eq=False)
class Conversion:
    texts: dict[str, str]  # by file name
    assessment: Assessment
    vector: Floats
    original_objective: float
    objective: float
    differences: tuple[ObjectiveChange, ...]
    without_effect: tuple[str, ...]  # the other rules in which the two versions differ
    notes: tuple[str, ...]


def _evaluated(assessment: Assessment, vector: Floats) -> Evaluation:
    with np.errstate(all="ignore"):
        return PopulationModel(assessment).evaluate(Values.constant(vector))


def bmsy_and_ofl(assessment: Assessment, vector: Floats) -> tuple[float, float]:
    try:
        points = points_at(PopulationModel(assessment), Values.constant(vector))
    except NoReferencePoints:
        return math.nan, math.nan
    return float(points.bmsy[0]), float(points.ofl[0])


def _without_priors(evaluation: Evaluation) -> float:
    return float(evaluation.components.total - evaluation.components.priors)


def _require_same(old: Evaluation, new: Evaluation, apart_from: tuple[str, ...]) -> None:
    for name, value in vars(old.components).items():
        if name not in apart_from and not np.isfinite(value):
            raise InputError(
                f"the objective's {name} term is not finite at the starting values, so the "
                "converted files could not be checked. Run `check` on the model"
            )
        gap = getattr(new.components, name) - value
        if name not in apart_from and not abs(gap) <= SAME + 1e-12 * abs(value):
            raise Inexpressible(f"the nearest files change its {name} term by {gap:.6g}")


def converted(
    assessment: Assessment,
    vector: Floats,
    stem: str = "model",
    to: str = USUAL_VERSION,
    with_ofl: bool = True,
) -> Conversion:
    """At the given parameter values, which become the new pin."""
    target = version_named(to)
    require_options(assessment, target)
    if not assessment.run.projection_file:
        raise Inexpressible(
            f"in {assessment.version} F has no bounds, and the deviations of recruitment and the "
            "steps in M sum to zero"
        )
    vector = admissible(assessment.parameters, vector)
    original = _evaluated(assessment, vector)
    restated = Restatement(assessment, vector, target)
    current, values = restated.assessment, restated.vector
    changes, before = [], _evaluated(current, values)
    _require_same(original, before, ("priors", "penalties"))
    if abs(change := float(before.components.penalties - original.components.penalties)) > SAME:
        reason = f"penalties on parameters that {to} holds in another form"
        changes.append(ObjectiveChange("restated_parameters", reason, change))
    by_rule = _rule_changes(current, values, target, with_ofl)
    without_effect = [each.name for each in by_rule if not (each.change or each.ofl_change)]
    changes += [each for each in by_rule if each.name not in without_effect]

    current = replace(current, rules=target.rules)
    files = written(_renamed(current, stem, target))
    new_vector = files.carried(current, values)
    final = _evaluated(files.assessment, new_vector)
    _require_same(_evaluated(current, values), final, ("priors",))
    changes += _prior_differences(assessment, original, files, final)
    texts = {**files.texts, PIN_FILE: pin_text(files.assessment.parameters, new_vector)}
    if to != USUAL_VERSION:
        # Other versions share the layout.
        texts[RUN_FILE] = texts[RUN_FILE].replace(stamp_line(to), stamp_line(to, to))
    return Conversion(
        texts,
        files.assessment,
        new_vector,
        float(original.components.total),
        float(final.components.total),
        tuple(changes),
        tuple(without_effect),
        (*restated.notes, *_notes(assessment, current, files)),
    )


def _rule_changes(
    assessment: Assessment, vector: Floats, target: Version, with_ofl: bool
) -> list[ObjectiveChange]:
    """Takes the target's rules one after another."""
    changes, before = [], _evaluated(assessment, vector)
    ofl = bmsy_and_ofl(assessment, vector)[1] if with_ofl else math.nan
    for name in differences(assessment.rules, target.rules):
        corrects = getattr(assessment.rules, name) != getattr(Rules(), name)
        explanation = f"in {assessment.version if corrects else target.name}, {DESCRIPTIONS[name]}"
        rules = replace(assessment.rules, **{name: getattr(target.rules, name)})
        assessment = replace(assessment, rules=rules)
        after = _evaluated(assessment, vector)
        change, new_ofl = _without_priors(after) - _without_priors(before), ofl
        same_stock = np.array_equal(after.stock.spawning_biomass, before.stock.spawning_biomass)
        if with_ofl and (name in ADVICE_RULES or change or not same_stock):
            new_ofl = bmsy_and_ofl(assessment, vector)[1]
        same_ofl = np.isclose(new_ofl, ofl, rtol=SAME / 100, atol=0, equal_nan=True)
        gaps = (0.0 if abs(change) <= SAME / 100 else change, 0.0 if same_ofl else new_ofl - ofl)
        changes.append(ObjectiveChange(name, explanation, *gaps))
        before, ofl = after, new_ofl
    return changes


def _renamed(assessment: Assessment, stem: str, target: Version) -> Assessment:
    """A peel has been applied by now, so the files end in the peeled year."""
    # ADMB reads a name as one word, and gmacs.dat is taken.
    stem = "model" if stem.lower() == "gmacs" else "_".join(stem.replace("#", " ").split())
    dimensions = replace(assessment.dimensions, peel=0)
    run = replace(
        assessment.run,
        data_file=f"{stem}.dat",
        control_file=f"{stem}.ctl",
        projection_file=f"{stem}.prj",
        peel=0,
        use_pin=True,
        projected_years=assessment.projection.last_year - dimensions.last_year,
    )
    return replace(assessment, version=target.name, run=run, dimensions=dimensions)


def _listed(labels: list[str]) -> str:
    more = f" and {len(labels) - MOST_NAMES} more" if len(labels) > MOST_NAMES else ""
    return ", ".join(labels[:MOST_NAMES]) + more


def _prior_differences(
    assessment: Assessment, original: Evaluation, files: Written, final: Evaluation
) -> list[ObjectiveChange]:
    changes: dict[str, float] = {
        parameter.name: -density
        for parameter, density in zip(assessment.parameters, original.priors, strict=True)
    }
    labels = {parameter.name: parameter.label for parameter in assessment.parameters}
    for parameter, density in zip(files.assessment.parameters, final.priors, strict=True):
        name = files.origins.get(parameter.name, f"new {parameter.name}")
        changes[name] = changes.get(name, 0.0) + density
        labels.setdefault(name, parameter.label)
    changed = [labels[name] for name, change in changes.items() if abs(change) > SAME / 100]
    version = files.assessment.version
    reason = f"{version} takes other limits or another scale for the priors of {_listed(changed)}"
    return [ObjectiveChange("priors", reason, float(sum(changes.values())))] if changed else []


def _notes(original: Assessment, restated: Assessment, files: Written) -> list[str]:
    """What changes in a fit, even where the objective does not."""
    uses = Counter(files.origins.values())
    estimated = [each for each in restated.parameters if each.estimated]
    stand_ins = {name.partition(" ")[0] for name in uses}
    notes = []
    if shared := [each.label for each in estimated if uses[each.name] > 1]:
        notes.append(f"Used in several places, and now estimated in each apart: {_listed(shared)}.")
    if dropped := [
        each.label for each in estimated if each.name.partition(" ")[0] not in stand_ins
    ]:
        notes.append(f"Estimated before, and now left out: {_listed(dropped)}.")
    table = files.assessment.parameters
    pairs = ((table[name], restated.parameters[origin]) for name, origin in files.origins.items())
    if shared := [
        old.label
        for new, old in pairs
        if max(new.phase, -1) != max(old.phase, -1) and old.in_vector == new.in_vector
    ]:
        notes.append(
            f"The files cannot give these a phase of their own, so it changes: {_listed(shared)}."
        )
    if lost := list(files.assessment.controls.deviations_not_found):
        notes.append(
            "ADMB will crash on these files, or give wrong results if it was built with its "
            f"optimised library, since GMACS looks for the deviations of {_listed(lost)} in the "
            "wrong place. gmacs_py can fit them."
        )
    if original.dimensions.peel:
        notes.append(f"The files end in {original.dimensions.last_year}, as the peel asked.")
    return notes
