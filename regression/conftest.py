"""Fixtures for the archived runs, and the table that closes a test run."""

from pathlib import Path

import pytest

from regression import archive
from regression.agreement import PROPERTY


@pytest.fixture
def archived(tmp_path):
    """archived(name) -> (the case, its control file in a temporary copy of its inputs)."""

    def copied(name):
        case = archive.case(name)
        return case, case.copy_inputs(tmp_path / name)

    return copied


def pytest_terminal_summary(terminalreporter):
    """The table's rows travel in the tests' reports, so that workers may run the tests."""
    reports = [
        report
        for outcome in ("passed", "failed", "skipped")
        for report in terminalreporter.stats.get(outcome, [])
    ]
    rows = [
        (row, report.outcome)
        for report in reports
        for name, row in getattr(report, "user_properties", ())
        if name == PROPERTY
    ]
    if rows:
        terminalreporter.section("agreement with ADMB GMACS")
        line = "{:46} {:>10} {:>12} {:>16}  {:32} {}".format
        terminalreporter.line(
            line("run", "MARD males", "MARD females", "objective", "largest gap of a component", "")
        )
        for row, outcome in sorted(rows, key=lambda pair: pair[0]["run"]):
            mards = (f"{row[sex]:.1e}" if sex in row else "-" for sex in ("males", "females"))
            gap = f"{row['gap']:.1e} {row['component']}" if row["component"] else "-"
            verdict = "ok" if outcome == "passed" else "MISS"
            terminalreporter.line(line(row["run"], *mards, f"{row['objective']:.4f}", gap, verdict))
    if skipped := [
        each for each in reports if each.skipped and archive.VARIABLE in str(each.longrepr)
    ]:
        files = sorted({Path(each.nodeid.partition("::")[0]).name for each in skipped})
        terminalreporter.line(
            f"Skipped {len(skipped)} tests on archived ADMB runs, in {', '.join(files)}: "
            f"there are none in {archive.ARCHIVE}. Set {archive.VARIABLE} to their folder."
        )
