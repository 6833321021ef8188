"""Turns a list of recorded calls into one Python function, without repeated or unused work."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gmacs_py.autodiff.lowering import lowered


@dataclass(frozen=True)
class Slot:
    """The input, or the result of a call."""

    number: int
    shape: tuple[int, ...] | None
    is_mask: bool = False


@dataclass
class Call:
    result: Slot
    function: Any
    arguments: list[Any]  # slots and constants
    keywords: dict[str, Any]


LARGEST_SPREAD = 50_000
_OPERATORS = {np.add: "+", np.subtract: "-", np.multiply: "*", np.divide: "/"}


def compile_program(
    source: Slot, calls: Sequence[Call], outputs: Sequence[Any], constant: Any
) -> Callable[..., tuple[Any, ...]]:
    """`constant` is a primitive whose result does not depend on its argument."""
    simplified, outputs = _simplified(calls, outputs, constant)
    return _generated(source, _needed(simplified, outputs), outputs)


def _simplified(
    calls: Sequence[Call], outputs: Sequence[Any], constant: Any
) -> tuple[list[Call], list[Any]]:
    """Works out what is constant, and drops calls that repeat another or change nothing."""
    replaced: dict[Slot, Any] = {}
    seen: dict[Hashable, Slot] = {}
    made_by: dict[Slot, Call] = {}
    alive = []

    def resolved(value: Any) -> Any:
        return replaced.get(value, value) if isinstance(value, Slot) else value

    for call in calls:
        given = [None] if call.function is constant else [resolved(each) for each in call.arguments]
        function, arguments, keywords = lowered(call.function, given, call.keywords)
        if not any(isinstance(each, Slot) for each in arguments):
            replaced[call.result] = function(*arguments, **keywords)
            continue
        function, arguments = _shortened(function, arguments, call.result, made_by)
        # Keys hold constants by identity, so those must stay alive.
        alive.append(arguments)
        key = (function, *map(_identity, arguments), repr(keywords))
        same = _unchanged(function, arguments, call.result) or seen.get(key)
        if same:
            replaced[call.result] = same
        else:
            seen[key] = call.result
            made_by[call.result] = Call(
                call.result, function, _spread(function, arguments, call.result), keywords
            )
    return list(made_by.values()), [resolved(output) for output in outputs]


def _shortened(
    function: Any, arguments: list[Any], result: Slot, made_by: dict[Slot, Call]
) -> tuple[Any, list[Any]]:
    """Looks through a reshape before a reshape, and through a negation before a sum or product."""

    def source(value: Any, through: Any) -> Slot | None:
        call = made_by.get(value) if isinstance(value, Slot) else None
        return call.arguments[0] if call and call.function is through else None

    if function is np.ndarray.reshape:
        return function, [source(arguments[0], function) or arguments[0], result.shape]
    if function in (np.add, np.multiply):
        for one, other in (arguments, arguments[::-1]):
            if positive := source(one, np.negative):
                if function is np.add:
                    return np.subtract, [other, positive]
                if not isinstance(other, Slot) and np.result_type(other).kind == "f":
                    return function, [positive, -other]
    return function, arguments


def _spread(function: Any, arguments: list[Any], result: Slot) -> list[Any]:
    """Broadcasts constant arrays once, as numpy is quickest when all shapes are equal."""
    if function not in _OPERATORS or math.prod(result.shape or ()) > LARGEST_SPREAD:
        return arguments
    return [
        np.ascontiguousarray(np.broadcast_to(each, result.shape))
        if isinstance(each, np.ndarray) and each.size > 1 and result.shape
        else each
        for each in arguments
    ]


def _identity(value: Any) -> Hashable:
    return value if isinstance(value, Slot | int | float) else ("object", id(value))


def _unchanged(function: Any, arguments: list[Any], result: Slot) -> Slot | None:
    """The argument that a call returns as it is, if there is one."""
    if function is np.ndarray.reshape:
        return arguments[0] if arguments[0].shape == result.shape else None
    if function not in _OPERATORS:
        return None
    neutral = 1 if function in (np.multiply, np.divide) else 0
    commutes = function in (np.add, np.multiply)
    for slot, other in [arguments, arguments[::-1]][: 1 + commutes]:
        alike = isinstance(slot, Slot) and slot.shape == result.shape and not slot.is_mask
        if alike and not isinstance(other, Slot) and np.all(other == neutral):
            return slot
    return None


def _slots(values: Sequence[Any]) -> list[Slot]:
    return [value for value in values if isinstance(value, Slot)]


def _needed(calls: Sequence[Call], outputs: Sequence[Any]) -> list[Call]:
    wanted = set(_slots(outputs))
    kept = []
    for call in reversed(calls):
        if call.result in wanted:
            wanted.update(_slots(call.arguments))
            kept.append(call)
    return kept[::-1]


def _generated(source: Slot, calls: Sequence[Call], outputs: Sequence[Any]) -> Callable:
    """The source holds only generated names: every constant is passed in by reference."""
    constants: dict[str, Any] = {}
    variables = {source: "x"}
    spare: list[str] = []
    last_use = {slot: at for at, call in enumerate(calls) for slot in _slots(call.arguments)}
    last_use.update(dict.fromkeys(_slots(outputs), len(calls)))

    def name(value: Any) -> str:
        if isinstance(value, Slot):
            return variables[value]
        constants[f"c{id(value)}"] = value
        return f"c{id(value)}"

    lines = ["def replay(x):"]
    for at, call in enumerate(calls):
        words = [name(argument) for argument in call.arguments]
        if call.function in _OPERATORS:
            expression = f" {_OPERATORS[call.function]} ".join(words)
        elif call.function is operator.getitem:
            expression = f"{words[0]}[{words[1]}]"
        else:
            words += [f"{keyword}={name(value)}" for keyword, value in call.keywords.items()]
            expression = f"{name(call.function)}({', '.join(words)})"
        # Reusing a variable frees its array while that memory is still in the processor's cache.
        spare += [
            variables[slot]
            for slot in dict.fromkeys(_slots(call.arguments))
            if last_use[slot] == at
        ]
        variables[call.result] = spare.pop() if spare else f"v{at}"
        lines.append(f"    {variables[call.result]} = {expression}")
    lines.append(f"    return ({''.join(name(output) + ',' for output in outputs)})")
    exec("\n".join(lines), constants)
    replay = constants.pop("replay")
    replay.calls = calls
    return replay
