"""The plain numpy call that does the work of each autograd primitive, writing to no argument."""

from __future__ import annotations

import operator
from typing import Any

import numpy as np

from gmacs_py.arrays import Floats

Lowered = tuple[Any, list[Any], dict[str, Any]]


def _same(value: Any) -> Any:
    return value


def _paired(slope: Floats, where: Any) -> tuple[Floats, Any]:
    return slope, where


def _add_into(shape: tuple[int, ...], total: Floats | None, part: tuple[Floats, Any]) -> Floats:
    """The derivative of indexing."""
    slope, where = part
    result = np.zeros(shape) if total is None else np.array(total)
    axes = where if isinstance(where, tuple) else (where,)
    if any(isinstance(axis, np.ndarray | list) for axis in axes):
        np.add.at(result, where, slope)
    else:
        result[where] += slope
    return result


def _concatenated(axis: int, *arrays: Floats) -> Floats:
    return np.concatenate(arrays, axis)


def _has_axes(value: Any) -> bool:
    return bool(getattr(value, "shape", None))


def lowered(primitive: Any, arguments: list[Any], keywords: dict[str, Any]) -> Lowered:
    function = primitive.fun
    name = function.__name__
    if function is np.sum:
        # The wrappers of sum and reshape cost more than the work does on a small array.
        axis = {} if len(arguments) > 1 else {"axis": None}
        return np.add.reduce, arguments, axis | keywords
    if function is np.reshape and _has_axes(arguments[0]):
        return np.ndarray.reshape, arguments, {k: v for k, v in keywords.items() if v is not None}
    if not getattr(function, "__module__", "").startswith("autograd."):
        return function, arguments, keywords
    if name in ("add", "mut_add"):
        _, total, part = arguments
        return (_same, [part], {}) if total is None else (np.add, [total, part], {})
    if name == "untake":
        return _paired, arguments[:2], {}
    if name == "sparse_add":
        return _add_into, [arguments[0].shape, *arguments[1:]], {}
    if name in ("__getitem__", "container_take"):
        return operator.getitem, arguments, {}
    if name == "concatenate_args":
        return _concatenated, arguments, {}
    return function, arguments, keywords
