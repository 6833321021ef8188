"""The options, progress and ending that the verbs of many fits share."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from tqdm import tqdm

from gmacs_py.cli.main import DONE, INTERRUPTED, NOT_CONVERGED
from gmacs_py.cli.options import (
    add_model_arguments,
    count,
    fit_settings,
    load_model,
    output_folder,
)
from gmacs_py.diagnostics.batch import BatchProgress, BatchSettings
from gmacs_py.diagnostics.diagnosis import Diagnosis
from gmacs_py.diagnostics.fits import NoFit
from gmacs_py.errors import InputError, Location
from gmacs_py.estimation.fit import FitSettings
from gmacs_py.files import is_among
from gmacs_py.outputs.diagnostic_files import write_diagnosis
from gmacs_py.running import Loaded

KEPT_FOLDER = "kept_fits"


def add_batch_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=count, metavar="N", help="default: one for each core")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def add_seed_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=count, default=1, metavar="K", help="default: 1")


@dataclass(frozen=True, eq=False)
class Setup:
    loaded: Loaded
    settings: FitSettings
    batch: BatchSettings
    folder: Path

    def claim(self, name: str) -> None:
        """Refuses to write over an input before the fits, not after them."""
        if is_among(self.folder / name, self.loaded.inputs):
            cause = "is an input, and would be overwritten; rename it, or use --out"
            raise InputError(cause, Location(str(self.folder / name)))

    def report(
        self,
        diagnosis: Diagnosis,
        further: Mapping[str, str | bytes] | None = None,
        remove: Collection[str] = (),
    ) -> int:
        """Writes the files, prints the verdict and gives the exit code."""
        names = write_diagnosis(
            diagnosis, self.folder, further, inputs=self.loaded.inputs, remove=remove
        )
        shown = dict.fromkeys(name.partition("/")[0] for name in names)
        print(*diagnosis.verdict, f"Wrote {', '.join(shown)} in {self.folder}.", sep="\n")
        return DONE if diagnosis.complete else NOT_CONVERGED


def execute_batch(options: argparse.Namespace, work: Callable[[Setup], int]) -> int:
    loaded = load_model(options)
    if options.tier:
        reference = replace(loaded.assessment.reference, tier=options.tier)
        loaded = replace(loaded, assessment=replace(loaded.assessment, reference=reference))
    settings, folder = fit_settings(options, loaded), output_folder(options, loaded)
    return carry_out_batch(loaded, settings, folder, work, options.jobs, options.scheduler)


def carry_out_batch(
    loaded: Loaded,
    settings: FitSettings,
    folder: Path,
    work: Callable[[Setup], int],
    jobs: int | None = None,
    scheduler: str | None = None,
) -> int:
    bars = ProgressBars()
    batch = BatchSettings(jobs, scheduler, folder / KEPT_FOLDER, bars)
    try:
        return work(Setup(loaded, settings, batch, folder))
    except NoFit as error:
        message, code = str(error), NOT_CONVERGED
    except KeyboardInterrupt:
        message, code = "Interrupted. The same command resumes from the finished fits.", INTERRUPTED
    finally:
        bars.close()
    print(
        f"{message} Any results of this verb in {folder} are from an earlier run.", file=sys.stderr
    )
    return code


class ProgressBars:
    """A bar on a terminal; in a log, a line for each tenth of the work."""

    def __init__(self) -> None:
        self._bar: tqdm | None = None

    def __call__(self, progress: BatchProgress) -> None:
        title, done, total = progress.title, progress.done, progress.total
        if done == progress.resumed:
            if done:
                print(f"{title}: {done} of {total} kept from an earlier run.", file=sys.stderr)
            if done < total and sys.stderr.isatty():
                self._bar = tqdm(desc=title, total=total, initial=done, leave=False, unit="task")
        elif self._bar is not None:
            self._bar.update(done - self._bar.n)
        elif done * 10 // total > (done - 1) * 10 // total:
            print(f"{title}: {done} of {total}", file=sys.stderr, flush=True)
        if done == total:
            self.close()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar = None
