"""One Markov chain: runs of the No-U-Turn sampler, with jumps between modes after each run."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gmacs_py.engine.estimation.sampling_scale import Energy
from gmacs_py.engine.estimation.sampling_steps import Length, transitions
from gmacs_py.support.arrays import Booleans, Floats, Integers
from gmacs_py.support.progress import tell_done

# Transitions in a run. Starting one takes a millisecond, so a run is short only if the step size
# is tuned or jumps are tried after it.
SHORT_RUN, LONG_RUN = 5, 50
JUMPS_PER_MODE = 5  # tried after each run; each costs as much as a leapfrog step


@dataclass(frozen=True, eq=False)
class Chain:
    """All that is needed to go on."""

    position: Floats
    step_size: float


@dataclass(frozen=True, eq=False)
class Stretch:
    positions: Floats  # (iteration, dimension)
    divergent: Booleans  # (iteration,)
    steps: Integers  # (iteration,): leapfrog steps
    jumps: Integers  # (iteration,): accepted after it
    end: Chain


@dataclass(frozen=True, eq=False)
class Moves:
    root: Floats  # of the covariance that the metric assumes
    depth: int  # a trajectory has fewer than 2 ** depth steps
    modes: Floats  # (mode, dimension); with several, the chain tries to jump between them
    ends_at_turn: bool = True  # otherwise a trajectory runs to its depth


def first_chain(energy: Energy, mode: Floats, root: Floats, random: np.random.Generator) -> Chain:
    """Starts from a draw of the normal approximation."""
    offset = root @ random.standard_normal(len(mode))
    # Far into a tail that is not normal, the first steps would all diverge.
    limit = energy(mode)[0] + 10 + 2 * len(mode)
    while energy(mode + offset)[0] > limit:
        offset *= 0.7
    return Chain(mode + offset, 0.5 * len(mode) ** -0.25)


def advance(
    energy: Energy,
    moves: Moves,
    chain: Chain,
    iterations: int,
    random: np.random.Generator,
    acceptance: float | None = None,
) -> Stretch:
    """Given an `acceptance` rate, it tunes the step size toward that, and is only a warm-up."""
    position, step_size, runs = chain.position, chain.step_size, []
    length = SHORT_RUN if acceptance or len(moves.modes) > 1 else LONG_RUN
    jumps, reach = np.zeros(iterations, np.int64), Length(moves.depth, moves.ends_at_turn)
    for done in range(0, iterations, length):
        count, seed = min(length, iterations - done), int(random.integers(2**31))
        runs.append(transitions(energy, moves.root, position, step_size, count, reach, seed))
        position, jumps[done + count - 1] = _jumped(energy, runs[-1].positions[-1], moves, random)
        if acceptance:
            # Robbins-Monro steps, which shrink so that the step size settles.
            step_size *= np.exp(2 * (runs[-1].acceptance.mean() - acceptance) / len(runs) ** 0.6)
        for each in range(done, done + count):
            tell_done(each + 1, iterations)
    positions, divergent, steps, _ = map(np.concatenate, zip(*runs, strict=True))
    return Stretch(positions, divergent, steps, jumps, Chain(position, step_size))


def _jumped(
    energy: Energy, position: Floats, moves: Moves, random: np.random.Generator
) -> tuple[Floats, int]:
    """Metropolis moves by the difference between two modes, and how many were accepted.

    Either order of the two is as likely, so the proposal is symmetric wherever the chain is.
    """
    modes, accepted = moves.modes, 0
    if len(modes) < 2:
        return position, 0
    here = energy(position)[0]
    for _ in range(JUMPS_PER_MODE * len(modes)):
        origin, goal = random.choice(len(modes), 2, replace=False)
        proposed = position + modes[goal] - modes[origin]
        if (there := energy(proposed)[0]) < here + random.exponential():
            position, here, accepted = proposed, there, accepted + 1
    return position, accepted
