"""A run's results as tables, fresh or loaded."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gmacs_py.api.findings import Findings, tabled
from gmacs_py.engine.estimation.fit import Status
from gmacs_py.engine.parameters.table import Role
from gmacs_py.fisheries.inputs import ModelInputs
from gmacs_py.fisheries.listener import Listener
from gmacs_py.fisheries.results.estimability import ESTIMABILITY_TABLES, estimability_lines
from gmacs_py.fisheries.results.fit_summary import advice_caveats, joined
from gmacs_py.fisheries.results.optima import (
    admb_note,
    advice_at,
    optima_lines,
    search_notes,
    search_warnings,
)
from gmacs_py.fisheries.results.run_folder import SUMMARY_FILE
from gmacs_py.fisheries.results.run_report import RunReport
from gmacs_py.fisheries.results.saved import Saved, load_saved, saved_files
from gmacs_py.models.gmacs.admb_fit import admb_fit
from gmacs_py.models.gmacs.outputs.run_folder import has_results
from gmacs_py.support.errors import InputError, Location
from gmacs_py.support.files import write_files
from gmacs_py.support.release import VERSION
from gmacs_py.support.threads import one_thread
from gmacs_py.support.warnings import ModelWarning, accepted_texts, advice_first, changing_advice

if TYPE_CHECKING:
    import pandas as pd


@dataclass(eq=False)
class _Run:
    """What fresh results write besides their tables. The reports are made when first needed."""

    inputs: ModelInputs
    listener: Listener
    report: RunReport | dict[str, str | bytes]

    def files(self) -> dict[str, str | bytes]:
        if isinstance(self.report, RunReport):
            self.report = self.report.files()
        return self.report

    def __reduce__(self) -> tuple[type[_Run], tuple]:
        return _Run, (self.inputs, self.listener, self.files())


class Results:
    """Made by `Model.fit`, `Model.evaluate` and `load`, not directly."""

    def __init__(self, saved: Saved, run: _Run | None = None, summary: str = "") -> None:
        self._saved, self._run, self._summary = saved, run, summary

    @property
    def summary(self) -> str:
        """What `run` closes with. Empty for results that were loaded."""
        return self._summary

    @property
    def about(self) -> dict[str, Any]:
        """The versions, the units, the state of the fit, and its warnings."""
        return self._saved.about

    @property
    def objective(self) -> float:
        return self.about["objective"]

    @property
    def converged(self) -> bool:
        """False also if the model was only evaluated."""
        return self.about["status"] == "converged"

    @property
    def table_names(self) -> list[str]:
        return self._saved.table_names

    def table(self, name: str) -> pd.DataFrame:
        """A tidy table, such as "numbers", "years", "index_fits" or "reference_points"."""
        return self._saved.table(name)

    def estimability(self) -> Findings:
        """The most correlated parameters, and the weakest directions of the Hessian."""
        if not set(ESTIMABILITY_TABLES) <= set(self.table_names):
            raise InputError("estimability needs the Hessian, which these results do not have")
        tables = {name: self.table(name) for name in ESTIMABILITY_TABLES}
        return tabled("estimability", tables, list(estimability_lines(**tables)), True)

    def save(self, folder: str | PathLike[str]) -> None:
        """Fresh results write the reports of `run` too. Loaded ones have only their tables."""
        folder = Path(folder)
        if run := self._run:
            inputs, files = run.inputs, {**run.files(), **self._saved.files}
            warned = [f"Warning: {each}" for each in self.about["warnings"]]
            warned += [f"Accepted: {each}" for each in accepted_texts(self.about)]
            lines = (f"gmacs_py {VERSION}", *inputs.provenance(), *warned, "", self._summary)
            files |= {**inputs.attachments, SUMMARY_FILE: "\n".join(lines)}
            run.listener.tell(inputs.run_folder(folder).publish(files))
        elif has_results(folder):
            cause = "holds a run's reports, which these tables would not match; choose another"
            raise InputError(cause, Location(str(folder)))
        else:
            write_files(folder, self._saved.files)

    def __repr__(self) -> str:
        about = self.about
        return f"<Results of {about['control_file']}: {about['status']}, {self.objective:.4f}>"


def results_of(report: RunReport, inputs: ModelInputs, listener: Listener) -> Results:
    with one_thread():
        on_advice = list(map(str, changing_advice(inputs.open_warnings)))
        fit, about = report.fitted.fit, report.about()
        # A marginal fit's search is of the penalised objective, which only gives it a start.
        marginal = inputs.parameters.having(Role.RANDOM_EFFECT).any()
        tables = report.tables()
        optima = tables["optima"]
        about["search_notes"] = notes = search_notes(fit.optima, optima)
        comparable = fit.status is not Status.EVALUATED and not marginal
        if comparable and not inputs.changed_in_python and (admb := admb_fit(inputs)):
            notes.append(admb_note(admb, fit.objective, advice_at(report.model, fit.vector)[0]))
        late = [*search_warnings(fit.optima, optima), *report.advice_notes()]
        every = advice_first([*inputs.warnings, *report.warnings(), *late])
        about |= {
            "warnings": list(map(str, inputs.open_warnings)),
            "warnings_on_advice": on_advice,
            "warning_records": [each.record(inputs.accepted) for each in every],
        }
        saved = Saved(saved_files(tables, about))
        summary = report.summary() + advice_caveats(on_advice)
        if notes:
            summary += "\n" + joined(optima_lines(notes, optima))
    listener.warn(late)
    return Results(saved, _Run(inputs, listener, report), summary)


def load(folder: str | PathLike[str]) -> Results:
    """What `run` or `Results.save` left in a folder, without refitting."""
    results = Results(load_saved(Path(folder)))
    if results.about["status"] not in ("converged", "evaluated"):
        Listener().warn([ModelWarning("not-converged", f"the fit in {folder} did NOT CONVERGE")])
    return results


def report(
    *folders: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    names: Sequence[str] | None = None,
    seed: int = 1,
    progress: Callable[[], object] = lambda: None,
    history: str | PathLike[str] | None = None,
    format: str = "html",
    units: str | None = None,
    model_units: Sequence[str] = (),
    title: str | None = None,
    labels: Mapping[str, str] | None = None,
    calendar_years: bool = False,
    recruits_year_later: bool = False,
    recruitment_lag: int = 1,
    jobs: int | None = None,
) -> Path:
    """Writes a report on folders of results, by default into the first, and gives its path.

    `seed` is for one-step-ahead residuals, and `progress` is called after each figure. The other
    options are those of the verb, which docs/report.md explains.
    """
    from gmacs_py.api.reading_results import results_with_tables
    from gmacs_py.report.options import Options
    from gmacs_py.report.page import write_report

    if not folders:
        raise InputError("a report needs at least one folder of results")
    path, warnings = write_report(
        [Path(each) for each in folders],
        results_with_tables,
        Path(out) if out else None,
        names,
        Path(history) if history else None,
        Options(
            format=format,
            units=units,
            model_units=model_units,
            title=title,
            labels=labels or {},
            calendar_years=calendar_years,
            recruits_year_later=recruits_year_later,
            recruitment_lag=recruitment_lag,
            seed=seed,
            jobs=jobs,
        ),
        progress,
    )
    Listener().warn(warnings)
    return path
