"""Markov chains as tasks of a batch, in stretches short enough to show progress and to resume."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import count, pairwise

import numpy as np

from gmacs_py.engine.batches.batch import Batch
from gmacs_py.engine.batches.fingerprint import fingerprint
from gmacs_py.engine.batches.tasks import Record, Task, seeds_from
from gmacs_py.engine.estimation.objective import Objective
from gmacs_py.engine.estimation.optima import APART
from gmacs_py.engine.estimation.sampling import Chain, Moves, advance, first_chain
from gmacs_py.engine.estimation.sampling_checks import has_mixed
from gmacs_py.engine.estimation.sampling_scale import (
    Energy,
    SamplingScale,
    fitted_scale,
    modes_and_root,
    refitted_root,
)
from gmacs_py.engine.estimation.sampling_skew import Skew, fitted_skew
from gmacs_py.fisheries.stock_model import ADVICE, SERIES, StockModel
from gmacs_py.studies.fits import NoFit
from gmacs_py.support.arrays import Floats
from gmacs_py.support.errors import InputError
from gmacs_py.support.threads import one_thread

TIME_LIMIT = 240.0  # seconds
# A stretch has this many iterations, or fewer if they would take more leapfrog steps than that.
STRETCH, STRETCH_STEPS = 500, 12_000
# Without a number of draws, short trajectories are thinned to about this many steps for a draw.
# Otherwise computing each draw's OFL would take longer than the sampling.
DRAW_STEPS = 60
# Most parameters turn back within a short trajectory, long before the slowest have crossed their
# range. So without a number of draws, trajectories shorter than this on average get a fixed depth.
SHORT_STEPS, FIXED_DEPTH = 24, 5
# Where each round of the warm-up ends, as a share of it. The skew and the metric are then refitted.
ROUNDS = (0.15, 0.4, 0.8, 1.0)
LEAST_WARMUP_FOR_METRIC = 100  # a shorter one has too few draws to improve on the Hessian
# Until the metric is refitted, long trajectories cost more than they tell.
EARLY_DEPTH = 6


@dataclass(frozen=True)
class SamplerSettings:
    chains: int = 4
    draws: int | None = None  # saved from each chain; by default, until the chains converge
    warmup: int = 300  # iterations before those
    thin: int | None = None  # iterations for each draw; by default 1, or see DRAW_STEPS
    seed: int = 1
    acceptance: float = 0.9  # the rate that the step size is tuned to
    depth: int = 10  # a trajectory has fewer than 2 ** depth steps
    time_limit: float | None = None  # seconds, without `draws`; by default TIME_LIMIT

    def __post_init__(self) -> None:
        for name, least in {"chains": 1, "draws": 1, "warmup": 10, "thin": 1, "depth": 1}.items():
            if (given := getattr(self, name)) is not None and given < least:
                raise InputError(f"the sampler's {name} must be {least} or more; found {given}")
        if not 0 < self.acceptance < 1:
            raise InputError(
                f"the acceptance rate must be between 0 and 1; found {self.acceptance}"
            )
        if self.time_limit is not None and not self.time_limit >= 0:
            raise InputError(f"the time limit must be zero or more; found {self.time_limit}")
        if self.time_limit is not None and self.draws:
            raise InputError("a time limit cannot be given together with a number of draws")

    @property
    def seconds(self) -> float:
        return TIME_LIMIT if self.time_limit is None else self.time_limit


@dataclass(frozen=True, eq=False)
class ScaleTask:
    model: StockModel
    optima: Floats  # (optimum, parameter), the lowest first

    def __call__(self) -> Record:
        objective = Objective(self.model, self.optima[0])
        scale, root = fitted_scale(objective, objective.start, objective.lower, objective.upper)
        energy = scale.energy(objective.total, objective.start)
        modes, root = modes_and_root(energy, scale, self.optima[:, objective.is_free], root)
        return {"softness": scale.softness, "modes": modes, "root": root}


Recorded = tuple[Objective, Energy, Callable[[Floats], Mapping[str, Floats]]]
_LAST_RECORDED: dict[str, Recorded] = {}


@dataclass(frozen=True, eq=False)
class Posterior:
    model: StockModel
    estimates: Floats
    scale: SamplingScale
    model_key: str  # the model's fingerprint, which is slow to take for every task

    def recorded(self) -> Recorded:
        """The objective, the energy and what is derived. A process records them only once."""
        if (key := fingerprint((self.model_key, self.estimates, self.scale))) not in _LAST_RECORDED:
            objective = Objective(self.model, self.estimates)
            energy = self.scale.energy(objective.total, objective.start)
            _LAST_RECORDED.clear()
            _LAST_RECORDED[key] = objective, energy, self.model.replayed_derived()
        return _LAST_RECORDED[key]


@dataclass(frozen=True, eq=False)
class WarmUpTask:
    posterior: Posterior
    moves: Moves
    start: Chain | Floats  # or a mode to start near
    iterations: int
    acceptance: float
    seed: tuple[int, ...]

    def __call__(self) -> Record:
        energy, random = self.posterior.recorded()[1], np.random.default_rng(self.seed)
        chain = self.start
        if not isinstance(chain, Chain):
            chain = first_chain(energy, chain, self.moves.root, random)
        stretch = advance(energy, self.moves, chain, self.iterations, random, self.acceptance)
        return {
            "step_size": stretch.end.step_size,
            "positions": stretch.positions,
            "slopes": np.array([energy(each)[1] for each in stretch.positions]),
            "steps": stretch.steps.mean(),
        }


@dataclass(frozen=True, eq=False)
class StretchTask:
    """Its record has the chain's last `position`, and a row for each draw in all else."""

    posterior: Posterior
    moves: Moves
    chain: Chain
    draws: int
    thin: int
    seed: tuple[int, ...]

    def __call__(self) -> Record:
        (objective, energy, derived), scale = self.posterior.recorded(), self.posterior.scale
        random = np.random.default_rng(self.seed)
        stretch = advance(energy, self.moves, self.chain, self.draws * self.thin, random)
        positions = stretch.positions[self.thin - 1 :: self.thin]
        free, jacobians = scale.parameters(positions)
        vectors = np.array([objective.vector(x) for x in free])
        years = np.full(len(self.posterior.model.years), np.nan)
        missing = dict.fromkeys(ADVICE, np.nan) | dict.fromkeys(SERIES, years)
        rows = [derived(vector) for vector in vectors]
        # A draw is saved with its deviations centred, and so without the penalty on their mean.
        added = jacobians + [objective.centring_penalty(x) for x in free]
        counts = {
            "divergences": stretch.divergent,
            "depth_limited": (stretch.steps >= 2**self.moves.depth - 1) & self.moves.ends_at_turn,
            "steps": stretch.steps,
            "jumps": stretch.jumps,
        }
        return (
            {name: np.array([row.get(name, gap) for row in rows]) for name, gap in missing.items()}
            | {name: each.reshape(-1, self.thin).sum(axis=1) for name, each in counts.items()}
            | {"objective": [energy(each)[0] for each in positions] - added}
            | {"vector": vectors, "position": stretch.end.position}
        )


class Chains:
    """They are numbered from 1. One that fails is dropped, and `errors` says why."""

    def __init__(
        self, batch: Batch, model: StockModel, optima: Floats, settings: SamplerSettings
    ) -> None:
        """The chains start from each of the optima in turn. The first of those is the lowest."""
        self._batch, self.settings, self._began = batch, settings, time.monotonic()
        (found,) = batch.run("Finding the metric", [ScaleTask(model, optima)])
        if found.error:
            raise NoFit(f"No metric could be made from the fit: {found.error}.")
        self._moves = Moves(found.record["root"], settings.depth, found.record["modes"])
        objective, softness = Objective(model, optima[0]), found.record["softness"]
        scale = SamplingScale(objective.lower, objective.upper, softness, Skew.none(len(softness)))
        self._posterior = Posterior(model, optima[0], scale, fingerprint(model))
        self._earlier: list[tuple[Floats, Floats]] = []  # a round's positions and gradients
        self._seeds = dict(enumerate(seeds_from(settings.seed, settings.chains), 1))
        self.origins = {at: (at - 1) % len(optima) for at in self._seeds}
        self.errors: list[str] = []
        self.out_of_time = False
        self._slowest = 0  # the quantity that last failed the test of convergence

    def _run(self, title: str, tasks: Mapping[int, Task]) -> dict[int, Record]:
        outcomes = dict(zip(tasks, self._batch.run(title, list(tasks.values())), strict=True))
        self.errors += [
            f"Chain {at} failed: {each.error}." for at, each in outcomes.items() if each.error
        ]
        if all(each.error for each in outcomes.values()):
            raise NoFit(f"Every chain failed. {self.errors[0]}")
        return {at: dict(each.record) for at, each in outcomes.items() if not each.error}

    def _warm_up(self) -> tuple[dict[int, Chain], float]:
        """The chains, and the mean number of steps in a trajectory."""
        settings = self.settings
        shares = ROUNDS if settings.warmup >= LEAST_WARMUP_FOR_METRIC else (1.0,)
        starts: dict = {at: self._moves.modes[origin] for at, origin in self.origins.items()}
        ends = [0, *(round(share * settings.warmup) for share in shares)]
        records: dict[int, Record] = {}
        for number, (done, end) in enumerate(pairwise(ends)):
            if records:
                with one_thread():
                    starts = self._refit(records)
            depth = settings.depth if end == settings.warmup else EARLY_DEPTH + number
            # No jumps: before a chain has spread out, they would all favor the lowest optimum.
            moves = Moves(self._moves.root, min(depth, settings.depth), self._moves.modes[:1])
            tuning = end - done, settings.acceptance
            tasks = {
                at: WarmUpTask(self._posterior, moves, start, *tuning, (self._seeds[at], 0, done))
                for at, start in starts.items()
            }
            records = self._run(f"Warm-up {done + 1}-{end} of {settings.warmup}", tasks)
        # A chain that ended its warm-up in an easy region has a step that diverges elsewhere.
        longest = float(np.median([each["step_size"] for each in records.values()]))
        chains = {
            at: Chain(each["positions"][-1], min(each["step_size"], longest))
            for at, each in records.items()
        }
        return chains, float(np.mean([each["steps"] for each in records.values()]))

    def _refit(self, records: Mapping[int, Record]) -> dict[int, Chain]:
        """Fits the skew and the metric, which all chains share, to the last two rounds."""
        scale, moves, old = self._posterior.scale, self._moves, self._posterior.scale.skew
        latest = [
            np.vstack([r[name] for r in records.values()]) for name in ("positions", "slopes")
        ]
        positions, slopes = (np.vstack(each) for each in zip(*self._earlier, latest, strict=True))
        # Where the modes are apart, the draws are not skewed but have several peaks.
        together = np.ptp(moves.modes, axis=0) < APART * np.linalg.norm(moves.root, axis=1)
        skew = fitted_skew(old.applied(positions)[0], together)
        self._earlier = [skew.from_other(old, *latest)]
        root = refitted_root(moves.root, *skew.from_other(old, positions, slopes))
        self._moves = Moves(root, moves.depth, skew.removed(old.applied(moves.modes)[0]))
        self._posterior = replace(self._posterior, scale=replace(scale, skew=skew))
        return {
            at: Chain(skew.removed(old.applied(each["positions"][-1])[0]), each["step_size"])
            for at, each in records.items()
        }

    def sample(self) -> tuple[list[int], Record]:
        """The numbers of the chains that finish, and their draws as arrays (chain, draw, ...)."""
        settings, (chains, steps) = self.settings, self._warm_up()
        if not settings.draws and steps < SHORT_STEPS:
            self._moves = replace(
                self._moves, depth=min(FIXED_DEPTH, settings.depth), ends_at_turn=False
            )
            steps = 2**self._moves.depth - 1
        thin = settings.thin or (1 if settings.draws else max(round(DRAW_STEPS / steps), 1))
        length = max(int(min(STRETCH, STRETCH_STEPS / steps)) // thin, 1)
        stretches: list[dict[int, Record]] = []
        for done in count(0, length):
            began, end = time.monotonic(), min(done + length, settings.draws or done + length)
            shared, size = (self._posterior, self._moves), (end - done, thin)
            tasks = {
                at: StretchTask(*shared, chain, *size, (self._seeds[at], 1, done))
                for at, chain in chains.items()
            }
            goal = f"of {settings.draws}" if settings.draws else "(until converged)"
            stretches.append(self._run(f"Draws {done + 1}-{end} {goal}", tasks))
            chains = {
                at: replace(chains[at], position=record.pop("position"))
                for at, record in stretches[-1].items()
            }
            drawn = {
                name: np.array([np.concatenate([s[at][name] for s in stretches]) for at in chains])
                for name in stretches[-1][min(chains)]
            }
            if end == settings.draws or (not settings.draws and self._is_done(drawn, began)):
                break
        return list(chains), drawn

    def _is_done(self, drawn: Record, stretch_began: float) -> bool:
        """Whether the chains have converged, or another stretch would pass the time limit."""
        watched = list(monitored(self._posterior.model, drawn).values())
        for at in (self._slowest, *range(len(watched))):
            if not has_mixed(watched[at]):
                self._slowest, now = at, time.monotonic()
                self.out_of_time = now + (now - stretch_began) > self._began + self.settings.seconds
                return self.out_of_time
        return True


def monitored(model: StockModel, drawn: Record) -> dict[tuple[str, str], Floats]:
    """By name and label, all that has to converge. `biomass` is that of the last year."""
    objective, biomass = np.asarray(drawn["objective"]), np.asarray(drawn["biomass"])
    last = biomass[..., -1] if biomass.size else np.full(objective.shape, np.nan)
    derived = {"objective": objective, "biomass": last} | {name: drawn[name] for name in ADVICE}
    return {(name, ""): values for name, values in derived.items()} | {
        (parameter.name, parameter.label): drawn["vector"][..., at]
        for at, parameter in enumerate(model.parameters)
        if parameter.estimated
    }
