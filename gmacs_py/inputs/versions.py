"""Every GMACS version that can be read: its layout, and the rules of its equations."""

from __future__ import annotations

from dataclasses import dataclass, replace

from gmacs_py.assessment.rules import Rules
from gmacs_py.errors import InputError


@dataclass(frozen=True)
class Layout:
    """What a version's files hold. Defaults are the newest."""

    jitter_from_pin_switch: bool = True
    female_growth_switch: bool = True


@dataclass(frozen=True)
class Version:
    name: str
    layout: Layout
    rules: Rules


# Newest first. Each row gives only what differs from the row above: (name, layout, rules).
_CHANGES: list[tuple[str, dict, dict]] = [
    ("2.20.34", {}, {}),
    ("2.20.33", {"jitter_from_pin_switch": False}, {}),
    ("2.20.32b", {}, {}),
    ("2.20.32", {"female_growth_switch": False}, {"negative_lambda_counts_both_sexes": False}),
]


def _accumulated() -> tuple[Version, ...]:
    layout, rules, versions = Layout(), Rules(), []
    for name, layout_changes, rule_changes in _CHANGES:
        layout, rules = replace(layout, **layout_changes), replace(rules, **rule_changes)
        versions.append(Version(name, layout, rules))
    return tuple(versions)


VERSIONS = _accumulated()


def version_named(name: str) -> Version:
    for version in VERSIONS:
        if version.name.lower() == name.lower():
            return version
    known = ", ".join(version.name for version in VERSIONS)
    raise InputError(f"GMACS version '{name}' is not known; the versions are {known}")
