"""Time gmacs_py beside ADMB GMACS, and print the table of docs/speed.md.

    python scripts/benchmark.py --admb PATH [PATH ...]
    python scripts/benchmark.py --mse 10 100    # only the closed loop, with so many replicates
    python scripts/benchmark.py --year          # only Bristol Bay's year, by `assess`
    python scripts/benchmark.py --influence     # only `influence` and `diff --effects`

Give an ADMB executable for each layout among the cases. For each case the first that reproduces
our objective at the starting values is used. Nearly all of the time goes to ADMB's runs, which come
last. The machine should be otherwise idle. Each figure is saved as soon as it is measured, and
Ctrl-C prints those that there are.
"""

from __future__ import annotations

import argparse
import csv
import json
import math
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any

REPOSITORY = Path(__file__).resolve().parents[1]
ARCHIVE = REPOSITORY.parent / "shared" / "archive"
# From ADMB's quickest to its slowest.
CASES = ("smbkc-2026", "aigkc-two-sex-2026", "snow-2025", "bbrkc-2026")
SIMULATED = {"Simulated: 50 years": 50, "Simulated: 500 years": 500}
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Recent GMACS versions size an array from unset memory: many starts fail, or take all there is.
ADMB_ATTEMPTS, ADMB_MEMORY_BYTES, ADMB_TRIAL_SECONDS = 60, 4 * 2**30, 60
MSE_CASE, MSE_YEARS = "smbkc-2026", 30
INFLUENCE = (
    ("influence", "smbkc-2026"),
    ("influence", "bbrkc-2026"),
    ("diff --effects", "smbkc-2019", "smbkc-2024"),
)
GRADIENT_TIMER = """
import statistics, time, timeit, gmacs_py
model = gmacs_py.read(".")
x = model.start
assert model.objective(x) < float("inf")
timer = timeit.Timer(lambda: model.gradient(x), timer=time.process_time)
count = timer.autorange()[0]
print(1000 * statistics.median(timer.repeat(5, count)) / count)
"""
CONVERTER = "import sys, gmacs_py; gmacs_py.convert('.').save(sys.argv[1])"
SIMULATED_WRITER = """
import pathlib, sys
from tests.helpers.tiny_model import Chance, Growth, Par, Tiny
Tiny(
    years=int(sys.argv[1]), sexes=2, shells=2, breaks=list(range(50, 151, 5)),
    growth=[Growth(parameters=[Par(12, 1), Par(0.02, 1), Par(1.5, 1)])],
    maturing=[Chance(0, given=[[0.5]])],
).write(pathlib.Path("."))
"""
YEAR_FILES = {
    "assessment.toml": """
[last_year]
model = "bbrkc-2025"

[scenarios.base]
model = "bbrkc-2026"
bridge = true
jitter = { runs = 100 }
retro = { peels = 10 }
profile = { parameter = "M_base_male_mature" }
influence = true
mcmc = true
project = { psv = "mcmc" }

[scenarios.fixed_m]
model = "fixed_m.toml"

[scenarios.smaller_samples]
model = "smaller_samples.toml"
""",
    "fixed_m.toml": 'base = "bbrkc-2026"\nparameters.M_base_male_mature = 0.18\n',
    "smaller_samples.toml": (
        'base = "bbrkc-2026"\n[[scale]]\ndata = "compositions"\nsample_size = 0.5\n'
    ),
}

Figures = dict[str, Any]


def timed(
    command: Sequence[Any], inputs: Path, environment: dict[str, str], limit: float | None = None
) -> Figures:
    """One run on a copy of the inputs, with its objective or its failure. A Path is ADMB's."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, is_admb = Path(scratch), isinstance(command[0], Path)
        for file in inputs.iterdir():
            shutil.copyfile(file, folder / file.name)
        if is_admb:
            # ADMB takes the names of its files from its own.
            link = folder / f"gmacs{command[0].suffix}"
            (shutil.copy if os.name == "nt" else os.symlink)(command[0], link)
            command = [link, "-nox", *command[1:]]
        began = time.perf_counter()
        with (folder / "errors.log").open("wb") as log:
            quiet: Any = dict.fromkeys(("stdin", "stdout"), subprocess.DEVNULL)
            process = subprocess.Popen(command, cwd=folder, env=environment, stderr=log, **quiet)
        if is_admb and sys.platform == "linux":
            import resource

            resource.prlimit(process.pid, resource.RLIMIT_AS, (ADMB_MEMORY_BYTES,) * 2)
        figures = _usage(process, limit) | {"elapsed": time.perf_counter() - began}
        estimates = folder / "gmacs.par"
        if process.returncode or not estimates.exists():
            said = (folder / "errors.log").read_text("latin-1").strip()[-300:]
            return figures | {"failure": f"exit {process.returncode}. {said}"}
        objective = re.findall(r"Objective function value = *(\S+)", estimates.read_text("latin-1"))
        has_errors = (folder / "gmacs.std").exists()
        return figures | {"objective": float(objective[0]), "has errors": has_errors}


def _usage(process: subprocess.Popen, limit: float | None) -> Figures:
    """Processor seconds and peak memory, where the system tells them."""
    watch = threading.Timer(limit or threading.TIMEOUT_MAX, process.kill)
    watch.daemon = True
    watch.start()
    try:
        if not hasattr(os, "wait4"):
            process.wait()
            return {}
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    except ChildProcessError:
        return {}
    finally:
        watch.cancel()
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return {"processor": usage.ru_utime + usage.ru_stime, "megabytes": usage.ru_maxrss / unit}


class Benchmark:
    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options, self.scratch = options, scratch
        self.inputs = {case: options.archive.resolve() / case / "inputs" for case in options.cases}
        self.figures: dict[str, Figures] = {name: {} for name in (*options.cases, *SIMULATED)}
        self._saving, self._stopped = threading.Lock(), threading.Event()

    def note(self, model: str, name: str, figure: Any) -> None:
        with self._saving:
            self.figures[model][name] = figure
            self.options.figures.write_text(json.dumps(self.figures, indent=1))
            print(f"{model}, {name}: {figure}", file=sys.stderr, flush=True)

    def environment(self) -> dict[str, str]:
        """With bytecode kept, as after an installation, but not in the repository."""
        own = {"PYTHONPATH": str(REPOSITORY), "PYTHONPYCACHEPREFIX": str(self.scratch / "bytecode")}
        return os.environ | ONE_THREAD | own | {"PYTHONDONTWRITEBYTECODE": ""}

    def python(self, script: str, *arguments: str, folder: Path) -> str:
        command = [sys.executable, "-W", "ignore", "-c", script, *arguments]
        return subprocess.check_output(command, cwd=folder, env=self.environment(), text=True)

    def gradients(self) -> None:
        folders = dict(self.inputs)
        for name, years in SIMULATED.items():
            folders[name] = Path(tempfile.mkdtemp(dir=self.scratch))
            self.python(SIMULATED_WRITER, str(years), folder=folders[name])
        for model, folder in folders.items():
            printed = self.python(GRADIENT_TIMER, folder=folder)
            self.note(model, "gradient", float(printed.split()[-1]))

    def ours(self, case: str, *flags: str) -> Figures:
        command = [sys.executable, "-m", "gmacs_py", "run", ".", *flags]
        run = timed(command, self.inputs[case], self.environment())
        if "failure" in run:
            sys.exit(f"gmacs_py {' '.join(flags)} failed on {case}: {run['failure']}")
        return run

    def whole_runs(self) -> None:
        """The median of several, after one that is not counted."""
        self.ours(self.options.cases[0], "--search", "off")
        for case in self.options.cases:
            runs = [self.ours(case, "--search", "off") for _ in range(self.options.repeats)]
            self.note(case, "ours", sorted(runs, key=lambda run: run["elapsed"])[len(runs) // 2])

    def closed_loop(self, replicates: int) -> str:
        """The line of docs/mse.md. Peak memory is that of the largest process."""
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        command = [sys.executable, "-m", "gmacs_py", "mse", "--out", str(folder), "--seed", "1"]
        command += ["--years", str(MSE_YEARS), "--replicates", str(replicates)]
        command += [
            "--jobs",
            str(self.options.mse_jobs),
            str(self.options.archive / MSE_CASE / "inputs"),
        ]
        began = time.perf_counter()
        process = subprocess.Popen(command, env=self.environment(), stdout=subprocess.DEVNULL)
        usage = dict.fromkeys(("processor", "megabytes"), math.nan) | _usage(process, None)
        if process.returncode:
            sys.exit(f"mse failed with exit code {process.returncode}")
        (row,) = csv.DictReader((folder / "mse_summary.csv").read_text().splitlines())
        refits = int(row["refits"])
        return (
            f"mse of {MSE_CASE}, {replicates} replicates of {MSE_YEARS} years: "
            f"{time.perf_counter() - began:.0f} s elapsed, {usage['processor']:.0f} processor s, "
            f"{usage['megabytes']:.0f} MB at the peak; "
            f"{refits - int(row['failed_refits'])} of {refits} refits converged"
        )

    def year(self) -> str:
        """The line of docs/assess.md. The command's own progress gives the time of each step."""
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        for case in ("bbrkc-2025", "bbrkc-2026"):
            shutil.copytree(self.options.archive / case / "inputs", folder / case)
        for name, text in YEAR_FILES.items():
            (folder / name).write_text(text)
        command = [sys.executable, "-m", "gmacs_py", "assess", str(folder), "--jobs", "2"]
        began = time.perf_counter()
        process = subprocess.Popen(command, env=self.environment())
        usage = {"processor": math.nan} | _usage(process, None)
        return (
            f"Bristol Bay's year on two cores: {time.perf_counter() - began:.0f} s elapsed, "
            f"{usage['processor']:.0f} processor s, exit code {process.returncode}"
        )

    def influence(self, verb: str, *cases: str) -> str:
        """A line of docs/influence.md, in one process."""
        command = [sys.executable, "-m", "gmacs_py", *verb.split(), "--jobs", "1"]
        command += [str(self.options.archive / case / "inputs") for case in cases]
        command += ["--out", tempfile.mkdtemp(dir=self.scratch)]
        began = time.perf_counter()
        process = subprocess.Popen(command, env=self.environment(), stdout=subprocess.DEVNULL)
        seconds = _usage(process, None).get("processor", math.nan)
        if process.returncode != len(cases) - 1:  # diff exits with 1 if the models differ
            sys.exit(f"{verb} failed with exit code {process.returncode}")
        elapsed = time.perf_counter() - began
        return f"{verb} {' '.join(cases)}: {elapsed:.0f} s elapsed, {seconds:.0f} processor s"

    def admb_for(self, case: str) -> tuple[Path, Path]:
        """The executable and the inputs with which ADMB has our objective at the start."""
        start = self.ours(case, "--maxfn", "0", "--nohess")["objective"]
        given, converted = self.inputs[case], self.scratch / f"{case}-converted"
        self.python(CONVERTER, str(converted), folder=given)
        older = (
            _without_third_jitter_value(x, self.scratch / f"{case}-{x.name}")
            for x in (given, converted)
        )
        pairs = product(map(Path.resolve, self.options.admb), (given, *older))
        for executable, inputs in list(pairs) * ADMB_ATTEMPTS:
            command = [executable, "-maxfn", "0", "-nohess"]
            trial = timed(command, inputs, os.environ | ONE_THREAD, ADMB_TRIAL_SECONDS)
            if abs(trial.get("objective", math.inf) - start) < 1e-6 * abs(start):
                print(f"{case} starts as ours does with {executable}", file=sys.stderr)
                return executable, inputs
        sys.exit(f"none of the ADMB executables reproduces {case}")

    def admb_runs(self, chosen: dict[str, tuple[Path, Path]]) -> None:
        """The slowest first, so that the cores finish together."""

        def run(case: str) -> None:
            executable, inputs = chosen[case]
            for _ in range(ADMB_ATTEMPTS):
                if self._stopped.is_set():
                    return
                figures = timed([executable], inputs, os.environ | ONE_THREAD)
                failed = "failure" in figures
                self.note(case, "ADMB's last failure" if failed else "admb", figures)
                # A run that fails late would only fail again.
                if not failed or figures["elapsed"] > ADMB_TRIAL_SECONDS:
                    return

        with ThreadPoolExecutor(self.options.admb_jobs) as pool:
            try:
                list(pool.map(run, reversed(chosen)))
            finally:
                self._stopped.set()


def _without_third_jitter_value(inputs: Path, folder: Path) -> Path:
    """Before 2.20.34, gmacs.dat has no switch between the jitter's rule and its deviation."""
    shutil.copytree(inputs, folder, copy_function=shutil.copyfile)
    folder.chmod(0o700)
    words = re.sub("#.*", "", (inputs / "gmacs.dat").read_text(errors="replace")).split()
    (folder / "gmacs.dat").write_text("\n".join(words[:7] + words[8:]) + "\n")
    return folder


def _times_as_fast(kind: str) -> Callable[[Figures], float]:
    return lambda row: row["admb"][kind] / row["ours"][kind]


def _objective_gap(row: Figures) -> float:
    return round(row["ours"]["objective"] - row["admb"]["objective"], 2) + 0.0


RATIO = "Times as fast"
COLUMNS: list[tuple[str, str, Callable[[Figures], float]]] = [
    ("Gradient, ms", ".3g", lambda row: row["gradient"]),
    ("Whole run, elapsed s: ADMB", ",.1f", lambda row: row["admb"]["elapsed"]),
    ("gmacs_py", ".2f", lambda row: row["ours"]["elapsed"]),
    (RATIO, ".0f", _times_as_fast("elapsed")),
    ("Processor s: ADMB", ",.1f", lambda row: row["admb"]["processor"]),
    ("gmacs_py", ".2f", lambda row: row["ours"]["processor"]),
    (RATIO, ".0f", _times_as_fast("processor")),
    ("Peak MB", ".0f", lambda row: row["ours"]["megabytes"]),
    ("Objective minus ADMB's", ".2f", _objective_gap),
]


def table(figures: dict[str, Figures]) -> str:
    """In Markdown. A cell is empty where a figure behind it is missing."""

    def cell(form: str, figure: Callable[..., float], *arguments: Any) -> str:
        with suppress(KeyError, TypeError):
            return format(figure(*arguments), form)
        return ""

    def cells(model: str) -> list[str]:
        return [model, *(cell(form, figure, figures[model]) for _, form, figure in COLUMNS)]

    def mean(figure: Callable[[Figures], float]) -> float:
        return statistics.geometric_mean(figure(figures[case]) for case in cases)

    cases = [model for model in figures if model not in SIMULATED]
    means = [cell(form, mean, figure) if name == RATIO else "" for name, form, figure in COLUMNS]
    rows = [
        ["Model", *(name for name, _, _ in COLUMNS)],
        ["---", *["--:"] * len(COLUMNS)],
        *map(cells, cases),
        ["**Geometric mean**", *(each and f"**{each}**" for each in means)],
        *map(cells, SIMULATED),
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--admb", type=Path, nargs="+", metavar="PATH")
    add("--mse", type=int, nargs="+", default=[], metavar="N", help="replicates of the closed loop")
    add("--mse-jobs", type=int, default=2, help="processes for the closed loop")
    add("--year", action="store_true", help="time `assess` on Bristol Bay's year")
    add("--influence", action="store_true", help="time `influence` and `diff --effects`")
    add("--cases", nargs="+", default=CASES, metavar="NAME", help="ADMB's slowest last")
    add("--archive", type=Path, default=os.environ.get("GMACS_ARCHIVE", ARCHIVE))
    add("--figures", type=Path, default="benchmark.json", help="where the figures are saved")
    add("--repeats", type=int, default=5, help="of gmacs_py's whole runs")
    add("--admb-jobs", type=int, default=2, help="ADMB runs at once, each needing a core")
    options = parser.parse_args()
    if not (options.admb or options.mse or options.year or options.influence):
        parser.error("give at least one of --admb, --mse, --year and --influence")
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(options, Path(scratch))
        for replicates in options.mse:
            print(benchmark.closed_loop(replicates), flush=True)
        if options.year:
            print(benchmark.year(), flush=True)
        for line in INFLUENCE * options.influence:
            print(benchmark.influence(*line), flush=True)
        if not options.admb:
            return
        try:
            chosen = {case: benchmark.admb_for(case) for case in options.cases}
            benchmark.gradients()
            benchmark.whole_runs()
            benchmark.admb_runs(chosen)
        finally:
            print(table(benchmark.figures))


if __name__ == "__main__":
    main()
