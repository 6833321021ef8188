"""Moves a GMACS model's last year as an assessor would: whatever ran to the end still does."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gmacs_py.fisheries.changes.change import Draft
from gmacs_py.fisheries.changes.description import Description, Keys, leaves
from gmacs_py.fisheries.changes.years import YearMove
from gmacs_py.models.gmacs.changes.tables import is_too_late

# These are the recent years that stand for the future, so they keep their length.
RECENT = ("fishing_years", "natural_mortality_years", "season_lengths_years", "selectivity_years")


def move_years(description: Description, new: int) -> None:
    first, old = description.get(("first_year",)), description.last_year
    move = YearMove(description, old, new)
    for keys, value in list(leaves(description.settings)):
        name = keys[-1] if keys else ""
        if name in ("blocks", "years") and isinstance(value, list):
            _move_blocks(description, move, keys, value)
        elif name.endswith("_years") and isinstance(value, list):
            # A window from the model's first or second year stands for all the years.
            move.window(keys, slides=name in RECENT and value[0] > first + 1)
        elif name == "growth_year":
            move.to(keys, move.end(value))
        elif keys == ("projections", "last_year"):
            move.to(keys, value + new - old)
        elif name == "bias_ramp" and any(min(old, new) <= year <= old + 2 for year in value):
            move.to(keys, sorted(year + new - old if year >= old else year for year in value))
        elif name == "scaled_over":
            move.to(keys, [[min(year, new) for year in span] for span in value])
        elif name == "years_without_block":
            kept = {year for year in value if year <= min(old, new + 1)}
            kept |= set(range(old + 1, new + 1) if old in value else ())
            description.put(keys, sorted(kept | ({new + 1} if old + 1 in value else set())))
    for keys in dict.fromkeys(
        keys[:-2] for keys, _ in leaves(description.settings) if "by_year" in keys[-2:-1]
    ):
        move.note_table(keys, max(map(int, description.get((*keys, "by_year")))))
    description.put(("last_year",), new)
    timings = description.get(("compositions",))
    move.finish(
        lambda table, row: (
            is_too_late(table, row.values, new)
            or (
                table == "compositions"
                and row["year"] > new
                and timings[row["series"]]["predicted_as"] == "catch"
            )
        )
    )


def _move_blocks(description: Description, move: YearMove, keys: Keys, blocks: list[Any]) -> None:
    """A block of a single year marks an event, so it stays. A last year of 0 moves by itself."""
    if not blocks or not isinstance(blocks[0], list):
        return
    latest, moved = max(end for _, end in blocks), []
    for start, end in blocks:
        if start < end == latest and end >= move.old:
            end += move.new - move.old
        elif end > move.new + 1:
            end = move.new + 1
        if start <= move.new + 1 and (start <= end or (end == 0 and start <= move.new)):
            moved.append([start, end])
    if keys[-1] == "years" and not moved:
        description.put(keys[:-1], False)  # deviations or a link, none of whose years are left
    move.to(keys, moved)


@dataclass(frozen=True)
class RepeatGiven:
    """Gives the last year the given growth, molting and maturing of an earlier year.

    An assessor adds each year's terminal molt as a block, and a closed loop must do the same.
    """

    earlier: int
    year: int
    place: None = None

    def apply(self, draft: Draft) -> None:
        description = draft.description
        for keys, blocks in list(leaves(description.settings)):
            if keys[0] not in ("growth", "molting", "maturing") or keys[2:] != ("blocks",):
                continue
            curve = description.get(keys[:2])
            wanted, present = (_given_in(curve, year) for year in (self.earlier, self.year))
            if wanted != present:
                last = self.year - 1
                kept = [[start, min(end or last, last)] for start, end in blocks if start <= last]
                description.put(keys, [*kept, [self.year, self.year]])
                curve[f"from_{self.year}"] = wanted


def _given_in(curve: dict[str, Any], year: int) -> Any:
    starts = (start for start, end in reversed(curve["blocks"]) if start <= year <= (end or year))
    return curve.get(f"from_{next(starts, '')}", curve.get("values"))
