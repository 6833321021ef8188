"""The diagnostics and projections that other verbs left in a folder."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from gmacs_py.engine.estimation.optima import SAME_OPTIMUM
from gmacs_py.fisheries.results.run_folder import name_in_study
from gmacs_py.report.content import CaptionedTable, Heading, Item, Level, Note, Picture, Verbatim
from gmacs_py.report.scenario import Scenario, whose
from gmacs_py.report.study_list import STUDIES, StudyTable, file_of, studies_in
from gmacs_py.support.errors import InputError
from gmacs_py.support.spreadsheets import original_text
from gmacs_py.support.text import read_text

# Users open and save these files in spreadsheets, so they may hold anything.
DAMAGE = (InputError, ValueError, KeyError, IndexError, TypeError, AttributeError)
FAILURE_ENDING = "_failed.txt"  # `assess` leaves such a file for an analysis that failed


def _found(scenario: Scenario) -> Iterator[tuple[str, Scenario, str]]:
    """Each study, the scenario with its folder, and an ending for the names of its figures.

    A second study of one kind is in a subfolder, such as profile-2.
    """
    own = studies_in(scenario.path)
    for name in STUDIES:
        if name in own:
            yield name, scenario, ""
        for folder in sorted(scenario.path.glob(f"{name}-*")):
            number = folder.name.removeprefix(f"{name}-")
            if number.isdecimal() and name in studies_in(folder):
                yield name, replace(scenario, path=folder), f"-{number}"


def section(scenarios: Sequence[Scenario]) -> Iterator[Item]:
    any_study = False
    for scenario in scenarios:
        for name, within, suffix in _found(scenario):
            try:
                items = list(_study(name, within, suffix, whose(scenario, scenarios)))
            except DAMAGE as error:
                cause = f"its files are incomplete or damaged ({error}). Run it again."
                items = [Note(f"This cannot be shown: {cause}", "bad")]
            if items:
                any_study = True
                yield Heading(STUDIES[name].heading + f": {scenario.name}" * (len(scenarios) > 1))
                yield from items
    if not any_study:
        yield Note(
            "None were found. The verbs jitter, retro, profile, reweight, simulate, mcmc and "
            "project add theirs when they write to the same folder."
        )


def checks(scenario: Scenario) -> Iterator[tuple[str, Level, str]]:
    """For the summary: whether a jitter found a better fit than the one reported."""
    with suppress(*DAMAGE):
        lowest = _read(scenario, StudyTable("jitter_optima")).iloc[0]
        gap = scenario.about["objective"] - lowest["objective"]
        if gap > SAME_OPTIMUM:
            yield "Jitter", "bad", f"The jitter in this folder found an optimum {gap:.3f} lower."
        elif gap > -SAME_OPTIMUM:
            yield "Jitter", "good", f"None was lower; {lowest['share']:.0%} of runs reached it."


def warnings(scenario: Scenario) -> Iterator[Note]:
    """For the summary: the studies that rest on another fit than the one reported."""
    for name, row in {"jitter": 0, "retro": 0, "bridge": -1}.items():
        with suppress(*DAMAGE):
            base = _read(scenario, STUDIES[name].tables[0])["objective"].iloc[row]
            own = scenario.reported.objective
            if own is not None and not abs(base - own) <= SAME_OPTIMUM:
                yield Note(
                    f"The {STUDIES[name].heading.lower()} rests on a fit with the objective "
                    f"{base:.3f}, and the run reported here has {own:.3f}. It may be of another "
                    "model or another optimum.",
                    "caution",
                )
    for file in sorted(scenario.path.glob(f"*{FAILURE_ENDING}")):
        with suppress(InputError):
            name = file.name.removesuffix(FAILURE_ENDING)
            yield Note(f"The analysis '{name}' failed, and is missing: {read_text(file)}", "bad")
    for name, within, _ in _found(scenario):
        # A warning's later lines are indented.
        for text in re.findall(r"^Warning: (.*(?:\n  .*)*)", _verdict(within, name), re.MULTILINE):
            yield Note(f"{STUDIES[name].heading}: {' '.join(text.split())}", "caution")


def _verdict(scenario: Scenario, name: str) -> str:
    with suppress(InputError):
        return read_text(scenario.path / name_in_study(scenario.path, f"{name}.txt"))
    return ""


def _read(scenario: Scenario, kind: StudyTable) -> pd.DataFrame:
    file = file_of(kind, scenario.path)
    if kind.optional and not file.is_file():
        return pd.DataFrame()
    table = pd.read_csv(io.StringIO(read_text(file)), keep_default_na=False, na_values=[""])
    for column in table.select_dtypes(exclude=["number", "bool"]):
        table[column] = table[column].map(lambda x: original_text(x) if isinstance(x, str) else x)
    return kind.converted(table, scenario.labels)


def _study(name: str, scenario: Scenario, suffix: str, ending: str) -> Iterator[Item]:
    tables = [_read(scenario, each) for each in STUDIES[name].tables]
    for item in STUDIES[name].draw(scenario.labels, *tables):
        if isinstance(item, Picture):
            item = replace(item, name=f"{item.name}-{scenario.position + 1}{suffix}")
        if isinstance(item, Picture | CaptionedTable):
            item = replace(item, caption=item.caption + ending)
        yield item
    if verdict := _verdict(scenario, name):
        yield Verbatim(verdict)
