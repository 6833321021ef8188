"""A linear recurrence over many steps as one primitive, with its adjoint as the derivative.

A state has the axes (block, group, cell). Blocks are independent, a matrix moves part of each group
between cells, and a mixing array moves each cell between groups. Step t is

    before = after[t - 1] * carry[t] + inflow[t]
    moved = (before * share[t]) @ matrices[pattern[t]]
    after[t][a] = sum over b of mixing[t][a, b] * concatenate(moved, before)[b]

with `initial` in the place of after[-1].
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from autograd.extend import defvjp, defvjp_argnums, primitive

from gmacs_py.arrays import Floats, Integers, Traced

INITIAL, CARRY, INFLOW, SHARE, MATRICES, MIXING = range(6)


def recurrence(
    initial: Traced,  # (block, group, cell)
    carry: Traced,  # (step, block, group, cell)
    inflow: Traced,  # (step, block, group, cell)
    share: Traced,  # (step, block, group, cell)
    matrices: Traced,  # (pattern, block, cell, cell)
    mixing: Traced,  # (step, block, group, 2 * group, cell)
    pattern: Integers,  # (step,)
) -> Traced:
    """The state after each step: (step, block, group, cell)."""
    return _after(_forward(initial, carry, inflow, share, matrices, mixing, pattern))


@primitive
def _forward(
    initial: Floats,
    carry: Floats,
    inflow: Floats,
    share: Floats,
    matrices: Floats,
    mixing: Floats,
    pattern: Integers,
) -> Floats:
    """(step, 3, block, group, cell): moved, before and after, as the adjoint needs all three."""
    steps, blocks, groups, cells = carry.shape
    work = np.empty((steps, 3, blocks, groups, cells))
    by_pattern = list(matrices)
    weights = mixing.reshape(steps, blocks, groups, 2, groups, cells)
    state = initial
    for step, at in enumerate(pattern.tolist()):
        parts = work[step]
        before = np.add(state * carry[step], inflow[step], out=parts[1])
        np.matmul(before * share[step], by_pattern[at], out=parts[0])
        state = np.einsum("sakbl,ksbl->sal", weights[step], parts[:2], out=parts[2])
    return work


@primitive
def _after(work: Floats) -> Floats:
    return work[:, 2].copy()


# Only `after` is visible outside, so its slope stands for that of the whole work array.
defvjp(_after, lambda _, work: lambda slope: slope)


@primitive
def _backward(
    slope: Floats,
    work: Floats,
    initial: Floats,
    carry: Floats,
    share: Floats,
    matrices: Floats,
    mixing: Floats,
    pattern: Integers,
    wanted: Sequence[int],
) -> tuple[Floats, ...]:
    steps, blocks, groups, cells = carry.shape
    weights = mixing.reshape(steps, blocks, groups, 2, groups, cells)
    transposed = list(np.ascontiguousarray(matrices.swapaxes(2, 3)))
    of_after, of_moving = np.empty(carry.shape), np.empty(carry.shape)
    of_parts = np.empty((steps, 2, blocks, groups, cells))
    from_later = np.zeros(initial.shape)
    for step in range(steps - 1, -1, -1):
        total = np.add(slope[step], from_later, out=of_after[step])
        parts = np.einsum("sakbl,sal->ksbl", weights[step], total, out=of_parts[step])
        moving = np.matmul(parts[0], transposed[pattern[step]], out=of_moving[step])
        before = parts[1]
        before += moving * share[step]
        from_later = before * carry[step]
    of_before = of_parts[:, 1]

    def of_matrices() -> Floats:
        moving = (work[:, 1] * share).swapaxes(0, 1)
        of_moved = of_parts[:, 0].swapaxes(0, 1)
        result = np.zeros(matrices.shape)
        for at in range(len(matrices)):
            used = pattern == at
            left, right = (each[:, used].reshape(blocks, -1, cells) for each in (moving, of_moved))
            result[at] = left.swapaxes(1, 2) @ right
        return result

    slopes: dict[int, Callable[[], Floats]] = {
        INITIAL: lambda: from_later,
        CARRY: lambda: of_before * np.concatenate((initial[None], work[:-1, 2])),
        INFLOW: lambda: of_before.copy(),
        SHARE: lambda: of_moving * work[:, 1],
        MATRICES: of_matrices,
        MIXING: lambda: np.einsum("tsal,tksbl->tsakbl", of_after, work[:, :2]).reshape(
            mixing.shape
        ),
    }
    return tuple(slopes[argument]() for argument in wanted)


def _adjoint(wanted: Sequence[int], work: Traced, arguments: Sequence[Traced], _: dict) -> Callable:
    initial, carry, _inflow, share, matrices, mixing, pattern = arguments

    def slopes(slope: Traced) -> list[Traced]:
        found = _backward(slope, work, initial, carry, share, matrices, mixing, pattern, wanted)
        return [found[position] for position in range(len(wanted))]

    return slopes


defvjp_argnums(_forward, _adjoint)
