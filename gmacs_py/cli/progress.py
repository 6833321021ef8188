"""The progress of a fit: a line that updates on a terminal, and plain lines in a log."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from gmacs_py.estimation.fit import Observer, Progress

LOG_SECONDS = 10


def described(progress: Progress) -> str:
    return (
        f"Phase {progress.phase} of {progress.last_phase}, {progress.parameters} parameters: "
        f"objective {progress.objective:.4f}, gradient {progress.largest_gradient:.2g}"
    )


class _Log:
    """A line at the end of each phase and now and then within one; if verbose, at every report."""

    def __init__(self, verbose: bool) -> None:
        self._interval = 0 if verbose else LOG_SECONDS
        self._last = time.monotonic()

    def __call__(self, progress: Progress) -> None:
        if progress.finished or time.monotonic() - self._last >= self._interval:
            print(f"{described(progress)}, {progress.calls} calls.", flush=True)
            self._last = time.monotonic()


@contextmanager
def shown_progress(verbose: bool = False) -> Iterator[Observer]:
    if verbose or not sys.stdout.isatty():
        yield _Log(verbose)
        return
    from tqdm import tqdm

    layout = "{desc}, {n} calls [{elapsed}]"
    with tqdm(file=sys.stdout, bar_format=layout, leave=False, delay=0.2) as bar:

        def show(progress: Progress) -> None:
            bar.set_description_str(described(progress), refresh=False)
            bar.update(progress.calls - bar.n)
            if progress.finished:
                bar.clear()
                print(f"{described(progress)}, {progress.calls} calls.", flush=True)

        yield show
