"""What each change from model A to model B does to the OFL: B, against B with that one undone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gmacs_py.engine.batches.batch import Batch, BatchSettings
from gmacs_py.fisheries.changes.change import (
    Change,
    Draft,
    Drop,
    LastYear,
    Remove,
    Rows,
    Scale,
    changed,
)
from gmacs_py.fisheries.changes.description import Description
from gmacs_py.fisheries.changes.differences import Difference, difference_table, differences
from gmacs_py.fisheries.changes.steps import SERIES, step_of
from gmacs_py.fisheries.changes.surprises import aligned, rescaled
from gmacs_py.fisheries.inputs import ModelInputs
from gmacs_py.fisheries.results.diagnosis import Diagnosis
from gmacs_py.fisheries.results.influence_schema import frame
from gmacs_py.studies.fits import NoFit, first_fit, remarks, succeeded, trouble
from gmacs_py.studies.nearby import (
    CHANGES,
    followed,
    one_optimum_notes,
    percent,
    refit_task,
    started_at,
)
from gmacs_py.support.errors import InputError, Location
from gmacs_py.support.warnings import described

LAST_YEAR = ("last_year",)
SHOWN = 10
WITHIN_A_SAMPLE = ("size", "upper_size", "age", "repeat")
Factors = dict[tuple, float]  # by which each rescaled series was multiplied


@dataclass(frozen=True)
class _Undo:
    """Takes a difference out of B. A setting may have gone already, with its series or form."""

    change: Change
    place: None = None

    def apply(self, draft: Draft) -> None:
        if not (
            isinstance(self.change, Remove) and draft.description.get(self.change.keys) is None
        ):
            self.change.apply(draft)


def effects(earlier: ModelInputs, later: ModelInputs, batch: BatchSettings | None) -> Diagnosis:
    found = differences(earlier, later)
    undoable = _beyond_the_new_year(earlier, later, found)
    first, second = aligned(earlier, later)
    factors = {series: factor for series, (factor, _) in rescaled(first, second).items()}
    groups = _grouped(undoable, first, second, later, factors)
    with Batch(batch) as workers:
        own = first_fit(workers, later.model, later.start, later.settings)
        if own["trouble"]:
            raise NoFit(f"The effects are measured from B's optimum, but {own['trouble']}.")
        models = [model for _, model in groups if not isinstance(model, InputError)]
        tasks = [
            refit_task(each.model, started_at(each, later, own["vector"]), later.settings)
            for each in models
        ]
        outcomes = iter(workers.run("Undoing each change", tasks))

    rows, notes = [], []
    has_new_data = any(each.section == "Data" and each.kind == "added" for each in undoable)
    for members, model in groups:
        row: dict[str, Any] = {"what": _title(members, factors), "place": _place(members)}
        if isinstance(model, InputError):
            row["message"] = f"it cannot be undone: {model.cause}"
        elif not succeeded(outcome := next(outcomes)):
            row["message"] = trouble(outcome)
        else:
            with np.errstate(all="ignore"):
                changes = followed(own) / followed(outcome.record) - 1
            # To rank the new years beside their observations would count those twice.
            if has_new_data and [each.keys for each in members] == [LAST_YEAR]:
                notes.append(
                    f"Not ranked: {row['what']}. OFL {percent(changes[0])} [{row['place']}]"
                )
            else:
                row |= zip(CHANGES, changes, strict=True)
            row["ofl_if_undone"] = outcome.record["ofl"]
            if np.isfinite(own["ofl"]) != np.isfinite(outcome.record["ofl"]):
                row["message"] = "there is an OFL on only one side of it"
        rows.append(row)
    table = frame("effects", rows)
    size = table["ofl_change" if own["ofl"] > 0 else "biomass_change"].abs()
    table["group"] = size.fillna(-1).rank(method="first", ascending=False).astype(int)

    # A difference that only followed from the new last year shares that year's effect.
    group_of = {_identity(each): at for at, (members, _) in enumerate(groups) for each in members}
    known = set(map(_identity, found))
    found += [each for each in undoable if _identity(each) not in known]
    owners = [group_of.get(_identity(each), group_of.get(LAST_YEAR)) for each in found]
    shared = table[["ofl_change", "group"]].reindex(owners).reset_index(drop=True)
    table = table.sort_values("group", ignore_index=True)
    tables = {"effects": table, "changes": difference_table(found).join(shared)}
    verdict = (
        *_lines(table.to_dict("records"), own["ofl"]),
        *notes,
        *one_optimum_notes(own),
        *remarks(own),
    )
    return Diagnosis("effects", tables, verdict, True)


def _identity(difference: Difference) -> tuple:
    is_row = difference.section == "Data"
    return (*difference.keys, *(difference.what, difference.before, difference.after) * is_row)


def _beyond_the_new_year(
    earlier: ModelInputs, later: ModelInputs, found: list[Difference]
) -> list[Difference]:
    """The new last year, and what differs once A has been moved to it.

    So a window of years that should have moved with the last year, and did not, is a change too.
    """
    for year in (each for each in found if isinstance(each.change, LastYear)):
        with suppress(InputError):
            known, moved = (
                set(map(_identity, found)),
                changed(earlier, [year.change], checked=False),
            )
            return [year] + [
                each
                if _identity(each) in known
                else replace(each, what=f"{each.what}, against A moved to B's last year")
                for each in differences(moved, later)
            ]
    return list(found)


def _nested_groups(difference: Difference, first: Description, second: Description) -> list[tuple]:
    """The names of ever wider groups that hold a difference. The first is its own change."""
    keys, undo = difference.keys, difference.undo
    if step_of(difference, first, second) == SERIES:
        return [(SERIES, *keys[:2] * (keys[0] in second.tables)), (SERIES,)]
    if difference.section != "Data":
        # A parameter's settings are one change, and so are a form and what goes with it.
        tables = [side.get(keys[:-1]) or {} for side in (first, second)]
        forms = [len(keys[:at]) for at in range(1, len(keys)) if _differs(keys[:at], first, second)]
        own = forms[0] if forms else len(keys) - any("value" in each for each in tables)
        return [keys[:at] for at in range(own, 0, -1)]
    if second.tables[keys[0]].appended:
        return [("rows", keys[0])]
    where = undo.where if isinstance(undo, Drop) else undo.rows[0].values  # type: ignore[attr-defined]
    fleet = ("rows", keys[0], where.get("fleet"))
    if difference.kind != "added":
        return [("revised", *keys), fleet]
    sample = tuple(value for key, value in where.items() if key not in WITHIN_A_SAMPLE)
    return [("new", keys[0], *sample), (*fleet, where["year"]), fleet]


def _differs(keys: tuple, first: Description, second: Description) -> bool:
    return first.get((*keys, "form")) != second.get((*keys, "form"))


def _grouped(
    found: list[Difference],
    first: Description,
    second: Description,
    later: ModelInputs,
    factors: Factors,
) -> list[tuple[list[Difference], ModelInputs | InputError]]:
    """Each change with B as it is without it. One that cannot be undone alone joins others."""
    names = [_nested_groups(each, first, second) for each in found]

    def undone(members: Sequence[int]) -> ModelInputs | InputError:
        undos = [found[at].undo for at in members]
        # Rows go from the last, since a repeat is numbered, and before their series' settings.
        drops = [each for each in reversed(undos) if isinstance(each, Drop)]
        others = sorted(
            (each for each in undos if not isinstance(each, Drop)),
            key=lambda each: (
                isinstance(each, Remove) + 2 * isinstance(each, LastYear) - isinstance(each, Rows)
            ),
        )
        # The new rows of a rescaled series are in its new unit, so they go back to the old one too.
        revised = {found[at].keys for at in members if found[at].kind == "changed"}
        scales: list[Change] = [
            Scale(
                each.keys[0], _amount_column(second, each), 1 / factors[each.keys], each.undo.where
            )
            for each in found
            if each.keys in revised & factors.keys() and isinstance(each.undo, Drop)
        ]
        try:
            return changed(later, [*map(_Undo, (*scales, *drops, *others))], checked=False)
        except InputError as error:
            return error

    by_name: dict[tuple, list[int]] = defaultdict(list)
    for at, own in enumerate(names):
        by_name[own[0]].append(at)
    groups = {tuple(members): undone(members) for members in by_name.values()}
    for members in [each for each, model in groups.items() if isinstance(model, InputError)]:
        for name in (*names[members[0]][1:], LAST_YEAR) if members in groups else ():
            parts = [each for each in groups if each == members or name in names[each[0]]]
            wider = tuple(sorted(at for each in parts for at in each))
            if len(parts) > 1 and not isinstance(model := undone(wider), InputError):
                groups = {key: each for key, each in groups.items() if key not in parts}
                groups[wider] = model
                break
    return [([found[at] for at in members], model) for members, model in sorted(groups.items())]


def _amount_column(description: Description, difference: Difference) -> str:
    measures = description.tables[difference.keys[0]].measures
    return "reported" if "reported" in measures else "observed"


def _title(members: list[Difference], factors: Factors) -> str:
    first = members[0]
    if first.keys == LAST_YEAR:
        return f"the last year, {first.before} -> {first.after}, with all that is new in between"
    rows = [each for each in members if each.section == "Data"]
    if rows and any(each.kind != "added" for each in rows) and len(members) > 1:
        factor = factors.get(rows[0].keys)
        verb = f"rescaled by {factor:.4g}" if factor else "revised"
        verb = "removed" if all(each.kind == "removed" for each in rows) else verb
        return f"{rows[0].keys[0]} of {rows[0].keys[1]}: {verb} ({len(rows)} differences)"
    text = str(replace(first, lines_before=(), lines_after=()))
    return text + f" (and {len(members) - 1} more)" * (len(members) > 1)


def _place(members: list[Difference]) -> str:
    """The lines of B, or those of A for what B lacks."""
    for side, name in (("", "lines_after"), ("A: ", "lines_before")):
        lines = (line for each in members for line in getattr(each, name) if line)
        if place := described([Location(line.file, line.line) for line in lines]):
            return side + place
    return ""


def _lines(rows: list[dict], ofl: float) -> Iterator[str]:
    yield f"B's OFL is {ofl:.5g}. Each effect is B's fit against B with that one change undone."
    yield f"The largest of {len(rows)} changes:" if rows else "There are no changes."
    yield f"{'OFL':>9}{'Biomass':>9}{'Status':>9}"
    for row in [each for each in rows if np.isfinite(each["biomass_change"])][:SHOWN]:
        changes = "".join(f"{percent(row[name]):>9}" for name in CHANGES)
        yield f"{changes}  {row['what']}" + f"  [{row['place']}]" * bool(row["place"])
    for row in (row for row in rows if row["message"]):
        yield f"Not measured: {row['what']} [{row['place']}], because {row['message']}."
