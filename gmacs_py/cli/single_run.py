"""One run as the command line makes it, whatever the flags were: fit, save, report, summarise."""

from __future__ import annotations

import math
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from gmacs_py.cli.main import BAD_INPUT, DONE, INTERRUPTED, NOT_CONVERGED
from gmacs_py.cli.options import provenance, warn
from gmacs_py.cli.progress import shown_progress
from gmacs_py.errors import InputError
from gmacs_py.estimation.fit import Fit, FitSettings, Status
from gmacs_py.inputs.writing.echoes import echo_texts
from gmacs_py.outputs.parameter_file import parameter_text
from gmacs_py.outputs.result_files import result_files
from gmacs_py.outputs.results import Results
from gmacs_py.outputs.run_folder import SUMMARY_FILE, RunFolder, has_results
from gmacs_py.outputs.saved import saved_files
from gmacs_py.outputs.summary import summary
from gmacs_py.release import VERSION
from gmacs_py.running import Jitter, Loaded, jitter_of, run


@dataclass
class SingleRun:
    loaded: Loaded
    folder: Path
    settings: FitSettings
    hessian: bool = True
    tier: int | None = None
    jitter_seed: int | None = None  # jitters whatever gmacs.dat says; zero has a seed picked
    further: dict[str, str] = field(default_factory=dict)  # files to write with the results
    results: Results | None = field(default=None, init=False)  # once they have been written
    _saved: Path | None = field(default=None, init=False)

    def carry_out(self) -> int:
        """Gives the exit code. Call it within `guarded`."""
        folder = RunFolder(self.folder, self.loaded.files, self.loaded.pin)
        jitter = jitter_of(self.loaded, self.jitter_seed)
        if jitter:
            print(_jittered(jitter))
            warn(jitter.warnings)
        try:
            results = self._fitted(folder, jitter)
            closing = summary(results)
            notes = folder.publish(self._files(results, closing, jitter))
        except BaseException:
            if self._saved:
                advice = f'The parameters are saved; resume with --pin "{self._saved}".'
                print(advice, file=sys.stderr)
            raise
        self.results = results
        if self._saved:
            with suppress(OSError):
                self._saved.unlink()
        where = f"The results are in {self.folder.resolve()}, with this summary as {SUMMARY_FILE}."
        print("", closing, where, *notes, sep="\n", flush=True)
        if results.fit.failed:
            print(f"NOT CONVERGED: {results.fit.status.value}.", file=sys.stderr)
        return NOT_CONVERGED if results.fit.failed else DONE

    def _fitted(self, folder: RunFolder, jitter: Jitter | None) -> Results:
        assessment = self.loaded.assessment

        def save(found: Fit) -> None:
            if found.status not in (Status.EVALUATED, Status.NOT_FINITE):
                self._saved = folder.save_pin(parameter_text(assessment.parameters, found))

        start = jitter.start if jitter else self.loaded.start
        with shown_progress(assessment.run.verbosity > 0) as observer:
            results = run(assessment, start, self.settings, self.hessian, observer, self.tier, save)
        if results.fit.status is Status.INTERRUPTED:
            raise KeyboardInterrupt
        if results.fit.status is Status.NOT_FINITE:
            parts = vars(results.evaluation.components).items()
            names = ", ".join(name for name, value in parts if not math.isfinite(value))
            raise InputError(f"{Status.NOT_FINITE.value}. Not finite: {names or 'the gradient'}.")
        return results

    def _files(
        self, results: Results, closing: str, jitter: Jitter | None
    ) -> dict[str, str | bytes]:
        files = result_files(results) | self.further
        files.update(echo_texts(self.loaded.files, self.loaded.assessment))
        opening, warnings = [f"gmacs_py {VERSION}", *provenance(self.loaded)], self.loaded.warnings
        if jitter:
            files["jitter.txt"] = f"{jitter.seed}\n"
            opening.append(_jittered(jitter))
            warnings += jitter.warnings
        opening += [f"Warning: {warning}" for warning in warnings]
        files.update(saved_files(results, warnings))
        files[SUMMARY_FILE] = "\n".join((*opening, "", closing))
        return files


def _jittered(jitter: Jitter) -> str:
    return f"Starting values jittered by rule {jitter.rule}, with the seed {jitter.seed}."


def guarded(work: Callable[[], int], folder: Path) -> int:
    """The exit code of `work`. If it fails, says why, and that the folder's results are old."""
    before = _stamp(folder)
    try:
        with _termination_as_interrupt():
            return work()
    except BaseException as error:
        if isinstance(error, InputError):
            print(f"Error: {error}", file=sys.stderr)
        elif isinstance(error, KeyboardInterrupt):
            print("Interrupted.", file=sys.stderr)
        if has_results(folder) and _stamp(folder) == before:
            old = f"The results in {folder.resolve()} are old: they are not from this run."
            print(old, file=sys.stderr)
        if not isinstance(error, InputError | KeyboardInterrupt):
            raise
        return BAD_INPUT if isinstance(error, InputError) else INTERRUPTED


def _stamp(folder: Path) -> tuple[int, int] | None:
    """Changes when a run publishes its results."""
    with suppress(OSError):
        status = (folder / SUMMARY_FILE).stat()
        return status.st_ino, status.st_mtime_ns
    return None


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """A job that a scheduler ends saves its parameters, as after Ctrl-C."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, earlier or signal.SIG_DFL)
