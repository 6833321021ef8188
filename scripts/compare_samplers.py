"""Compare No-U-Turn samplers and their adaptation of the metric, for the table in docs/mcmc.md.

    python scripts/compare_samplers.py MODEL [--seeds 1 2 3] [--only WORD ...]

Each candidate makes four chains in one process, from the same replayed gradient. Those with their
own adaptation start from the inverse Hessian too. The time leaves out imports, the fit and the
reference points. walnutpie and mici are tried if they are installed.
"""

from __future__ import annotations

import argparse
import time
import warnings
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import patch

import numpy as np
import nutpie
import pandas as pd
from nutpie.compiled_pyfunc import from_pyfunc

from gmacs_py.api.reading import read_inputs
from gmacs_py.engine.batches.batch import Batch, BatchSettings
from gmacs_py.engine.estimation import sampling_steps
from gmacs_py.engine.estimation.objective import Objective
from gmacs_py.engine.estimation.sampling_checks import bulk_sample_size, r_hat, tail_sample_size
from gmacs_py.engine.estimation.sampling_scale import fitted_scale, modes_and_root
from gmacs_py.studies.chains import Chains, SamplerSettings
from gmacs_py.studies.fits import FitTask
from gmacs_py.support.arrays import Floats
from gmacs_py.support.threads import one_thread

DEFAULTS = SamplerSettings()
DRAWS = 1500


class Candidates:
    """Each method gives draws as (chain, draw, parameter). Ranks are all that the checks use."""

    def __init__(self, path: Path) -> None:
        inputs = read_inputs(path)
        self.model = inputs.model
        self.estimates = FitTask(inputs.model, inputs.start, inputs.settings).fitted().vector
        objective = Objective(self.model, self.estimates)
        scale, root = fitted_scale(objective, objective.start, objective.lower, objective.upper)
        self.energy = scale.energy(objective.total, objective.start)
        (self.mode,), self.root = modes_and_root(self.energy, scale, [objective.start], root)

    def log_density(self, z: Floats) -> tuple[float, Floats]:
        value, gradient = self.energy(self.mode + self.root @ z)
        return -value, -gradient @ self.root

    def start(self, seed: int) -> Floats:
        return np.random.default_rng(seed).normal(0, 0.3, len(self.mode))

    def by_nutpie(self, seed: int, low_rank: bool) -> Floats:
        size = len(self.mode)
        model = from_pyfunc(
            size,
            lambda: self.log_density,
            lambda *_: lambda z: {"z": z.copy()},
            *([np.dtype(float)], [(size,)], ["z"]),
            make_initial_point_fn=self.start,
        )
        lengths = {"tune": DEFAULTS.warmup, "draws": DRAWS, "chains": DEFAULTS.chains}
        options = {"cores": 1, "progress_bar": False, "low_rank_modified_mass_matrix": low_rank}
        trace = nutpie.sample(model, seed=seed, **lengths, **options)
        return trace.posterior["z"].to_numpy() @ self.root.T

    def by_walnutpie(self, seed: int) -> Floats:
        from walnutpie import walnuts_pyfunc

        lengths = {f"{end}_warmup_iter": DEFAULTS.warmup for end in ("min", "max")}
        lengths |= {f"{end}_sampling_iter": DRAWS for end in ("min", "max")}
        chains = [
            walnuts_pyfunc(
                self.log_density, inits=self.start(own), num_chains=1, seed=own, **lengths
            )
            for own in range(100 * seed, 100 * seed + DEFAULTS.chains)
        ]
        return np.concatenate(chains) @ self.root.T

    def by_gmacs_py(self, seed: int, steps: Callable, draws: int | None = DRAWS) -> Floats:
        with (
            patch.object(sampling_steps, "_sampler", lambda: steps),
            patch.object(type(self.model), "replayed_derived", lambda _: lambda _: {}),
            Batch(BatchSettings(jobs=1)) as batch,
        ):
            settings = SamplerSettings(draws=draws, seed=seed)
            drawn = Chains(batch, self.model, self.estimates[None], settings).sample()[1]
        return drawn["vector"][..., self.model.parameters.active()]

    def by_name(self) -> dict[str, Callable[[int], Floats]]:
        own = {
            "nutpie, as `mcmc` runs by default": partial(
                self.by_gmacs_py, steps=sampling_steps.by_nutpie, draws=None
            ),
            "nutpie, our dense metric and skew": partial(
                self.by_gmacs_py, steps=sampling_steps.by_nutpie
            ),
            "nutpie, its diagonal metric": partial(self.by_nutpie, low_rank=False),
            "nutpie, its low-rank metric": partial(self.by_nutpie, low_rank=True),
            "walnutpie, its diagonal metric": self.by_walnutpie,
            "mici, our dense metric and skew": partial(
                self.by_gmacs_py, steps=sampling_steps.by_mici
            ),
        }
        return {name: each for name, each in own.items() if find_spec(name.partition(",")[0])}


def measured(sample: Callable[[int], Floats], seed: int) -> dict[str, float]:
    began = time.process_time()
    columns = np.moveaxis(sample(seed), -1, 0)
    seconds = time.process_time() - began
    least = min(size(each) for each in columns for size in (bulk_sample_size, tail_sample_size))
    return {
        "Processor s": seconds,
        "Largest R-hat": max(map(r_hat, columns)),
        "Least ESS": least,
        "ESS per s": least / seconds,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("model", type=Path)
    parser.add_argument("--seeds", type=int, nargs="+", default=(1, 2, 3))
    parser.add_argument("--only", nargs="+", default=[""], help="words in the candidates' names")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    with one_thread():
        rows = {
            (name, seed): measured(sample, seed)
            for name, sample in Candidates(options.model).by_name().items()
            if any(word in name for word in options.only)
            for seed in options.seeds
        }
    table = pd.DataFrame(rows).T
    for each in (table, table.groupby(level=0, sort=False).median()):
        print(each.to_string(float_format="{:.4g}".format), end="\n\n")


if __name__ == "__main__":
    main()
