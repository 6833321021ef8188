"""The analyses that assessment.toml may name, and the check of their options.

An analysis is any method of `Model` that returns findings, and its options are that method's
keywords. So a new verb can be listed in assessment.toml with no change here.
"""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from typing import Any

from gmacs_py.api.differing import diff
from gmacs_py.api.model import Model
from gmacs_py.fisheries.files.sections import Section
from gmacs_py.studies.chains import SamplerSettings

ANALYSES: dict[str, Callable[..., Any]] = {
    name: method
    for name, method in inspect.getmembers(Model, inspect.isfunction)
    if "Findings" in method.__annotations__.get("return", "") and not name.startswith("_")
} | {"diff": diff}
# These are given last year's model, and then the scenario's.
OF_TWO_MODELS = ("bridge", "diff")
# These fit the model outside any batch, where the kept fit cannot serve.
UNBATCHED = ("harvest", "project")
# Where a verb's defaults differ from its method's, which earlier releases have fixed.
VERB_DEFAULTS: dict[str, dict[str, Any]] = {
    "mcmc": {name: getattr(SamplerSettings, name) for name in ("draws", "thin", "acceptance")}
}
# These belong to the command or to the scenario, so that every analysis rests on the one fit.
SET_ELSEWHERE = ("jobs", "tier", "scenario")

# For each type in a signature, how a message names it and the types that TOML gives for it.
_KINDS: dict[str, tuple[str, tuple[type, ...]]] = {
    "bool": ("true or false", (bool,)),
    "int": ("a whole number", (int,)),
    "float": ("a number", (int, float)),
    **dict.fromkeys(("str", "Model"), ("text in quotes", (str,))),
}


def keywords(function: Callable[..., Any], skipped: int = 0) -> dict[str, inspect.Parameter]:
    """The parameters that the file may set. The first `skipped` are models."""
    parameters = list(inspect.signature(function).parameters.values())[skipped:]
    return {each.name: each for each in parameters if each.name not in SET_ELSEWHERE}


def option(section: Section, parameter: inspect.Parameter) -> Any:
    """The setting for this parameter, if it has the parameter's type; or else its default."""
    name, annotation = parameter.name, str(parameter.annotation)
    if name not in section and parameter.default is not parameter.empty:
        return parameter.default
    value, types = section.get(name), re.findall(r"\w+", annotation)
    if types[0] == "Mapping":
        return _mapping(section.section(name), *types[1:3])
    kinds = [_KINDS[each] for each in types if each in _KINDS]
    if not kinds:  # the function's own checks must do
        return value
    several = "Sequence" in types or "Iterable" in types
    items = value if several and isinstance(value, list) else [value]
    for at, item in enumerate(items):
        if not any(type(item) in accepted for _, accepted in kinds):
            expected = " or ".join(dict.fromkeys(words for words, _ in kinds))
            section.refuse(name, f"expected {expected}; found {item!r}", at)
    return items if annotation.startswith(("Sequence", "Iterable")) else value


def _mapping(table: Section, key_type: str, value_type: str) -> dict[Any, Any]:
    """TOML's keys are always text, so those that stand for years are converted."""
    found: dict[Any, Any] = {}
    for key in table.contents:
        if key_type == "int" and not key.isdecimal():
            table.refuse(key, f"expected a whole number before the = sign; found '{key}'")
        value = table.word(key) if value_type == "str" else table.number(key)
        found[int(key) if key_type == "int" else key] = value
    return found
