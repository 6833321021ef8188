"""Projections from a fit or from each of many posterior draws, and their summary."""

from __future__ import annotations

import pickle
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gmacs_py.engine.batches.batch import Batch, BatchProgress, BatchSettings
from gmacs_py.engine.batches.tasks import Record
from gmacs_py.fisheries.harvest import rebuilding
from gmacs_py.fisheries.harvest.future import (
    FutureSettings,
    NoAdvice,
    StockFuture,
    Trajectories,
    recruitment_notes,
    trajectories,
)
from gmacs_py.fisheries.harvest.rebuilding import LEAST_PATHS, probability
from gmacs_py.fisheries.harvest.strategies import BY_NAME, Strategy
from gmacs_py.fisheries.results.management_schema import PERCENTILES, frames
from gmacs_py.fisheries.stock_model import Projected
from gmacs_py.support.arrays import Floats
from gmacs_py.support.errors import InputError
from gmacs_py.support.progress import tell_done
from gmacs_py.support.spreadsheets import csv_text
from gmacs_py.support.warnings import ModelWarning

if TYPE_CHECKING:
    from gmacs_py.fisheries.stock_model import ProjectingModel

DRAWS_IN_A_TASK = 100  # enough to outweigh sending the model to a process, and recording there
MOST_PROJECTED_YEARS = 10_000_000  # over all draws, replicates and strategies
PROBABILITIES = np.array([1, *range(5, 100, 5), 99]) / 100
# From a draw's number and its parameters, its results and notes. It may raise NoAdvice.
DrawProjector = Callable[[int, Floats], tuple[Any, Sequence[ModelWarning]]]


@dataclass(frozen=True, eq=False)
class Paths:
    """One draw's futures."""

    bmsy: float  # that they are held against
    last_biomass: float
    trajectories: Trajectories
    benchmarks: Floats  # (replicate, strategy, year): biomass under `rebuilding.BENCHMARKS`


@dataclass(frozen=True)
class Plan:
    strategies: tuple[Strategy, ...]
    first_year: int
    years: int
    replicates: int
    draws: int
    seed: int

    def __post_init__(self) -> None:
        count = self.draws * self.replicates * len(self.strategies) * self.years
        if count > MOST_PROJECTED_YEARS:
            raise InputError(
                f"draws times replicates times strategies times years is {count:,}; the limit is "
                f"{MOST_PROJECTED_YEARS:,}. Lower one of them"
            )

    def recruitment(self, future: StockFuture, number: int) -> Floats:
        """A stream for each draw keeps its future the same whatever the other draws are."""
        generator = np.random.default_rng([self.seed, number])
        return future.random_recruitment(generator, self.replicates, self.years)

    def paths(self, future: StockFuture, number: int, bmsy: float) -> Paths | None:
        if not (self.years and self.replicates and self.strategies):
            return None
        benchmarks = rebuilding.BENCHMARKS * (self.draws * self.replicates >= LEAST_PATHS)
        every = trajectories(future, self.strategies + benchmarks, self.recruitment(future, number))
        count = len(self.strategies)
        own = Trajectories(*(each[:, :count].copy() for each in vars(every).values()))
        return Paths(bmsy, future.past_biomass[-1], own, every.spawning_biomass[:, count:].copy())


@dataclass(frozen=True, eq=False)
class _DrawsTask:
    project: DrawProjector
    first_number: int
    vectors: Floats

    def outcomes(self) -> Iterator[Any]:
        """Each draw's results with its notes, or the reason why it has no reference points."""
        for number, vector in enumerate(self.vectors, self.first_number):
            outcome: Any
            try:
                with np.errstate(all="ignore"):
                    outcome = self.project(number, vector)
            except NoAdvice as reason:
                outcome = str(reason)
            tell_done(number - self.first_number + 1, len(self.vectors))
            yield outcome

    def __call__(self) -> Record:
        """A record holds only arrays, so the draws return as the bytes of a pickle."""
        return {"outcomes": np.frombuffer(pickle.dumps(list(self.outcomes())), np.uint8)}


def _in_parallel(whole: _DrawsTask, settings: BatchSettings) -> Iterator[Any]:
    count = len(whole.vectors)
    tasks = [
        replace(whole, first_number=at + 1, vectors=whole.vectors[at : at + DRAWS_IN_A_TASK])
        for at in range(0, count, DRAWS_IN_A_TASK)
    ]

    def show_draws(progress: BatchProgress) -> None:
        share = (progress.done + progress.under_way) / len(tasks)
        done = count if progress.done == len(tasks) else min(round(share * count), count - 1)
        if settings.observer:
            settings.observer(replace(progress, done=done, total=count, under_way=0))

    # Pickles are never stored, so nothing is kept to resume from.
    with Batch(replace(settings, keep_in=None, observer=show_draws)) as workers:
        results = workers.run("Draws", tasks)
    for result in results:
        if result.error:
            raise InputError(f"the draws could not be projected: {result.error}")
        yield from pickle.loads(result.record["outcomes"].tobytes())


def each_draw(
    project: DrawProjector, vectors: Floats, batch: BatchSettings | None
) -> tuple[dict[int, Any], list[ModelWarning]]:
    """The results by the draw's number, from 1. Sharing them among processes changes none."""
    task, draws, failures = _DrawsTask(project, 1, vectors), {}, []
    notes, remarks = [], Counter[ModelWarning]()
    outcomes = _in_parallel(task, batch) if batch and len(vectors) > 1 else task.outcomes()
    for number, outcome in enumerate(outcomes, 1):
        if isinstance(outcome, str):
            failures.append((number, outcome))
        else:
            draws[number] = outcome[0]
            remarks.update(outcome[1])
    if not draws:
        raise InputError(f"nothing can be projected: {failures[0][1]}")
    if failures:
        note = (
            f"{len(failures)} of {len(vectors)} draws have no reference points and are left out, "
            f"which may bias the quantiles. In draw {failures[0][0]}, {failures[0][1]}"
        )
        notes.append(ModelWarning("draws-left-out", note))
    for code in dict.fromkeys(each.code for each in remarks):
        first, *others = (each for each, _ in remarks.most_common() if each.code == code)
        more = f" Other draws gave {len(others)} more notes of this kind." if others else ""
        notes.append(ModelWarning(code, first.message + more))
    return draws, notes


def projection_table(plan: Plan, draws: Sequence[Paths]) -> pd.DataFrame:
    """A row for each strategy and year, over all draws and replicates."""
    strategy, year = np.indices((len(plan.strategies), plan.years)).reshape(2, -1)
    kinds, levels, names = (
        np.array([getattr(each, name) for each in plan.strategies], dtype)[strategy]
        for name, dtype in (("kind", str), ("level", float), ("name", str))
    )
    columns = {"strategy": strategy + 1, "kind": kinds, "level": levels}
    columns["year"] = plan.first_year + year
    if not draws:
        return pd.DataFrame(columns).iloc[:0]
    by_draw = [
        {
            "biomass": each.trajectories.spawning_biomass,
            "status": each.trajectories.spawning_biomass / each.bmsy,
            "retained_catch": each.trajectories.retained,
            "total_catch": each.trajectories.killed.sum(axis=-1),
            "ofl": each.trajectories.ofl,
        }
        for each in draws
    ]
    # (draw, replicate, strategy, year)
    stacked = {name: np.array([each[name] for each in by_draw]) for name in by_draw[0]}
    above, errors = stacked["status"] > 1, {}
    for name, events in (("above", above), ("reached", np.maximum.accumulate(above, axis=-1))):
        chance, error = probability(events)
        columns[f"probability_{name}_bmsy"] = chance.ravel()
        errors[f"probability_{name}_bmsy_error"] = error.ravel()
    for name, values in stacked.items():
        columns[f"{name}_mean"] = values.mean(axis=(0, 1)).ravel()
        quantiles = np.percentile(values, PERCENTILES, (0, 1))
        for percent, quantile in zip(PERCENTILES, quantiles, strict=True):
            columns[f"{name}_q{percent:02d}"] = quantile.ravel()
    paths = len(draws) * plan.replicates
    return pd.DataFrame(columns).assign(paths=paths, seed=plan.seed, name=names, **errors)


def status_table(plan: Plan, draws: Sequence[Paths]) -> pd.DataFrame:
    """The cumulative distribution of biomass over BMSY, for each strategy and year."""
    status = np.array([each.trajectories.spawning_biomass / each.bmsy for each in draws])
    quantiles = np.moveaxis(np.quantile(status, PROBABILITIES, (0, 1)), 0, -1)
    strategy, year, level = np.indices(quantiles.shape).reshape(3, -1)
    keys = {"strategy": strategy + 1, "year": plan.first_year + year}
    return pd.DataFrame(keys | {"probability": PROBABILITIES[level], "status": quantiles.ravel()})


def summarised(
    plan: Plan, draws: Sequence[Paths], future: Callable[[], StockFuture]
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The tables, and the lines of the verdict. `future` gives that of the first draw."""
    table, lines = projection_table(plan, draws), []
    enough = len(draws) * plan.replicates >= LEAST_PATHS
    for number, rows in table.groupby("strategy"):
        last, likely = rows.iloc[-1], rows["year"][rows["probability_above_bmsy"] >= 0.5]
        line = (
            f"Strategy {number} ({last['name']}): median biomass in {last['year']} is "
            f"{last['biomass_q50']:.6g}"
        )
        if enough:
            line += (
                f". The chance of being above BMSY is then {last['probability_above_bmsy']:.0%} "
                f"(Monte Carlo error {last['probability_above_bmsy_error']:.1%}), and "
                + (f"first reaches 50% in {likely.iloc[0]}" if len(likely) else "stays below 50%")
            )
        lines.append(f"{line}.")
    if enough and plan.replicates > 1:
        lines += recruitment_notes(draws[0].trajectories.recruits)
    tables = {"projection": table, **dict.fromkeys(("rebuilding", "rebuilding_times"))}
    tables["projection_status"] = status_table(plan, draws) if draws and enough else None
    if draws and not enough:
        lines.append(
            f"With {table['paths'].iloc[0]} paths for each strategy, the probabilities are too "
            f"uncertain for any conclusion, which needs {LEAST_PATHS}. Use --replicates 1000."
        )
    elif draws and np.median(now := [each.last_biomass / each.bmsy for each in draws]) < 1:
        biomass = (
            np.concatenate((each.benchmarks, each.trajectories.spawning_biomass), 1) / each.bmsy
            for each in draws
        )
        found, more = rebuilding.analysis(
            np.array(list(biomass)), np.array(now), plan.strategies, plan.first_year, future()
        )
        tables, lines = tables | found, lines + more
    return frames(tables), lines


@dataclass(frozen=True, eq=False)
class _AnyDraw:
    model: ProjectingModel
    asked: FutureSettings
    plan: Plan

    def __call__(self, number: int, vector: Floats) -> tuple[Paths | None, list[ModelWarning]]:
        future = self.model.future(vector, self.asked)
        notes = [note for each in self.plan.strategies for note in each.warnings(future.census)]
        return self.plan.paths(future, number, future.bmsy), [*notes, *future.warnings()]


def project(
    model: ProjectingModel, vectors: Floats, seed: int, batch: BatchSettings, asked: FutureSettings
) -> Projected:
    """For a model whose files say nothing of the years, replicates and strategies to project."""
    vectors = np.atleast_2d(vectors)
    strategies = asked.strategies or (BY_NAME["closed"], BY_NAME["abc"])
    years, replicates = asked.years or 20, asked.replicates or -(-1000 // len(vectors))
    asked = replace(asked, years=years)
    plan = Plan(strategies, model.years[-1] + 1, years, replicates, len(vectors), seed)
    draws, notes = each_draw(_AnyDraw(model, asked, plan), vectors, batch)
    tables, lines = summarised(
        plan, list(draws.values()), lambda: model.future(vectors[min(draws) - 1], asked)
    )
    opening = f"Draws: {len(draws)}. Replicates of each: {replicates}. Seed: {seed}."
    files = {f"{name}.csv": csv_text(table) for name, table in tables.items()}
    return Projected(tables, [opening, *lines], notes, files.copy)
