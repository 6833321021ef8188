"""Transitions of the No-U-Turn sampler, with a fixed step size and a unit metric.

nutpie makes them in compiled code. It has no wheels with a fixed step size for Python 3.10, and
none for Windows on ARM, so there mici makes the same transitions in Python.
"""

from __future__ import annotations

import ctypes
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from gmacs_py.engine.estimation.sampling_scale import Energy
from gmacs_py.support.arrays import Booleans, Floats, Integers


class Transitions(NamedTuple):
    """Each has a row for each transition."""

    positions: Floats
    divergent: Booleans
    steps: Integers  # leapfrog steps
    acceptance: Floats  # the mean over the trajectory


class Length(NamedTuple):
    """Of a trajectory."""

    depth: int  # it has fewer than 2 ** depth steps
    ends_at_turn: bool = True  # otherwise it has all of those


def transitions(
    energy: Energy, root: Floats, start: Floats, step: float, count: int, length: Length, seed: int
) -> Transitions:
    """Moves in z, where the position is start + root z."""
    return _sampler()(energy, root, start, step, count, length, seed)


@cache
def _sampler() -> Callable[..., Transitions]:
    try:
        with _arviz_put_off():
            import nutpie.compiled_pyfunc  # noqa: F401
    except ImportError:
        return by_mici
    return by_nutpie


@contextmanager
def _arviz_put_off() -> Iterator[None]:
    """nutpie imports ArviZ, which takes two seconds in every process, and we use none of it.

    It gets a stand-in, which imports the real package if anyone later asks nutpie for ArviZ's form.
    """
    stand_in: Any = ModuleType("arviz")
    stand_in.InferenceData = object  # for its annotations
    if sys.modules.setdefault("arviz", stand_in) is not stand_in:
        yield
        return
    try:
        yield
    finally:
        del sys.modules["arviz"], stand_in.InferenceData
        vars(stand_in)["__getattr__"] = lambda name: getattr(import_module("arviz"), name)


def by_nutpie(
    energy: Energy, root: Floats, start: Floats, step: float, count: int, length: Length, seed: int
) -> Transitions:
    from nutpie import sample
    from nutpie.compiled_pyfunc import from_pyfunc

    # nutpie cannot be given a metric. Until it has adapted one, it takes each variance to be
    # 1 / |gradient| at the start. In y = z / |gradient|, that is a variance of 1 for z.
    slope = energy(start)[1] @ root
    # It refuses to start where a gradient is zero. The draws are exact despite this tiny force.
    nudge = np.where(np.abs(slope) < 1e-8, 2e-8, 0.0)
    units = np.abs(slope + nudge)
    scaled, push, positions, thread = root * units, -nudge * units, [], _ThreadState()

    def log_density(y: Floats) -> tuple[float, Floats]:
        value, gradient = energy(start + scaled.dot(y))
        return -value, push - gradient.dot(scaled)

    def keep(y: Floats) -> dict:
        positions.append(start + scaled.dot(y))
        thread.keep(len(positions) < count)
        return {}

    model = from_pyfunc(
        len(start),
        lambda: log_density,
        lambda *_: keep,
        *([], [], []),
        make_initial_point_fn=lambda _: np.zeros(len(start)),
    )
    # It insists on one transition for tuning, which is too few to change the metric.
    sampler = sample(
        model,
        tune=1,
        draws=count - 1,
        chains=1,
        cores=1,
        seed=seed,
        maxdepth=length.depth,
        check_turning=length.ends_at_turn,
        step_size_adapt_method=repr(float(step)),
        step_size_jitter=0.0,
        progress_bar=False,
        return_raw_trace=True,
        blocking=False,  # or it would return from Ctrl-C as if it had finished
    )
    try:
        (statistics,) = sampler.wait().get_arrow_trace()[1]
    except KeyboardInterrupt:
        sampler.cancel()
        raise
    names = ("diverging", "n_steps", "mean_tree_accept")
    divergent, steps, acceptance = (np.array(statistics[name].to_pylist()) for name in names)
    return Transitions(np.array(positions), divergent, steps, acceptance)


class _ThreadState:
    """Keeps Python's state for nutpie's thread between calls.

    It is otherwise made and freed for every gradient, which takes a fifth of a small model's time.
    """

    def __init__(self) -> None:
        self._held: dict[int, int] = {}  # by thread, what releases its state

    def keep(self, wanted: bool) -> None:
        thread = threading.get_ident()
        if wanted and thread not in self._held:
            self._held[thread] = ctypes.pythonapi.PyGILState_Ensure()
        elif not wanted and thread in self._held:
            ctypes.pythonapi.PyGILState_Release(self._held.pop(thread))


def by_mici(
    energy: Energy, root: Floats, start: Floats, step: float, count: int, length: Length, seed: int
) -> Transitions:
    from mici import integrators, states, systems
    from mici.transitions import MultinomialDynamicIntegrationTransition

    def slope_and_value(z: Floats) -> tuple[Floats, float]:
        value, gradient = energy(start + root @ z)
        return gradient @ root, value

    system: Any = systems.EuclideanMetricSystem(
        lambda z: slope_and_value(z)[1], grad_neg_log_dens=slope_and_value
    )
    integrator = integrators.LeapfrogIntegrator(system, step)
    ending: Any = {} if length.ends_at_turn else {"termination_criterion": lambda *_: False}
    trajectory = MultinomialDynamicIntegrationTransition(
        system, integrator, max_tree_depth=length.depth, **ending
    )
    state = states.ChainState(pos=np.zeros(len(start)), mom=None, dir=1)
    random, rows = np.random.default_rng(seed), []
    for _ in range(count):
        state.mom = system.sample_momentum(state, random)
        state, statistics = trajectory.sample(state, random)
        names = ("diverging", "n_step", "av_metrop_accept_prob")
        rows.append((start + root @ state.pos, *(statistics[name] for name in names)))
    return Transitions(*map(np.array, zip(*rows, strict=True)))
