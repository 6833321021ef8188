"""Records what autograd computes once, and replays it without autograd.

autograd costs more for each operation than most of the model's arithmetic does, and the graph is
the same in every call of a phase. An outer trace therefore notes each primitive that autograd's own
forward and backward passes call. The derivatives remain autograd's; only its bookkeeping goes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np
from autograd.core import make_vjp
from autograd.extend import primitive

from gmacs_py.engine.autodiff.compiled.assembly import compiled_replay
from gmacs_py.engine.autodiff.compiled.library import is_compiling, kernels
from gmacs_py.engine.autodiff.program import numpy_replay
from gmacs_py.engine.autodiff.simplifying import simplified
from gmacs_py.engine.autodiff.tape import Tape, refuse, taped
from gmacs_py.support.arrays import Floats, Traced

Replay = Callable[[Floats], tuple[Any, ...]]

# How far from the recorded point a gradient's replay is checked, relative to each value.
CHECK_STEP = 1e-3


def record(function: Callable[[Traced], Sequence[Traced]], example: Floats) -> Replay:
    """A fast equivalent of a function from one array to several. Its results are read-only."""

    def agrees(replay: Replay, expected: list[Any]) -> bool:
        return all(map(_is_close, replay(example), expected))

    return _checked_replay(function, example, agrees)


def record_gradient(function: Callable[[Traced], Traced], example: Floats) -> Replay:
    """A fast equivalent of autograd's `value_and_grad(function)`. It is thread-safe."""
    steps = CHECK_STEP * np.cos(np.arange(example.size)).reshape(example.shape)
    nearby = example + steps * np.maximum(np.abs(example), 0.1)

    def value_and_gradient(x: Traced) -> tuple[Traced, Traced]:
        backward, value = make_vjp(function, x)
        return value, backward(_one(x))

    def agrees(replay: Replay, expected: list[Any]) -> bool:
        value, gradient = replay(example)
        try:
            (value_nearby, gradient_nearby), expected_nearby = replay(nearby), function(nearby)
        except np.linalg.LinAlgError:
            return _is_close(value, expected[0])
        # At an optimum the gradient is all rounding error, so the scale is that of one nearby.
        # The value there differs if a number left the trace unseen, as by autograd's `getval`.
        return (
            _is_close(value, expected[0])
            and _is_close(gradient, expected[1], scale=np.abs(gradient_nearby).max(initial=0))
            and _is_close(value_nearby, expected_nearby, tolerance=1e-7)
        )

    return _checked_replay(value_and_gradient, example, agrees)


@primitive
def _one(_: Floats) -> np.float64:
    """The seed of a backward pass. Being traced keeps autograd from adding into a constant."""
    return np.float64(1.0)


def _checked_replay(
    function: Callable[[Traced], Sequence[Traced]],
    example: Floats,
    agrees: Callable[[Replay, list[Any]], bool],
) -> Replay:
    """The fastest replay that agrees with autograd. It takes up the kernels once they exist."""
    with np.errstate(all="ignore"):
        tape, expected = taped(function, example)
        tape = simplified(tape, constant=_one)

    def fastest() -> Replay:
        with np.errstate(all="ignore"):
            for replay in _replays(tape):
                if agrees(replay, expected):
                    return replay
        refuse("A function that takes a traced value out of its box, or changes a constant,")

    if kernels() or not is_compiling():
        return fastest()
    meanwhile, afterward = fastest(), cache(fastest)
    return lambda x: (meanwhile if is_compiling() else afterward())(x)


def _replays(tape: Tape) -> Iterator[Replay]:
    """Where a result is all rounding error, only numpy's own arithmetic can reproduce it."""
    if compiled := kernels():
        yield compiled_replay(tape, compiled)
    yield numpy_replay(tape)


def _is_close(replayed: Any, expected: Any, tolerance: float = 1e-5, scale: float = 0.0) -> bool:
    """The tolerance is far above rounding error. A value that is not finite always passes."""
    limit = tolerance * (1 + scale + np.abs(expected).max(initial=0))
    return not np.isfinite(limit) or bool(np.all(np.abs(1.0 * replayed - expected) <= limit))


def jacobian(function: Callable[[Traced], Traced], x: Floats) -> tuple[Floats, Floats]:
    """A vector function's value and Jacobian: one forward pass, and the backward pass replayed."""
    backward, value = make_vjp(function, x)
    if not len(value):
        return value, np.zeros((0, len(x)))
    row = record(lambda weights: (backward(weights),), np.ones(len(value)))
    return value, np.array([row(unit)[0] for unit in np.eye(len(value))])
