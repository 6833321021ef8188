"""Measure MCMC beside release 0.2 and ADMB, and the first run, for docs/mcmc.md and docs/speed.md.

    python scripts/benchmark_mcmc.py [PART ...] [--admb PATH]

The parts are
  smbkc   effective draws for each processor second, beside release 0.2 and, with --admb, ADMB
  bbrkc   whether the OFL and MMB converge with the defaults, and in what time
  snow    the same, with each chain's interval if they disagree
  first   a run of the king crab example with no compiled kernels, beside a later one

The machine should be otherwise idle. Processor time includes the workers', so this needs Linux or
macOS.
"""

from __future__ import annotations

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from benchmark import ADMB_ATTEMPTS, ARCHIVE, ONE_THREAD, REPOSITORY, Benchmark

from gmacs_py.api.reading import read_inputs
from gmacs_py.engine.estimation.sampling_checks import bulk_sample_size, r_hat, tail_sample_size
from gmacs_py.fisheries.files.draws import read_draws

RELEASE = "3895cd8"  # 0.2
CASES = {"smbkc": "smbkc-2026", "bbrkc": "bbrkc-2026", "snow": "snow-2025"}
PARTS = (*CASES, "first")
ADMB_BURN_IN = 0.1  # the share of its draws that is dropped


def measured(command: Sequence[Any], folder: Path, environment: dict[str, str]) -> dict[str, float]:
    """Raises CalledProcessError if the command fails."""
    before, began = os.times(), time.perf_counter()
    with (folder / "output.log").open("wb") as log:
        streams: Any = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
        words, variables = list(map(str, command)), os.environ | ONE_THREAD | environment
        subprocess.run(words, cwd=folder, env=variables, check=True, **streams)
    processor = sum(os.times()[2:4]) - sum(before[2:4])
    return {"Elapsed s": time.perf_counter() - began, "Processor s": processor}


def posterior_figures(ofl: np.ndarray, least: float, worst: float, seconds: float) -> dict:
    """`ofl` is (chain, draw). The error of its mean is the Monte Carlo standard error."""
    return {
        "Largest R-hat": worst,
        "Least ESS": least,
        "ESS per s": least / seconds,
        "Mean OFL": ofl.mean(),
        "Its error": ofl.std() / np.sqrt(bulk_sample_size(ofl)),
    } | {f"{share:.1%}": np.quantile(ofl, share) for share in (0.025, 0.5, 0.975)}


class Measurements:
    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options, self.scratch = options, scratch
        self.jobs = ["--jobs", options.jobs] if options.jobs else []

    def command(self, source: Path, *arguments: Any, **variables: str) -> tuple[dict, Path]:
        """The times of one command of the package in `source`, and the folder that it wrote."""
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        command = [sys.executable, "-m", "gmacs_py", *arguments, "--out", folder]
        own = {"PYTHONPATH": str(source), "PYTHONDONTWRITEBYTECODE": "", "GMACS_KERNELS": "wait"}
        return measured(command, folder, own | variables), folder

    def inputs(self, part: str) -> Path:
        return self.options.archive.resolve() / CASES[part] / "inputs"

    def sampled(self, source: Path, part: str, *flags: Any) -> tuple[dict, Path]:
        times, folder = self.command(source, "mcmc", self.inputs(part), *self.jobs, *flags)
        summary = pd.read_csv(folder / "mcmc_summary.csv")
        ofl = pd.read_csv(folder / "mcmc.csv").pivot(index="chain", columns="draw", values="ofl")
        checks = summary[["bulk_ess", "tail_ess"]].min(axis=None), summary["r_hat"].max()
        return times | posterior_figures(ofl.to_numpy(), *checks, times["Processor s"]), folder

    def release(self) -> Path:
        folder = self.scratch / "release"
        folder.mkdir()
        files = subprocess.check_output(["git", "archive", RELEASE, "gmacs_py"], cwd=REPOSITORY)
        subprocess.run(["tar", "-x", "-C", folder], input=files, check=True)
        return folder

    def smbkc(self) -> None:
        sources, rows = {"This release": (REPOSITORY, [])}, {}
        if draws := self.options.release_draws:
            sources["0.2"] = self.release(), ["--draws", draws]
        for source, _ in sources.values():
            self.command(source, "run", self.inputs("smbkc"))  # compiles bytecode and kernels
        # The releases take turns, since a machine's speed drifts.
        for seed, (name, (source, flags)) in product(self.options.seeds, sources.items()):
            rows[name, seed] = self.sampled(source, "smbkc", "--seed", seed, *flags)[0]
            print(f"{name}, seed {seed}: {rows[name, seed]}", file=sys.stderr)
        if admb := self.options.admb:
            rows["ADMB", 1] = self.admb_figures(admb if admb.is_dir() else self.admb_run(admb))
        table = pd.DataFrame(rows).T
        print(table.to_string(float_format="{:.4g}".format))
        medians = table["ESS per s"].groupby(level=0).median()
        for name, median in medians.drop("This release").items():
            print(f"Median ESS per second: {medians['This release'] / median:.1f} times {name}'s.")

    def admb_run(self, executable: Path) -> Path:
        """Fits, and then times the last phase, the Hessian and the chain."""
        given = vars(self.options) | {"admb": [executable], "cases": [CASES["smbkc"]]}
        benchmark = Benchmark(argparse.Namespace(**given), self.scratch)
        executable, inputs = benchmark.admb_for(CASES["smbkc"])
        folder = self.scratch / "admb"
        shutil.copytree(inputs, folder, copy_function=shutil.copyfile)
        folder.chmod(0o700)
        (folder / "gmacs").symlink_to(executable)

        def admb(flags: str) -> dict[str, float]:
            for _ in range(ADMB_ATTEMPTS):
                try:
                    return measured(["./gmacs", "-nox", *flags.split()], folder, {})
                except subprocess.CalledProcessError:
                    continue
            sys.exit(f"ADMB failed: {(folder / 'output.log').read_text('latin-1')[-300:]}")

        admb("")
        shutil.copyfile(folder / "gmacs.par", folder / "fit.par")
        count = self.options.admb_iterations
        times = admb(f"-ainp fit.par -phase 99 -mcmc {count} -mcsave 100 -mcseed 1")
        (folder / "gmacs.psv").rename(folder / "draws.psv")
        (folder / "mcmc.cpu").write_text(str(times["Processor s"]))
        return folder

    def admb_figures(self, folder: Path) -> dict:
        """The OFL of each of ADMB's draws is computed here, and that time is not counted."""
        inputs = read_inputs(self.inputs("smbkc"))
        draws = read_draws(folder / "draws.psv", inputs.parameters, inputs.start)
        draws, derived = draws[round(ADMB_BURN_IN * len(draws)) :], inputs.model.replayed_derived()
        ofl = np.array([[derived(each)["ofl"] for each in draws]])
        columns = [ofl, *draws.T[inputs.parameters.active(), None]]
        least = min(size(each) for each in columns for size in (bulk_sample_size, tail_sample_size))
        seconds, worst = float((folder / "mcmc.cpu").read_text()), max(map(r_hat, columns))
        return {"Processor s": seconds} | posterior_figures(ofl, least, worst, seconds)

    def large(self, part: str) -> None:
        figures, folder = self.sampled(REPOSITORY, part)
        print(f"{CASES[part]}: {figures['Elapsed s']:.0f} s elapsed,", end=" ")
        print(f"{figures['Processor s']:.0f} processor s\n{(folder / 'mcmc.txt').read_text()}")

    def first(self) -> None:
        arguments = REPOSITORY, "run", REPOSITORY / "legacy_inputs" / "king_crab"
        self.command(*arguments)  # compiles the bytecode, as pip does
        cache = str(self.scratch / "cache")
        first = self.command(*arguments, GMACS_CACHE=cache, GMACS_KERNELS="")[0]
        self.command(*arguments, GMACS_CACHE=cache)  # waits for the kernels
        later = self.command(*arguments, GMACS_CACHE=cache, GMACS_KERNELS="")[0]
        table = pd.DataFrame({"First run": first, "Later run": later})
        print(table.assign(Ratio=table["First run"] / table["Later run"]).round(2))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("parts", nargs="*", default=PARTS, metavar="PART", help="default: all of them")
    add("--admb", type=Path, help="GMACS's executable, or a folder with draws.psv and mcmc.cpu")
    add("--admb-iterations", type=int, default=100_000, metavar="N")
    add("--release-draws", type=int, default=1000, metavar="N", help="0 leaves out release 0.2")
    add("--seeds", type=int, nargs="+", default=(1, 2, 3))
    add("--jobs", type=int, help="processes (default: one for each core)")
    add("--archive", type=Path, default=os.environ.get("GMACS_ARCHIVE", ARCHIVE))
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        measurements = Measurements(options, Path(scratch))
        whole = {"smbkc": measurements.smbkc, "first": measurements.first}
        for part in options.parts:
            whole[part]() if part in whole else measurements.large(part)


if __name__ == "__main__":
    main()
