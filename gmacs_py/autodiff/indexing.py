"""Gathering and summing rows by an index that is fixed before fitting."""

from __future__ import annotations

import math

import numpy as np
from autograd.extend import defvjp, primitive
from numpy.typing import ArrayLike

from gmacs_py.arrays import Floats, Integers, Traced


class Index:
    """Positions, of any shape, along the first axis of an array with `count` rows."""

    def __init__(self, positions: ArrayLike, count: int) -> None:
        self.positions = np.asarray(positions, dtype=np.intp)
        self.count = count
        flat = self.positions.ravel()
        self.is_identity = self.positions.shape == (count,) and (flat == np.arange(count)).all()
        self.is_unique = bool((np.bincount(flat, minlength=1) <= 1).all())
        self._cells: dict[int, Integers] = {}

    def cells(self, width: int) -> Integers:
        """Positions in the flattened array, when each row holds `width` numbers."""
        if width not in self._cells:
            self._cells[width] = (self.positions[..., None] * width + np.arange(width)).ravel()
        return self._cells[width]


def take(array: Traced, index: Index) -> Traced:
    """array[positions]"""
    return array if index.is_identity else _take(array, index)


def accumulate(rows: Traced, index: Index) -> Traced:
    """The transpose of `take`: adds each row into its position in an array of zeros."""
    return rows if index.is_identity else _accumulate(rows, index)


@primitive
def _take(array: Floats, index: Index) -> Floats:
    return array.take(index.positions, axis=0)


@primitive
def _accumulate(rows: Floats, index: Index) -> Floats:
    trailing = rows.shape[index.positions.ndim :]
    if index.is_unique:
        total = np.zeros((index.count, *trailing))
        total[index.positions] = rows
        return total
    width = math.prod(trailing)
    sums = np.bincount(index.cells(width), rows.ravel(), index.count * width)
    return sums.reshape(index.count, *trailing)  # type: ignore[return-value]


defvjp(_take, lambda _, array, index: lambda slope: _accumulate(slope, index))
defvjp(_accumulate, lambda _, rows, index: lambda slope: _take(slope, index))
